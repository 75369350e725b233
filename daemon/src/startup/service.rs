//! Start-up: takes the devices and whatever a predecessor left, and joins the parts.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Context;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio::{net::UnixListener, task};
use vtring_hardware::{Display, Event, Hardware, HardwareConfig};

use super::{
    event_loop::{self, EventLoop, Signals},
    stand_in,
};
use crate::{
    backend::{
        devices::Devices,
        print::{self, Spool},
    },
    config::Config,
    core::{Core, Parts, SavedConfiguration},
    frontend::{Handle, nodes::Channels, socket::Socket},
    store::{DescriptorStore, StateFile},
    sys::{memory, poller::Poller, scheduler},
};

pub struct Options {
    pub socket: PathBuf,
    pub config_file: Option<PathBuf>,
    pub mode: Mode,
    pub has_stand_in: bool,
}

pub enum Mode {
    /// With a file to draw into, and that monitor's width and height.
    Headless(Option<(PathBuf, u16, u16)>),
    /// With the kernel VT that the command line names.
    Real(Option<u8>),
}

/// Why the daemon ended without being asked to.
pub enum Failure {
    /// Starting again would fail again.
    Refused(anyhow::Error),
    Broken(anyhow::Error),
}

/// The shortest that Linux allows, so that keys and drawing need not wait behind busy programs.
const TIME_SLICE: Duration = Duration::from_micros(100);

/// Serves until told to stop.
pub fn run(options: &Options) -> Result<(), Failure> {
    memory::share_one_heap();
    scheduler::set_time_slice(Some(TIME_SLICE));
    let refused = |error: std::io::Error| Failure::Refused(error.into());
    let mut store = DescriptorStore::inherit().map_err(refused)?;
    // With logins at stake, a failed start is worth another try.
    let failure = if store.has_inheritance() { Failure::Broken } else { Failure::Refused };
    // systemd addresses it to the main process.
    let watchdog = event_loop::watchdog_timeout();
    if options.has_stand_in {
        store = stand_in::fork_daemon(store).map_err(failure)?;
    }
    store.hold_copies_to_the_end();
    // One thread for screenshots is enough, and bounds what they can cost.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(1)
        .build()
        .map_err(refused)?;
    let tasks = task::LocalSet::new();
    let served = tasks.block_on(&runtime, async {
        let signals = Signals::listen().map_err(refused)?;
        let (event_loop, listener) = start(options, &store).map_err(failure)?;
        event_loop.run(listener, signals, watchdog).await.map_err(Failure::Broken)
    });
    drop(tasks);
    runtime.shutdown_background();
    served
}

pub fn hardware_config(config: &Config, tty: Option<u8>) -> anyhow::Result<HardwareConfig> {
    let machine = config.machine.clone();
    Ok(HardwareConfig {
        tty: tty.or(machine.tty).context("no kernel VT is named: set tty = N in the configuration, or give --tty N or --headless")?,
        display: machine.display,
        device: machine.device,
        wait_for_display: machine.wait_for_display,
        hardware_ports: machine.hardware_ports,
    })
}

fn start(options: &Options, store: &DescriptorStore) -> anyhow::Result<(EventLoop, UnixListener)> {
    // The stated limits add up to more descriptors than the usual soft limit.
    let (_, most) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, most, most)?;
    let state = store.is_enabled().then(|| store.memory_file("state")).transpose()?;
    let state = state.map(StateFile::new).unwrap_or_default();
    let config = load_config(options.config_file.as_deref(), &state)?;
    let poller = Poller::new()?;
    let (devices, hardware_events) = match options.mode {
        Mode::Headless(None) => (Devices::headless(Display::headless()), None),
        Mode::Headless(Some((ref file, width, height))) => {
            (Devices::headless(Display::in_file(file, width, height)?), None)
        }
        Mode::Real(tty) => {
            let wanted = hardware_config(&config, tty)?;
            Channels::check()?;
            Socket::check(&options.socket, store)?;
            let (hardware, events) = Hardware::take(&wanted)?;
            // Under systemd every end but an orderly stop or a refused first start brings one.
            hardware.expect_successor(store.has_inheritance());
            (Devices::real(hardware, wanted.tty), Some(events))
        }
    };
    let (socket, listener) = Socket::listen(&options.socket, store)?;
    let headless = devices.hardware().is_none();
    let channels = if headless { Channels::none(&poller) } else { Channels::open(store, &poller)? };
    let directory = print::spool_directory(&config, headless.then_some(&options.socket));
    let own_delivery = options
        .config_file
        .clone()
        .filter(|_| headless)
        .map(|file| print::deliver_in_background(directory.clone(), file));
    let parts = Parts {
        state: state.clone(),
        spool: Spool::new(directory, own_delivery),
        config_file: options.config_file.clone(),
        poller: poller.clone(),
        store: store.clone(),
        devices,
    };
    let mut core = Core::new(parts, config).context("cannot open the screens' ptys")?;
    if let Mode::Headless(Some((_, width, height))) = options.mode {
        core.hardware_event(Event::Monitor { width: width.into(), height: height.into() });
    }
    let daemon = Handle::new(core, channels, store, state, &poller)?;
    let is_supervised = store.is_enabled();
    Ok((EventLoop { daemon, poller, socket, hardware_events, is_supervised }, listener))
}

/// A file that was broken while the daemon ran must not cost the logins when it restarts.
fn load_config(file: Option<&Path>, state: &StateFile) -> anyhow::Result<Config> {
    Config::load(file).or_else(|error| {
        let Some(saved) = SavedConfiguration::load(state) else { return Err(error.into()) };
        tracing::error!("{error}; the old configuration stays in force");
        Config::resume(&saved.text).ok_or(error.into())
    })
}
