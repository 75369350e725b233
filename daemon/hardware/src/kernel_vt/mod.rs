//! Taking one kernel VT, and giving it back even when the taker has died.

mod session;
mod tty;

use std::{
    fs::{self, File},
    io,
    os::unix::fs::OpenOptionsExt,
    thread,
    time::{Duration, Instant},
};

use libc::c_int;
use nix::{
    errno::Errno,
    fcntl::{Flock, FlockArg},
};

use crate::HardwareError;
use tty::{K_OFF, K_UNICODE, Tty};

const LAST_VT: u8 = 63;
const CLAIM_DIRECTORY: &str = "/run/vtring";
/// Locked by the daemon that is alive. Whoever could open it could lock it, so only root can.
pub const LOCK_FILE: &str = "/run/vtring/lock";
/// Exists for as long as a VT is taken, and holds a [`Claim`].
const CLAIM_FILE: &str = "/run/vtring/kernel-vt";
/// How long to wait for the owner of another VT to grant a switch.
const SWITCH_TIMEOUT: Duration = Duration::from_secs(1);
/// How long to wait for a killed daemon's devices to be closed.
const LOCK_TIMEOUT: Duration = Duration::from_secs(5);
const RETRY_PERIOD: Duration = Duration::from_millis(5);
const NO_VTS: &str =
    "vtringd needs a kernel with virtual terminals (CONFIG_VT); without, use --headless";

/// The signals by which the kernel asks for our VT, and says that it is back.
pub fn switch_signals() -> (c_int, c_int) {
    (libc::SIGRTMIN(), libc::SIGRTMIN() + 1)
}

/// What it takes to undo the taking of a VT.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Claim {
    number: u8,
    return_to: u8,
    keyboard_mode: c_int,
}

impl Claim {
    fn new(number: u8, active: u8, keyboard_mode: c_int) -> Self {
        // Our own VT has no login to return to, and K_OFF would leave it without a keyboard.
        let first_other = if number == 1 { 2 } else { 1 };
        Self {
            number,
            return_to: if active == number { first_other } else { active },
            keyboard_mode: if keyboard_mode == K_OFF { K_UNICODE } else { keyboard_mode },
        }
    }

    fn load() -> Option<Self> {
        let text = fs::read_to_string(CLAIM_FILE).ok()?;
        let mut fields = text.split_whitespace().map(|field| field.parse::<u8>().ok());
        let mut next = || fields.next().flatten();
        Some(Self::new(next()?, next()?, next()?.into()))
    }

    fn store(self) -> io::Result<()> {
        fs::write(
            CLAIM_FILE,
            format!("{} {} {}\n", self.number, self.return_to, self.keyboard_mode),
        )
    }

    fn reopen_and_undo(self) -> Result<(), HardwareError> {
        let undone = Tty::open(self.number).and_then(|tty| self.undo(&tty));
        undone.map_err(|error| failure(self.number, error))
    }

    /// Takes every step, whatever became of the one before.
    fn undo(self, tty: &Tty) -> io::Result<()> {
        let steps = [
            tty.silence(),
            tty.discard_input(),
            tty.set_echo(true),
            tty.set_keyboard_mode(self.keyboard_mode),
            // The kernel will not leave a VT that is both automatic and in graphics mode.
            tty.set_graphics(false),
            tty.set_switch_signals(None),
            match tty.active() {
                Ok(active) if active == self.number => switch(tty, self.return_to),
                other => other.map(drop),
            },
        ];
        steps.into_iter().collect::<nix::Result<()>>()?;
        fs::remove_file(CLAIM_FILE).or_else(|error| match error.kind() {
            io::ErrorKind::NotFound => Ok(()),
            _ => Err(error),
        })
    }
}

/// VT_WAITACTIVE would wait for ever on an owner that never answers.
fn switch(tty: &Tty, number: u8) -> nix::Result<()> {
    tty.activate(number)?;
    let deadline = Instant::now() + SWITCH_TIMEOUT;
    while tty.active()? != number && Instant::now() < deadline {
        thread::sleep(RETRY_PERIOD);
    }
    Ok(())
}

/// Gives back the kernel VT that a dead daemon left taken. Does nothing if there is none.
pub fn restore_console() -> Result<(), HardwareError> {
    let Some(mut claim) = Claim::load() else { return Ok(()) };
    let _lock = lock()?;
    // logind starts a login on any of VTs 2 to 6 that comes into view without one, but not on VT 1.
    if session::leader_on(claim.return_to).is_none() {
        claim.return_to = if claim.number == 2 { 3 } else { 2 };
    }
    claim.reopen_and_undo()
}

fn lock() -> Result<Flock<File>, HardwareError> {
    fs::create_dir_all(CLAIM_DIRECTORY).map_err(unwritable)?;
    let mut file = File::options()
        .append(true)
        .create(true)
        .mode(0o600)
        .open(LOCK_FILE)
        .map_err(unwritable)?;
    let deadline = Instant::now() + LOCK_TIMEOUT;
    while Instant::now() < deadline {
        match Flock::lock(file, FlockArg::LockExclusiveNonblock) {
            Ok(lock) => return Ok(lock),
            Err((unlocked, _)) => file = unlocked,
        }
        thread::sleep(RETRY_PERIOD);
    }
    Err(HardwareError::new(
        "another vtringd has the console",
        "stop it first (systemctl stop vtring)",
    ))
}

fn unwritable(error: io::Error) -> HardwareError {
    HardwareError::device(CLAIM_DIRECTORY.as_ref(), error, "make it a writable directory")
}

