//! The ring joined to its ptys and devices: what every way in works on.

mod configure;
mod login;
mod request;
#[cfg(test)]
mod tests;

use std::{collections::BTreeSet, io, path::PathBuf, rc::Rc, time::Duration};

pub use configure::{SavedConfiguration, load_layout};
pub use request::{Ioctl, Route, Step, Unserved};
use tokio::sync::broadcast;
use vtring_console::{Effect, Process, Ring, ScreenNumber, keyboard::KeyEvent};
use vtring_hardware::Event;
use vtring_protocol::TraceEntry;

use crate::{
    config::Config,
    messages::Messages,
    panics,
    poller::Poller,
    presenter::{Devices, Presenter},
    print::Spool,
    process,
    redirect::Redirections,
    store::{DescriptorStore, Journal, Part, Saver, revisions},
    sys::{self, now},
    terminals::Terminals,
    video::Video,
    watched::Watched,
};

/// A pty hands over at most this much at a time.
const READ_BYTES: usize = 4096;
/// More than a pty can hold, so a drain sees all that was written before it, and yet ends.
const DRAIN_READS: usize = 32;
const TRACE_QUEUE: usize = 1024;

pub struct Host {
    pub ring: Ring,
    pub terminals: Terminals,
    pub poller: Rc<Poller>,
    pub store: DescriptorStore,
    pub journal: Journal,
    pub saver: Saver,
    pub devices: Devices,
    pub presenter: Presenter,
    pub video: Video,
    pub config: Config,
    pub messages: Messages,
    pub redirections: Redirections,
    pub trace: broadcast::Sender<TraceEntry>,
    /// Screens whose ptys may now let a parked read or write go on.
    pub stirred: BTreeSet<ScreenNumber>,
    /// Screens whose session the configuration has dropped.
    withdrawn: BTreeSet<ScreenNumber>,
    config_file: Option<PathBuf>,
    spool: Spool,
    watched: Watched,
    last_caller: process::LastCaller,
    /// Signals wait until the request that caused them has been answered.
    signals: Vec<Effect>,
}

/// What a [`Host`] is made from.
pub struct Parts {
    pub poller: Rc<Poller>,
    pub store: DescriptorStore,
    pub journal: Journal,
    pub saver: Saver,
    pub devices: Devices,
    pub config_file: Option<PathBuf>,
    pub spool: Spool,
}

impl Host {
    /// Goes on from wherever a predecessor stopped.
    pub fn new(parts: Parts, config: Config) -> io::Result<Self> {
        let Parts { poller, mut store, journal, saver, devices, config_file, spool } = parts;
        let (mut ring, shared_restored, restored) = saver.restore();
        let ports = devices.hardware().and_then(|hardware| hardware.ports().cloned());
        let video = Video::new(&mut ring, &mut store, ports);
        let settled = |screen| restored.contains(&screen).then(|| ring.line(screen));
        let terminals = Terminals::open(&mut store, saver.file.load(Part::Logins), settled)?;
        let messages =
            devices.hardware().map(|_| Messages::open(&poller)).transpose().unwrap_or_else(
                |error| {
                    tracing::warn!("kernel messages are not shown: cannot read /dev/kmsg: {error}");
                    None
                },
            );
        let mut host = Self {
            ring,
            terminals,
            video,
            config: Config::default(),
            messages: messages.unwrap_or_default(),
            redirections: saver.file.load(Part::Redirections).unwrap_or_default(),
            presenter: Presenter::default(),
            trace: broadcast::Sender::new(TRACE_QUEUE),
            stirred: BTreeSet::new(),
            withdrawn: BTreeSet::new(),
            watched: Watched::default(),
            last_caller: process::LastCaller::default(),
            signals: Vec::new(),
            poller,
            store,
            journal,
            saver,
            devices,
            config_file,
            spool,
        };
        host.ring.forget_held_keys();
        host.ring.wake(now());
        host.configure_at_start(config, shared_restored, &restored);
        host.resume_logins(&restored);
        Ok(host)
    }

    /// Works on one screen. If that panics, the screen alone starts afresh.
    pub fn on_screen<T>(
        &mut self,
        screen: ScreenNumber,
        work: impl FnOnce(&mut Ring) -> T,
    ) -> Option<T> {
        self.guarding(screen, |host| work(&mut host.ring))
    }

    /// As [`Self::on_screen`], for work that needs more than the ring.
    pub fn guarding<T>(
        &mut self,
        screen: ScreenNumber,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let result = panics::contain(|| work(self));
        if result.is_none() {
            tracing::error!("screen {screen} is reset after an internal error; its programs go on");
            self.ring.rebuild_screen(screen, now());
        }
        result
    }

