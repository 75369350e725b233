//! The thread that follows the kernel's VT switches, reads input and watches for new devices.

use std::{
    io::{self, Read},
    ops::ControlFlow,
    os::{fd::AsFd, unix::net::UnixStream},
    sync::{Arc, Mutex, PoisonError},
    thread::{self, JoinHandle},
};

use nix::{
    errno::Errno,
    poll::{PollFd, PollFlags, PollTimeout, poll},
    sys::eventfd::{EfdFlags, EventFd},
};
use tokio::sync::mpsc;
use vtring_base::Leds;

use crate::{
    Event, HardwareError, Ports,
    display::{Control, Recheck, Source},
    hotplug::{ResumeWatch, Uevents},
    input::{self, Input},
    kernel_vt::{self, KernelVt, Unclaimed},
    outbox::Outbox,
    speaker::Speaker,
};

/// What the daemon wants of the devices. Only the latest wish counts, so there is no queue to fill.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Wishes {
    pub leds: Leds,
    pub hertz: u32,
    pub mouse: bool,
    pub kernel_vt: Option<u8>,
    /// At the end, leave the VT taken.
    pub keep_vt: bool,
    end: bool,
}

struct Shared {
    wishes: Mutex<Wishes>,
    changed: EventFd,
}

/// The handle on the thread, which ends on drop.
pub struct Seat {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Seat {
    pub fn take(
        vt: Unclaimed,
        source: Source,
        display: Control,
        ports: Option<Ports>,
        events: mpsc::Sender<Event>,
    ) -> Result<Self, HardwareError> {
        let changed = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)
            .map_err(|error| HardwareError::resource("an eventfd", error))?;
        let shared = Arc::new(Shared { wishes: Mutex::default(), changed });
        let (release, acquire) = kernel_vt::switch_signals();
        let mut worker = Worker {
            shared: Arc::clone(&shared),
            release: SignalPipe::new(release)?,
            acquire: SignalPipe::new(acquire)?,
            uevents: Uevents::listen()
                .map_err(|error| HardwareError::resource("a netlink socket", error))?,
            resume: ResumeWatch::new()
                .map_err(|error| HardwareError::resource("a timer", error))?,
            outbox: Outbox::new(events),
            source,
            display,
            input: Input::default(),
            speaker: Speaker::new(ports),
            showing: false,
            // Last, when nothing else can fail.
            vt: vt.claim()?,
        };
        // Keys typed once the daemon reports that it is ready must not be lost.
        worker
            .follow_kernel()
            .map_err(|error| HardwareError::resource("a hold on the kernel VT", error))?;
        let thread = thread::Builder::new()
            .name("seat".into())
            .spawn(move || worker.run())
            .map_err(|error| HardwareError::resource("a thread", error))?;
        Ok(Self { shared, thread: Some(thread) })
    }

