//! Lays out a screen, and our own words, on a terminal of any size.

use std::iter;

use vtring_base::{Position, ScreenNumber};
use vtring_protocol::Frame;

use super::canvas::{Canvas, Style};

#[derive(Debug, Default)]
pub enum Content {
    #[default]
    Awaited,
    Frame(Frame),
    Hidden(ScreenNumber),
}

#[derive(Debug, Default)]
pub struct View {
    pub content: Content,
    /// The first row and column shown, where the terminal is smaller than the screen.
    origin: (usize, usize),
    /// The view follows the cursor when it moves, and otherwise stays where the user put it.
    followed: Option<Position>,
}

impl View {
    pub fn frame(&self) -> Option<&Frame> {
        match &self.content {
            Content::Frame(frame) => Some(frame),
            _ => None,
        }
    }

    pub fn screen(&self) -> Option<ScreenNumber> {
        match self.content {
            Content::Hidden(screen) => Some(screen),
            _ => self.frame().map(|frame| frame.screen),
        }
    }

    pub fn pan(&mut self, rows: isize, cols: isize) {
        let (top, left) = self.origin;
        self.origin = (top.saturating_add_signed(rows), left.saturating_add_signed(cols));
    }

    /// `status` takes the last row if the screen does not need it. `notice` goes over the last
    /// rows in any case.
    pub fn draw(
        &mut self,
        size: Option<(usize, usize)>,
        status: &str,
        notice: &[String],
    ) -> Canvas {
        let needed = self.frame().map(|frame| (frame.rows.len().max(1), frame.cols.max(1).into()));
        let (rows, cols) = size.or(needed).unwrap_or((25, 80));
        let mut canvas = Canvas::new(rows, cols);
        self.draw_content(&mut canvas, rows, cols);
        let spare_row = needed.is_none_or(|(needed_rows, _)| needed_rows < rows);
        let status = [status.to_owned()];
        let lines = if notice.is_empty() && spare_row { &status } else { notice };
        let first = rows.saturating_sub(lines.len());
        for (row, line) in (first..).zip(lines) {
            canvas.put(row, line.chars().chain(iter::repeat(' ')).zip(iter::repeat(Style::Notice)));
        }
        canvas.cursor.take_if(|&mut (row, col)| row >= first || col >= cols);
        canvas
    }

    fn draw_content(&mut self, canvas: &mut Canvas, rows: usize, cols: usize) {
        let words = match &self.content {
            Content::Awaited => String::new(),
            Content::Hidden(screen) => format!("Screen {screen} belongs to another user."),
            Content::Frame(Frame { graphics: true, screen, .. }) => {
                format!("Screen {screen} shows graphics: see them with vtctl screenshot.")
            }
            Content::Frame(frame) => {
                let cursor = frame.cursor.map(|cursor| cursor.at);
                let moved =
                    cursor.filter(|_| std::mem::replace(&mut self.followed, cursor) != cursor);
                self.origin = (
                    scroll(self.origin.0, moved.map(|at| at.row), rows, frame.rows.len()),
                    scroll(self.origin.1, moved.map(|at| at.col), cols, frame.cols.into()),
                );
                return draw_frame(canvas, frame, self.origin);
            }
        };
        canvas.put(0, words.chars().zip(iter::repeat(Style::Outside)));
    }

    /// Brings the cursor back into view at the next drawing.
    pub fn find_cursor(&mut self) {
        self.followed = None;
    }
}

/// The first of `shown` places out of `total`, as near to `first` as keeps `wanted` among them.
fn scroll(first: usize, wanted: Option<u16>, shown: usize, total: usize) -> usize {
    let keep = |at: usize| first.clamp((at + 1).saturating_sub(shown), at);
    wanted.map_or(first, |at| keep(at.into())).min(total.saturating_sub(shown))
}

fn draw_frame(canvas: &mut Canvas, frame: &Frame, (top, left): (usize, usize)) {
    for (row, runs) in frame.rows.iter().skip(top).enumerate() {
        let cells = runs
            .iter()
            .flat_map(|run| run.text.chars().zip(iter::repeat(Style::Screen(run.style))));
        canvas.put(row, cells.skip(left));
    }
    canvas.cursor = frame.cursor.and_then(|cursor| {
        usize::from(cursor.at.row)
            .checked_sub(top)
            .zip(usize::from(cursor.at.col).checked_sub(left))
    });
}
