//! The machine's real I/O ports.
//!
//! `ioperm` binds to a thread and passes to whatever that thread starts. So one thread holds every
//! permission, makes every access, and starts nothing.

use std::{collections::HashSet, fs, io, sync::mpsc, thread};

use crate::{HardwareError, error::describe};

/// The VGA's miscellaneous output register, which can be read without effect.
const HARMLESS_PORT: u16 = 0x3CC;

struct Access {
    port: u16,
    /// `None` to read.
    value: Option<u8>,
    reply: mpsc::SyncSender<io::Result<u8>>,
}

/// A handle on the ports. Which of them a client may reach is for the caller to decide.
#[derive(Clone)]
pub struct Ports(mpsc::Sender<Access>);

impl Ports {
    /// Fails unless the kernel grants port access.
    pub fn open() -> Result<Self, HardwareError> {
        let (sender, accesses) = mpsc::channel();
        thread::Builder::new()
            .name("ports".into())
            .spawn(move || serve(accesses))
            .map_err(|error| HardwareError::resource("a thread", error))?;
        let ports = Self(sender);
        ports.read(HARMLESS_PORT).map_err(|error| refusal(&error))?;
        Ok(ports)
    }

    pub fn read(&self, port: u16) -> io::Result<u8> {
        self.access(port, None)
    }

    pub fn write(&self, port: u16, value: u8) -> io::Result<()> {
        self.access(port, Some(value)).map(drop)
    }

    fn access(&self, port: u16, value: Option<u8>) -> io::Result<u8> {
        let (reply, result) = mpsc::sync_channel(1);
        self.0.send(Access { port, value, reply }).map_err(|_| io::ErrorKind::BrokenPipe)?;
        result.recv().map_err(io::Error::other)?
    }
}

fn serve(accesses: mpsc::Receiver<Access>) {
    let mut permitted = HashSet::new();
    for Access { port, value, reply } in accesses {
        // A caller that has gone needs no answer.
        let _ = reply.send(transfer(&mut permitted, port, value));
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
fn transfer(permitted: &mut HashSet<u16>, port: u16, value: Option<u8>) -> io::Result<u8> {
    use std::arch::asm;

    if !permitted.contains(&port) {
        // SAFETY: the call takes no pointer.
        nix::errno::Errno::result(unsafe { libc::ioperm(port.into(), 1, 1) })?;
        permitted.insert(port);
    }
    let mut byte = value.unwrap_or(0);
    // SAFETY: this thread has permission for the port, and neither instruction touches memory.
    unsafe {
        match value {
            Some(_) => asm!("out dx, al", in("dx") port, in("al") byte, options(nomem, nostack)),
            None => asm!("in al, dx", in("dx") port, out("al") byte, options(nomem, nostack)),
        }
    }
    Ok(byte)
}

#[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
fn transfer(_: &mut HashSet<u16>, _: u16, _: Option<u8>) -> io::Result<u8> {
    Err(io::Error::from_raw_os_error(libc::ENOSYS))
}

/// The kernel's lockdown level, if it is locked down.
pub fn lockdown() -> Option<String> {
    let levels = fs::read_to_string("/sys/kernel/security/lockdown").ok()?;
    let (level, _) = levels.split_once('[')?.1.split_once(']')?;
    (level != "none").then(|| level.to_owned())
}

fn refusal(error: &io::Error) -> HardwareError {
    let (reason, cure) = match lockdown() {
        Some(level) => {
            (format!("lockdown is {level}"), "boot without Secure Boot and lockdown, or ")
        }
        None if error.kind() == io::ErrorKind::PermissionDenied => (
            describe(error),
            "give vtringd CAP_SYS_RAWIO (install hardware-ports.conf as a drop-in of vtring.service), or ",
        ),
        None => (describe(error), ""),
    };
    HardwareError::new(
        format_args!("the kernel refuses ioperm ({reason})"),
        format_args!("{cure}remove ports = \"hardware\" from the configuration"),
    )
}
