//! Erasing, inserting, deleting and scrolling. None of it moves the cursor.

use super::Terminal;
use crate::grid::Region;

impl Terminal {
    pub fn clear_and_home(&mut self) {
        self.erase_in_display(2);
        self.move_to(0, 0);
    }

    /// ED.
    pub fn erase_in_display(&mut self, selector: u32) {
        self.erase_in_region(self.grid.whole(), selector);
    }

    /// Erases from the cursor (0), to the cursor (1) or everything (2), within `region`.
    pub fn erase_in_region(&mut self, region: Region, selector: u32) {
        let (rows, cols) = match selector {
            0 => (self.row + 1..region.bottom, self.col..region.right),
            1 => (region.top..self.row, region.left..self.col + 1),
            2 => (region.rows(), 0..0),
            _ => return,
        };
        let (top, bottom) = (rows.start.max(region.top), rows.end.min(region.bottom));
        self.grid.fill_region(Region { top, bottom, ..region }, self.row_blank);
        let cols = cols.start.max(region.left)..cols.end.min(region.right);
        if region.rows().contains(&self.row) && !cols.is_empty() {
            self.grid.fill(self.row, cols, self.blank);
        }
        self.wrap_pending = false;
    }

    /// EL.
    #[inline]
    pub fn erase_in_line(&mut self, selector: u32) {
        let cols = match selector {
            0 => self.col..self.grid.cols(),
            1 => 0..self.col + 1,
            2 => 0..self.grid.cols(),
            _ => return,
        };
        self.grid.fill(self.row, cols, self.blank);
        self.wrap_pending = false;
    }

    /// Cuts a count to the cells from the cursor to the end of the row.
    fn within_row(&self, count: usize) -> usize {
        count.min(self.grid.cols() - self.col)
    }

    /// ECH.
    pub fn erase_characters(&mut self, count: usize) {
        self.grid.fill(self.row, self.col..self.col + self.within_row(count), self.blank);
        self.wrap_pending = false;
    }

    /// ICH.
    pub fn insert_characters(&mut self, count: usize) {
        let (count, cols) = (self.within_row(count), self.grid.cols());
        let cells = self.grid.row_mut(self.row).span(self.col..cols);
        cells.copy_within(..cells.len() - count, count);
        cells[..count].fill(self.blank);
        self.wrap_pending = false;
    }

    /// DCH.
    pub fn delete_characters(&mut self, count: usize) {
        let (count, cols) = (self.within_row(count), self.grid.cols());
        let row = self.grid.row_mut(self.row);
        row.span(self.col..cols).copy_within(count.., 0);
        row.fill_from(cols - count, self.blank);
        self.wrap_pending = false;
    }

    /// IL.
    pub fn insert_lines(&mut self, count: usize) {
        if let Some(below) = self.region_from_cursor() {
            self.grid.scroll_down(below, count.min(below.rows().len()), self.row_blank);
        }
    }

    /// DL.
    pub fn delete_lines(&mut self, count: usize) {
        if let Some(below) = self.region_from_cursor() {
            self.grid.scroll_up(below, count.min(below.rows().len()), self.row_blank);
        }
    }

    fn region_from_cursor(&self) -> Option<Region> {
        self.region.rows().contains(&self.row).then_some(Region { top: self.row, ..self.region })
    }

    /// SU. Whole rows that leave the top of the screen go to the history.
    #[inline]
    pub fn scroll_up(&mut self, count: usize) {
        let region = self.region;
        let count = count.min(region.bottom - region.top);
        if region.top == 0 && region.right - region.left == self.grid.cols() {
            self.grid.remember(count, self.history_limit());
            if count == 1 && region.bottom == self.grid.rows() {
                return self.grid.rotate_up(self.row_blank);
            }
        }
        self.grid.scroll_up(region, count, self.row_blank);
    }

    /// SD.
    pub fn scroll_down(&mut self, count: usize) {
        self.grid.scroll_down(self.region, count.min(self.region.rows().len()), self.row_blank);
    }
}
