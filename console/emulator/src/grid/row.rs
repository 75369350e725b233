use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::Cell;

/// A row that stores only as far as it has been written, so that erasing it costs nothing.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "ByteBuf", into = "ByteBuf")]
pub struct Row {
    written: Vec<Cell>,
    /// Every cell after `written`.
    rest: Cell,
}

impl Row {
    pub fn filled(rest: Cell) -> Self {
        Self { written: Vec::new(), rest }
    }

    pub fn from_parts(written: Vec<Cell>, rest: Cell) -> Self {
        Self { written, rest }
    }

    pub fn parts(&self) -> (&[Cell], Cell) {
        (&self.written, self.rest)
    }

    pub fn get(&self, col: usize) -> Cell {
        self.written.get(col).copied().unwrap_or(self.rest)
    }

    pub fn cells(&self, cols: usize) -> impl Iterator<Item = Cell> {
        (0..cols).map(|col| self.get(col))
    }

    /// Each stored cell once, for a change that applies to all alike.
    pub fn stored_mut(&mut self) -> impl Iterator<Item = &mut Cell> {
        self.written.iter_mut().chain([&mut self.rest])
    }

    #[inline]
    pub fn span(&mut self, cols: Range<usize>) -> &mut [Cell] {
        self.store_up_to(cols.end);
        &mut self.written[cols]
    }

    #[inline]
    fn store_up_to(&mut self, end: usize) {
        if self.written.len() < end {
            self.written.resize(end, self.rest);
        }
    }

    #[inline]
    pub fn write(&mut self, col: usize, text: &[u8], pen: Cell) {
        if col + text.len() >= self.written.len() {
            self.written.resize(col, self.rest);
            self.written.extend(text.iter().map(|&byte| pen.with_byte(byte)));
        } else {
            for (cell, &byte) in self.written[col..].iter_mut().zip(text) {
                *cell = pen.with_byte(byte);
            }
        }
    }

    /// Fills from `col` to the end of the row.
    #[inline]
    pub fn fill_from(&mut self, col: usize, fill: Cell) {
        if fill != self.rest {
            self.store_up_to(col);
            self.rest = fill;
        }
        self.written.truncate(col);
    }

    pub fn truncate(&mut self, cols: usize) {
        self.written.truncate(cols);
        self.written.shrink_to(cols);
    }
}

impl From<Row> for ByteBuf {
    fn from(row: Row) -> Self {
        let cells = row.written.iter().chain([&row.rest]);
        Self::from(cells.flat_map(|cell| cell.0.to_le_bytes()).collect::<Vec<u8>>())
    }
}

impl From<ByteBuf> for Row {
    fn from(bytes: ByteBuf) -> Self {
        let mut written: Vec<Cell> =
            bytes.as_chunks().0.iter().map(|&word| Cell(u64::from_le_bytes(word))).collect();
        let rest = written.pop().unwrap_or_default();
        Self { written, rest }
    }
}
