//! The beginning and end of logins.

use std::os::fd::OwnedFd;

use anyhow::{Context, bail};
use vtring_console::{Personality, Process, ScreenNumber};

use super::{DRAIN_READS, Host};
use crate::{process, store::Part, sys::now, terminals::Login};

impl Host {
    /// Gives the login and a slave for its program.
    pub fn begin_login(
        &mut self,
        screen: ScreenNumber,
        personality: Option<Personality>,
        by: Process,
    ) -> anyhow::Result<(Login, OwnedFd)> {
        // The end of the previous login may not have been reported yet.
        if self.terminals.login(screen).is_some_and(|login| process::hold(login.leader).is_none()) {
            self.end_login(screen);
        }
        if let Some(login) = self.terminals.login(screen) {
            bail!(
                "screen {screen} is in use by process {}; end that, or choose another screen",
                login.leader.pid
            );
        }
        let slave = self
            .terminals
            .pty(screen)
            .open_slave()
            .with_context(|| format!("cannot open screen {screen}'s pty"))?;
        self.drain(screen);
        self.ring.screen_mut(screen).begin_login();
        if let Some(personality) = personality {
            self.ring.screen_mut(screen).borrow(personality)?;
        }
        let login = self.terminals.begin_login(screen, by);
        self.save_logins();
        self.watch(by);
        Ok((login, slave))
    }

    pub fn set_leader(&mut self, screen: ScreenNumber, leader: Process) {
        self.terminals.set_leader(screen, leader);
        self.save_logins();
        self.watch(leader);
    }

    pub fn end_login(&mut self, screen: ScreenNumber) {
        self.read_output_anyway(screen, DRAIN_READS);
        self.durably(|host| host.on_screen(screen, |ring| ring.end_login(screen, now())));
        if let Err(error) = self.terminals.end_login(screen, &self.store, &self.poller) {
            tracing::error!("screen {screen} takes no login until it can have a new pty: {error}");
        }
        if screen == ScreenNumber::FIRST {
            self.redirections.drop_unprivileged();
            self.saver.file.save(Part::Redirections, &self.redirections);
        }
        self.save_logins();
        self.stirred.insert(screen);
    }

    /// Squares the saved screens with the logins that are really there.
    pub(super) fn resume_logins(&mut self, restored: &[ScreenNumber]) {
        for screen in ScreenNumber::all() {
            let in_login = self.ring.screen(screen).in_login();
            match self.terminals.login(screen) {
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

    fn save_logins(&self) {
        self.saver.file.save(Part::Logins, self.terminals.logins());
    }
}
