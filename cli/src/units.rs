//! The systemd units that start once the daemon is running.

use std::{fs, process::Command};

use anyhow::{Context, ensure};
use vtring_protocol::{CLOSER_PID_FILE, Request, ScreenStatus, Session};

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

/// Moves vtring-closer out of vtring.service, so that it outlives a SIGKILL to all of that.
pub fn scope_closer() -> anyhow::Result<()> {
    let Ok(pid) = fs::read_to_string(CLOSER_PID_FILE) else { return Ok(()) };
    // A later daemon may have no closer, and the number may be another process's by then.
    fs::remove_file(CLOSER_PID_FILE)?;
    let status = Command::new("busctl")
        .args(["--quiet", "--timeout=5", "call", "org.freedesktop.systemd1"])
        .args(["/org/freedesktop/systemd1", "org.freedesktop.systemd1.Manager"])
        .args(["StartTransientUnit", "ssa(sv)a(sa(sv))"])
        .args([&format!("vtring-closer-{pid}.scope"), "fail", "2", "PIDs", "au", "1", &pid])
        .args(["Description", "s", "Closing of what vtringd leaves open", "0"])
        .status()
        .context("cannot run busctl")?;
    ensure!(status.success(), "vtring-closer stays in vtring.service; is D-Bus running?");
    Ok(())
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
