//! The service's main process, which ends as soon as the daemon has stopped running.
//!
//! A client can make one of the daemon's threads wait in the kernel where not even SIGKILL reaches
//! it. Until that wait is over the daemon cannot be reaped, and systemd would start no successor.

use std::{
    io::{self, PipeReader},
    os::fd::AsFd,
    process,
};

use nix::{
    errno::Errno,
    poll::{PollFd, PollFlags, PollTimeout, poll},
    sys::{
        prctl,
        resource::{Resource, getrlimit},
        signal::{SigSet, SigmaskHow, Signal, kill, raise},
        signalfd::{SfdFlags, SignalFd},
        wait::WaitStatus,
    },
    unistd::Pid,
};

use super::closer;
use crate::{
    store::DescriptorStore,
    sys::{fork, process::wait_status},
};

/// Returns in a new process, which is to be the daemon. Call it before any thread starts.
pub fn fork_daemon(store: DescriptorStore) -> anyhow::Result<DescriptorStore> {
    // Before it even looks at this limit, a core dump waits for every thread.
    if getrlimit(Resource::RLIMIT_CORE)?.0 == 0 {
        prctl::set_dumpable(false)?;
    }
    let (devices_closed, closer_end) = io::pipe()?;
    let mask = SigSet::all().thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let Some(daemon) = fork::dependant()? else {
        drop(devices_closed);
        closer::start(&store, closer_end)?;
        mask.thread_set_mask()?;
        return Ok(store);
    };
    drop((store, closer_end));
    fork::rename(c"vtring-stand-in");
    pass_signals_on(daemon, &devices_closed)?;
    end_like(daemon)
}

fn pass_signals_on(daemon: Pid, until: &PipeReader) -> nix::Result<()> {
    let signals = SignalFd::with_flags(&SigSet::all(), SfdFlags::SFD_NONBLOCK)?;
    loop {
        let mut polled =
            [until.as_fd(), signals.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        match poll(&mut polled, PollTimeout::NONE) {
            Ok(_) if polled[0].any() == Some(true) => return Ok(()),
            Ok(_) | Err(Errno::EINTR) => {}
            Err(error) => return Err(error),
        }
        let signal =
            signals.read_signal()?.and_then(|info| Signal::try_from(info.ssi_signo as i32).ok());
        if let Some(signal) = signal.filter(|&signal| signal != Signal::SIGCHLD) {
            kill(daemon, signal)?;
        }
    }
}

/// The daemon is left for systemd to reap, as it ignores the last messages of a process that is gone.
fn end_like(daemon: Pid) -> ! {
    match wait_status(daemon) {
        Some(WaitStatus::Exited(_, status)) => process::exit(status),
        Some(WaitStatus::Signaled(_, signal, _)) => {
            let _ = raise(signal).and_then(|()| SigSet::from(signal).thread_unblock());
            process::exit(128 + signal as i32)
        }
        _ => process::exit(1),
    }
}
