//! The rhythm of the cursor and of blinking text.

use std::time::Duration;

/// Sixteen frames of a 60 Hz tube. As on a VGA, text blinks half as fast as the cursor.
const STEP_MILLIS: u64 = 267;

/// Which of the things that blink are lit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BlinkPhase {
    pub cursor: bool,
    pub text: bool,
}

impl BlinkPhase {
    /// Everything shows: for screenshots, and displays that do not blink.
    pub const LIT: Self = Self { cursor: true, text: true };

    /// The phase at a time since any fixed start. It starts lit.
    pub fn at(now: Duration) -> Self {
        let step = steps(now);
        Self { cursor: step & 1 == 0, text: step & 2 == 0 }
    }

    /// The first time after `now`, since the same start, at which the phase differs.
    pub fn next_change(now: Duration) -> Duration {
        Duration::from_millis((steps(now) + 1).saturating_mul(STEP_MILLIS))
    }
}

fn steps(now: Duration) -> u64 {
    now.as_millis() as u64 / STEP_MILLIS
}
