//! `vtringd`'s command line.

use std::{
    io::{self, IsTerminal},
    path::{Path, PathBuf},
    process::ExitCode,
};

use clap::Parser;
use tracing_subscriber::{filter::LevelFilter, fmt, prelude::*};
use vtringd::{
    config::{Config, SYSTEM_FILE},
    doctor, panics, print,
    service::{self, Failure, Mode, Options},
};

/// EX_CONFIG, on which systemd does not restart the service.
const REFUSED: u8 = 78;

/// The system console of SCO Xenix, OpenServer, UnixWare and Solaris, on Linux
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// Draw in memory only: no root, no devices, no nodes
    #[arg(long, conflicts_with = "tty")]
    headless: bool,
    /// The control socket [default: $VTRING_SOCKET, else /run/vtring/control]
    #[arg(long, value_name = "PATH")]
    socket: Option<PathBuf>,
    /// The configuration [default: /etc/vtring.toml; none when headless]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The spare kernel VT to take, in place of the configuration's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=63))]
    tty: Option<u8>,
    /// Draw into this file, as rows of 32-bit XRGB pixels
    #[arg(long, value_name = "FILE", requires = "headless")]
    framebuffer: Option<PathBuf>,
    /// The size of --framebuffer in pixels
    #[arg(long, value_name = "WxH", requires = "framebuffer", default_value = "1280x800", value_parser = monitor)]
    monitor: (u16, u16),
    /// Serve in a child process, so that systemd need not wait for a thread that hangs in the kernel
    #[arg(long, conflicts_with_all = ["headless", "task"])]
    stand_in: bool,
    /// Print the settings that the configuration gives, or what is wrong with it, and exit
    #[arg(long, group = "task")]
    check_config: bool,
    /// Check the machine, print the findings as JSON, and exit (vtctl doctor shows them)
    #[arg(long, group = "task", conflicts_with = "headless")]
    doctor: bool,
    /// Send the spooled print jobs to their printers, and exit
    #[arg(long, group = "task", conflicts_with = "headless")]
    deliver: bool,
    /// Give the kernel console back after a daemon that could not, and exit
    #[arg(long, group = "task", conflicts_with = "headless")]
    restore_console: bool,
    /// Print the manual page, and exit
    #[arg(long, group = "task", hide = true)]
    manual: bool,
}

fn monitor(text: &str) -> Result<(u16, u16), &'static str> {
    let pixels = |part: &str| part.parse().ok().filter(|pixels| (1..=8192).contains(pixels));
    let size = text.split_once('x').and_then(|(width, height)| pixels(width).zip(pixels(height)));
    size.ok_or("write WIDTHxHEIGHT, such as 1920x1080, each up to 8192")
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    start_logging();
    panics::abort_unless_contained();
    let (status, error) = match run(arguments) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Refused(error)) => (REFUSED, error),
        Err(Failure::Broken(error)) => (1, error),
    };
    eprintln!("vtringd: {error:#}");
    status.into()
}

fn run(arguments: Arguments) -> Result<(), Failure> {
    let system_file =
        Some(Path::new(SYSTEM_FILE)).filter(|file| !arguments.headless && file.exists());
    let config_file = arguments.config.as_deref().or(system_file);
    if let Some(done) = run_task(&arguments, config_file) {
        return done.map_err(Failure::Refused);
    }
    let (width, height) = arguments.monitor;
    let mode = match arguments.headless {
        true => Mode::Headless(arguments.framebuffer.map(|file| (file, width, height))),
        false => Mode::Real(arguments.tty),
    };
    let socket = vtring_protocol::socket_path(arguments.socket);
    let config_file = config_file.map(Into::into);
    service::run(&Options { socket, config_file, mode, has_stand_in: arguments.stand_in })
}

/// Does the one job that the command line asks for in place of serving, if it asks for one.
fn run_task(arguments: &Arguments, config_file: Option<&Path>) -> Option<anyhow::Result<()>> {
    Some(if arguments.check_config {
        Config::check(config_file).map(|config| print!("{config}")).map_err(Into::into)
    } else if arguments.doctor {
        serde_json::to_writer(io::stdout(), &doctor::examine(config_file, arguments.tty))
            .map_err(Into::into)
    } else if arguments.deliver {
        // Each job reports a broken configuration itself, and waits until it is corrected.
        let spool = print::spool_directory(&Config::load(config_file).unwrap_or_default(), None);
        print::deliver_all(&spool, config_file);
        Ok(())
    } else if arguments.restore_console {
        vtring_hardware::restore_console().map_err(Into::into)
    } else if arguments.manual {
        let command = <Arguments as clap::CommandFactory>::command();
        clap_mangen::Man::new(command).section("8").render(&mut io::stdout()).map_err(Into::into)
    } else {
        return None;
    })
}

fn start_logging() {
    let journal = std::env::var_os("JOURNAL_STREAM")
        .filter(|_| !io::stderr().is_terminal())
        .and_then(|_| tracing_journald::layer().ok());
    let standard_error =
        journal.is_none().then(|| fmt::layer().with_writer(io::stderr).with_target(false));
    tracing_subscriber::registry()
        .with(LevelFilter::INFO)
        .with(journal)
        .with(standard_error)
        .init();
}
