//! The draw thread. It keeps the devices open only while it is to draw on them, so that closing
//! them is all it takes to hand them over.

use std::{
    fs::File,
    io,
    panic::{self, AssertUnwindSafe},
    sync::PoisonError,
    time::{Duration, Instant},
};

use tokio::sync::mpsc::WeakSender;
use vtring_raster::BlinkPhase;

use super::{
    Mail, Mailbox, Recheck, Scene, Source, fbdev,
    output::{Memory, Output},
    source::Opened,
};
use crate::{Event, HardwareError};

/// A display that is busy or failing is tried again after pauses that double between these.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

pub enum Target {
    Memory { file: Option<File>, width: u16, height: u16 },
    Devices { source: Source, events: WeakSender<Event> },
}

struct Drawer {
    target: Target,
    scene: Option<Scene>,
    opened: Option<Opened>,
    monitor: Option<(u32, u32)>,
    /// The failure last logged, and the pause before the next try.
    trouble: Option<(HardwareError, Duration)>,
    start: Instant,
}

pub fn run(mailbox: &Mailbox, target: Target) {
    let start = Instant::now();
    let mut drawer =
        Drawer { target, scene: None, opened: None, monitor: None, trouble: None, start };
    let mut pause = None;
    loop {
        let mail = collect(mailbox, pause);
        if mail.quit {
            return;
        }
        let posted = mail.posted;
        // One picture that cannot be drawn must not end all drawing.
        pause =
            panic::catch_unwind(AssertUnwindSafe(|| drawer.update(mail))).unwrap_or_else(|_| {
                drawer.opened = None;
                None
            });
        mailbox.lock().done = posted;
        mailbox.done.notify_all();
    }
}

/// Waits for mail, or for `pause` to pass.
fn collect(mailbox: &Mailbox, pause: Option<Duration>) -> Mail {
    let idle = |mail: &mut Mail| mail.done == mail.posted;
    let (mail, posted) = (mailbox.lock(), &mailbox.posted);
    let mut mail = match pause {
        Some(pause) => {
            posted.wait_timeout_while(mail, pause, idle).unwrap_or_else(PoisonError::into_inner).0
        }
        None => posted.wait_while(mail, idle).unwrap_or_else(PoisonError::into_inner),
    };
    Mail { scene: mail.scene.take(), recheck: mail.recheck.take(), ..*mail }
}

impl Drawer {
    /// Returns how soon to come back unasked.
    fn update(&mut self, mail: Mail) -> Option<Duration> {
        if mail.scene.is_some() {
            self.scene = mail.scene;
        }
        if !mail.in_view || matches!(self.scene, Some(Scene::Ceded)) {
            let was_drm = self.opened.take().is_some_and(|opened| opened.is_drm());
            if was_drm && mail.in_view {
                fbdev::clear_all();
            }
            return None;
        }
        if let Some(recheck) = mail.recheck {
            self.recheck(recheck);
        }
        match self.draw() {
            Ok(()) => {
                self.trouble = None;
                self.next_blink()
            }
            Err(error) => Some(self.pause_after(error)),
        }
    }

    fn recheck(&mut self, what: Recheck) {
        self.opened.take_if(|opened| match what {
            Recheck::Pixels => false,
            Recheck::Monitors => !opened.keeps_its_monitors(),
            Recheck::Devices => true,
        });
        self.opened.iter_mut().flat_map(|opened| &mut opened.outputs).for_each(Output::invalidate);
    }

    /// On failure the devices are closed.
    fn draw(&mut self) -> Result<(), HardwareError> {
        let mut opened = self.opened.take().map_or_else(|| self.open(), Ok)?;
        let phase = match self.target {
            Target::Memory { .. } => BlinkPhase::LIT,
            Target::Devices { .. } => BlinkPhase::at(self.start.elapsed()),
        };
        let draw = |output: &mut Output| match &self.scene {
            Some(Scene::Picture(picture)) => output.paint(picture, phase),
            Some(Scene::Blank) => output.blank(),
            Some(Scene::Ceded) | None => Ok(()),
        };
        opened.outputs.iter_mut().try_for_each(draw).map_err(|error: io::Error| {
            HardwareError::new(format_args!("cannot draw: {error}"), "trying again")
        })?;
        self.opened = Some(opened);
        Ok(())
    }

    fn open(&mut self) -> Result<Opened, HardwareError> {
        let (source, events) = match &self.target {
            Target::Memory { file, width, height } => {
                return Memory::map(file.as_ref(), usize::from(*width), usize::from(*height))
                    .map(|memory| Opened::of(vec![Output::new(memory)]))
                    .map_err(|error| HardwareError::resource("a headless display", error));
            }
            Target::Devices { source, events } => (source, events),
        };
        let mut opened = source.open()?;
        let sizes = opened.outputs.iter_mut().map(Output::size);
        if let Some((width, height)) = sizes.min_by_key(|(width, height)| width * height)
            && self.monitor.replace((width, height)) != Some((width, height))
            && let Some(events) = events.upgrade()
        {
            tracing::info!("the monitor is {width}x{height}");
            // The receiver may be gone while the daemon ends.
            let _ = events.try_send(Event::Monitor { width, height });
        }
        Ok(opened)
    }

    fn next_blink(&self) -> Option<Duration> {
        let blinks = matches!(self.target, Target::Devices { .. })
            && self.opened.as_ref().is_some_and(|opened| !opened.outputs.is_empty())
            && matches!(&self.scene, Some(Scene::Picture(picture)) if picture.blinks());
        let now = self.start.elapsed();
        blinks.then(|| BlinkPhase::next_change(now).saturating_sub(now))
    }

    fn pause_after(&mut self, error: HardwareError) -> Duration {
        let pause = match &self.trouble {
            Some((logged, pause)) if *logged == error => (*pause * 2).min(LONGEST_PAUSE),
            _ => {
                tracing::warn!("{error}");
                FIRST_PAUSE
            }
        };
        self.trouble = Some((error, pause));
        pause
    }
}
