//! A hold on one process, which no later process with the same number can take over.

use std::{
    os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd},
    ptr,
    sync::Arc,
};

use nix::{
    Result,
    errno::Errno,
    poll::{PollFd, PollFlags, PollTimeout, poll},
};

/// Clones share the descriptor.
#[derive(Debug, Clone)]
pub struct Pidfd(Arc<OwnedFd>);

impl Pidfd {
    pub fn open(pid: i32) -> Result<Self> {
        // SAFETY: the call takes no pointers, and returns a new descriptor.
        let descriptor = unsafe { new_descriptor(libc::syscall(libc::SYS_pidfd_open, pid, 0)) }?;
        Ok(Self(Arc::new(descriptor)))
    }

    pub fn signal(&self, signal: i32) -> Result<()> {
        let (pidfd, no_info) = (self.0.as_raw_fd(), ptr::null::<libc::siginfo_t>());
        // SAFETY: the only pointer is null, which the call allows.
        let result =
            unsafe { libc::syscall(libc::SYS_pidfd_send_signal, pidfd, signal, no_info, 0) };
        Errno::result(result).map(drop)
    }

    pub fn has_ended(&self) -> bool {
        poll(&mut [PollFd::new(self.0.as_fd(), PollFlags::POLLIN)], PollTimeout::ZERO) == Ok(1)
    }

    /// A copy of one of the process's descriptors. It waits while the process is in `execve`.
    pub fn copy_descriptor(&self, descriptor: RawFd) -> Result<OwnedFd> {
        // SAFETY: the call takes no pointers, and returns a new descriptor.
        unsafe {
            new_descriptor(libc::syscall(libc::SYS_pidfd_getfd, self.0.as_raw_fd(), descriptor, 0))
        }
    }
}

impl AsFd for Pidfd {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// # Safety
/// `result` is -1, or a descriptor that nothing else owns.
unsafe fn new_descriptor(result: libc::c_long) -> Result<OwnedFd> {
    // SAFETY: as the caller promises.
    Errno::result(result).map(|raw| unsafe { OwnedFd::from_raw_fd(raw as RawFd) })
}