    /// Makes a change, and saves it before anyone is told that it was made.
    pub fn durably<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let before = revisions(&self.ring);
        let result = change(self);
        self.saver.save_changed_since(&self.ring, before);
        result
    }

    /// Shows up to `reads` pieces of a screen's output, unless its printer is behind.
    pub fn read_output(&mut self, screen: ScreenNumber, reads: usize) {
        if !self.spool.is_blocked(screen) {
            self.read_output_anyway(screen, reads);
        }
    }

    /// Shows all that has been written to a screen so far.
    pub fn drain(&mut self, screen: ScreenNumber) {
        self.read_output(screen, DRAIN_READS);
        self.on_screen(screen, |ring| ring.poll_card(screen));
    }

    fn read_output_anyway(&mut self, screen: ScreenNumber, reads: usize) {
        let (mut buffer, now) = ([0; READ_BYTES], now());
        for _ in 0..reads {
            let Ok(len @ 1..) = nix::unistd::read(self.terminals.pty(screen).master(), &mut buffer)
            else {
                break;
            };
            self.on_screen(screen, |ring| ring.output(screen, &buffer[..len], now));
            self.stirred.insert(screen);
            if screen == self.ring.active() {
                self.presenter.pace.output(len, sys::now());
            }
        }
    }

    pub fn hardware_event(&mut self, event: Event) {
        match event {
            Event::Key { code, pressed } => {
                self.presenter.pace.key_pressed();
                self.on_screen(self.ring.active(), |ring| {
                    ring.key(KeyEvent { code, pressed }, now())
                });
            }
            Event::KeysLost => {
                tracing::warn!("input was lost: it came faster than this machine could read it");
                self.ring.forget_held_keys();
            }
            Event::Showing(false) => self.ring.forget_held_keys(),
            Event::Showing(true) => self.ring.wake(now()),
            Event::Monitor { width, height } => self.ring.set_monitor(width, height),
            Event::Mouse { dx, dy, buttons } => {
                self.ring.mouse(dx, dy, [1, 4, 2].map(|bit| buttons & bit != 0))
            }
        }
    }

    pub fn show_kernel_messages(&mut self) {
        let level = self.ring.settings().kernel_messages;
        for message in
            self.messages.read().into_iter().filter(|message| level.shows(message.priority))
        {
            if !self.redirections.announce(&message.text, &mut self.terminals) {
                self.on_screen(self.ring.message_screen(), |ring| {
                    ring.show_message(&message.text, now())
                });
            }
        }
    }

    /// The poller has reported the end of a watched process.
    pub fn reap(&mut self, pid: i32) {
        if let Some(process) = self.watched.take_ended(pid) {
            self.process_ended(process);
        }
    }

    pub fn watch(&mut self, process: Process) {
        let (ring, terminals) = (&self.ring, &self.terminals);
        let leads = |process| {
            ScreenNumber::all()
                .any(|n| terminals.login(n).is_some_and(|login| login.leader == process))
        };
        self.watched.tidy(|process| ring.is_held_by(process) || leads(process));
        if !self.watched.watch(process, &self.poller) {
            self.process_ended(process);
        }
    }

    fn process_ended(&mut self, process: Process) {
        for screen in ScreenNumber::all() {
            if self.terminals.login(screen).is_some_and(|login| login.leader == process) {
                self.end_login(screen);
            } else if self.ring.screen(screen).is_held_by(process) {
                // What it wrote last was written in the mode that is about to end.
                self.drain(screen);
            }
        }
        self.durably(|host| host.ring.process_ended(process, now()));
    }

    pub fn deadline(&self) -> Option<Duration> {
        let deadlines = [
            self.ring.deadline(),
            self.presenter.deadline(&self.ring),
            self.video.deadline(&self.ring),
            self.saver.deadline(),
            self.spool.deadline(),
        ];
        deadlines.into_iter().flatten().min()
    }

    pub fn tick(&mut self, now: Duration) {
        self.on_screen(self.ring.active(), |ring| ring.tick(now));
        self.spool.tick(now);
        if self.video.poll_is_due(&self.ring, now) {
            self.presenter.pace.allow_frame();
            self.on_screen(self.ring.active(), |ring| ring.poll_card(ring.active()));
        }
    }

    /// Brings ptys and devices into step with the ring. Only signals are held back.
    pub fn sync(&mut self) {
        let now = now();
        while let Some(effect) = self.ring.next_effect() {
            self.carry_out(effect, now);
        }
        self.video.let_go(&self.ring, &self.store);
        for screen in ScreenNumber::all() {
            if self.terminals.sync(
                screen,
                &mut self.ring,
                &self.poller,
                !self.spool.is_blocked(screen),
            ) {
                self.stirred.insert(screen);
            }
        }
        self.guarding(self.ring.active(), |host| {
            host.presenter.present(&host.ring, &host.devices, now)
        });
        self.saver.keep_up(&self.ring, now);
    }

    fn carry_out(&mut self, effect: Effect, now: Duration) {
        match effect {
            Effect::Signal { .. } | Effect::SignalScreen { .. } => self.signals.push(effect),
            Effect::Watch(process) => self.watch(process),
            Effect::FlushInput(screen) => drop(self.terminals.pty_mut(screen).flush_input()),
            Effect::LeaveForKernelVt(tty) => self
                .devices
                .hardware()
                .into_iter()
                .for_each(|hardware| hardware.switch_to_kernel_vt(tty)),
            Effect::Print { screen, bytes } => self.spool.print(screen, bytes, now),
            Effect::EndPrintJob(screen) => self.spool.end_job(screen, now),
            Effect::Grant { to, screen, grant } => self.video.grant(to, screen, grant, &self.store),
            Effect::Queue { screen, event } => {
                self.signals.extend(self.video.post(screen, event, &self.ring))
            }
        }
    }

    pub fn send_signals(&mut self) {
        for effect in std::mem::take(&mut self.signals) {
            match effect {
                Effect::Signal { to, signal } => process::signal(to.process, signal, &to),
                Effect::SignalScreen { screen, signal, from } => {
                    let group = self.terminals.pty(screen).foreground_group();
                    let members = group.map(process::members_of_group).unwrap_or_default();
                    members.into_iter().for_each(|member| process::signal(member, signal, &from));
                }
                _ => {}
            }
        }
    }
}
