//! The DAC: 256 colours of six bits a channel.

use vtring_base::Rgb;
use zerocopy::FromBytes;

use super::register::Byte;

/// Red, green and blue, each from 0 to 63.
pub(crate) type Levels = [u8; 3];

const LEVEL: u8 = 0x3F;
const STATE_WRITING: u8 = 0;
const STATE_READING: u8 = 3;

#[derive(FromBytes)]
#[repr(C)]
pub(crate) struct Dac {
    pub pixel_mask: Byte,
    pub state: Byte,
    pub write_index: Byte,
    read_index: Byte,
    channel: Byte,
    /// An entry changes when its third channel arrives.
    pending: [Byte; 3],
    entries: [[Byte; 3]; 256],
}

impl Dac {
    pub fn start_writing(&self, entry: u8) {
        self.write_index.set(entry);
        self.channel.set(0);
        self.state.set(STATE_WRITING);
    }

    pub fn start_reading(&self, entry: u8) {
        self.read_index.set(entry);
        self.channel.set(0);
        self.state.set(STATE_READING);
    }

    pub fn write(&self, level: u8) {
        let entry = self.write_index.get();
        let channel = self.advance(&self.write_index);
        self.pending[channel].set(level);
        if channel == 2 {
            self.set(entry, self.pending.each_ref().map(Byte::get));
        }
    }

    pub fn read(&self) -> u8 {
        let entry = &self.entries[usize::from(self.read_index.get())];
        entry[self.advance(&self.read_index)].get() & LEVEL
    }

    /// Returns the channel whose turn it is, and moves on to the next.
    fn advance(&self, index: &Byte) -> usize {
        let channel = self.channel.get() % 3;
        self.channel.set(channel + 1);
        if channel == 2 {
            index.set(index.get().wrapping_add(1));
        }
        channel.into()
    }

    pub fn set(&self, entry: u8, levels: Levels) {
        for (channel, level) in self.entries[usize::from(entry)].iter().zip(levels) {
            channel.set(level & LEVEL);
        }
    }

    pub fn colour(&self, entry: u8) -> Rgb {
        to_rgb(self.entries[usize::from(entry & self.pixel_mask.get())].each_ref().map(Byte::get))
    }
}

pub(crate) fn to_rgb(levels: Levels) -> Rgb {
    let [red, green, blue] = levels.map(|level| level << 2 | (level & LEVEL) >> 4);
    Rgb(red, green, blue)
}

pub(crate) fn to_levels(Rgb(red, green, blue): Rgb) -> Levels {
    [red, green, blue].map(|level| level >> 2)
}
