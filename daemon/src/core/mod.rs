//! The one owner of the model. The ways in call it, and it brings the ways out into step.
//!
//! Its fields are private. Each file adds the methods for one kind of work.

mod commands;
mod configure;
mod input;
mod ioctl;
mod kernel_log;
mod login;
mod output;
mod peer;
mod processes;
mod readers;
mod status;
mod supervisors;
#[cfg(test)]
mod tests;
mod trace;
mod tty;
mod typing;

use std::{collections::BTreeSet, io, path::PathBuf, time::Duration};

use configure::Configuration;
pub use configure::{SavedConfiguration, load_layout};
pub use ioctl::{Ioctl, Route, Step, Unserved};
use kernel_log::KernelLog;
pub use peer::Peer;
use processes::Processes;
use supervisors::Supervisors;
use tokio::sync::broadcast;
use typing::Typing;
use vtring_console::{Effect, Ring, ScreenNumber, WaitState};
use vtring_protocol::TraceEntry;

pub use crate::backend::{redirect::Endpoint, video::Shim};
use crate::{
    backend::{
        devices::Devices,
        display::Presenter,
        print::Spool,
        ptys::Terminals,
        readers::{EventSockets, Unread},
        redirect::Redirections,
        sound::Speaker,
        video::Video,
    },
    config::Config,
    store::{DescriptorStore, Part, Restored, Saver, StateFile, revisions},
    sys::{now, panics, poller::Poller},
};

const TRACE_QUEUE: usize = 1024;

pub struct Core {
    ring: Ring,
    configuration: Configuration,
    processes: Processes,
    kernel_log: KernelLog,
    supervisors: Supervisors,
    trace: broadcast::Sender<TraceEntry>,
    /// Entries that wait for a shim to say what its program got.
    unfinished_traces: Vec<TraceEntry>,
    out: Backends,
    state: StateFile,
    saver: Saver,
    typing: Typing,
    /// Screens whose ptys may now let a parked read or write go on.
    dirty: BTreeSet<ScreenNumber>,
    /// As it was when parked calls were last looked at.
    wait_state: WaitState,
}

struct Backends {
    terminals: Terminals,
    redirections: Redirections,
    devices: Devices,
    presenter: Presenter,
    speaker: Speaker,
    video: Video,
    spool: Spool,
    unread: Unread,
    event_sockets: EventSockets,
}

/// What a [`Core`] is made from.
pub struct Parts {
    pub poller: Poller,
    pub store: DescriptorStore,
    pub state: StateFile,
    pub devices: Devices,
    pub config_file: Option<PathBuf>,
    pub spool: Spool,
}

impl Core {
    /// Goes on from wherever a predecessor stopped.
    pub fn new(parts: Parts, config: Config) -> io::Result<Self> {
        let Parts { poller, store, state, devices, config_file, spool } = parts;
        let mut saver = Saver::new(state.clone());
        let Restored { mut ring, has_shared, screens: restored } = saver.restore();
        let ports = devices.hardware().and_then(|hardware| hardware.ports().cloned());
        let video = Video::new(&mut ring, &store, ports);
        let settled = |screen| restored.contains(&screen).then(|| ring.line(screen));
        let terminals = Terminals::open(store, state.clone(), poller.clone(), settled)?;
        let mut core = Self {
            wait_state: ring.wait_state(),
            ring,
            configuration: Configuration::new(config_file),
            kernel_log: devices.hardware().map(|_| KernelLog::open(&poller)).unwrap_or_default(),
            processes: Processes::new(poller),
            supervisors: Supervisors::default(),
            unfinished_traces: Vec::new(),
            trace: broadcast::Sender::new(TRACE_QUEUE),
            out: Backends {
                terminals,
                redirections: state.load(Part::Redirections).unwrap_or_default(),
                devices,
                presenter: Presenter::default(),
                speaker: Speaker::default(),
                video,
                spool,
                unread: Unread::default(),
                event_sockets: EventSockets::default(),
            },
            state,
            saver,
            typing: Typing::default(),
            dirty: BTreeSet::new(),
        };
        core.ring.forget_held_keys();
        core.ring.wake(now());
        core.configure_at_start(config, has_shared, &restored);
        core.resume_logins(&restored);
        Ok(core)
    }

    /// The model, to be read. Only the core changes it.
    pub fn ring(&self) -> &Ring {
        &self.ring
    }

