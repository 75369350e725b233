//! The one speaker that all screens share.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use vtring_base::{ScreenNumber, Tone};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct Note {
    screen: ScreenNumber,
    hertz: u32,
    until: Option<Duration>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Speaker(Option<Note>);

impl Speaker {
    /// 0 is silence.
    pub fn hertz(&self) -> u32 {
        self.0.map_or(0, |note| note.hertz)
    }

    pub fn start(&mut self, screen: ScreenNumber, hertz: u32) {
        self.0 = (hertz != 0).then_some(Note { screen, hertz, until: None });
    }

    pub fn play(&mut self, screen: ScreenNumber, tone: Tone, now: Duration) {
        let audible = tone.hertz != 0 && !tone.duration.is_zero();
        let until = Some(now.saturating_add(tone.duration));
        self.0 = audible.then_some(Note { screen, hertz: tone.hertz, until });
    }

    pub fn silence(&mut self, screen: ScreenNumber) {
        self.0.take_if(|note| note.screen == screen);
    }

    /// Lets a tone of fixed length, such as a program's last bell, run out.
    pub fn silence_endless(&mut self, screen: ScreenNumber) {
        self.0.take_if(|note| note.screen == screen && note.until.is_none());
    }

    /// When the tone that is sounding will end by itself.
    pub fn ends(&self) -> Option<Duration> {
        self.0?.until
    }

    pub fn tick(&mut self, now: Duration) {
        self.0.take_if(|note| note.until.is_some_and(|until| until <= now));
    }
}
