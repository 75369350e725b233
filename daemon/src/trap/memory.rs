//! The memory of a trapped caller. Unlike `/proc/PID/mem`, these calls respect its protections.

use std::{
    cell::RefCell,
    collections::HashMap,
    io::{IoSlice, IoSliceMut},
    sync::{Once, mpsc},
    thread::{self, JoinHandle},
    time::Duration,
};

use nix::{
    errno::Errno,
    sys::uio::{RemoteIoVec, process_vm_readv, process_vm_writev},
    unistd::Pid,
};
use vtring_abi::{CallerMemory, Region, Unreadable};
use vtring_console::Caller;

/// Long enough to bring a page back from swap.
const PATIENCE: Duration = Duration::from_secs(2);

/// A page can belong to a file system that never answers, and a user can mount one. So an ordinary
/// user's memory is touched on a thread that can be left behind; these are the ones that were.
#[derive(Default)]
pub struct StuckThreads(RefCell<HashMap<u32, JoinHandle<()>>>);

impl StuckThreads {
    /// `None` if `work` takes too long, and at once while this user's last work is still stuck.
    fn run<T: Send + 'static>(
        &self,
        uid: u32,
        patience: Duration,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let mut stuck = self.0.borrow_mut();
        stuck.retain(|_, thread| !thread.is_finished());
        if stuck.contains_key(&uid) {
            return None;
        }
        let (done, result) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || drop(done.send(work()))).ok()?;
        result.recv_timeout(patience).ok().or_else(|| {
            tracing::warn!("a program of user {uid} gave an ioctl memory that does not answer");
            stuck.insert(uid, thread);
            None
        })
    }
}

pub struct ProcessMemory<'a> {
    pub thread: i32,
    pub caller: Caller,
    pub stuck: &'a StuckThreads,
}

impl ProcessMemory<'_> {
    pub fn write(&self, address: u64, bytes: Vec<u8>) -> bool {
        let (thread, remote) = (
            Pid::from_raw(self.thread),
            [RemoteIoVec { base: address as usize, len: bytes.len() }],
        );
        bytes.is_empty()
            || self.touch(move || {
                moved_all(process_vm_writev(thread, &[IoSlice::new(&bytes)], &remote), bytes.len())
            }) == Some(true)
    }

    fn touch<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        if self.caller.privileged {
            Some(work())
        } else {
            self.stuck.run(self.caller.uid, PATIENCE, work)
        }
    }
}

impl CallerMemory for ProcessMemory<'_> {
    fn read(&mut self, region: Region) -> Result<Vec<u8>, Unreadable> {
        let (thread, remote) = (
            Pid::from_raw(self.thread),
            [RemoteIoVec { base: region.address as usize, len: region.len }],
        );
        let read = move || {
            let mut bytes = vec![0; region.len];
            let moved = process_vm_readv(thread, &mut [IoSliceMut::new(&mut bytes)], &remote);
            moved_all(moved, region.len).then_some(bytes)
        };
        self.touch(read).flatten().ok_or(Unreadable)
    }
}

fn moved_all(moved: nix::Result<usize>, len: usize) -> bool {
    if moved == Err(Errno::EPERM) {
        static EXPLAINED: Once = Once::new();
        EXPLAINED.call_once(|| {
            tracing::warn!("trapped ioctls with a pointer fail with EFAULT: the daemon needs CAP_SYS_PTRACE, or kernel.yama.ptrace_scope=0");
        });
    }
    moved == Ok(len)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stuck_work_costs_one_wait_and_only_its_own_user() {
        let (stuck, (free, freed)) = (StuckThreads::default(), mpsc::channel::<()>());
        let long = Duration::from_secs(60);
        assert_eq!(stuck.run(1, Duration::ZERO, move || freed.recv()), None);
        assert_eq!([1, 2].map(|uid| stuck.run(uid, long, || 7)), [None, Some(7)]);
        drop(free);
        stuck.0.borrow_mut().remove(&1).unwrap().join().unwrap();
        assert_eq!(stuck.run(1, long, || 7), Some(7));
    }
}