    /// Works on one screen. If that panics, the screen alone starts afresh.
    fn on_screen<T>(
        &mut self,
        screen: ScreenNumber,
        work: impl FnOnce(&mut Ring) -> T,
    ) -> Option<T> {
        self.guarding(screen, |core| work(&mut core.ring))
    }

    /// As [`Self::on_screen`], for work that needs more than the ring.
    fn guarding<T>(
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
    fn durably<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        self.saver.empty_log(&self.ring);
        let before = revisions(&self.ring);
        let result = change(self);
        self.saver.save_changed_since(&self.ring, before);
        result
    }

    pub fn save(&mut self) {
        self.saver.save_all(&self.ring);
    }

    /// Whether the kernel VT is to be left as it is when this daemon ends, for the next one.
    pub fn expect_successor(&self, expected: bool) {
        if let Some(hardware) = self.out.devices.hardware() {
            hardware.expect_successor(expected);
        }
    }

    pub fn deadline(&self) -> Option<Duration> {
        let deadlines = [
            self.ring.deadline(),
            self.out.presenter.deadline(&self.ring),
            self.out.video.deadline(&self.ring),
            self.saver.deadline(),
            self.out.spool.deadline(),
            self.out.terminals.deadline(),
            self.typing.deadline(),
        ];
        deadlines.into_iter().flatten().min()
    }

    pub fn tick(&mut self, now: Duration) {
        self.on_screen(self.ring.active(), |ring| ring.tick(now));
        self.out.spool.tick(now);
        self.typing.tick(now);
        if self.out.video.poll_is_due(&self.ring, now) {
            self.out.presenter.allow_frame();
            self.on_screen(self.ring.active(), |ring| ring.poll_card(ring.active()));
        }
    }

    /// Brings the ways out into step with the ring. Only signals are held back.
    pub fn sync(&mut self) {
        let now = now();
        while let Some(effect) = self.ring.next_effect() {
            self.carry_out(effect, now);
        }
        self.out.video.release_unused(&self.ring);
        self.out.video.delegate_port_requests(&self.ring, self.is_traced());
        self.out.event_sockets.release_unused(&self.ring);
        for screen in ScreenNumber::all() {
            let takes_output = !self.out.spool.is_blocked(screen)
                && (screen == self.ring.active() || !self.typing.has_paused(screen));
            if self.out.terminals.sync(screen, &mut self.ring, takes_output) {
                self.dirty.insert(screen);
            }
        }
        self.guarding(self.ring.active(), |Self { ring, out, .. }| {
            out.devices.sync_input(ring);
            out.devices.sync_seat(ring);
            out.speaker.sync(ring, &out.devices);
            out.presenter.present(ring, &out.devices, now);
        });
        self.saver.keep_up(&self.ring, now);
    }

    fn carry_out(&mut self, effect: Effect, now: Duration) {
        let out = &mut self.out;
        match effect {
            Effect::Signal { .. } | Effect::SignalScreen { .. } => self.processes.defer(effect),
            Effect::Watch(process) => self.watch(process),
            Effect::FlushInput(screen) => out.terminals.flush_input(screen),
            Effect::LeaveForKernelVt(tty) => {
                if let Some(hardware) = out.devices.hardware() {
                    hardware.switch_to_kernel_vt(tty);
                }
            }
            Effect::Print { screen, bytes } => out.spool.print(screen, bytes, now),
            Effect::EndPrintJob(screen) => out.spool.end_job(screen, now),
            Effect::Grant { to, screen, grant } => out.video.grant(to, screen, grant),
            Effect::Deliver { screen, delivery } => self.deliver(screen, delivery),
            Effect::Queue { screen, event } => {
                if let Some(signal) = out.video.post(screen, event, &self.ring) {
                    self.processes.defer(signal);
                }
            }
        }
    }

    /// False if a request that only asked has left something for [`Self::sync`] all the same.
    pub fn is_in_step(&self) -> bool {
        self.dirty.is_empty() && !self.ring.has_effects()
    }

    /// The screens whose ptys have changed since this was last asked.
    pub fn take_dirty_screens(&mut self) -> BTreeSet<ScreenNumber> {
        std::mem::take(&mut self.dirty)
    }

    /// Whether a request that had to wait may go on, since this was last asked.
    pub fn may_end_waits(&mut self) -> bool {
        let before = std::mem::replace(&mut self.wait_state, self.ring.wait_state());
        if self.wait_state.has_switched_since(before) {
            self.saver.save_shared(&self.ring);
        }
        self.supervisors.take_changed() || before != self.wait_state
    }
}
