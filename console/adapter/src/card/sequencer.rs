//! The sequencer: the dot clock, and which planes the processor writes.

use super::{memory::Layout, register::Bank};

pub(crate) type Sequencer = Bank<5>;

pub(crate) const CLOCKING_MODE: usize = 1;
pub(crate) const EIGHT_DOTS: u8 = 0x01;
pub(crate) const HALF_DOT_CLOCK: u8 = 0x08;
pub(crate) const SCREEN_OFF: u8 = 0x20;

pub(crate) const MAP_MASK: usize = 2;
pub(crate) const CHARACTER_MAP_SELECT: usize = 3;

pub(crate) const MEMORY_MODE: usize = 4;
pub(crate) const EXTENDED_MEMORY: u8 = 0x02;
pub(crate) const ODD_EVEN_OFF: u8 = 0x04;
pub(crate) const CHAIN_4: u8 = 0x08;

/// The reset register's value while the sequencer runs.
pub(crate) const RUNNING: u8 = 0x03;

impl Sequencer {
    pub fn layout(&self) -> Layout {
        if self[MEMORY_MODE].has(CHAIN_4) {
            Layout::Chain4
        } else if self[MEMORY_MODE].has(ODD_EVEN_OFF) {
            Layout::Sequential
        } else {
            Layout::OddEven
        }
    }

    /// Where in plane 2 the font starts, for characters with attribute bit 3 clear and set.
    pub fn font_offsets(&self) -> [usize; 2] {
        let select = usize::from(self[CHARACTER_MAP_SELECT].get());
        let offset = |low: usize, high: usize| (low & 3) * 0x4000 + (high & 1) * 0x2000;
        [offset(select, select >> 4), offset(select >> 2, select >> 5)]
    }
}
