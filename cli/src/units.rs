//! The systemd units that start once the daemon is running.

use std::{fs, process::Command};

use anyhow::{Context, ensure};
use vtring_protocol::{Request, ScreenStatus, Session};

use crate::link::Link;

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
    systemctl("try-restart", listing.screens.iter().filter(outdated).map(getty))?;
    let gettys = listing.screens.iter().filter(|screen| screen.session.is_some()).map(getty);
    // As a dependency of vtring.service it would start even if the daemon had refused to.
    systemctl("start", gettys.chain(["vtring-seat.service".into()]))
}

fn getty(screen: &ScreenStatus) -> String {
    format!("vtring-getty@{}.service", screen.number)
}

fn awaits_a_name(screen: &ScreenStatus) -> bool {
    screen
        .pid
        .and_then(|pid| fs::read(format!("/proc/{pid}/comm")).ok())
        .is_some_and(|name| name == b"agetty\n")
}

fn systemctl(verb: &str, units: impl Iterator<Item = String>) -> anyhow::Result<()> {
    let units: Vec<_> = units.collect();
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
