//! DRM cards: a dumb buffer for each monitor, in the mode that it prefers.
//!
//! Whoever opens a card that has no master becomes its master, and closing it frees all. So no
//! capability is needed, and nothing can be left behind.

mod properties;
mod reset;

use std::{
    fs::File,
    io,
    os::fd::{AsFd, BorrowedFd},
    path::Path,
    rc::Rc,
};

use drm::{
    Device as _, DriverCapability,
    buffer::{Buffer, DrmFourcc},
    control::{
        ClipRect, Device as _, Mode, ModeTypeFlags,
        connector::{self, State},
        crtc,
        dumbbuffer::DumbBuffer,
        framebuffer,
    },
};
use memmap2::{MmapMut, MmapOptions};
use vtring_raster::{PixelFormat, Rect, Surface};

use super::{
    output::{Framebuffer, Output},
    rotated::{Rotated, Rotation},
};
use crate::{HardwareError, nodes::open_device};
use properties::Properties;

const DPMS_ON: u64 = 0;
const DPMS_OFF: u64 = 3;
const PANEL_UPSIDE_DOWN: u64 = 1;
const PANEL_LEFT_SIDE_UP: u64 = 2;
const PANEL_RIGHT_SIDE_UP: u64 = 3;
const NO_DRIVER: &str = "load the graphics card's driver with modprobe, or set display = \"fbdev\"";

/// A monitor, and how it is driven.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Head {
    connector: connector::Handle,
    crtc: crtc::Handle,
    mode: Mode,
}

pub struct Card {
    file: File,
    heads: Vec<Head>,
}

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

/// Whether the card can show a picture, if it has a monitor.
pub fn check(path: &Path) -> Result<(), HardwareError> {
    Card::open(path).map(drop).map_err(|error| HardwareError::device(path, error, NO_DRIVER))
}

/// Takes the card and sets a mode on its monitors.
pub fn open(path: &Path) -> Result<(Rc<Card>, Vec<Output>), HardwareError> {
    let failure = |error| HardwareError::device(path, error, NO_DRIVER);
    let mut card = Card::open(path).map_err(failure)?;
    card.acquire_master_lock().map_err(|_| {
        HardwareError::new(
            format_args!("another program holds {}", path.display()),
            "waiting for it to release the card",
        )
    })?;
    card.heads = card.find_heads().map_err(failure)?;
    card.reset().map_err(failure)?;
    let card = Rc::new(card);
    let mut outputs = Vec::new();
    for &head in &card.heads {
        match Scanout::enable(path, Rc::clone(&card), head) {
            Ok(scanout) => {
                outputs.push(Output::new(Rotated::wrap(Box::new(scanout), card.rotation(head))))
            }
            Err(error) if outputs.is_empty() && card.heads.last() == Some(&head) => {
                return Err(failure(error));
            }
            Err(error) => {
                tracing::warn!("one monitor stays dark: {}", failure(error));
                card.switch_off(head.crtc);
            }
        }
    }
    Ok((card, outputs))
}

impl Card {
    fn open(path: &Path) -> io::Result<Self> {
        let card = Self { file: open_device(path)?, heads: Vec::new() };
        if card.get_driver_capability(DriverCapability::DumbBuffer)? == 0
            || card.resource_handles()?.crtcs().is_empty()
        {
            return Err(io::Error::other("it cannot drive a monitor"));
        }
        Ok(card)
    }

    pub fn has_same_monitors(&self) -> bool {
        let link_failed = |head: &Head| Properties::of(self, head.connector).is_set("link-status");
        self.find_heads().is_ok_and(|heads| heads == self.heads)
            && !self.heads.iter().any(link_failed)
    }

    fn find_heads(&self) -> io::Result<Vec<Head>> {
        let resources = self.resource_handles()?;
        let probe = |&handle| self.get_connector(handle, true).ok();
        let mut monitors: Vec<_> = resources.connectors().iter().filter_map(probe).collect();
        monitors.retain(|monitor| !self.is_non_desktop(monitor.handle()));
        let reserved = self.non_desktop_crtcs()?;
        // Some analogue outputs cannot tell. They are the last resort.
        let any_sure = monitors.iter().any(|monitor| monitor.state() == State::Connected);
        monitors.retain(|monitor| {
            monitor.state() == if any_sure { State::Connected } else { State::Unknown }
        });

        let crtcs_for = |monitor: &connector::Info| -> Vec<_> {
            let encoders =
                monitor.encoders().iter().filter_map(|&handle| self.get_encoder(handle).ok());
            let crtcs =
                encoders.flat_map(|encoder| resources.filter_crtcs(encoder.possible_crtcs()));
            crtcs.filter(|crtc| !reserved.contains(crtc)).collect()
        };
        let mut choices: Vec<_> =
            monitors.iter().map(|monitor| (monitor, crtcs_for(monitor))).collect();
        // The monitor with the fewest choices chooses first.
        choices.sort_by_key(|(_, crtcs)| crtcs.len());
        let mut heads: Vec<Head> = Vec::new();
        for (monitor, crtcs) in choices {
            let preferred = |mode: &&Mode| mode.mode_type().contains(ModeTypeFlags::PREFERRED);
            let mode = monitor.modes().iter().find(preferred).or(monitor.modes().first());
            let crtc = crtcs.into_iter().find(|&crtc| heads.iter().all(|head| head.crtc != crtc));
            if let (Some(&mode), Some(crtc)) = (mode, crtc) {
                heads.push(Head { connector: monitor.handle(), crtc, mode });
            }
        }
        Ok(heads)
    }

