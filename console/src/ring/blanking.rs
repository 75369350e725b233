//! The screen saver.

use std::time::Duration;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Blank {
    #[default]
    No,
    /// Until the next key or output.
    Idle,
    /// Until a program, or a switch, undoes it.
    Forced,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Blanking {
    pub state: Blank,
    /// Show black, and leave the monitor's power alone.
    pub keeps_power: bool,
    last_activity: Duration,
}

impl Blanking {
    pub fn note_activity(&mut self, now: Duration) {
        if self.state != Blank::Forced {
            self.wake(now);
        }
    }

    pub fn wake(&mut self, now: Duration) {
        (self.state, self.last_activity) = (Blank::No, now);
    }

    /// When `seconds` of idleness will be over; 0 is never.
    pub fn due(&self, seconds: u32) -> Option<Duration> {
        (self.state == Blank::No && seconds != 0)
            .then(|| self.last_activity.saturating_add(Duration::from_secs(seconds.into())))
    }
}
