//! The beginning and end of logins.

use std::os::fd::OwnedFd;

use anyhow::{Context, bail, ensure};
use vtring_console::{Personality, Process, ScreenNumber};
use vtring_protocol::{Reply, Request};

use super::{Core, Peer};
use crate::{backend::ptys::Login, store::Part, sys::now};

impl Core {
    /// Reserves a screen for `vtctl run`, and gives a slave for its program. `session` asks for
    /// what the configuration runs there.
    pub fn request_login(
        &mut self,
        peer: Peer,
        by: Option<Process>,
        screen: ScreenNumber,
        personality: Option<Personality>,
        session: bool,
    ) -> anyhow::Result<(Reply, Option<OwnedFd>)> {
        peer.must_be_privileged("start a program on another screen")?;
        if session && self.configuration.take_withdrawal(screen) {
            return Ok((Reply::Withdrawn, None));
        }
        let by = by.context("vtringd cannot see this process; run vtctl in its PID namespace")?;
        let (login, slave) = self.durably(|core| core.begin_login(screen, personality, by))?;
        let settings = self.ring.screen(screen).settings();
        let reply = Reply::Login(vtring_protocol::Login {
            serial: login.serial,
            term: settings.term().to_owned(),
            trap: settings.trap,
            command: self.configuration.screen(screen).command().filter(|_| session),
        });
        Ok((reply, Some(slave)))
    }

    /// From now on the login lasts as long as `leader`, which is `None` if it has ended already.
    pub fn login_started(
        &mut self,
        peer: Peer,
        screen: ScreenNumber,
        leader: Option<Process>,
    ) -> anyhow::Result<()> {
        self.must_own(peer, screen)?;
        let began_it = self.login(screen).is_some_and(|login| login.leader.pid == peer.pid);
        ensure!(
            began_it && peer.is_privileged(),
            "this process has not begun a login on screen {screen}"
        );
        match leader {
            Some(leader) => self.set_leader(screen, leader),
            None => self.end_login(screen),
        }
        Ok(())
    }

    /// The other commands of `vtctl run`. The peer is known to own the screen.
    pub(super) fn login_command(&mut self, request: Request) -> anyhow::Result<Reply> {
        match request {
            Request::EndLogin { screen, serial } => {
                if self.login(screen).is_some_and(|login| login.serial == serial) {
                    self.end_login(screen);
                }
            }
            Request::Borrow { screen, personality } => {
                self.ring.screen_mut(screen).borrow(personality)?;
                return Ok(Reply::Term(self.ring.screen(screen).settings().term().to_owned()));
            }
            Request::GiveBack { screen } => {
                ensure!(self.ring.screen_mut(screen).give_back(), "screen {screen} is not borrowed")
            }
            Request::RestoreLine { screen } => self.out.terminals.forget_line(screen),
            _ => bail!("this request is not served here"),
        }
        Ok(Reply::Done)
    }

    pub fn login(&self, screen: ScreenNumber) -> Option<Login> {
        self.out.terminals.login(screen)
    }

    pub(super) fn begin_login(
        &mut self,
        screen: ScreenNumber,
        personality: Option<Personality>,
        by: Process,
    ) -> anyhow::Result<(Login, OwnedFd)> {
        // The end of the previous login may not have been reported yet.
        if self.login(screen).is_some_and(|login| self.processes.pidfd(login.leader).is_none()) {
            self.end_login(screen);
        }
        if let Some(login) = self.login(screen) {
            bail!(
                "screen {screen} is in use by process {}; end that, or choose another screen",
                login.leader.pid
            );
        }
        let slave = self
            .out
            .terminals
            .pty(screen)
            .open_slave()
            .with_context(|| format!("cannot open screen {screen}'s pty"))?;
        self.drain(screen);
        self.ring.screen_mut(screen).begin_login();
        if let Some(personality) = personality {
            self.ring.screen_mut(screen).borrow(personality)?;
        }
        let login = self.out.terminals.begin_login(screen, by);
        self.watch(by);
        Ok((login, slave))
    }

    fn set_leader(&mut self, screen: ScreenNumber, leader: Process) {
        self.out.terminals.set_leader(screen, leader);
        self.watch(leader);
    }

    pub(super) fn end_login(&mut self, screen: ScreenNumber) {
        self.read_last_output(screen);
        self.durably(|core| core.on_screen(screen, |ring| ring.end_login(screen, now())));
        if let Err(error) = self.out.terminals.end_login(screen) {
            tracing::error!("screen {screen} takes no login until it can have a new pty: {error}");
        }
        self.out.event_sockets.end_login(screen);
        if screen == ScreenNumber::FIRST {
            self.out.redirections.drop_unprivileged();
            self.state.save(Part::Redirections, &self.out.redirections);
        }
        self.dirty.insert(screen);
    }

    /// Matches the saved screens to the logins that are really there.
    pub(super) fn resume_logins(&mut self, restored: &[ScreenNumber]) {
        for screen in ScreenNumber::all() {
            let in_login = self.ring.screen(screen).in_login();
            match self.login(screen) {
                Some(login) => {
                    if !in_login {
                        self.ring.screen_mut(screen).begin_login();
                    }
                    self.watch(login.leader);
                }
                // This also sends off a print job that a power cut left open.
                None if in_login || !restored.contains(&screen) => {
                    self.ring.end_login(screen, now())
                }
                None => {}
            }
        }
    }
}
