//! Copies of this process, made before it has threads.

use std::{
    ffi::CStr,
    fs::File,
    io,
    os::{fd::RawFd, unix::fs::FileExt},
};

use nix::{
    errno::Errno,
    sys::{
        prctl,
        signal::{SigSet, Signal},
        signalfd::SignalFd,
    },
    unistd::{self, ForkResult, Pid, getpid, getppid},
};

use super::process::{self, Status};

/// Nobody else has a reason to send it to a process without children.
const PARENT_ENDED: Signal = Signal::SIGCHLD;

/// Gives the child's pid in the parent, and `None` in the child, which is killed if its parent ends.
pub fn dependant() -> io::Result<Option<Pid>> {
    let parent = must_have_one_thread()?;
    // SAFETY: there is no other thread, so no lock is held in the copy.
    if let ForkResult::Parent { child } = unsafe { unistd::fork() }? {
        return Ok(Some(child));
    }
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    if getppid() == parent { Ok(None) } else { Err(Errno::ESRCH.into()) }
}

/// Starts a process that shares this one's table of descriptors. It ignores signals, and does `work`
/// when this one has exited or been killed, even if some of its threads cannot end yet.
pub fn heir(name: &CStr, work: impl FnOnce(Inheritance)) -> io::Result<Pid> {
    let parent = must_have_one_thread()?;
    let flags = libc::c_long::from(libc::CLONE_FILES | libc::SIGCHLD);
    let null = std::ptr::null::<libc::c_void>();
    // SAFETY: with no stack or CLONE_VM this is `fork`, and there is no other thread. The child has
    // copies of the descriptors' owners, but never returns to them.
    let child =
        Errno::result(unsafe { libc::syscall(libc::SYS_clone, flags, null, null, null, null) })?;
    if child != 0 {
        return Ok(Pid::from_raw(child as i32));
    }
    rename(name);
    if await_end_of(parent).is_ok() {
        work(Inheritance(()));
    }
    std::process::exit(0)
}

/// The kernel signals the end of the thread that made the child, which here ends only with the rest.
fn await_end_of(parent: Pid) -> nix::Result<()> {
    SigSet::all().thread_block()?;
    let signals = SignalFd::new(&PARENT_ENDED.into())?;
    prctl::set_pdeathsig(PARENT_ENDED)?;
    while getppid() == parent {
        if signals.read_signal()?.is_some_and(|signal| signal.ssi_pid as i32 == parent.as_raw()) {
            break;
        }
    }
    Ok(())
}

/// The descriptors of a process that has ended.
#[derive(Clone, Copy)]
pub struct Inheritance(());

impl Inheritance {
    pub fn descriptors(self) -> Vec<RawFd> {
        // Listing takes one, and there may be none free.
        self.close(libc::STDIN_FILENO);
        process::numbered_entries("/proc/self/fd").collect()
    }

    pub fn close(self, descriptor: RawFd) {
        // SAFETY: the process that owned it runs no more.
        unsafe { libc::close(descriptor) };
    }
}

/// Keeps `pidof` and `pkill` from taking a copy for the original. It wipes the arguments.
pub fn rename(name: &CStr) {
    let _ = prctl::set_name(name);
    let (Some(place), Ok(memory)) =
        (process::own_arguments(), File::options().write(true).open("/proc/self/mem"))
    else {
        return;
    };
    let mut arguments = name.to_bytes().to_vec();
    arguments.resize((place.end - place.start).saturating_sub(1) as usize, 0);
    let _ = memory.write_all_at(&arguments, place.start);
}

fn must_have_one_thread() -> io::Result<Pid> {
    match Status::of(getpid().as_raw()) {
        Some(Status { threads: 1, .. }) => Ok(getpid()),
        _ => Err(io::Error::other("/proc does not show a single thread")),
    }
}
