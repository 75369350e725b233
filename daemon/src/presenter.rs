//! When pictures, lights and tones go to the devices.

use std::time::Duration;

use vtring_console::{Leds, Ring, ScreenNumber, View};
use vtring_hardware::{Display, Hardware, Scene};

use crate::pace::Pace;

pub enum Devices {
    Headless(Display),
    Real(Hardware),
}

impl Devices {
    pub fn hardware(&self) -> Option<&Hardware> {
        match self {
            Self::Headless(_) => None,
            Self::Real(hardware) => Some(hardware),
        }
    }

    fn display(&self) -> &Display {
        match self {
            Self::Headless(display) => display,
            Self::Real(hardware) => hardware.display(),
        }
    }
}

#[derive(Default)]
pub struct Presenter {
    shown: Option<(ScreenNumber, u64, bool)>,
    ceded: bool,
    pub pace: Pace,
    leds: Option<Leds>,
    hertz: u32,
    mouse: bool,
}

impl Presenter {
    /// When a change that is being held back has to be drawn.
    pub fn deadline(&self, ring: &Ring) -> Option<Duration> {
        (self.shown != Some(ring.view_revision())).then(|| self.pace.next_frame())
    }

    pub fn present(&mut self, ring: &Ring, devices: &Devices, now: Duration) {
        if let Some(hardware) = devices.hardware() {
            if self.leds.replace(ring.leds()) != Some(ring.leds()) {
                hardware.set_leds(ring.leds());
            }
            let mouse = ring.screen(ring.active()).queue_reader().is_some();
            if std::mem::replace(&mut self.mouse, mouse) != mouse {
                hardware.want_mouse(mouse);
            }
            if std::mem::replace(&mut self.hertz, ring.hertz()) != self.hertz {
                hardware.sound(self.hertz);
            }
        }
        let revision = ring.view_revision();
        // A program that is given the display must not have to share it for a frame.
        let urgent = ring.cedes_display() != self.ceded;
        if self.shown == Some(revision) || (now < self.pace.next_frame() && !urgent) {
            return;
        }
        self.shown = Some(revision);
        self.pace.drawn(now);
        match (ring.view(), std::mem::replace(&mut self.ceded, ring.cedes_display())) {
            (View::Ceded, true) => {}
            (View::Ceded, false) => devices.display().show(Scene::Ceded),
            (View::PoweredDown, _) => devices.display().show(Scene::Blank),
            (View::Picture(picture), _) => devices.display().show(Scene::Picture(picture)),
        }
    }
}
