//! The graphics controller: the path between the processor and the planes.

use std::ops::Range;

use super::{
    Card,
    memory::{Layout, PLANES},
    register::{Bank, OPEN_BUS},
    sequencer::MAP_MASK,
};

pub(crate) type GraphicsController = Bank<9>;

const SET_RESET: usize = 0;
const ENABLE_SET_RESET: usize = 1;
const COLOUR_COMPARE: usize = 2;

const DATA_ROTATE: usize = 3;
const ROTATE_COUNT: u8 = 0x07;
const FUNCTION: u8 = 0x18;
const FUNCTION_AND: u8 = 0x08;
const FUNCTION_OR: u8 = 0x10;
const FUNCTION_XOR: u8 = 0x18;

const READ_MAP_SELECT: usize = 4;

pub(crate) const MODE: usize = 5;
const WRITE_MODE: u8 = 0x03;
const READ_COMPARE: u8 = 0x08;
pub(crate) const READ_ODD_EVEN: u8 = 0x10;
pub(crate) const SHIFT_INTERLEAVED: u8 = 0x20;
pub(crate) const SHIFT_256: u8 = 0x40;

pub(crate) const MISCELLANEOUS: usize = 6;
pub(crate) const GRAPHICS_MODE: u8 = 0x01;
pub(crate) const CHAIN_ODD_EVEN: u8 = 0x02;
const MEMORY_MAP: u8 = 0x0C;
pub(crate) const MAP_A0000: u8 = 0x04;
pub(crate) const MAP_B0000: u8 = 0x08;
pub(crate) const MAP_B8000: u8 = 0x0C;

const COLOUR_DONT_CARE: usize = 7;
const BIT_MASK: usize = 8;

/// The physical addresses at which a card can appear.
pub const VIDEO_RANGE: Range<usize> = 0xA_0000..0xC_0000;

impl GraphicsController {
    pub fn window(&self) -> Range<usize> {
        window_of(self[MISCELLANEOUS].get())
    }

    pub fn is_at_cga_address(&self) -> bool {
        self[MISCELLANEOUS].get() & MEMORY_MAP == MAP_B8000
    }
}

pub(crate) fn window_of(miscellaneous: u8) -> Range<usize> {
    match miscellaneous & MEMORY_MAP {
        MAP_A0000 => 0xA_0000..0xB_0000,
        MAP_B0000 => 0xB_0000..0xB_8000,
        MAP_B8000 => 0xB_8000..0xC_0000,
        _ => VIDEO_RANGE,
    }
}

/// A byte for each plane: all ones where `bits` has that plane's bit.
fn spread(bits: u8) -> u32 {
    u32::from_le_bytes([0, 1, 2, 3].map(|plane| (bits >> plane & 1) * 0xFF))
}

fn in_each_plane(byte: u8) -> u32 {
    u32::from_le_bytes([byte; PLANES])
}

/// The processor's view of the memory, under the registers as they were when it was made.
pub struct DataPath<'a> {
    card: &'a Card,
    window_size: usize,
    layout: Layout,
    /// The address bits that choose a plane and so are no part of the offset.
    chained_bits: usize,
    mode: u8,
    rotate: u8,
    map_mask: u8,
    read_map: usize,
    set_reset: u32,
    enable_set_reset: u32,
    bit_mask: u32,
}

impl Card {
    pub fn data_path(&self) -> DataPath<'_> {
        let graphics = &self.graphics;
        let layout = self.sequencer.layout();
        DataPath {
            card: self,
            window_size: graphics.window().len(),
            layout,
            chained_bits: match layout {
                Layout::Chain4 => 3,
                Layout::OddEven if graphics[MISCELLANEOUS].has(CHAIN_ODD_EVEN) => 1,
                _ => 0,
            },
            mode: graphics[MODE].get(),
            rotate: graphics[DATA_ROTATE].get() & (ROTATE_COUNT | FUNCTION),
            map_mask: self.sequencer[MAP_MASK].get() & 0x0F,
            read_map: usize::from(graphics[READ_MAP_SELECT].get() & 3),
            set_reset: spread(graphics[SET_RESET].get()),
            enable_set_reset: spread(graphics[ENABLE_SET_RESET].get()),
            bit_mask: in_each_plane(graphics[BIT_MASK].get()),
        }
    }
}

