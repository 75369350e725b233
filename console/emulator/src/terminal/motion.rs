//! Moving the cursor.

use super::Terminal;
use crate::grid::Region;

impl Terminal {
    /// Where the cursor may go.
    #[inline]
    pub fn bounds(&self) -> Region {
        if self.confined { self.region } else { self.grid.whole() }
    }

    /// The edges at which text wraps and to which it returns.
    #[inline]
    pub fn margins(&self) -> Region {
        if self.region.contains(self.row, self.col) { self.region } else { self.grid.whole() }
    }

    /// Stops at the bounds.
    #[inline]
    pub fn move_to(&mut self, row: usize, col: usize) {
        let bounds = self.bounds();
        self.row = row.max(bounds.top).min(bounds.bottom - 1);
        self.col = col.max(bounds.left).min(bounds.right - 1);
        self.wrap_pending = false;
    }

    pub fn save_cursor(&mut self) {
        self.saved_cursor = (self.row, self.col);
    }

    pub fn restore_cursor(&mut self) {
        self.move_to(self.saved_cursor.0, self.saved_cursor.1);
    }

    #[inline]
    pub fn carriage_return(&mut self) {
        self.col = self.margins().left;
        self.wrap_pending = false;
    }

    #[inline]
    pub fn line_feed(&mut self) {
        self.wrap_pending = false;
        if self.scroll_step != 1 {
            self.stepped_line_feed();
        } else if self.row + 1 == self.region.bottom {
            self.scroll_up(1);
        } else if self.row + 1 < self.grid.rows() {
            self.row += 1;
        }
    }

    /// Sun's jump scrolling and wrap-around mode.
    #[cold]
    fn stepped_line_feed(&mut self) {
        let rows = self.grid.rows();
        let step = self.scroll_step.min(rows);
        if step == 0 {
            self.move_to((self.row + 1) % rows, self.col);
            self.grid.row_mut(self.row).fill_from(0, self.row_blank);
        } else if self.row + 1 == rows {
            self.scroll_up(step);
            self.move_to(rows - step, self.col);
        } else {
            self.move_to(self.row + 1, self.col);
        }
    }

    pub fn new_line(&mut self) {
        self.carriage_return();
        self.line_feed();
    }

    /// Stays in the first column.
    pub fn backspace(&mut self) {
        if self.col > 0 {
            self.move_to(self.row, self.col - 1);
        }
    }

    /// From the first column goes to the row above, `short` columns short of its end.
    pub fn backspace_across_rows(&mut self, short: usize) {
        let margins = self.margins();
        if self.col > margins.left {
            self.col -= 1;
        } else if self.row > margins.top {
            self.move_to(self.row - 1, (margins.right - 1).saturating_sub(short));
        }
    }

    fn next_tab_stop(&self) -> Option<usize> {
        self.tabs.among(self.col + 1..self.margins().right).next()
    }

    pub fn tab_or_last_column(&mut self) {
        self.col = self.next_tab_stop().unwrap_or(self.margins().right - 1);
    }

    pub fn tab_or_new_line(&mut self) {
        match self.next_tab_stop() {
            Some(col) => self.col = col,
            None => self.new_line(),
        }
    }

    pub fn tab_back(&mut self, count: usize) {
        if let Some(skipped) = count.checked_sub(1) {
            let col = self.tabs.among((0..self.col).rev()).nth(skipped);
            self.move_to(self.row, col.unwrap_or(0));
        }
    }

    /// TBC.
    pub fn clear_tabs(&mut self, selector: u32) {
        match selector {
            0 => self.tabs.clear(self.col),
            3 => self.tabs.clear_all(),
            _ => {}
        }
    }
}
