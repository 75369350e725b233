//! Joins the terminal, the signals and the daemon to the [`Viewer`].

use std::{
    env, io,
    os::fd::{AsFd, BorrowedFd},
    path::Path,
    time::{Duration, Instant},
};

use nix::{
    errno::Errno,
    poll::{PollFd, PollFlags, PollTimeout, poll},
    sys::{
        signal::{self, SigSet, SigmaskHow, Signal},
        signalfd::{SfdFlags, SignalFd},
    },
};
use vtring_base::{CursorShape, ScreenNumber};
use vtring_protocol::ClientError;

use super::{
    Args,
    canvas::Canvas,
    decode::Decoder,
    key::Key,
    link::Connection,
    terminal::Terminal,
    viewer::{Effect, Viewer},
};

/// How long the rest of a key's sequence may take before its ESC counts as the Esc key.
const ESCAPE_TIME: Duration = Duration::from_millis(50);
const RECONNECT_EVERY: Duration = Duration::from_millis(200);
const RECONNECT_FOR: Duration = Duration::from_secs(5);
/// How long a detach waits for the daemon to take the keys typed before it.
const DETACH_TIME: Duration = Duration::from_secs(2);
/// The terminal is not read while this many requests wait.
const MAX_WAITING: usize = 4096;

struct Link {
    frames: Connection,
    control: Connection,
}

/// Signals that would leave the terminal raw arrive here instead, for as long as this lives.
struct Signals {
    descriptor: SignalFd,
    old_mask: SigSet,
}

impl Signals {
    fn catch() -> nix::Result<Self> {
        use Signal::*;
        let mask =
            SigSet::from_iter([SIGWINCH, SIGTSTP, SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM]);
        let descriptor = SignalFd::with_flags(&mask, SfdFlags::SFD_CLOEXEC)?;
        Ok(Self { descriptor, old_mask: mask.thread_swap_mask(SigmaskHow::SIG_BLOCK)? })
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        let _ = self.old_mask.thread_set_mask();
    }
}

pub struct EventLoop<'a> {
    socket: &'a Path,
    /// Before `signals`, so that it is restored before any of them is let through.
    terminal: Terminal,
    signals: Signals,
    link: Option<Link>,
    viewer: Viewer,
    decoder: Decoder,
    shown: Option<Canvas>,
    true_colour: bool,
    /// The stream of frames is of a screen that is no longer wanted.
    rewatch: bool,
    escape_due: Option<Instant>,
    lost_since: Option<Instant>,
    detach_due: Option<Instant>,
}

impl<'a> EventLoop<'a> {
    pub fn start(socket: &'a Path, args: &Args) -> anyhow::Result<Self> {
        let link = Some(connect(socket, args.screen)?);
        let signals = Signals::catch()?;
        let terminal = Terminal::take()?;
        Ok(Self {
            socket,
            decoder: Decoder::new(&env::var("TERM").unwrap_or_default(), terminal.erase_byte()),
            terminal,
            signals,
            link,
            viewer: Viewer::new(args),
            shown: None,
            true_colour: env::var("COLORTERM")
                .is_ok_and(|kind| kind == "truecolor" || kind == "24bit"),
            rewatch: false,
            escape_due: None,
            lost_since: None,
            detach_due: None,
        })
    }

    pub fn run(mut self) -> anyhow::Result<()> {
        while !self.has_detached() {
            self.draw()?;
            let [typed, signalled, frame, answer] = self.wait()?;
            if signalled {
                self.take_signal()?;
            }
            if typed {
                self.read_keys()?;
            } else if self.escape_due.take_if(|due| *due <= Instant::now()).is_some() {
                let keys = self.decoder.decide();
                self.take_keys(keys)?;
            }
            if let Err(error) = self.talk(frame, answer) {
                self.recover(error)?;
            }
        }
        Ok(())
    }

    fn has_detached(&self) -> bool {
        let busy = |link: &Link| link.control.awaiting || self.viewer.outbox.len() > 0;
        let busy = self.link.as_ref().is_some_and(busy);
        self.detach_due.is_some_and(|due| !busy || due <= Instant::now())
    }

