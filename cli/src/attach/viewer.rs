//! What attach does with each key and each reply. It touches no descriptor.

use std::time::{Duration, Instant};

use vtring_base::{ScreenNumber, SwitchTarget};
use vtring_protocol::{Listing, Reply, Request};

use super::{
    Args,
    canvas::Canvas,
    command::{self, Command},
    key::{Key, Prefix},
    link::Outbox,
    view::{Content, View},
};

const NOTICE_TIME: Duration = Duration::from_secs(4);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Keys {
    ToScreen,
    AfterPrefix,
    InHelp,
}

/// What only the event loop can do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Detach,
    Redraw,
    /// [`Viewer::pinned`] has changed.
    Watch,
    Bell,
}

pub struct Viewer {
    pub view: View,
    pub outbox: Outbox,
    /// The screen shown whichever is active. Switching then moves this, and not the ring.
    pub pinned: Option<ScreenNumber>,
    last_pinned: Option<ScreenNumber>,
    /// Whether the listing asked for is to find the next screen or the previous one.
    stepping_forward: bool,
    prefix: Prefix,
    read_only: bool,
    keys: Keys,
    notice: Option<(String, Instant)>,
}

impl Viewer {
    pub fn new(args: &Args) -> Self {
        Self {
            view: View::default(),
            outbox: Outbox::default(),
            pinned: args.screen,
            last_pinned: None,
            stepping_forward: true,
            prefix: args.prefix,
            read_only: args.read_only,
            keys: Keys::ToScreen,
            notice: None,
        }
    }

    pub fn key(&mut self, key: Key) -> Option<Effect> {
        self.notice = None;
        match std::mem::replace(&mut self.keys, Keys::ToScreen) {
            Keys::AfterPrefix => return self.command(key),
            _ if key == self.prefix.key() => self.keys = Keys::AfterPrefix,
            Keys::InHelp => {}
            Keys::ToScreen => self.send(key),
        }
        None
    }

    pub fn reply(&mut self, reply: Reply) -> Option<Effect> {
        match reply {
            Reply::Frame(frame) => {
                let before = self.view.frame().filter(|old| old.screen == frame.screen);
                let rang = before.is_some_and(|old| old.bells != frame.bells);
                self.view.content = Content::Frame(frame);
                return rang.then_some(Effect::Bell);
            }
            Reply::Hidden(screen) => self.view.content = Content::Hidden(screen),
            Reply::Listing(listing) => return self.step(&listing),
            _ => {}
        }
        None
    }

    pub fn notify(&mut self, text: &str) {
        self.notice = Some((format!(" {text}"), Instant::now() + NOTICE_TIME));
    }

    pub fn clear_notice(&mut self) {
        self.notice = None;
    }

    pub fn notice_ends(&self) -> Option<Instant> {
        self.notice.as_ref().map(|&(_, end)| end)
    }

    pub fn draw(&mut self, size: Option<(usize, usize)>) -> Canvas {
        self.notice.take_if(|(_, end)| *end <= Instant::now());
        let notice = match self.keys {
            Keys::InHelp => command::help(self.prefix),
            Keys::AfterPrefix => {
                vec![" 1-9 screen   n next   p previous   d detach   ? help".into()]
            }
            Keys::ToScreen => self.notice.iter().map(|(text, _)| text.clone()).collect(),
        };
        self.view.draw(size, &self.status(), &notice)
    }

    fn status(&self) -> String {
        let screen = self.view.screen().map(|screen| format!("screen {screen}"));
        let personality = self.view.frame().map(|frame| frame.personality.to_string());
        let read_only = self.read_only.then(|| "read-only".to_owned());
        let keys = format!("{0} ? help   {0} d detach", self.prefix);
        let parts: Vec<String> =
            [screen, personality, read_only, Some(keys)].into_iter().flatten().collect();
        format!(" {}", parts.join("   "))
    }

    fn command(&mut self, key: Key) -> Option<Effect> {
        match Command::of(key, self.prefix)? {
            Command::Detach => return Some(Effect::Detach),
            Command::Redraw => return Some(Effect::Redraw),
            Command::Switch(target) => return self.switch(target),
            Command::Help => self.keys = Keys::InHelp,
            Command::Pan { rows, cols } => self.view.pan(rows, cols),
            Command::Send(key) => self.send(key),
        }
        None
    }

    fn send(&mut self, key: Key) {
        if self.read_only {
            return self
                .notify(&format!("Read-only: keys are not sent. {} d detaches.", self.prefix));
        }
        let screen = self.pinned;
        let scan_codes = self.view.frame().is_some_and(|frame| frame.scan_codes);
        self.outbox.push(match key.text().filter(|_| !scan_codes) {
            Some(character) => Request::Type { screen, text: character.into() },
            None => Request::Key { screen, chords: vec![key.chord()] },
        });
    }

    fn switch(&mut self, target: SwitchTarget) -> Option<Effect> {
        match target {
            _ if self.pinned.is_none() && !self.read_only => {
                self.outbox.push(Request::Switch { target, force: false });
            }
            SwitchTarget::Screen(screen) => return self.pin(screen),
            SwitchTarget::LastUsed => return self.pin(self.last_pinned?),
            SwitchTarget::Next | SwitchTarget::Previous => {
                self.stepping_forward = target == SwitchTarget::Next;
                self.outbox.push(Request::List);
            }
        }
        None
    }

    /// Like the ring itself, skips the screens that nobody has open.
    fn step(&mut self, listing: &Listing) -> Option<Effect> {
        let from = self.pinned.or(self.view.screen())?;
        let open = listing.screens.iter().filter(|screen| screen.open && screen.number != from);
        let mut round: Vec<ScreenNumber> = open.map(|screen| screen.number).collect();
        round.sort_by_key(|&screen| (screen < from, screen));
        self.pin(*if self.stepping_forward { round.first() } else { round.last() }?)
    }

    fn pin(&mut self, screen: ScreenNumber) -> Option<Effect> {
        self.last_pinned = self.pinned.replace(screen).or(self.view.screen());
        Some(Effect::Watch)
    }
}
