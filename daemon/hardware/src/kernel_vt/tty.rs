//! The kernel's requests on one of its VTs, with no policy.

use std::{fs::File, io, os::fd::AsRawFd, path::PathBuf};

use libc::{c_char, c_int, c_short};
use nix::{
    errno::Errno,
    sys::termios::{self, FlushArg, LocalFlags, SetArg},
};

use crate::nodes::open_device;

pub const K_UNICODE: c_int = 3;
pub const K_OFF: c_int = 4;

#[repr(C)]
#[derive(Default)]
struct VtMode {
    process: c_char,
    waitv: c_char,
    relsig: c_short,
    acqsig: c_short,
    frsig: c_short,
}

mod ioctl {
    nix::ioctl_read_bad!(kdgkbmode, 0x4B44, libc::c_int);
    nix::ioctl_read_bad!(vt_getstate, 0x5603, [u16; 3]);
    nix::ioctl_write_ptr_bad!(vt_setmode, 0x5602, super::VtMode);
}

/// The requests whose argument is a plain number.
#[derive(Clone, Copy)]
enum ByValue {
    Kiocsound = 0x4B2F,
    Kdsetmode = 0x4B3A,
    Kdskbmode = 0x4B45,
    VtReldisp = 0x5605,
    VtActivate = 0x5606,
}

pub struct Tty(File);

impl Tty {
    pub fn path(number: u8) -> PathBuf {
        format!("/dev/tty{number}").into()
    }

    pub fn open(number: u8) -> io::Result<Self> {
        open_device(&Self::path(number)).map(Self)
    }

    fn request(&self, request: ByValue, value: c_int) -> nix::Result<()> {
        // SAFETY: none of these requests takes its argument for a pointer.
        let result =
            unsafe { libc::ioctl(self.0.as_raw_fd(), request as _, libc::c_long::from(value)) };
        Errno::result(result).map(drop)
    }

    /// The number of the VT in view.
    pub fn active(&self) -> nix::Result<u8> {
        let mut state = [0; 3];
        // SAFETY: `struct vt_stat` is three unsigned shorts.
        unsafe { ioctl::vt_getstate(self.0.as_raw_fd(), &mut state) }?;
        Ok(state[0] as u8)
    }

    pub fn activate(&self, number: u8) -> nix::Result<()> {
        self.request(ByValue::VtActivate, number.into())
    }

    /// The kernel checks the privilege before it finds that there is no VT 0.
    pub fn may_be_controlled(&self) -> bool {
        self.activate(0) != Err(Errno::EPERM)
    }

    /// Grants the switch that the kernel has asked for.
    pub fn release(&self) -> nix::Result<()> {
        self.request(ByValue::VtReldisp, 1)
    }

    /// Process-controlled switching with these release and acquire signals, or else automatic.
    pub fn set_switch_signals(&self, signals: Option<(c_int, c_int)>) -> nix::Result<()> {
        let mode = signals.map_or_else(VtMode::default, |(release, acquire)| VtMode {
            process: 1,
            relsig: release as c_short,
            acqsig: acquire as c_short,
            ..VtMode::default()
        });
        // SAFETY: `VtMode` has the layout of `struct vt_mode`.
        unsafe { ioctl::vt_setmode(self.0.as_raw_fd(), &mode) }.map(drop)
    }

    pub fn set_graphics(&self, graphics: bool) -> nix::Result<()> {
        self.request(ByValue::Kdsetmode, graphics.into())
    }

    pub fn keyboard_mode(&self) -> nix::Result<c_int> {
        let mut mode = 0;
        // SAFETY: the request writes one int.
        unsafe { ioctl::kdgkbmode(self.0.as_raw_fd(), &mut mode) }?;
        Ok(mode)
    }

    pub fn set_keyboard_mode(&self, mode: c_int) -> nix::Result<()> {
        self.request(ByValue::Kdskbmode, mode)
    }

    pub fn set_echo(&self, echo: bool) -> nix::Result<()> {
        let mut settings = termios::tcgetattr(&self.0)?;
        settings.local_flags.set(LocalFlags::ECHO, echo);
        termios::tcsetattr(&self.0, SetArg::TCSANOW, &settings)
    }

    pub fn discard_input(&self) -> nix::Result<()> {
        termios::tcflush(&self.0, FlushArg::TCIFLUSH)
    }

    pub fn silence(&self) -> nix::Result<()> {
        self.request(ByValue::Kiocsound, 0)
    }
}
