//! Thin wrappers of kernel interfaces, with no policy. All of the daemon's `unsafe` is here.

pub mod blocking;
pub mod credentials;
pub mod file;
pub mod fork;
pub mod interrupt;
pub mod memory;
pub mod panics;
pub mod pidfd;
pub mod poller;
pub mod process;
pub mod proxy;
pub mod scheduler;
pub mod seccomp;
pub mod socket;
pub mod stream;
pub mod tty;
pub mod watcher;

use std::{
    os::fd::{FromRawFd, OwnedFd},
    time::Duration,
};

use nix::time::{ClockId, clock_gettime};

/// The monotonic clock, which a restarted daemon shares with its predecessor.
pub fn now() -> Duration {
    clock_gettime(ClockId::CLOCK_MONOTONIC).map_or(Duration::ZERO, Duration::from)
}

/// The descriptors that the service manager passed, by name. Call it once, before any thread starts.
pub fn inherited_descriptors() -> std::io::Result<Vec<(String, OwnedFd)>> {
    // SAFETY: the manager opened these for this process, and reading them clears the variables
    // that name them, so each is claimed once.
    let claim = |raw| unsafe { OwnedFd::from_raw_fd(raw) };
    Ok(sd_notify::listen_fds_with_names(true)?.map(|(raw, name)| (name, claim(raw))).collect())
}
