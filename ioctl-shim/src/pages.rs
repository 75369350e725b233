//! The memory calls, made straight to the kernel: the shim stands in for some of libc's.

use std::{ffi::c_int, io, ops::Range};

pub const PAGE: usize = 4096;
pub const READ_WRITE: c_int = libc::PROT_READ | libc::PROT_WRITE;
pub const ANONYMOUS: c_int = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;

fn checked(result: libc::c_long) -> io::Result<usize> {
    if result == -1 { Err(io::Error::last_os_error()) } else { Ok(result as usize) }
}

/// # Safety
/// With `MAP_FIXED`, nothing may depend on what was at `address`.
pub unsafe fn map(
    address: usize,
    length: usize,
    protection: c_int,
    flags: c_int,
    fd: c_int,
    offset: i64,
) -> io::Result<usize> {
    let [protection, flags, fd] = [protection, flags, fd].map(i64::from);
    // SAFETY: the caller's promise.
    checked(unsafe {
        libc::syscall(libc::SYS_mmap, address, length, protection, flags, fd, offset)
    })
}

/// Puts fresh pages in place of `range`.
///
/// # Safety
/// Nothing may depend on what was there.
pub unsafe fn replace(range: Range<usize>, protection: c_int) -> io::Result<()> {
    // SAFETY: the caller's promise.
    unsafe { map(range.start, range.len(), protection, ANONYMOUS | libc::MAP_FIXED, -1, 0) }
        .map(drop)
}

/// Makes the shared pages at `source` appear at `range` as well. It needs no descriptor, which a
/// program might close.
///
/// # Safety
/// Nothing may depend on what was at `range`.
pub unsafe fn alias(source: usize, range: Range<usize>) -> io::Result<()> {
    let flags = i64::from(libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED);
    // SAFETY: an old size of 0 leaves the source as it is; the rest is the caller's promise.
    checked(unsafe {
        libc::syscall(libc::SYS_mremap, source, 0_usize, range.len(), flags, range.start)
    })
    .map(drop)
}

/// # Safety
/// Nothing may depend on what is there.
pub unsafe fn unmap(address: usize, length: usize) -> io::Result<()> {
    // SAFETY: the caller's promise.
    checked(unsafe { libc::syscall(libc::SYS_munmap, address, length) }).map(drop)
}

/// Applies to every page that `range` touches.
///
/// # Safety
/// No Rust reference may point into those pages.
pub unsafe fn protect(range: &Range<usize>, protection: c_int) -> bool {
    let start = range.start / PAGE * PAGE;
    // SAFETY: the caller's promise.
    unsafe { libc::mprotect(start as *mut _, range.end - start, protection) == 0 }
}

/// Copies from the program's memory. A bad address gives `false`, not a fault.
pub fn read(address: usize, bytes: &mut [u8]) -> bool {
    let ours = libc::iovec { iov_base: bytes.as_mut_ptr().cast(), iov_len: bytes.len() };
    let theirs = libc::iovec { iov_base: address as *mut _, iov_len: bytes.len() };
    // SAFETY: the kernel writes only to `bytes`, and checks `address`.
    unsafe {
        libc::process_vm_readv(libc::getpid(), &ours, 1, &theirs, 1, 0) == bytes.len() as isize
    }
}

/// Copies to the program's memory. A bad address gives `false`, not a fault.
///
/// # Safety
/// The program itself must have asked for a store to `address`.
pub unsafe fn write(address: usize, bytes: &[u8]) -> bool {
    let ours = libc::iovec { iov_base: bytes.as_ptr().cast_mut().cast(), iov_len: bytes.len() };
    let theirs = libc::iovec { iov_base: address as *mut _, iov_len: bytes.len() };
    // SAFETY: the kernel only reads `bytes`, and checks `address`.
    unsafe {
        libc::process_vm_writev(libc::getpid(), &ours, 1, &theirs, 1, 0) == bytes.len() as isize
    }
}
