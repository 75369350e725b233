//! Descriptors that the service manager holds for the next daemon.
//!
//! A client can make the last `close` of a pty or of the control socket hang, and systemd 252 would
//! make it on its only thread. So the daemon holds a copy of each for longer than systemd does.

use std::{
    collections::HashMap,
    fs::File,
    io::{self, Read},
    os::fd::{AsFd, BorrowedFd, OwnedFd},
    sync::Arc,
};

use parking_lot::Mutex;
use sd_notify::NotifyState;

use crate::sys::{self, blocking};

/// Clones share one store.
#[derive(Clone, Default)]
pub struct DescriptorStore {
    inherited: Arc<Mutex<HashMap<String, OwnedFd>>>,
    copies: Arc<Mutex<HashMap<String, OwnedFd>>>,
    /// A service manager is listening.
    enabled: bool,
}

impl DescriptorStore {
    /// Call it before any thread starts.
    pub fn inherit() -> io::Result<Self> {
        let store =
            Self { enabled: std::env::var_os("NOTIFY_SOCKET").is_some(), ..Self::default() };
        for (name, descriptor) in sys::inherited_descriptors()? {
            store.hold_copy(&name, descriptor.as_fd())?;
            store.inherited.lock().insert(name, descriptor);
        }
        Ok(store)
    }

    /// The copies now stay open until the process ends, whatever else is dropped.
    pub fn hold_copies_to_the_end(&self) {
        std::mem::forget(self.copies.clone());
    }

    fn hold_copy(&self, name: &str, descriptor: BorrowedFd) -> io::Result<()> {
        if self.enabled {
            self.copies.lock().insert(name.into(), descriptor.try_clone_to_owned()?);
        }
        Ok(())
    }

    pub fn is_enabled(&self) -> bool {
        self.enabled
    }

    /// Whether anything that a predecessor kept is still unclaimed.
    pub fn has_inheritance(&self) -> bool {
        !self.inherited.lock().is_empty()
    }

    /// What a predecessor kept under this name.
    pub fn take(&self, name: &str) -> Option<OwnedFd> {
        self.inherited.lock().remove(name)
    }

    /// All that a predecessor kept under names of the form `prefix` and a number.
    pub fn take_numbered(&self, prefix: &str) -> Vec<(u32, OwnedFd)> {
        let number = |name: &str| name.strip_prefix(prefix)?.parse().ok();
        let mut inherited = self.inherited.lock();
        let taken = inherited.extract_if(|name, _| number(name).is_some());
        taken.filter_map(|(name, descriptor)| Some((number(&name)?, descriptor))).collect()
    }

    pub fn keep(&self, name: &str, descriptor: impl AsFd) {
        // Unless told not to poll, systemd drops a descriptor that reports a hang-up, as an idle
        // pty does while no daemon holds it.
        let state =
            [NotifyState::FdStore, NotifyState::FdName(name), NotifyState::Custom("FDPOLL=0")];
        let send = |()| sd_notify::notify_with_fds(false, &state, &[descriptor.as_fd()]);
        if let Err(error) = self.hold_copy(name, descriptor.as_fd()).and_then(send) {
            tracing::warn!("{name} will not survive a restart: {error}");
        }
    }

    pub fn discard(&self, name: &str) {
        if let Err(error) =
            sd_notify::notify(false, &[NotifyState::FdStoreRemove, NotifyState::FdName(name)])
        {
            tracing::warn!("cannot drop {name} from the descriptor store: {error}");
        }
        if let Some(copy) = self.copies.lock().remove(name) {
            blocking::spawn(move || {
                let _ = await_service_manager();
                drop(copy);
            });
        }
    }

    /// Drops whatever this release had no use for.
    pub fn discard_unclaimed(&self) {
        std::mem::take(&mut *self.inherited.lock()).keys().for_each(|name| self.discard(name));
    }

    /// The predecessor's memory file of this name, or a new one.
    pub fn memory_file(&self, name: &str) -> io::Result<File> {
        match self.take(name) {
            Some(descriptor) => Ok(descriptor.into()),
            None => sys::memory::memory_file(name).inspect(|file| self.keep(name, file)),
        }
    }
}

/// Returns when the service manager has dealt with every earlier message.
pub fn await_service_manager() -> io::Result<()> {
    let (mut closed, barrier) = io::pipe()?;
    sd_notify::notify_with_fds(false, &[NotifyState::Custom("BARRIER=1")], &[barrier.as_fd()])?;
    drop(barrier);
    closed.read_to_end(&mut Vec::new()).map(drop)
}