    pub fn wish(&self, change: impl FnOnce(&mut Wishes)) {
        let mut wishes = self.shared.wishes.lock().unwrap_or_else(PoisonError::into_inner);
        let before = *wishes;
        change(&mut wishes);
        if *wishes != before {
            // This fails only when the counter is full, and so readable already.
            let _ = self.shared.changed.write(1);
        }
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.wish(|wishes| wishes.end = true);
        // A panic there has been reported, and has given the VT back.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Becomes readable when a signal arrives.
struct SignalPipe(UnixStream);

impl SignalPipe {
    fn new(signal: libc::c_int) -> Result<Self, HardwareError> {
        let register = || {
            let (reader, writer) = UnixStream::pair()?;
            reader.set_nonblocking(true)?;
            signal_hook::low_level::pipe::register(signal, writer)?;
            io::Result::Ok(Self(reader))
        };
        register().map_err(|error| HardwareError::resource("a signal handler", error))
    }

    fn clear(&mut self) {
        while self.0.read(&mut [0; 64]).is_ok_and(|length| length > 0) {}
    }
}

struct Worker {
    shared: Arc<Shared>,
    release: SignalPipe,
    acquire: SignalPipe,
    uevents: Uevents,
    resume: ResumeWatch,
    outbox: Outbox,
    source: Source,
    display: Control,
    input: Input,
    speaker: Speaker,
    showing: bool,
    vt: KernelVt,
}

impl Worker {
    fn run(mut self) {
        if let Err(error) = input::read_before_other_work() {
            tracing::warn!(
                "a busy machine may lose keys, as real-time priority is refused: {error}; \
                 allow it with LimitRTPRIO=1 and RestrictRealtime=no"
            );
        }
        loop {
            match self.step() {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) => return,
                Err(error) => return tracing::error!("lost the kernel VT: {error}"),
            }
        }
    }

    fn step(&mut self) -> io::Result<ControlFlow<()>> {
        let [wished, release, acquire, uevent, resume] = self.wait()?;
        self.input.read(&mut |event| self.outbox.send_input(event));
        if release {
            self.release.clear();
            self.hide();
            self.vt.release()?;
        }
        if release || acquire {
            self.acquire.clear();
            self.follow_kernel()?;
        }
        if uevent {
            self.follow_devices()?;
        }
        if resume {
            self.resume.arm()?;
            self.display.recheck(Recheck::Pixels);
        }
        Ok(if wished { self.grant_wishes() } else { ControlFlow::Continue(()) })
    }

    /// Sleeps until there is input or one of the five other things to do, and says which of those.
    fn wait(&self) -> io::Result<[bool; 5]> {
        let sources = [
            self.shared.changed.as_fd(),
            self.release.0.as_fd(),
            self.acquire.0.as_fd(),
            self.uevents.as_fd(),
            self.resume.as_fd(),
        ];
        let descriptors = sources.into_iter().chain(self.input.descriptors());
        let mut polled: Vec<_> = descriptors.map(|fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
        match poll(&mut polled, PollTimeout::NONE) {
            Ok(_) | Err(Errno::EINTR) => {
                Ok(std::array::from_fn(|index| polled[index].any() == Some(true)))
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Asks the kernel which VT is in view, since signals can be merged, late or forged.
    fn follow_kernel(&mut self) -> io::Result<()> {
        // With nothing to draw on, the kernel's console is better than none.
        self.vt.introduce(|| self.source.probe().is_ok())?;
        if !self.vt.in_view()? {
            self.hide();
        } else if !std::mem::replace(&mut self.showing, true) {
            self.vt.assert_modes()?;
            self.outbox.send(Event::Showing(true));
            self.rescan_input();
            self.display.acquire();
        }
        Ok(())
    }

    fn hide(&mut self) {
        if std::mem::take(&mut self.showing) {
            self.outbox.send(Event::Showing(false));
            self.display.release();
            self.input.let_go();
        }
    }

    fn rescan_input(&mut self) {
        if self.showing {
            self.input.rescan(&mut |event| self.outbox.send_input(event));
        }
    }

    fn follow_devices(&mut self) -> io::Result<()> {
        let changes = self.uevents.read();
        if changes.input {
            self.rescan_input();
            self.speaker.rescan();
        }
        if changes.cards {
            self.display.recheck(Recheck::Devices);
            self.follow_kernel()?;
        } else if changes.monitors {
            self.display.recheck(Recheck::Monitors);
        }
        Ok(())
    }

    fn grant_wishes(&mut self) -> ControlFlow<()> {
        let _ = self.shared.changed.read();
        let wishes = {
            let mut wishes = self.shared.wishes.lock().unwrap_or_else(PoisonError::into_inner);
            let now = *wishes;
            wishes.kernel_vt = None;
            now
        };
        self.speaker.sound(wishes.hertz);
        self.input.set_leds(wishes.leds);
        if self.input.want_mouse(wishes.mouse) {
            self.rescan_input();
        }
        if let Some(number) = wishes.kernel_vt
            && let Err(error) = self.vt.ask_for(number)
        {
            tracing::warn!("cannot switch to kernel VT {number}: {error}");
        }
        if wishes.keep_vt && wishes.end {
            self.vt.keep_taken();
        }
        if wishes.end { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Drop for Worker {
    /// The kernel can restore its picture only after the display is free.
    fn drop(&mut self) {
        self.hide();
    }
}