    /// A headset or a touch bar, which is not a monitor.
    fn is_non_desktop(&self, connector: connector::Handle) -> bool {
        Properties::of(self, connector).is_set("non-desktop")
    }

    fn non_desktop_crtcs(&self) -> io::Result<Vec<crtc::Handle>> {
        let crtc_of = |&connector| {
            let encoder = self.get_connector(connector, false).ok()?.current_encoder()?;
            self.get_encoder(encoder).ok()?.crtc().filter(|_| self.is_non_desktop(connector))
        };
        Ok(self.resource_handles()?.connectors().iter().filter_map(crtc_of).collect())
    }

    fn rotation(&self, head: Head) -> Option<Rotation> {
        match Properties::of(self, head.connector).value("panel orientation")? {
            PANEL_UPSIDE_DOWN => Some(Rotation::UpsideDown),
            PANEL_LEFT_SIDE_UP => Some(Rotation::CounterClockwise),
            PANEL_RIGHT_SIDE_UP => Some(Rotation::Clockwise),
            _ => None,
        }
    }

    /// No plane or monitor may go on showing another VT.
    fn reset(&self) -> io::Result<()> {
        let reserved = self.non_desktop_crtcs()?;
        reset::planes(self, &reserved);
        for &crtc in self.resource_handles()?.crtcs() {
            if !reserved.contains(&crtc) && self.heads.iter().all(|head| head.crtc != crtc) {
                self.switch_off(crtc);
            }
        }
        Ok(())
    }

    fn switch_off(&self, crtc: crtc::Handle) {
        if let Err(error) = self.set_crtc(crtc, None, (0, 0), &[], None) {
            tracing::warn!("cannot switch off an output: {error}");
        }
    }
}

struct Scanout {
    card: Rc<Card>,
    head: Head,
    buffer: DumbBuffer,
    framebuffer: framebuffer::Handle,
    memory: MmapMut,
    /// The buffer's file, which is not the master. A mapping can keep its file open, and lasts for
    /// as long as any thread of a dead daemon hangs.
    _owner: Card,
}

impl Scanout {
    fn enable(path: &Path, card: Rc<Card>, head: Head) -> io::Result<Self> {
        let owner = Card::open(path)?;
        let (width, height) = head.mode.size();
        let buffer =
            owner.create_dumb_buffer((width.into(), height.into()), DrmFourcc::Xrgb8888, 32)?;
        let framebuffer = owner.add_framebuffer(&buffer, 24, 32)?;
        let place = drm_ffi::mode::dumbbuffer::map(owner.as_fd(), buffer.handle().into(), 0, 0)?;
        let length = buffer.pitch() as usize * usize::from(height);
        // SAFETY: the buffer is new and ours alone, and the mapping keeps it alive.
        let mut memory =
            unsafe { MmapOptions::new().offset(place.offset).len(length).map_mut(&owner.file) }?;
        // Not every driver wipes video memory between owners.
        memory.fill(0);
        card.set_crtc(head.crtc, Some(framebuffer), (0, 0), &[head.connector], Some(head.mode))?;
        reset::output(&*card, head.crtc, head.connector);
        Ok(Self { card, head, buffer, framebuffer, memory, _owner: owner })
    }
}

impl Framebuffer for Scanout {
    fn surface(&mut self) -> Surface<'_> {
        let (width, height) = self.buffer.size();
        Surface {
            pixels: &mut self.memory,
            width: width as usize,
            height: height as usize,
            stride: self.buffer.pitch() as usize,
            format: PixelFormat::XRGB8888,
        }
    }

    fn flush(&mut self, damage: Rect) -> io::Result<()> {
        let [left, top, right, bottom] =
            [damage.x, damage.y, damage.right(), damage.bottom()].map(|edge| edge as u16);
        match self
            .card
            .dirty_framebuffer(self.framebuffer, &[ClipRect::new(left, top, right, bottom)])
        {
            // The card scans the buffer itself.
            Err(error) if error.raw_os_error() == Some(libc::ENOSYS) => Ok(()),
            result => result,
        }
    }

    fn set_power(&mut self, on: bool) {
        let Self { card, head, .. } = self;
        if let Some((dpms, _)) = Properties::of(&**card, head.connector).get("DPMS")
            && let Err(error) =
                card.set_property(head.connector, dpms, if on { DPMS_ON } else { DPMS_OFF })
        {
            tracing::warn!("cannot set a monitor's power: {error}");
        }
    }
}
