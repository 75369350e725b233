//! One screen's pty, and how far it is in step with the screen.

use nix::{errno::Errno, poll::PollFlags};
use vtring_console::{Line, Ring, ScreenNumber};

use super::{
    pty::Pty,
    update::{self, Update},
};
use crate::sys::{poller::Interest, proxy::Call, tty::readiness};

pub struct Terminal {
    pub pty: Pty,
    /// What the pty was last set to.
    line: Option<Line>,
    must_flush_input: bool,
    /// How much input was waiting when the pty last took none.
    refused_input: usize,
    update: Progress,
    interest: Option<Interest>,
    /// Nobody has the slave open, not even the daemon, so the master reports a hang-up.
    is_deserted: bool,
}

#[derive(Default)]
enum Progress {
    #[default]
    Done,
    /// Another call on the pty is late, so the update has not started.
    Waiting,
    /// With the line that the pty had before.
    Late(Call<usize>, Option<Line>),
}

impl Terminal {
    pub fn new(pty: Pty, line: Option<Line>) -> Self {
        Self {
            pty,
            line,
            must_flush_input: false,
            refused_input: 0,
            update: Progress::Done,
            interest: None,
            is_deserted: false,
        }
    }

    /// Reads some output, if there is any.
    pub fn read(&mut self, buffer: &mut [u8]) -> Option<usize> {
        let read = self.pty.master().read(buffer);
        self.is_deserted = read == Err(Errno::EIO);
        read.ok().filter(|&len| len > 0)
    }

    pub fn forget_line(&mut self) {
        self.line = None;
    }

    pub fn flush_input(&mut self) {
        self.must_flush_input = true;
    }

    /// The pty's locks are held, so [`Self::sync`] has more to do later.
    pub fn is_behind(&self) -> bool {
        !matches!(self.update, Progress::Done)
    }

    /// The line that the pty is known to have.
    pub fn line(&self) -> Option<Line> {
        match self.update {
            Progress::Late(_, old) => self.line.and(old),
            _ => self.line,
        }
    }

    /// Says whether anything changed.
    pub fn sync(&mut self, screen: ScreenNumber, ring: &mut Ring) -> bool {
        let mut changed = false;
        if let Progress::Late(call, old) = std::mem::take(&mut self.update) {
            changed = self.finish(call, old, screen, ring);
            if self.is_behind() {
                return false;
            }
        }
        let (line, input) = (ring.line(screen), ring.screen(screen).input());
        let pending = input.pending();
        let is_set = self.line == Some(line) && !self.must_flush_input;
        if is_set && !self.has_new_chance(pending) {
            return changed;
        }
        // `login` hangs the slave up. Open it again now, before a program can make it exclusive.
        let slave = self.pty.slave().clone();
        // Writing to the master takes none of the slave's locks.
        if is_set
            && !input.is_unechoed()
            && update::is_plain(pending, line)
            && let Ok(typed @ 1..) = self.pty.master().write(pending)
        {
            return self.finish(Call::Done(typed), self.line, screen, ring);
        }
        let update = Update {
            screen,
            master: self.pty.master().clone(),
            slave,
            old: self.line,
            new: line,
            flushes_input: self.must_flush_input,
            input: pending.to_vec(),
            is_unechoed: input.is_unechoed(),
        };
        let Some(call) = self.pty.proxy.call(move || update.apply()) else {
            self.update = Progress::Waiting;
            return changed;
        };
        self.must_flush_input = false;
        let old = self.line.replace(line);
        self.finish(call, old, screen, ring) || changed || !is_set
    }

    /// Input that the pty has refused is offered again when there is room, or another key.
    fn has_new_chance(&self, pending: &[u8]) -> bool {
        let has_room = || readiness(self.pty.master()).contains(PollFlags::POLLOUT);
        !pending.is_empty() && (pending.len() != self.refused_input || has_room())
    }

    /// Says whether the call has typed anything.
    fn finish(
        &mut self,
        call: Call<usize>,
        old: Option<Line>,
        screen: ScreenNumber,
        ring: &mut Ring,
    ) -> bool {
        match call.finish() {
            Ok(0) => self.refused_input = ring.screen(screen).input().pending().len(),
            Ok(typed) => {
                ring.screen_mut(screen).input_mut().consume(typed);
                self.refused_input = 0;
                return true;
            }
            Err(late) => self.update = Progress::Late(late, old),
        }
        false
    }

    /// What the master is to be watched for, if that has changed.
    pub fn new_interest(&mut self, takes_output: bool, has_input: bool) -> Option<Interest> {
        let mut interest = Interest::empty();
        // A hang-up cannot be masked, so it is reported once.
        interest.set(Interest::EPOLLET, self.is_deserted || !takes_output);
        interest.set(Interest::EPOLLIN, takes_output);
        interest.set(Interest::EPOLLOUT, has_input && !self.is_behind());
        (self.interest.replace(interest) != Some(interest)).then_some(interest)
    }
}
