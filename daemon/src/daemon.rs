//! The host with its two ways in for ioctls, and the turn of the event loop.

use std::{cell::RefCell, rc::Rc, time::Duration};

use tokio::sync::Notify;

use crate::{
    cuse::{Channels, Nodes},
    host::Host,
    poller::{Interest, Source},
    store::Unanswered,
    sys::now,
    trap::Traps,
};

/// Reads of output in one turn, shared by the screens that have some. It bounds how long a key waits.
const READS_PER_TURN: usize = 16;

pub struct Daemon {
    pub host: Host,
    pub traps: Traps,
    nodes: Nodes,
    /// What the ring's progress was when parked calls were last looked at.
    progress: (u64, u64, Option<Duration>),
}

impl Daemon {
    pub fn new(mut host: Host, channels: Channels) -> anyhow::Result<Self> {
        let (mut nodes, mut traps) = (Nodes::new(&mut host, channels), Traps::inherit(&mut host)?);
        host.store.discard_unclaimed();
        host.sync();
        for (Unanswered { source, message, progress, is_deadly }, slot) in host.journal.unanswered()
        {
            match source {
                Source::Node(minor) if is_deadly => nodes.refuse(minor, &message),
                Source::Trap(listener) if is_deadly => traps.refuse(listener, &message),
                Source::Node(minor) => nodes.serve(&mut host, minor, &message, progress),
                Source::Trap(listener) => traps.serve(&mut host, listener, &message),
                _ => {}
            }
            slot.into_iter().for_each(|slot| host.journal.release(slot));
        }
        host.journal.clear_inbox();
        Ok(Self { progress: host.ring.progress(), host, traps, nodes })
    }

    pub fn dispatch(&mut self, events: &[(Source, Interest)]) {
        let busy_screens =
            events.iter().filter(|(source, _)| matches!(source, Source::Master(_))).count();
        for &(source, interest) in events {
            match source {
                Source::Master(screen) => {
                    self.host.read_output(screen, READS_PER_TURN.div_ceil(busy_screens))
                }
                Source::Slave(screen) => self.host.stirred.extend([screen]),
                Source::Node(minor) => self.nodes.ready(&mut self.host, minor),
                Source::Trap(listener) => self.traps.ready(&mut self.host, listener, interest),
                Source::Errands => self.traps.finish_errands(&mut self.host),
                Source::Process(pid) => {
                    self.host.reap(pid);
                    // Its login's files have to die before the next request in this turn.
                    self.settle();
                }
                Source::KernelMessages => self.host.show_kernel_messages(),
            }
        }
    }

    pub fn deadline(&self) -> Option<Duration> {
        [self.host.deadline(), self.nodes.deadline(), self.traps.deadline()]
            .into_iter()
            .flatten()
            .min()
    }

    pub fn tick(&mut self) {
        let now = now();
        self.host.tick(now);
        self.nodes.tick(&mut self.host, now);
        self.traps.tick(&mut self.host, now);
    }

    /// Carries out whatever follows from a change.
    fn settle(&mut self) {
        let host = &mut self.host;
        host.sync();
        let stirred = std::mem::take(&mut host.stirred);
        self.nodes.stir(host, &stirred);
        let before = std::mem::replace(&mut self.progress, host.ring.progress());
        if before != self.progress {
            if (before.0, before.1) != (self.progress.0, self.progress.1) {
                host.saver.save_shared(&host.ring);
            }
            self.nodes.resume(host);
            self.traps.resume(host);
        }
        host.send_signals();
    }
}

/// The daemon, shared by the event loop and the control connections.
#[derive(Clone)]
pub struct Handle(Rc<(RefCell<Daemon>, Notify)>);

impl Handle {
    pub fn new(daemon: Daemon) -> Self {
        Self(Rc::new((RefCell::new(daemon), Notify::new())))
    }

    pub fn change<T>(&self, work: impl FnOnce(&mut Daemon) -> T) -> T {
        let mut daemon = self.0.0.borrow_mut();
        let result = work(&mut daemon);
        daemon.settle();
        self.0.1.notify_waiters();
        result
    }

    pub fn look<T>(&self, at: impl FnOnce(&Daemon) -> T) -> T {
        at(&self.0.0.borrow())
    }

    /// Waits until `found` gives something.
    pub async fn until<T>(&self, mut found: impl FnMut(&Daemon) -> Option<T>) -> T {
        loop {
            let changed = self.0.1.notified();
            match self.look(&mut found) {
                Some(result) => return result,
                None => changed.await,
            }
        }
    }
}
