//! The kernel's word that devices have changed, or that the machine has been asleep.

use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use nix::{
    errno::Errno,
    sys::{
        socket::{self, AddressFamily, MsgFlags, NetlinkAddr, SockFlag, SockProtocol, SockType},
        time::TimeSpec,
        timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags},
    },
};

/// The multicast group of the kernel's own events. They follow the node's creation, and need no udev.
const KERNEL_EVENTS: u32 = 1;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Changes {
    pub input: bool,
    /// A monitor came or went.
    pub monitors: bool,
    /// A card or framebuffer came or went.
    pub cards: bool,
}

impl Changes {
    fn note(&mut self, event: &[u8]) {
        let has = |field: &[u8]| event.split(|&byte| byte == 0).any(|other| other == field);
        let came_or_went = has(b"ACTION=add") || has(b"ACTION=remove");
        let is_node = event.split(|&byte| byte == 0).any(|field| field.starts_with(b"DEVNAME="));
        let drm = has(b"SUBSYSTEM=drm");
        self.input |= is_node && came_or_went && has(b"SUBSYSTEM=input");
        self.cards |= is_node && came_or_went && (drm || has(b"SUBSYSTEM=graphics"));
        self.monitors |= drm && has(b"ACTION=change");
    }
}

pub struct Uevents(OwnedFd);

impl Uevents {
    pub fn listen() -> nix::Result<Self> {
        let socket = socket::socket(
            AddressFamily::Netlink,
            SockType::Datagram,
            SockFlag::SOCK_CLOEXEC | SockFlag::SOCK_NONBLOCK,
            SockProtocol::NetlinkKObjectUEvent,
        )?;
        socket::bind(socket.as_raw_fd(), &NetlinkAddr::new(0, KERNEL_EVENTS))?;
        Ok(Self(socket))
    }

    pub fn read(&self) -> Changes {
        let mut changes = Changes::default();
        let mut event = [0; 4096];
        loop {
            match socket::recv(self.0.as_raw_fd(), &mut event, MsgFlags::empty()) {
                Ok(length) => changes.note(&event[..length]),
                Err(Errno::ENOBUFS) => {
                    changes = Changes { input: true, monitors: true, cards: true }
                }
                Err(_) => return changes,
            }
        }
    }
}

impl AsFd for Uevents {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// Becomes readable on resume, which cancels timers on the wall clock. So does setting that clock,
/// but a needless repaint is not seen.
pub struct ResumeWatch(TimerFd);

impl ResumeWatch {
    pub fn new() -> nix::Result<Self> {
        let flags = TimerFlags::TFD_CLOEXEC | TimerFlags::TFD_NONBLOCK;
        let watch = Self(TimerFd::new(ClockId::CLOCK_REALTIME, flags)?);
        watch.arm()?;
        Ok(watch)
    }

    pub fn arm(&self) -> nix::Result<()> {
        let flags =
            TimerSetTimeFlags::TFD_TIMER_ABSTIME | TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET;
        let never = Expiration::OneShot(TimeSpec::new(libc::time_t::MAX, 0));
        match self.0.set(never, flags) {
            // The timer is armed all the same.
            Err(Errno::ECANCELED) => Ok(()),
            result => result,
        }
    }
}

impl AsFd for ResumeWatch {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

#[cfg(test)]
mod tests {
    use super::Changes;

    fn changes(event: &str) -> (bool, bool, bool) {
        let mut changes = Changes::default();
        changes.note(event.replace(' ', "\0").as_bytes());
        (changes.input, changes.monitors, changes.cards)
    }

    #[test]
    fn only_events_about_our_devices_count() {
        let none = (false, false, false);
        assert_eq!(
            changes("ACTION=add SUBSYSTEM=input DEVNAME=input/event4"),
            (true, false, false)
        );
        assert_eq!(
            changes("ACTION=change SUBSYSTEM=drm HOTPLUG=1 DEVNAME=dri/card0"),
            (false, true, false)
        );
        assert_eq!(changes("ACTION=remove SUBSYSTEM=graphics DEVNAME=fb0"), (false, false, true));
        assert_eq!(changes("ACTION=add SUBSYSTEM=drm_dp_aux_dev DEVNAME=drm_dp_aux0"), none);
        assert_eq!(changes("ACTION=add SUBSYSTEM=block DEVNAME=sdb"), none);
    }
}
