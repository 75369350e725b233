//! The requests that `vtctl run` makes.

use std::os::fd::OwnedFd;

use anyhow::{Context, bail, ensure};
use vtring_console::{Personality, ScreenNumber};
use vtring_protocol::{Login, Reply, Request};

use super::Peer;
use crate::{daemon::Daemon, host::Host, process};

pub fn begin(
    host: &mut Host,
    peer: Peer,
    screen: ScreenNumber,
    personality: Option<Personality>,
    session: bool,
    slave: &mut Option<OwnedFd>,
) -> anyhow::Result<Reply> {
    peer.must_be_privileged("start a program on another screen")?;
    if session && host.take_withdrawal(screen) {
        return Ok(Reply::Withdrawn);
    }
    let by = process::identify(peer.pid)
        .context("vtringd cannot see this process; run vtctl in its PID namespace")?;
    let (login, opened) = host.durably(|host| host.begin_login(screen, personality, by))?;
    *slave = Some(opened);
    let (settings, command) =
        (host.ring.screen(screen).settings(), host.config.screen(screen).command());
    let term = settings.term().to_owned();
    Ok(Reply::Login(Login {
        serial: login.serial,
        term,
        trap: settings.trap,
        command: command.filter(|_| session),
    }))
}

pub fn trap(daemon: &mut Daemon, peer: Peer, listener: Option<OwnedFd>) -> anyhow::Result<Reply> {
    // Whoever else holds a listener could take its calls, and leave the daemon waiting for one.
    peer.must_be_privileged("install the trap")?;
    daemon.traps.add(&daemon.host, listener.context("the request came without its listener")?)?;
    Ok(Reply::Done)
}

/// The caller has checked that the peer may drive the screen.
pub fn answer(host: &mut Host, peer: Peer, request: Request) -> anyhow::Result<Reply> {
    match request {
        Request::LoginStarted { screen, pid } => {
            let began_it =
                host.terminals.login(screen).is_some_and(|login| login.leader.pid == peer.pid);
            ensure!(
                began_it && peer.is_privileged(),
                "this process has not begun a login on screen {screen}"
            );
            match process::identify(pid) {
                Some(leader) => host.set_leader(screen, leader),
                None => host.end_login(screen),
            }
        }
        Request::EndLogin { screen, serial } => {
            if host.terminals.login(screen).is_some_and(|login| login.serial == serial) {
                host.end_login(screen);
            }
        }
        Request::Borrow { screen, personality } => {
            host.ring.screen_mut(screen).borrow(personality)?;
            return Ok(Reply::Term(host.ring.screen(screen).settings().term().to_owned()));
        }
        Request::GiveBack { screen } => {
            ensure!(host.ring.screen_mut(screen).give_back(), "screen {screen} is not borrowed")
        }
        Request::RestoreLine { screen } => host.terminals.forget_line(screen),
        _ => bail!("this request is not served here"),
    }
    Ok(Reply::Done)
}
