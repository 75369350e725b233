//! An epoll set that tokio can wait on.

use std::{
    io,
    os::fd::{AsRawFd, RawFd},
};

use nix::sys::epoll::{Epoll, EpollCreateFlags};
use tokio::io::{Interest, unix::AsyncFd};

pub struct Set(pub Epoll);

impl AsRawFd for Set {
    fn as_raw_fd(&self) -> RawFd {
        self.0.0.as_raw_fd()
    }
}

pub fn new_set() -> io::Result<AsyncFd<Set>> {
    let set = Set(Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?);
    // SAFETY: the set owns its descriptor, which stays the same until the set is dropped.
    Ok(unsafe { AsyncFd::register_with_interest(set, Interest::READABLE) }?)
}
