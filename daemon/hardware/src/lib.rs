//! The real devices: the kernel VT, displays, keyboards, mice, speaker and I/O ports.
//!
//! Slow devices never hold up the caller. One thread draws ([`Display`]); another reads input and
//! answers the kernel's VT switches; a third waits for the machine to go to [`Sleep`].

mod display;
mod doctor;
mod error;
mod event_queue;
mod hotplug;
mod input;
mod kernel_vt;
mod nodes;
mod ports;
mod seat;
mod signal_pipe;
mod sleep;
mod speaker;

use std::path::PathBuf;

use tokio::sync::mpsc;
use vtring_base::{Leds, named_enum};

pub use display::{Display, Scene};
pub use doctor::{Finding, diagnose};
pub use error::HardwareError;
use event_queue::EventQueue;
pub use kernel_vt::{LOCK_FILE, restore_console};
pub use ports::{Ports, lockdown};
use seat::Seat;
pub use sleep::{Pause, Sleep};

named_enum! {
    /// Which kernel interface draws.
    #[derive(Default)]
    pub enum DisplayChoice as "display" {
        /// DRM where there is a card for it, else fbdev.
        #[default]
        Auto = "auto",
        Drm = "drm" | "kms",
        Fbdev = "fbdev",
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct HardwareConfig {
    /// The kernel VT to take, 1 to 63.
    pub tty: u8,
    pub display: DisplayChoice,
    /// The one card or framebuffer to draw on; `None` for all of them.
    pub device: Option<PathBuf>,
    /// Start without a display, and come into view when one appears.
    pub wait_for_display: bool,
    pub hardware_ports: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// An evdev key code. Repeats are left out, and an unplugged keyboard releases its keys.
    Key { code: u16, pressed: bool },
    /// A queue overflowed and input was missed: treat all keys as released.
    KeysLost,
    /// `dy` grows downwards. Bits 0, 1 and 2 of `buttons` are left, right and middle.
    Mouse { dx: i32, dy: i32, buttons: u8 },
    /// Our kernel VT came into view, or left it and the keys' releases go to another.
    Showing(bool),
    /// The size in pixels of the smallest monitor, at first and whenever it changes.
    Monitor { width: u32, height: u32 },
    /// Alt+SysRq+K: the login on the screen in view is to be ended.
    SecureAttention,
    /// Alt+SysRq+R: the screen in view is to get characters again, and not scan codes.
    Unraw,
    /// [`Sleep`] has news.
    Sleep,
}

/// The console's devices, all given back on drop.
pub struct Hardware {
    // Declared first, so that it lets go of the display before the draw thread ends.
    seat: Seat,
    display: Display,
    ports: Option<Ports>,
    sleep: Sleep,
}

impl Hardware {
    /// Checks every device, then takes the kernel VT. On failure the console is as it was.
    ///
    /// The events end only if the devices can no longer be served.
    pub fn take(config: &HardwareConfig) -> Result<(Self, mpsc::Receiver<Event>), HardwareError> {
        let vt = kernel_vt::Unclaimed::open(config.tty)?;
        let source = display::Source::new(config);
        let found = match source.probe() {
            Err(error) if !config.wait_for_display && !vt.is_inherited() => return Err(error),
            found => found,
        };
        if !vt.is_inherited() {
            input::check_access()?;
        }
        let ports = config.hardware_ports.then(Ports::open).transpose()?;

        let (events, receiver) = EventQueue::new();
        let sender = events.sender();
        let display = Display::on_devices(source.clone(), sender.clone())?;
        let sleep = Sleep::watch(sender)?;
        let seat = Seat::take(vt, source, display.control(), ports.clone(), events)?;
        match found {
            Ok(devices) => tracing::info!("drawing by {devices}"),
            Err(error) => tracing::warn!("waiting for a display: {error}"),
        }
        Ok((Self { seat, display, ports, sleep }, receiver))
    }

    pub fn display(&self) -> &Display {
        &self.display
    }

    /// The real I/O ports, if the configuration asked for them.
    pub fn ports(&self) -> Option<&Ports> {
        self.ports.as_ref()
    }

    pub fn sleep(&self) -> &Sleep {
        &self.sleep
    }

    /// While the screen in view reads scan codes, Ctrl+Alt+Del is its program's.
    pub fn set_raw_keyboard(&self, raw: bool) {
        self.seat.set_raw_keyboard(raw);
    }

    pub fn set_leds(&self, leds: Leds) {
        self.seat.request(|requests| requests.leds = leds);
    }

    /// Sounds a tone until the next call; 0 is silence.
    pub fn sound(&self, hertz: u32) {
        self.seat.request(|requests| requests.hertz = hertz);
    }

    pub fn switch_to_kernel_vt(&self, tty: u8) {
        self.seat.request(|requests| requests.kernel_vt = Some(tty));
    }

    /// Mice are read only while wanted, so that an idle console is never woken.
    pub fn want_mouse(&self, wanted: bool) {
        self.seat.request(|requests| requests.mouse = wanted);
    }

    /// While a successor is expected, dropping leaves the kernel VT in view with its keyboard off,
    /// so that what is being typed cannot reach another VT's login.
    pub fn expect_successor(&self, expected: bool) {
        self.seat.request(|requests| requests.keep_vt = expected);
    }
}
