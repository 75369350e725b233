//! The memory of a trapped caller. Unlike `/proc/PID/mem`, these calls respect its protections.

use std::{
    io::{IoSlice, IoSliceMut},
    sync::Once,
};

use nix::{
    errno::Errno,
    sys::uio::{RemoteIoVec, process_vm_readv, process_vm_writev},
    unistd::Pid,
};
use vtring_abi::{CallerMemory, Region, Unreadable};

/// Named by any of its threads.
pub struct ProcessMemory(pub i32);

impl ProcessMemory {
    pub fn write(&self, address: u64, bytes: &[u8]) -> bool {
        let remote = [RemoteIoVec { base: address as usize, len: bytes.len() }];
        bytes.is_empty()
            || moved_all(
                process_vm_writev(Pid::from_raw(self.0), &[IoSlice::new(bytes)], &remote),
                bytes.len(),
            )
    }
}

impl CallerMemory for ProcessMemory {
    fn read(&mut self, region: Region) -> Result<Vec<u8>, Unreadable> {
        let mut bytes = vec![0; region.len];
        let remote = [RemoteIoVec { base: region.address as usize, len: region.len }];
        let moved =
            process_vm_readv(Pid::from_raw(self.0), &mut [IoSliceMut::new(&mut bytes)], &remote);
        moved_all(moved, region.len).then_some(bytes).ok_or(Unreadable)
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
