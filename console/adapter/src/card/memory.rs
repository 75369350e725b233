//! Four planes of 64 KiB.
//!
//! The bytes are kept in the order in which the processor sees them, so that text, CGA and
//! 256-colour memory can be mapped straight into a client. They are moved when that order changes.

use zerocopy::FromBytes;

use super::register::Byte;

pub(crate) const PLANES: usize = 4;
pub const PLANE_SIZE: usize = 0x1_0000;

/// The value is the low bits of the offset that change places with the plane's number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Sequential = 0,
    OddEven = 1,
    Chain4 = 3,
}

impl Layout {
    /// Where a byte is kept, from its place in the sequential layout. It is its own inverse.
    #[inline]
    fn place(self, sequential: usize) -> usize {
        let differing = (sequential ^ (sequential / PLANE_SIZE)) & self as usize;
        sequential ^ differing ^ (differing * PLANE_SIZE)
    }
}

#[derive(FromBytes)]
#[repr(C)]
pub(crate) struct Memory([Byte; PLANES * PLANE_SIZE]);

impl Memory {
    /// Offsets wrap round, as the card's address lines do.
    #[inline]
    pub fn at(&self, layout: Layout, plane: usize, offset: usize) -> &Byte {
        &self.0[layout.place(plane % PLANES * PLANE_SIZE + offset % PLANE_SIZE)]
    }

    #[inline]
    pub fn planes(&self, layout: Layout, offset: usize) -> [u8; PLANES] {
        let plane = |plane| self.at(layout, plane, offset).get();
        [plane(0), plane(1), plane(2), plane(3)]
    }

    pub fn clear(&self) {
        self.0.iter().for_each(|byte| byte.set(0));
    }

    pub fn rearrange(&self, from: Layout, to: Layout) {
        if from != to {
            self.transpose(from);
            self.transpose(to);
        }
    }

    fn transpose(&self, layout: Layout) {
        if layout == Layout::Sequential {
            return;
        }
        for (place, byte) in self.0.iter().enumerate() {
            let other = layout.place(place);
            if other > place {
                let held = byte.get();
                byte.set(self.0[other].get());
                self.0[other].set(held);
            }
        }
    }
}
