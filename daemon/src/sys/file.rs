//! What kind of file a path leads to.

use std::{
    ffi::CStr,
    mem::MaybeUninit,
    ops::RangeInclusive,
    os::fd::{AsRawFd, BorrowedFd},
};

use nix::{
    Result,
    errno::Errno,
    fcntl::AT_FDCWD,
    sys::stat::{SFlag, major, makedev},
};
use serde::{Deserialize, Serialize};

const PTMX: u64 = makedev(5, 2);
const PTY_SLAVE_MAJORS: RangeInclusive<u64> = 136..=143;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileId {
    kind: u32,
    pub file_system: u64,
    pub inode: u64,
    pub device: u64,
}

impl FileId {
    /// Uses only what the kernel has cached: asking a user's own file system could block for ever.
    pub fn of(path: &CStr) -> Result<Self> {
        Self::at(AT_FDCWD, path)
    }

    pub fn at(directory: BorrowedFd, path: &CStr) -> Result<Self> {
        let mut status = MaybeUninit::<libc::statx>::zeroed();
        let (flags, wanted) = (libc::AT_STATX_DONT_SYNC, libc::STATX_TYPE | libc::STATX_INO);
        // SAFETY: `path` ends in a NUL, `status` has room for the result, and all zeroes are a
        // valid `statx` too.
        let status = unsafe {
            Errno::result(libc::statx(
                directory.as_raw_fd(),
                path.as_ptr(),
                flags,
                wanted,
                status.as_mut_ptr(),
            ))?;
            status.assume_init()
        };
        Ok(Self {
            kind: u32::from(status.stx_mode) & libc::S_IFMT,
            file_system: makedev(status.stx_dev_major.into(), status.stx_dev_minor.into()),
            inode: status.stx_ino,
            device: makedev(status.stx_rdev_major.into(), status.stx_rdev_minor.into()),
        })
    }

    pub fn kind(&self) -> SFlag {
        SFlag::from_bits_truncate(self.kind)
    }

    pub fn is_pty_master(&self) -> bool {
        self.kind() == SFlag::S_IFCHR && self.device == PTMX
    }

    pub fn is_pty_slave(&self) -> bool {
        self.kind() == SFlag::S_IFCHR && PTY_SLAVE_MAJORS.contains(&major(self.device))
    }
}
