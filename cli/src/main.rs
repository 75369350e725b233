//! `vtctl`: controls the vtring console.

mod arguments;
mod attach;
mod doctor;
mod function_keys;
mod link;
mod local;
mod locale;
mod manual;
mod maps;
mod mouse;
mod output;
mod private_directory;
mod process;
mod render;
mod rom_fonts;
mod run;
mod screen_choice;
mod screens;
mod session;
mod settings;
mod trace;
mod units;
mod vendor;

use std::{io, path::Path, process::ExitCode};

use arguments::{Arguments, Command};
use clap::Parser;
use link::Link;
use vtring_protocol::Request;

fn main() -> ExitCode {
    let name = vendor::invoked_as();
    let result = match name {
        Some(_) => vendor::run(&vtring_protocol::socket_path(None)).map(|()| ExitCode::SUCCESS),
        None => {
            let arguments = Arguments::parse();
            execute(arguments.command, &vtring_protocol::socket_path(arguments.socket))
        }
    };
    result.unwrap_or_else(|error| {
        // A reader that has seen enough, as `head` has, is no error.
        if error
            .downcast_ref::<io::Error>()
            .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        {
            return ExitCode::SUCCESS;
        }
        eprintln!("{}: {}", name.unwrap_or("vtctl"), output::printable(&format!("{error:#}")));
        ExitCode::FAILURE
    })
}

fn execute(command: Command, socket: &Path) -> anyhow::Result<ExitCode> {
    let link = || Link::connect(socket);
    match command {
        Command::Run(arguments) => return run::run(socket, arguments),
        Command::Set(arguments) => settings::set(&mut link()?, arguments),
        Command::Get(arguments) => settings::get(&mut link()?, &arguments),
        Command::List { json } => screens::list(&mut link()?, json),
        Command::Switch { target, force } => link()?.order(&Request::Switch { target, force }),
        Command::Type { screen, text } => link()?.order(&Request::Type { screen, text }),
        Command::Key { screen, chords } => link()?.order(&Request::Key { screen, chords }),
        Command::Mouse(arguments) => link()?.order(&arguments.request()),
        Command::Dump { screen, json, history } => {
            screens::dump(&mut link()?, screen, json, history)
        }
        Command::Screenshot { screen, file } => screens::screenshot(&mut link()?, screen, &file),
        Command::Render(arguments) => render::run(&arguments),
        Command::Attach(arguments) => attach::run(socket, &arguments),
        Command::Local(arguments) => local::run(&arguments),
        Command::Setkey { screen, key, text } => {
            function_keys::define(&mut link()?, screen, key, &text)
        }
        Command::Keys { screen, json } => function_keys::list(&mut link()?, screen, json),
        Command::Font { screen, file, .. } => {
            screens::load_font(&mut link()?, screen, file.as_deref())
        }
        Command::Map(arguments) => maps::run(socket, &arguments),
        Command::Reset { screen } => screens::reset(&mut link()?, screen),
        Command::Trace { screen, json } => trace::run(&mut link()?, screen, json),
        Command::Messages { json } => screens::messages(&mut link()?, json),
        Command::Doctor(arguments) => doctor::run(socket, &arguments),
        Command::Reload => units::reload(&mut link()?),
        Command::StartSessions => units::start(&mut link()?),
        Command::ScopeCloser => units::scope_closer(),
        Command::Login { name } => run::login(socket, &name),
        Command::Locale(arguments) => locale::print(socket, &arguments),
        Command::Commands(arguments) => vendor::shell::print(socket, &arguments),
        Command::LinkCommands { prefix } => vendor::folder::install(&prefix),
        Command::CompileLocales { directory } => locale::compile(&directory),
        Command::FollowSeat => session::seat::follow(socket),
        Command::ProxySession { user, vt } => session::seat::hold_proxy(&user, vt),
        Command::Manual { directory } => manual::write_pages(&directory),
        Command::RomFonts { directory, remove: false } => rom_fonts::write(&directory),
        Command::RomFonts { directory, remove: true } => rom_fonts::remove(&directory),
        Command::Completions { shell } => manual::print_completions(shell),
    }?;
    Ok(ExitCode::SUCCESS)
}
