//! Work that may never end, done on threads that the event loop does not wait for.

use std::{
    collections::BTreeMap,
    io,
    sync::{Arc, mpsc},
    thread,
};

use nix::sys::eventfd::{EfdFlags, EventFd};

use crate::poller::{Interest, Poller, Source};

/// Each errand is run for an `Owner`, and comes back with an `Outcome`.
pub struct Errands<Owner, Outcome> {
    owners: BTreeMap<u64, Owner>,
    tickets: u64,
    report: mpsc::Sender<(u64, Outcome)>,
    reports: mpsc::Receiver<(u64, Outcome)>,
    bell: Arc<EventFd>,
}

impl<Owner, Outcome: Send + 'static> Errands<Owner, Outcome> {
    pub fn new(poller: &Poller) -> io::Result<Self> {
        let bell = Arc::new(EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?);
        poller.watch(&bell, Source::Errands, Interest::EPOLLIN)?;
        let (report, reports) = mpsc::channel();
        Ok(Self { owners: BTreeMap::new(), tickets: 0, report, reports, bell })
    }

    /// Gives the owner back if no thread can be had.
    pub fn start(
        &mut self,
        owner: Owner,
        work: impl FnOnce() -> Outcome + Send + 'static,
    ) -> Result<(), Owner> {
        self.tickets += 1;
        let (ticket, report, bell) = (self.tickets, self.report.clone(), self.bell.clone());
        let errand = move || {
            // These fail only while the daemon ends.
            let _ = report.send((ticket, work()));
            let _ = bell.write(1);
        };
        if thread::Builder::new().name("errand".into()).spawn(errand).is_err() {
            return Err(owner);
        }
        self.owners.insert(ticket, owner);
        Ok(())
    }

    pub fn take_finished(&mut self) -> Vec<(Owner, Outcome)> {
        // First, so that an errand that ends from now on rings again.
        let _ = self.bell.read();
        let with_owner = |(ticket, outcome)| Some((self.owners.remove(&ticket)?, outcome));
        self.reports.try_iter().filter_map(with_owner).collect()
    }
}
