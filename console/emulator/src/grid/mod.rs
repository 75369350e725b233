//! The cells of a screen and the lines that have scrolled off it.

mod cell;
mod history;
mod row;

use std::{collections::VecDeque, mem, ops::Range};

use serde::{Deserialize, Serialize};
use vtring_base::Rgb;

pub use self::{cell::Cell, history::History, row::Row};

/// Colours beyond the sixteen, which replace those of a cell's attribute.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tint {
    pub fg: Option<Rgb>,
    pub bg: Option<Rgb>,
}

/// A rectangle of cells. The bottom and right are one past its last row and column.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Region {
    pub top: usize,
    pub bottom: usize,
    pub left: usize,
    pub right: usize,
}

impl Region {
    pub fn rows(self) -> Range<usize> {
        self.top..self.bottom
    }

    pub fn cols(self) -> Range<usize> {
        self.left..self.right
    }

    pub fn is_empty(self) -> bool {
        self.rows().is_empty() || self.cols().is_empty()
    }

    pub fn contains(self, row: usize, col: usize) -> bool {
        self.rows().contains(&row) && self.cols().contains(&col)
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Grid {
    rows: VecDeque<Row>,
    cols: usize,
    /// Cells count these from 1.
    tints: Vec<Tint>,
    pub history: History,
}

impl Grid {
    pub fn new(rows: usize, cols: usize, blank: Cell) -> Self {
        Self { rows: vec![Row::filled(blank); rows].into(), cols, ..Self::default() }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn cols(&self) -> usize {
        self.cols
    }

    pub fn whole(&self) -> Region {
        Region { top: 0, bottom: self.rows(), left: 0, right: self.cols }
    }

    pub fn row(&self, row: usize) -> &Row {
        &self.rows[row]
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut Row {
        &mut self.rows[row]
    }

    pub fn is_valid(&self) -> bool {
        self.rows.iter().all(|row| row.parts().0.len() <= self.cols)
    }

    #[inline]
    pub fn fill(&mut self, row: usize, cols: Range<usize>, cell: Cell) {
        if cols.end == self.cols {
            self.rows[row].fill_from(cols.start, cell);
        } else {
            self.rows[row].span(cols).fill(cell);
        }
    }

    pub fn fill_region(&mut self, region: Region, cell: Cell) {
        for row in region.rows() {
            self.fill(row, region.cols(), cell);
        }
    }

    pub fn change_cells(&mut self, change: impl Fn(Cell) -> Cell) {
        for cell in self.rows.iter_mut().flat_map(Row::stored_mut) {
            *cell = change(*cell);
        }
    }

    pub fn change_attributes(&mut self, change: impl Fn(u8) -> u8) {
        self.change_cells(|cell| cell.with_attribute(change(cell.attribute())));
    }

    /// Scrolls the whole grid up one row, without moving a cell.
    #[inline]
    pub fn rotate_up(&mut self, blank: Cell) {
        if let Some(mut row) = self.rows.pop_front() {
            row.fill_from(0, blank);
            self.rows.push_back(row);
        }
    }

    /// Moves the top `count` rows to a history of at most `limit` lines, for the caller to scroll away.
    #[inline]
    pub fn remember(&mut self, count: usize, limit: usize) {
        if limit > 0 {
            for row in 0..count {
                self.history.push(&mut self.rows[row], limit);
            }
        }
    }

    /// `count` is at most the region's height.
    pub fn scroll_up(&mut self, region: Region, count: usize, blank: Cell) {
        for row in region.top..region.bottom - count {
            self.move_row(row + count, row, region.cols());
        }
        self.fill_region(Region { top: region.bottom - count, ..region }, blank);
    }

    /// `count` is at most the region's height.
    pub fn scroll_down(&mut self, region: Region, count: usize, blank: Cell) {
        for row in (region.top + count..region.bottom).rev() {
            self.move_row(row - count, row, region.cols());
        }
        self.fill_region(Region { bottom: region.top + count, ..region }, blank);
    }

    /// Leaves anything in the cells that were moved.
    fn move_row(&mut self, from: usize, to: usize, cols: Range<usize>) {
        if cols.len() == self.cols {
            self.rows.swap(from, to);
        } else if from != to {
            let mut source = mem::take(&mut self.rows[from]);
            self.rows[to].span(cols.clone()).copy_from_slice(source.span(cols));
            self.rows[from] = source;
        }
    }

    /// Keeps the top left.
    pub fn resize(&mut self, rows: usize, cols: usize, blank: Cell) {
        self.rows.resize(rows, Row::filled(blank));
        for row in &mut self.rows {
            row.truncate(cols);
            row.fill_from(self.cols.min(cols), blank);
        }
        self.cols = cols;
    }

    pub fn tint(&self, cell: Cell) -> Tint {
        let index = (cell.tint() as usize).wrapping_sub(1);
        self.tints.get(index).copied().unwrap_or_default()
    }

    /// The numbers by which cells can name `tints`. Older numbers that no cell holds become void.
    pub fn number_tints<const N: usize>(&mut self, tints: [Tint; N]) -> [u32; N] {
        if self.tints.len() > 2 * self.rows() * (self.cols + 1) {
            self.drop_unused_tints();
        }
        tints.map(|tint| number(&mut self.tints, tint))
    }

    fn drop_unused_tints(&mut self) {
        let old = mem::take(&mut self.tints);
        for cell in self.rows.iter_mut().flat_map(Row::stored_mut) {
            let tint = old.get((cell.tint() as usize).wrapping_sub(1));
            *cell = cell.with_tint(tint.map_or(0, |&tint| number(&mut self.tints, tint)));
        }
    }
}

fn number(tints: &mut Vec<Tint>, tint: Tint) -> u32 {
    if tint == Tint::default() {
        return 0;
    }
    if tints.last() != Some(&tint) {
        tints.push(tint);
    }
    tints.len() as u32
}
