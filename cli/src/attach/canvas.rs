//! A picture of the user's terminal, and the bytes that turn one picture into the next.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;
use vtring_base::{Colour, Rgb};
use vtring_protocol::CellStyle;

/// Stands in the cell that the right half of a wide character covers.
const COVERED: char = '\0';

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// The terminal's own colours, around the screen.
    Outside,
    Notice,
    Screen(CellStyle),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Cell {
    character: char,
    style: Style,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Canvas {
    cols: usize,
    cells: Vec<Cell>,
    /// Row and column, from 0.
    pub cursor: Option<(usize, usize)>,
}

impl Canvas {
    pub fn new(rows: usize, cols: usize) -> Self {
        let blank = Cell { character: ' ', style: Style::Outside };
        Self { cols, cells: vec![blank; rows * cols], cursor: None }
    }

    /// Fills a row from its start, a character a cell. Nothing that could move the terminal's
    /// cursor otherwise than by the cells it takes is let through.
    pub fn put(&mut self, row: usize, text: impl Iterator<Item = (char, Style)>) {
        let Some(cells) = self.cells.chunks_mut(self.cols).nth(row) else { return };
        let mut text = text.take(cells.len()).peekable();
        let mut cells = cells.iter_mut();
        while let Some((character, style)) = text.next() {
            let shown: &[char] = match character.width() {
                _ if character == '\u{AD}' => &['-'],
                Some(1) => &[character],
                Some(2) if text.next_if(|&(next, _)| next == ' ').is_some() => {
                    &[character, COVERED]
                }
                _ => &[char::REPLACEMENT_CHARACTER],
            };
            for (&character, cell) in shown.iter().zip(&mut cells) {
                *cell = Cell { character, style };
            }
        }
    }

    /// What to write to a terminal that shows `old`, or anything at all if there is none.
    pub fn changes_from(&self, old: Option<&Self>, true_colour: bool) -> String {
        if old == Some(self) {
            return String::new();
        }
        let mut out = String::from("\x1b[?25l");
        let blank;
        let old =
            match old.filter(|old| (old.cols, old.cells.len()) == (self.cols, self.cells.len())) {
                Some(old) => old,
                None => {
                    out.push_str("\x1b[0m\x1b[H\x1b[2J");
                    blank = Self::new(self.cells.len() / self.cols, self.cols);
                    &blank
                }
            };
        let (mut pen, mut next) = (None, None);
        for (at, (cell, was)) in self.cells.iter().zip(&old.cells).enumerate() {
            if cell == was || cell.character == COVERED {
                continue;
            }
            if next != Some(at) || at % self.cols == 0 {
                move_to(&mut out, (at / self.cols, at % self.cols));
            }
            if pen.replace(cell.style) != Some(cell.style) {
                select(&mut out, cell.style, true_colour);
            }
            out.push(cell.character);
            // Terminals disagree about wide characters, so the cursor is placed anew after one.
            next = (cell.character.width() == Some(1)).then_some(at + 1);
        }
        if let Some(cursor) = self.cursor {
            move_to(&mut out, cursor);
            out.push_str("\x1b[?25h");
        }
        out
    }
}

fn move_to(out: &mut String, (row, col): (usize, usize)) {
    let _ = write!(out, "\x1b[{};{}H", row + 1, col + 1);
}

fn select(out: &mut String, style: Style, true_colour: bool) {
    let _ = match style {
        Style::Outside => write!(out, "\x1b[0m"),
        Style::Notice => write!(out, "\x1b[0;7m"),
        Style::Screen(style) => write!(
            out,
            "\x1b[0;{};{}{}{}m",
            colour(style.fg.0, 30, true_colour),
            colour(style.bg.0, 40, true_colour),
            if style.underline { ";4" } else { "" },
            if style.blink { ";5" } else { "" },
        ),
    };
}

/// `base` is 30 for the foreground and 40 for the background.
fn colour(colour: Colour, base: u8, true_colour: bool) -> String {
    match colour {
        Colour::Indexed(dim @ ..8) => (base + dim).to_string(),
        Colour::Indexed(bright) => (base + 60 + bright % 8).to_string(),
        Colour::Rgb(Rgb(r, g, b)) if true_colour => format!("{};2;{r};{g};{b}", base + 8),
        Colour::Rgb(Rgb(r, g, b)) => {
            // The nearest of xterm's six levels: 0, 95, 135, 175, 215 and 255.
            let level = |value: u8| if value < 48 { 0 } else { (value.max(75) - 35) / 40 };
            format!("{};5;{}", base + 8, 16 + 36 * level(r) + 6 * level(g) + level(b))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn canvas(text: &str) -> Canvas {
        let mut canvas = Canvas::new(2, 6);
        canvas.put(1, text.chars().map(|character| (character, Style::Outside)));
        canvas
    }

    #[test]
    fn only_changed_cells_are_written() {
        let changes = canvas("abXYef").changes_from(Some(&canvas("abcdef")), true);
        assert_eq!(changes, "\x1b[?25l\x1b[2;3H\x1b[0mXY");
        assert_eq!(canvas("same").changes_from(Some(&canvas("same")), true), "");
    }

    #[test]
    fn a_screens_text_cannot_act_on_the_terminal_or_shift_its_columns() {
        let changes = canvas("\x1b\u{301}漢 x漢").changes_from(Some(&canvas("")), true);
        assert_eq!(changes, "\x1b[?25l\x1b[2;1H\x1b[0m\u{FFFD}\u{FFFD}漢\x1b[2;5Hx\u{FFFD}");
    }

    #[test]
    fn a_terminal_without_true_colour_gets_the_nearest_of_its_cube() {
        assert_eq!(colour(Colour::Rgb(Rgb(255, 135, 0)), 30, false), "38;5;208");
        assert_eq!(colour(Colour::Rgb(Rgb(95, 175, 215)), 40, false), "48;5;74");
    }
}
