//! When pictures, lights and tones go to the devices.

use std::time::Duration;

use vtring_console::{Leds, Ring, ScreenNumber, View};
use vtring_hardware::{Display, Hardware, Scene};

/// Changes are drawn at most this often.
const FRAME: Duration = Duration::from_millis(16);
/// Nobody can read a flood, and drawing it less often leaves the processors to the pty.
const FLOOD_FRAME: Duration = Duration::from_millis(48);
/// Output between two frames is a flood from this many bytes a cell, which no animation needs.
const FLOOD_BYTES_PER_CELL: usize = 64;
/// After a key, this many changes are drawn at once: the key itself, its echo, and the answer.
const PROMPT_FRAMES: u8 = 4;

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
    next_frame: Duration,
    prompt_frames: u8,
    /// Bytes written to the active screen since the last frame.
    output: usize,
    leds: Option<Leds>,
    hertz: u32,
    mouse: bool,
}

impl Presenter {
    pub fn key_pressed(&mut self) {
        self.prompt_frames = PROMPT_FRAMES;
    }

    pub fn count_output(&mut self, bytes: usize) {
        self.output = self.output.saturating_add(bytes);
    }

    /// For a caller that keeps its own beat.
    pub fn allow_frame(&mut self) {
        self.next_frame = Duration::ZERO;
    }

    /// When a change that is being held back has to be drawn.
    pub fn deadline(&self, ring: &Ring) -> Option<Duration> {
        (self.shown != Some(ring.view_revision())).then_some(self.next_frame)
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
        let urgent = self.prompt_frames > 0 || ring.cedes_display() != self.ceded;
        if self.shown == Some(revision) || (now < self.next_frame && !urgent) {
            return;
        }
        self.shown = Some(revision);
        self.prompt_frames = self.prompt_frames.saturating_sub(1);
        let cells = ring.line(ring.active()).size.cells();
        let floods = std::mem::take(&mut self.output) >= cells * FLOOD_BYTES_PER_CELL;
        self.next_frame = now + if floods { FLOOD_FRAME } else { FRAME };
        match (ring.view(), std::mem::replace(&mut self.ceded, ring.cedes_display())) {
            (View::Ceded, true) => {}
            (View::Ceded, false) => devices.display().show(Scene::Ceded),
            (View::PoweredDown, _) => devices.display().show(Scene::Blank),
            (View::Picture(picture), _) => devices.display().show(Scene::Picture(picture)),
        }
    }
}
