//! The monitors, behind a mailbox of one slot: a scene not yet drawn is replaced by the next.

mod draw;
mod drm;
mod fbdev;
mod output;
mod source;

use std::{
    fs::File,
    os::unix::fs::OpenOptionsExt,
    path::Path,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
    thread::{self, JoinHandle},
    time::Duration,
};

use tokio::sync::mpsc::WeakSender;
use vtring_raster::Picture;

use crate::{Event, HardwareError};
use draw::Target;
pub use source::Source;

/// How long a stuck driver may hold up the handing over of the display.
const HAND_OVER_PATIENCE: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Scene {
    Picture(Picture),
    /// Black, with the monitors asleep.
    Blank,
    /// The screen's program draws for itself, by fbdev or DRM.
    Ceded,
}

/// What may have changed behind our back, the lesser first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Recheck {
    Pixels,
    Monitors,
    Devices,
}

#[derive(Default)]
struct Mail {
    scene: Option<Scene>,
    recheck: Option<Recheck>,
    in_view: bool,
    quit: bool,
    /// Counts the changes made to the above, and how many of them have taken effect.
    posted: u64,
    done: u64,
}

#[derive(Default)]
struct Mailbox {
    mail: Mutex<Mail>,
    posted: Condvar,
    done: Condvar,
}

impl Mailbox {
    fn lock(&self) -> MutexGuard<'_, Mail> {
        self.mail.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn post(&self, change: impl FnOnce(&mut Mail)) {
        let mut mail = self.lock();
        change(&mut mail);
        mail.posted += 1;
        drop(mail);
        self.posted.notify_one();
    }

    /// Whether all that has been posted took effect in time.
    fn settle(&self, limit: Duration) -> bool {
        let mail = self.lock();
        let posted = mail.posted;
        let waited = self.done.wait_timeout_while(mail, limit, |mail| mail.done < posted);
        waited.is_ok_and(|(_, wait)| !wait.timed_out())
    }
}

/// The draw thread, which also does the blinking.
pub struct Display {
    mailbox: Arc<Mailbox>,
    thread: Option<JoinHandle<()>>,
}

impl Display {
    /// Draws into memory, as on a 640x480 monitor, and blinks nothing.
    pub fn headless() -> Self {
        let target = Target::Memory { file: None, width: 640, height: 480 };
        Self::start(target).expect("cannot start a thread")
    }

    /// As [`Display::headless`], into a file that others can map to watch: rows of XRGB8888.
    pub fn in_file(path: &Path, width: u16, height: u16) -> Result<Self, HardwareError> {
        let file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .mode(0o600)
            .open(path);
        let length = u64::from(width) * u64::from(height) * 4;
        let file = file.and_then(|file| file.set_len(length).map(|()| file)).map_err(|error| {
            HardwareError::new(
                format_args!("cannot write {}: {error}", path.display()),
                "name another file",
            )
        })?;
        Self::start(Target::Memory { file: Some(file), width, height })
    }

    pub(crate) fn on_devices(
        source: Source,
        events: WeakSender<Event>,
    ) -> Result<Self, HardwareError> {
        Self::start(Target::Devices { source, events })
    }

    fn start(target: Target) -> Result<Self, HardwareError> {
        let mailbox = Arc::new(Mailbox::default());
        mailbox.lock().in_view = matches!(target, Target::Memory { .. });
        let theirs = Arc::clone(&mailbox);
        let thread = thread::Builder::new()
            .name("draw".into())
            .spawn(move || draw::run(&theirs, target))
            .map_err(|error| HardwareError::resource("a thread", error))?;
        Ok(Self { mailbox, thread: Some(thread) })
    }

    /// Returns at once, except that [`Scene::Ceded`] waits until the display is free to take.
    pub fn show(&self, scene: Scene) {
        let ceded = matches!(scene, Scene::Ceded);
        self.mailbox.post(|mail| mail.scene = Some(scene));
        if ceded {
            self.mailbox.settle(HAND_OVER_PATIENCE);
        }
    }

    /// Blocks until the latest scene has reached the pixels; false if `limit` passes first.
    pub fn wait_until_drawn(&self, limit: Duration) -> bool {
        self.mailbox.settle(limit)
    }

    pub(crate) fn control(&self) -> Control {
        Control(Arc::clone(&self.mailbox))
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.mailbox.post(|mail| mail.quit = true);
        // A panic there has been reported already.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// The kernel's side of the display: whether it is ours, and what has happened to it.
pub struct Control(Arc<Mailbox>);

impl Control {
    pub fn acquire(&self) {
        self.0.post(|mail| {
            mail.in_view = true;
            mail.recheck = Some(Recheck::Devices);
        });
    }

    /// Returns when the devices are closed, and so free for the next VT's owner.
    pub fn release(&self) {
        self.0.post(|mail| mail.in_view = false);
        if !self.0.settle(HAND_OVER_PATIENCE) {
            tracing::warn!("the display driver is slow to let go; switching all the same");
        }
    }

    pub fn recheck(&self, what: Recheck) {
        self.0.post(|mail| mail.recheck = mail.recheck.max(Some(what)));
    }
}
