//! Keeping the kernel's queue of input from overflowing.
//!
//! A keyboard's holds 63 events, cannot be enlarged, and is emptied by the next one. A bar-code
//! reader fills it in less time than a busy machine makes an ordinary thread wait.

use std::os::fd::{AsRawFd, BorrowedFd};

use evdev::EventType;
use nix::errno::Errno;

#[repr(C)]
pub struct InputMask {
    kind: u32,
    codes_size: u32,
    codes_ptr: u64,
}

nix::ioctl_write_ptr!(eviocsmask, b'E', 0x93, InputMask);

/// A scan code comes with every press and release, and would take a third of the queue.
pub fn leave_out_scan_codes(device: BorrowedFd) -> nix::Result<()> {
    let no_codes = InputMask { kind: EventType::MISC.0.into(), codes_size: 0, codes_ptr: 0 };
    // SAFETY: the kernel reads one `input_mask`, and none of the zero bytes that it points to.
    unsafe { eviocsmask(device.as_raw_fd(), &no_codes) }.map(drop)
}

/// Has the calling thread run before every ordinary one, at the lowest real-time priority.
pub fn read_before_other_work() -> nix::Result<()> {
    let lowest = libc::sched_param { sched_priority: 1 };
    let policy = libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK;
    // SAFETY: the kernel only reads `lowest`, which outlives the call.
    Errno::result(unsafe { libc::sched_setscheduler(0, policy, &lowest) }).map(drop)
}