impl DataPath<'_> {
    /// Whether the window behaves as the card's first bytes would if they were ordinary memory.
    ///
    /// Ordinary reads load no latches, so this is never said of the planar modes, whose programs
    /// count on them.
    pub fn is_plain(&self) -> bool {
        let unaltered = self.mode & (WRITE_MODE | READ_COMPARE) == 0
            && self.rotate == 0
            && self.enable_set_reset == 0
            && self.bit_mask == u32::MAX;
        unaltered
            && match self.layout {
                Layout::Chain4 => self.map_mask == 0x0F,
                Layout::OddEven => {
                    let paired = self.chained_bits == 1 && self.mode & READ_ODD_EVEN != 0;
                    paired && self.map_mask == 0x03 && self.read_map < 2
                }
                Layout::Sequential => {
                    let first_plane = self.map_mask == 0x01 && self.read_map == 0;
                    first_plane && self.card.graphics.is_at_cga_address()
                }
            }
    }

    /// Reads at `address`, counted from the window's start, and loads the latches.
    pub fn read(&self, address: usize) -> u8 {
        if address < self.window_size {
            let planes = self.card.memory.planes(self.layout, address & !self.chained_bits);
            self.card.latches.iter().zip(planes).for_each(|(latch, byte)| latch.set(byte));
        }
        self.peek(address)
    }

    /// What `read` would return, with the latches left alone.
    pub fn peek(&self, address: usize) -> u8 {
        if address >= self.window_size {
            return OPEN_BUS;
        }
        let planes = self.card.memory.planes(self.layout, address & !self.chained_bits);
        if self.mode & READ_COMPARE != 0 {
            let colour = spread(self.card.graphics[COLOUR_COMPARE].get());
            let cared_for = spread(self.card.graphics[COLOUR_DONT_CARE].get());
            let differences = (u32::from_le_bytes(planes) ^ colour) & cared_for;
            return !differences.to_le_bytes().iter().fold(0, |all, plane| all | plane);
        }
        planes[match self.layout {
            Layout::Chain4 => address & 3,
            _ if self.mode & READ_ODD_EVEN != 0 => self.read_map & 2 | address & 1,
            _ => self.read_map,
        }]
    }

    /// Writes at `address`, counted from the window's start.
    #[inline]
    pub fn write(&self, address: usize, byte: u8) {
        if address >= self.window_size {
            return;
        }
        let addressed = match self.layout {
            Layout::Chain4 => 1 << (address & 3),
            Layout::OddEven => 0b0101 << (address & 1),
            Layout::Sequential => 0x0F,
        };
        for (plane, value) in self.combine(byte).to_le_bytes().into_iter().enumerate() {
            if (self.map_mask & addressed) >> plane & 1 != 0 {
                self.card.memory.at(self.layout, plane, address & !self.chained_bits).set(value);
            }
        }
    }

    #[inline]
    fn combine(&self, byte: u8) -> u32 {
        let latches = u32::from_le_bytes(self.card.latches.each_ref().map(|latch| latch.get()));
        let rotated = in_each_plane(byte.rotate_right((self.rotate & ROTATE_COUNT).into()));
        let (source, mask) = match self.mode & WRITE_MODE {
            0 => {
                let forced = self.set_reset & self.enable_set_reset;
                (rotated & !self.enable_set_reset | forced, self.bit_mask)
            }
            1 => return latches,
            2 => (spread(byte), self.bit_mask),
            _ => (self.set_reset, self.bit_mask & rotated),
        };
        let result = match self.rotate & FUNCTION {
            FUNCTION_AND => source & latches,
            FUNCTION_OR => source | latches,
            FUNCTION_XOR => source ^ latches,
            _ => source,
        };
        result & mask | latches & !mask
    }
}