    /// Which of the terminal, the signals, the frames and the answers can be read.
    fn wait(&self) -> nix::Result<[bool; 4]> {
        let stdin = io::stdin();
        let takes_keys = self.detach_due.is_none() && self.viewer.outbox.len() < MAX_WAITING;
        let sources: [Option<BorrowedFd>; 4] = [
            takes_keys.then(|| stdin.as_fd()),
            Some(self.signals.descriptor.as_fd()),
            self.link.as_ref().map(|link| link.frames.as_fd()),
            self.link.as_ref().map(|link| link.control.as_fd()),
        ];
        let mut polled: Vec<PollFd> = sources
            .iter()
            .flatten()
            .map(|&source| PollFd::new(source, PollFlags::POLLIN))
            .collect();
        match poll(&mut polled, self.timeout()) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(error) => return Err(error),
        }
        let mut ready = polled.iter().map(|source| source.any().unwrap_or(true));
        Ok(sources.map(|source| source.is_some() && ready.next() == Some(true)))
    }

    fn timeout(&self) -> PollTimeout {
        let now = Instant::now();
        let retry = self.link.is_none().then_some(now + RECONNECT_EVERY);
        let times = [self.escape_due, self.detach_due, self.viewer.notice_ends(), retry];
        times.into_iter().flatten().min().map_or(PollTimeout::NONE, |due| {
            let rounded_up = due.saturating_duration_since(now) + Duration::from_millis(1);
            rounded_up.try_into().unwrap_or(PollTimeout::MAX)
        })
    }

    fn draw(&mut self) -> anyhow::Result<()> {
        let canvas = self.viewer.draw(self.terminal.size());
        self.terminal.write(&canvas.changes_from(self.shown.as_ref(), self.true_colour))?;
        self.shown = Some(canvas);
        let cursor = self.viewer.view.frame().and_then(|frame| frame.cursor);
        self.terminal.set_block_cursor(cursor.is_some_and(|cursor| match cursor.shape {
            CursorShape::Underline => false,
            CursorShape::Block => true,
            CursorShape::ScanLines { start, end } => end.saturating_sub(start) > 4,
        }))
    }

    fn take_signal(&mut self) -> anyhow::Result<()> {
        let Some(info) = self.signals.descriptor.read_signal()? else { return Ok(()) };
        match Signal::try_from(info.ssi_signo as i32)? {
            Signal::SIGWINCH => self.viewer.view.find_cursor(),
            Signal::SIGCONT => self.terminal.enter()?,
            Signal::SIGTSTP => {
                self.terminal.leave();
                signal::raise(Signal::SIGSTOP)?;
            }
            other => anyhow::bail!("detached by {other}"),
        }
        self.apply(Effect::Redraw)
    }

    fn read_keys(&mut self) -> anyhow::Result<()> {
        let mut bytes = [0; 4096];
        let count = match nix::unistd::read(io::stdin(), &mut bytes) {
            Ok(0) | Err(Errno::EIO) => anyhow::bail!("the terminal has hung up"),
            Err(Errno::EINTR | Errno::EAGAIN) => return Ok(()),
            other => other?,
        };
        let keys = self.decoder.feed(&bytes[..count]);
        self.escape_due = self.decoder.is_undecided().then(|| Instant::now() + ESCAPE_TIME);
        self.take_keys(keys)
    }

    fn take_keys(&mut self, keys: Vec<Key>) -> anyhow::Result<()> {
        for key in keys {
            if self.detach_due.is_none()
                && let Some(effect) = self.viewer.key(key)
            {
                self.apply(effect)?;
            }
        }
        Ok(())
    }

    fn apply(&mut self, effect: Effect) -> anyhow::Result<()> {
        match effect {
            Effect::Detach => self.detach_due = Some(Instant::now() + DETACH_TIME),
            Effect::Redraw => self.shown = None,
            Effect::Bell => self.terminal.write("\x07")?,
            Effect::Watch => self.rewatch = true,
        }
        Ok(())
    }

    /// Reads what the daemon has sent, and sends the next request if it can take one.
    fn talk(&mut self, frame_ready: bool, answer_ready: bool) -> anyhow::Result<()> {
        let Some(link) = &mut self.link else {
            self.link = Some(connect(self.socket, self.viewer.pinned)?);
            return Ok(());
        };
        let frame = if frame_ready { link.frames.receive()? } else { None };
        if frame.is_some() && self.lost_since.take().is_some() {
            self.viewer.clear_notice();
        }
        let answer = match answer_ready.then(|| link.control.receive()).transpose() {
            Err(ClientError::Refused(reason)) => {
                self.viewer.notify(&reason);
                None
            }
            other => other?.flatten(),
        };
        for reply in [frame, answer].into_iter().flatten() {
            if let Some(effect) = self.viewer.reply(reply) {
                self.apply(effect)?;
            }
        }
        self.send()
    }

    fn send(&mut self) -> anyhow::Result<()> {
        let Some(link) = &mut self.link else { return Ok(()) };
        if std::mem::take(&mut self.rewatch) {
            link.frames = Connection::watch(self.socket, self.viewer.pinned)?;
        }
        if !link.control.awaiting
            && let Some(request) = self.viewer.outbox.pop()
        {
            link.control.send(&request)?;
        }
        Ok(())
    }

    /// Waits a while for a daemon that is restarting.
    fn recover(&mut self, error: anyhow::Error) -> anyhow::Result<()> {
        let lost = matches!(
            error.downcast_ref(),
            Some(ClientError::Lost(_) | ClientError::Unreachable { .. })
        );
        if !lost || self.lost_since.get_or_insert_with(Instant::now).elapsed() > RECONNECT_FOR {
            return Err(error);
        }
        self.link = None;
        self.viewer.notify("Waiting for vtringd to come back.");
        Ok(())
    }
}

fn connect(socket: &Path, screen: Option<ScreenNumber>) -> Result<Link, ClientError> {
    Ok(Link { frames: Connection::watch(socket, screen)?, control: Connection::open(socket)? })
}
