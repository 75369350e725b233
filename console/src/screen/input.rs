//! Bytes on their way to a screen's pty.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct InputQueue {
    bytes: Vec<u8>,
    unechoed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("its input queue is full ({} bytes): the program there is not reading", InputQueue::LIMIT)]
pub struct QueueFull;

impl InputQueue {
    /// The largest screen, sent by `CSI 2i`, fits.
    pub const LIMIT: usize = 256 * 1024;
    /// Kept free of everything but keys, so that an interrupt can always be typed.
    const KEY_RESERVE: usize = 1024;

    /// Queues all of `bytes` or none.
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), QueueFull> {
        self.push_within(bytes, Self::LIMIT - Self::KEY_RESERVE)
    }

    pub fn push_key(&mut self, bytes: &[u8]) -> Result<(), QueueFull> {
        self.push_within(bytes, Self::LIMIT)
    }

    pub fn push_unechoed(&mut self, bytes: &[u8]) -> Result<(), QueueFull> {
        self.push(bytes).inspect(|()| self.unechoed = true)
    }

    fn push_within(&mut self, bytes: &[u8], limit: usize) -> Result<(), QueueFull> {
        if self.bytes.len() + bytes.len() > limit {
            return Err(QueueFull);
        }
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    pub fn pending(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether the tty's echo has to be off while the pending bytes go in.
    pub fn is_unechoed(&self) -> bool {
        self.unechoed
    }

    pub fn consume(&mut self, count: usize) {
        if count >= self.bytes.len() {
            *self = Self::default();
        } else {
            self.bytes.drain(..count);
        }
    }
}
