use serde::{Deserialize, Serialize};
use vtring_base::Size;

/// One bit for each column.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct TabStops([u64; Size::MAX_COLS as usize / 64]);

impl Default for TabStops {
    /// Every eighth column.
    fn default() -> Self {
        Self([0x0101_0101_0101_0101; Size::MAX_COLS as usize / 64])
    }
}

impl TabStops {
    pub fn set(&mut self, col: usize) {
        self.0[col / 64] |= 1 << (col % 64);
    }

    pub fn clear(&mut self, col: usize) {
        self.0[col / 64] &= !(1 << (col % 64));
    }

    pub fn clear_all(&mut self) {
        self.0.fill(0);
    }

    /// Those of `cols` that have a stop.
    pub fn among(&self, cols: impl Iterator<Item = usize>) -> impl Iterator<Item = usize> {
        cols.filter(|col| self.0[col / 64] >> (col % 64) & 1 != 0)
    }
}