fn failure(number: u8, error: impl Into<io::Error>) -> HardwareError {
    HardwareError::device(&Tty::path(number), error, NO_VTS)
}

/// A spare VT, opened but not yet changed.
pub struct Unclaimed {
    number: u8,
    tty: Tty,
}

impl Unclaimed {
    pub fn open(number: u8) -> Result<Self, HardwareError> {
        if !(1..=LAST_VT).contains(&number) {
            return Err(HardwareError::new(
                format_args!("there is no kernel VT {number}"),
                format_args!("set tty to a spare one from 1 to {LAST_VT}, such as 8"),
            ));
        }
        let tty = Tty::open(number).map_err(|error| failure(number, error))?;
        if !tty.may_be_controlled() {
            return Err(HardwareError::new(
                format_args!("not permitted to control {}", Tty::path(number).display()),
                "run vtringd as root, with CAP_SYS_TTY_CONFIG",
            ));
        }
        let vt = Self { number, tty };
        match (!vt.is_inherited()).then(|| session::leader_on(number)).flatten() {
            Some(process) => Err(HardwareError::new(
                format_args!("kernel VT {number} is in use by {process}"),
                "set tty to a spare one, such as 8, or stop that program",
            )),
            None => Ok(vt),
        }
    }

    /// Whether a predecessor left it taken. A refusal to start would then end every login.
    pub fn is_inherited(&self) -> bool {
        Claim::load().is_some_and(|claim| claim.number == self.number)
    }

    /// Takes the VT. The handlers of [`switch_signals`] must be in place.
    pub fn claim(self) -> Result<KernelVt, HardwareError> {
        let Self { number, tty } = self;
        let fail = |error: Errno| failure(number, error);
        let _lock = lock()?;
        let inherited = Claim::load().filter(|claim| claim.number == number);
        let claim = match inherited {
            Some(claim) => claim,
            None => {
                Claim::load().map_or(Ok(()), Claim::reopen_and_undo)?;
                Claim::new(number, tty.active().map_err(fail)?, tty.keyboard_mode().map_err(fail)?)
            }
        };
        claim.store().map_err(unwritable)?;
        let mut vt =
            KernelVt { claim, tty, _lock, give_back: true, activated: inherited.is_some() };
        vt.assert_modes().map_err(|error| failure(number, error))?;
        Ok(vt)
    }
}

/// A VT that we hold, given back on drop.
pub struct KernelVt {
    claim: Claim,
    tty: Tty,
    _lock: Flock<File>,
    give_back: bool,
    /// It has been brought into view, by us or a predecessor. If the user is elsewhere, it is by choice.
    activated: bool,
}

impl KernelVt {
    /// Opens the VT again if someone's `vhangup` has killed our descriptor.
    fn tty(&mut self) -> io::Result<&Tty> {
        if self.tty.active() == Err(Errno::EIO) {
            self.tty = Tty::open(self.claim.number)?;
        }
        Ok(&self.tty)
    }

    /// Sets our modes, which console set-up tools undo on every VT they find.
    pub fn assert_modes(&mut self) -> io::Result<()> {
        let tty = self.tty()?;
        tty.set_switch_signals(Some(switch_signals()))?;
        tty.set_keyboard_mode(K_OFF)?;
        tty.set_echo(false)?;
        tty.discard_input()?;
        Ok(tty.set_graphics(true)?)
    }

    /// Brings the VT into view as soon as `ready` allows, and never again.
    pub fn activate_once(&mut self, ready: impl FnOnce() -> bool) -> io::Result<()> {
        if !self.activated && ready() {
            self.activated = true;
            let number = self.claim.number;
            switch(self.tty()?, number)?;
        }
        Ok(())
    }

    /// Lets the kernel's keymap act on keys for the length of `send`, and drops what they typed.
    /// Every real keyboard is grabbed, so these are only the keys that `send` makes.
    pub fn with_keyboard_on(&mut self, send: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        let tty = self.tty()?;
        tty.set_keyboard_mode(K_UNICODE)?;
        let sent = send();
        tty.set_keyboard_mode(K_OFF)?;
        tty.discard_input()?;
        sent
    }

    pub fn in_view(&mut self) -> io::Result<bool> {
        Ok(self.tty()?.active()? == self.claim.number)
    }

    /// Asks for another VT. The kernel answers with the release signal.
    pub fn request_switch(&mut self, number: u8) -> io::Result<()> {
        Ok(self.tty()?.activate(number)?)
    }

    pub fn release(&mut self) -> io::Result<()> {
        let tty = self.tty()?;
        tty.discard_input()?;
        match tty.release() {
            // The signal was not the kernel's, or its switch has been granted already.
            Err(Errno::EINVAL) => Ok(()),
            result => Ok(result?),
        }
    }

    pub fn keep_taken(&mut self) {
        self.give_back = false;
    }
}

impl Drop for KernelVt {
    fn drop(&mut self) {
        let claim = self.claim;
        if self.give_back
            && let Err(error) = self.tty().and_then(|tty| claim.undo(tty))
        {
            tracing::error!("{}", failure(claim.number, error));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_way_back_has_a_keyboard_and_is_never_our_own_vt() {
        let back = |claim: Claim| (claim.return_to, claim.keyboard_mode);
        assert_eq!(back(Claim::new(8, 3, 1)), (3, 1));
        assert_eq!(back(Claim::new(8, 8, K_OFF)), (1, K_UNICODE));
        assert_eq!(back(Claim::new(1, 1, K_UNICODE)), (2, K_UNICODE));
    }
}
