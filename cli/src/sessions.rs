//! The systemd units that keep a login or a command on each screen.

use std::{fs, os::unix::process::CommandExt, path::Path, process::Command};

use anyhow::{Context, ensure};
use vtring_protocol::{Request, ScreenStatus, Session};

use crate::link::Link;

const LOGIN: &str = "/bin/login";

pub fn reload(link: &mut Link) -> anyhow::Result<()> {
    link.order(&Request::Reload)?;
    start(link)
}

pub fn start(link: &mut Link) -> anyhow::Result<()> {
    let listing = link.listing()?;
    if listing.headless {
        return Ok(());
    }
    // A getty that nobody has answered yet makes way for what the configuration now asks for.
    let outdated =
        |screen: &&ScreenStatus| screen.session != Some(Session::Login) && awaits_a_name(screen);
    systemctl("try-restart", listing.screens.iter().filter(outdated))?;
    systemctl("start", listing.screens.iter().filter(|screen| screen.session.is_some()))
}

fn awaits_a_name(screen: &ScreenStatus) -> bool {
    screen
        .pid
        .and_then(|pid| fs::read(format!("/proc/{pid}/comm")).ok())
        .is_some_and(|name| name == b"agetty\n")
}

fn systemctl<'a>(
    verb: &str,
    screens: impl Iterator<Item = &'a ScreenStatus>,
) -> anyhow::Result<()> {
    let units: Vec<_> =
        screens.map(|screen| format!("vtring-getty@{}.service", screen.number)).collect();
    if !units.is_empty() {
        let status = Command::new("systemctl")
            .args([verb, "--no-block"])
            .args(&units)
            .status()
            .context("cannot run systemctl")?;
        ensure!(
            status.success(),
            "systemctl could not {verb} the screens' logins; install vtring's units (make install)"
        );
    }
    Ok(())
}

/// agetty sets the interrupt and erase characters to Linux's, which may not be this screen's.
pub fn login(socket: &Path, name: &[String]) -> anyhow::Result<()> {
    let restore = || {
        let mut link = Link::connect(socket)?;
        let screen = link.own_screen()?.context("this terminal is not a vtring screen")?;
        link.order(&Request::RestoreLine { screen })
    };
    // A wrong interrupt key is no reason to keep anyone out.
    restore().unwrap_or_else(|error| eprintln!("vtctl: {error:#}"));
    let names = name.iter().filter(|name| !name.is_empty());
    Err(Command::new(LOGIN).args(["-p", "--"]).args(names).exec())
        .context(format!("cannot run {LOGIN}"))
}
