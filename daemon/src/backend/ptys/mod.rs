//! Each screen's pty and login.
//!
//! Every login gets a pty of its own. Closing it when the login ends hangs up whatever that login
//! left behind, so nothing can read the next user's keys.

mod pty;
mod terminal;
mod update;

use std::{collections::BTreeMap, io, time::Duration};

pub use pty::{DeviceId, Pty};
use serde::{Deserialize, Serialize};
use terminal::Terminal;
use vtring_console::{Line, Process, Ring, ScreenNumber};

use crate::{
    limits::is_privileged,
    store::{DescriptorStore, Part, StateFile},
    sys::{
        now,
        poller::{Poller, Source},
        process::{self, Stat},
        proxy::RETRY_PERIOD,
    },
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Login {
    pub serial: u32,
    /// The login lasts as long as this process.
    pub leader: Process,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Logins {
    last_serial: u32,
    screens: [Option<Login>; ScreenNumber::COUNT],
    /// The ptys whose locks are held, with the line that each still has. A successor finishes the update.
    behind: BTreeMap<ScreenNumber, Option<Line>>,
}

impl Logins {
    pub fn of(&self, screen: ScreenNumber) -> Option<Login> {
        self.screens[screen.index()]
    }
}

pub struct Terminals {
    terminals: Vec<Terminal>,
    logins: Logins,
    store: DescriptorStore,
    state: StateFile,
    poller: Poller,
}

fn stored_name(screen: ScreenNumber) -> String {
    format!("pty-{screen}")
}

fn stored_slave_name(screen: ScreenNumber) -> String {
    format!("slave-{screen}")
}

/// A fresh pty, which replaces the screen's in the store.
fn open_terminal(screen: ScreenNumber, store: &DescriptorStore) -> io::Result<Terminal> {
    let pty = Pty::open()?;
    store.discard(&stored_name(screen));
    store.keep(&stored_name(screen), pty.master());
    Ok(Terminal::new(pty, None))
}

impl Terminals {
    /// Takes over a predecessor's ptys, and opens those it left none for. `settled` gives the line
    /// of a screen whose saved state came back, which its pty already has.
    pub fn open(
        store: DescriptorStore,
        state: StateFile,
        poller: Poller,
        settled: impl Fn(ScreenNumber) -> Option<Line>,
    ) -> io::Result<Self> {
        let mut terminals = Vec::new();
        let mut logins: Logins = state.load(Part::Logins).unwrap_or_default();
        for screen in ScreenNumber::all() {
            let login = &mut logins.screens[screen.index()];
            let slave = store.take(&stored_slave_name(screen));
            let inherited = store.take(&stored_name(screen)).and_then(|master| {
                let lost = |error: &_| {
                    tracing::error!(
                        "screen {screen} loses its login, as its pty cannot be taken over: {error}"
                    )
                };
                Pty::of_master(master, slave).inspect_err(lost).ok()
            });
            let terminal = match inherited {
                Some(pty) => Terminal::new(
                    pty,
                    logins.behind.get(&screen).copied().unwrap_or(settled(screen)),
                ),
                None => {
                    *login = None;
                    open_terminal(screen, &store)?
                }
            };
            // The pty itself knows its session, even if the saved state is lost. The saved leader
            // comes first, because some `login`s give the terminal to a child's session.
            let saved = login.map(|login| login.leader);
            let is_alive = |&leader: &Process| process::identify_promptly(leader) == Some(leader);
            let of_session =
                || process::identify_promptly(Process { pid: terminal.pty.session()?, started: 0 });
            if let Some(leader) = saved.filter(is_alive).or_else(of_session) {
                *login = Some(Login { serial: login.map_or(0, |login| login.serial), leader });
            }
            terminals.push(terminal);
        }
        Ok(Self { terminals, logins, store, state, poller })
    }

    pub fn pty(&self, screen: ScreenNumber) -> &Pty {
        &self.terminals[screen.index()].pty
    }

    pub fn pty_mut(&mut self, screen: ScreenNumber) -> &mut Pty {
        &mut self.terminals[screen.index()].pty
    }

    pub fn login(&self, screen: ScreenNumber) -> Option<Login> {
        self.logins.of(screen)
    }

    pub fn begin_login(&mut self, screen: ScreenNumber, leader: Process) -> Login {
        self.logins.last_serial = self.logins.last_serial.wrapping_add(1).max(1);
        let login = Login { serial: self.logins.last_serial, leader };
        self.set_login(screen, Some(login));
        login
    }

    pub fn set_leader(&mut self, screen: ScreenNumber, leader: Process) {
        self.set_login(screen, self.login(screen).map(|login| Login { leader, ..login }));
    }

    fn set_login(&mut self, screen: ScreenNumber, login: Option<Login>) {
        self.logins.screens[screen.index()] = login;
        self.state.save(Part::Logins, &self.logins);
    }

    /// If no new pty can be had, the login stays on record, so that no other begins on the old one.
    pub fn end_login(&mut self, screen: ScreenNumber) -> io::Result<()> {
        let fresh = open_terminal(screen, &self.store)?;
        let old = std::mem::replace(&mut self.terminals[screen.index()], fresh);
        self.poller.forget(old.pty.master());
        self.set_login(screen, None);
        Ok(())
    }

    pub fn owner(&self, screen: ScreenNumber) -> Option<u32> {
        self.login(screen).and_then(|_| self.pty(screen).owner())
    }

    /// Who has logged in on a screen. Root owns a login prompt too, which anyone may type at.
    pub fn user(&self, screen: ScreenNumber) -> Option<u32> {
        let leader = self.login(screen)?.leader.pid;
        self.owner(screen).filter(|&uid| uid != 0 || process::login_uid(leader) == Some(0))
    }

    /// Whether a user may read and drive a screen.
    pub fn admits(&self, screen: ScreenNumber, uid: u32) -> bool {
        is_privileged(uid) || self.owner(screen) == Some(uid)
    }

    pub fn screen_of(&self, slave: DeviceId) -> Option<ScreenNumber> {
        ScreenNumber::all().find(|&screen| self.pty(screen).id == slave)
    }

    /// The session is checked too, as a pty of another devpts instance can have the same number.
    pub fn controlling(&self, stat: &Stat) -> Option<ScreenNumber> {
        let is_session = |screen| {
            // The login's own session is the usual case, and needs no call.
            self.login(screen).is_some_and(|login| login.leader.pid == stat.session)
                || self.pty(screen).session() == Some(stat.session)
        };
        ScreenNumber::all()
            .find(|&screen| self.pty(screen).id.device == stat.terminal && is_session(screen))
    }

    /// Reads some of a screen's output, if there is any.
    pub fn read(&mut self, screen: ScreenNumber, buffer: &mut [u8]) -> Option<usize> {
        self.terminals[screen.index()].read(buffer)
    }

    /// Has the poller report each change in what the screen's slave can read or write.
    pub fn watch_slave(&mut self, screen: ScreenNumber) {
        let pty = &mut self.terminals[screen.index()].pty;
        if let Err(error) = pty.watch_slave(&self.poller, Source::Slave(screen)) {
            tracing::error!("screen {screen}: cannot watch its pty: {error}");
        }
    }

    /// Has the next [`Self::sync`] set everything again.
    pub fn forget_line(&mut self, screen: ScreenNumber) {
        self.terminals[screen.index()].forget_line();
    }

    /// Has the next [`Self::sync`] drop what the screen's programs have not read.
    pub fn flush_input(&mut self, screen: ScreenNumber) {
        self.terminals[screen.index()].flush_input();
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.terminals.iter().any(Terminal::is_behind).then(|| now() + RETRY_PERIOD)
    }

    /// Brings a pty into step with its screen, and says whether that changed anything.
    pub fn sync(&mut self, screen: ScreenNumber, ring: &mut Ring, takes_output: bool) -> bool {
        let terminal = &mut self.terminals[screen.index()];
        let changed = terminal.sync(screen, ring);
        let behind = terminal.is_behind().then(|| terminal.line());
        if self.logins.behind.get(&screen) != behind.as_ref() {
            self.logins.behind.remove(&screen);
            self.logins.behind.extend(behind.map(|line| (screen, line)));
            self.state.save(Part::Logins, &self.logins);
        }
        if let Some(slave) = terminal.pty.take_new_slave() {
            self.store.discard(&stored_slave_name(screen));
            self.store.keep(&stored_slave_name(screen), slave);
        }
        let has_input = !ring.screen(screen).input().pending().is_empty();
        if let Some(interest) = terminal.new_interest(takes_output, has_input)
            && let Err(error) =
                self.poller.watch(terminal.pty.master(), Source::Master(screen), interest)
        {
            tracing::error!("screen {screen}: cannot watch its pty: {error}");
        }
        changed
    }
}
