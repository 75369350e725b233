//! One glyph's pixels.

use super::Font;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    /// The leftmost pixel is the top bit.
    pub rows: [u32; Font::MAX_HEIGHT as usize],
}

impl Shape {
    pub const BLANK: Self = Self { rows: [0; Font::MAX_HEIGHT as usize] };

    /// From rows of up to four bytes. Bits beyond the width are dropped.
    pub fn from_rows<'a>(rows: impl Iterator<Item = &'a [u8]>, width: u8) -> Self {
        let mut shape = Self::BLANK;
        for (row, bytes) in shape.rows.iter_mut().zip(rows) {
            let bits = bytes.iter().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
            *row = bits << (32 - 8 * bytes.len()) & !0 << (32 - width);
        }
        shape
    }

    pub fn is_lit(&self, x: usize, y: usize) -> bool {
        self.rows[y] << x >> 31 != 0
    }

    pub fn is_blank(&self) -> bool {
        *self == Self::BLANK
    }

    pub fn with_ninth_dot(self) -> Self {
        const EIGHTH: u32 = 1 << 24;
        Self { rows: self.rows.map(|row| row | (row & EIGHTH) >> 1) }
    }

    /// From one (width, height) to another. A pixel is lit if any that falls in it is, so that no
    /// thin line is lost.
    pub fn resized(&self, from: (usize, usize), to: (usize, usize)) -> Self {
        let sources = |index: usize, from: usize, to: usize| {
            let first = index * from / to;
            first..((index + 1) * from / to).max(first + 1)
        };
        let mut resized = Self::BLANK;
        for (y, row) in resized.rows[..to.1].iter_mut().enumerate() {
            let merged = self.rows[sources(y, from.1, to.1)].iter().fold(0, |all, row| all | row);
            let lit = |&x: &usize| sources(x, from.0, to.0).any(|x| merged << x >> 31 != 0);
            *row = (0..to.0).filter(lit).fold(0, |bits, x| bits | 1 << (31 - x));
        }
        resized
    }
}
