//! Which devices to draw on.

use std::{
    fs,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{drm, fbdev, output::Output};
use crate::{DisplayChoice, HardwareConfig, HardwareError, nodes::numbered_nodes};

const DRM_MAJOR: u32 = 226;

#[derive(Clone)]
pub struct Source {
    choice: DisplayChoice,
    device: Option<PathBuf>,
}

/// Devices that have passed their checks.
enum Found {
    Drm(Vec<PathBuf>),
    Fbdev(Vec<PathBuf>),
}

/// The devices being drawn on, closed on drop.
pub struct Opened {
    pub outputs: Vec<Output>,
    cards: Vec<Rc<drm::Card>>,
}

impl Opened {
    pub fn of(outputs: Vec<Output>) -> Self {
        Self { outputs, cards: Vec::new() }
    }

    pub fn is_drm(&self) -> bool {
        !self.cards.is_empty()
    }

    /// Whether the same monitors are known to be there as when it was opened.
    pub fn keeps_its_monitors(&self) -> bool {
        self.is_drm() && self.cards.iter().all(|card| card.keeps_its_monitors())
    }
}

impl Source {
    pub fn new(config: &HardwareConfig) -> Self {
        Self { choice: config.display, device: config.device.clone() }
    }

    /// Names the devices that would be used, and changes nothing.
    pub fn probe(&self) -> Result<String, HardwareError> {
        let (kind, paths) = match self.find()? {
            Found::Drm(paths) => (DisplayChoice::Drm, paths),
            Found::Fbdev(paths) => (DisplayChoice::Fbdev, paths),
        };
        let paths: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        Ok(format!("{kind} on {}", paths.join(", ")))
    }

    /// Sets a mode on every monitor.
    pub(super) fn open(&self) -> Result<Opened, HardwareError> {
        match self.find()? {
            Found::Fbdev(paths) => {
                let open = |path: &Path| fbdev::Fbdev::open(path).map(Output::new);
                each_that_works(paths, open).map(Opened::of)
            }
            Found::Drm(paths) => {
                let (cards, outputs): (_, Vec<_>) =
                    each_that_works(paths, drm::open)?.into_iter().unzip();
                Ok(Opened { outputs: outputs.into_iter().flatten().collect(), cards })
            }
        }
    }

    fn find(&self) -> Result<Found, HardwareError> {
        let checked = |directory, prefix, check: fn(&Path) -> Result<(), HardwareError>| {
            let paths = self
                .device
                .clone()
                .map_or_else(|| numbered_nodes(directory, prefix), |path| vec![path]);
            each_that_works(paths, |path| check(path).map(|()| path.to_owned()))
        };
        let drm = || checked("/dev/dri", "card", drm::check).map(Found::Drm);
        let fbdev = || checked("/dev", "fb", fbdev::check).map(Found::Fbdev);
        match (self.choice, &self.device) {
            (DisplayChoice::Drm, _) => drm(),
            (DisplayChoice::Fbdev, _) => fbdev(),
            (DisplayChoice::Auto, Some(device)) if is_card(device) => drm(),
            (DisplayChoice::Auto, Some(_)) => fbdev(),
            (DisplayChoice::Auto, None) => drm().or_else(|first| {
                fbdev().map_err(|second| if second == no_display() { first } else { second })
            }),
        }
    }
}

fn is_card(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|node| libc::major(node.rdev()) == DRM_MAJOR)
}

/// Fails only if every device does: a machine's other cards may have no outputs, or other uses.
fn each_that_works<T>(
    paths: Vec<PathBuf>,
    attempt: impl Fn(&Path) -> Result<T, HardwareError>,
) -> Result<Vec<T>, HardwareError> {
    let mut first_error = None;
    let mut working = Vec::new();
    for path in paths {
        match attempt(&path) {
            Ok(device) => working.push(device),
            Err(error) => {
                tracing::debug!("{error}");
                first_error.get_or_insert(error);
            }
        }
    }
    if working.is_empty() { Err(first_error.unwrap_or_else(no_display)) } else { Ok(working) }
}

fn no_display() -> HardwareError {
    HardwareError::new(
        "no framebuffer to draw on (/dev/dri/card* for drm, /dev/fb* for fbdev)",
        "load the graphics card's driver with modprobe and boot without nomodeset, or use --headless",
    )
}
