//! How one cell looks at one moment, apart from its place and scale.

use vtring_base::{Colour, CursorShape, Rgb, Symbol};

use crate::{BlinkPhase, Font, TextPicture, font::Shape};

/// Cells with equal looks have equal pixels. Packed, because it is compared and hashed for every
/// cell of every frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Look {
    /// The foreground in the upper half and the background in the lower, as 0x00BBGGRR.
    colours: u64,
    /// A character or a font position in the lower half; flags and the cursor's lines above it.
    form: u64,
}

const POSITION: u64 = 1 << 32;
const UNDERLINED: u64 = 1 << 33;
const HIDDEN: u64 = 1 << 34;
const BLOCK_CURSOR: u64 = 1 << 35;
const CURSOR_START_SHIFT: u32 = 40;
const CURSOR_END_SHIFT: u32 = 48;

impl Look {
    /// Replaces `looks` with those of one row of a picture.
    pub fn of_row(text: &TextPicture, row: usize, phase: BlinkPhase, looks: &mut Vec<Self>) {
        let pack = |Rgb(red, green, blue)| u64::from(u32::from_le_bytes([red, green, blue, 0]));
        let palette = text.palette.map(pack);
        let colour = |colour| match colour {
            Colour::Indexed(index) => palette[usize::from(index) % palette.len()],
            Colour::Rgb(rgb) => pack(rgb),
        };
        let cols = usize::from(text.page.size.cols());
        looks.clear();
        looks.extend(text.page.cells[row * cols..][..cols].iter().map(|cell| Self {
            colours: colour(cell.fg) << 32 | colour(cell.bg),
            form: match cell.symbol {
                _ if cell.blink && !phase.text => HIDDEN,
                Symbol::Char(character) => u64::from(character) | underline(cell.underline),
                Symbol::Glyph(glyph) => u64::from(glyph) | POSITION | underline(cell.underline),
            },
        }));
        if let Some(cursor) = text.page.cursor.filter(|_| phase.cursor)
            && usize::from(cursor.at.row) == row
            && let Some(look) = looks.get_mut(usize::from(cursor.at.col))
        {
            look.form |= cursor_form(cursor.shape, text.font.height());
        }
    }

    /// The background and the foreground: the colours of a shape's clear and set bits.
    pub fn colours(self) -> [Rgb; 2] {
        let bytes = self.colours.to_le_bytes();
        [Rgb(bytes[0], bytes[1], bytes[2]), Rgb(bytes[4], bytes[5], bytes[6])]
    }

    /// The glyph with its underline and cursor.
    pub fn shape(self, font: &Font, nine_dots: bool) -> Shape {
        let has = |flag| self.form & flag != 0;
        let mut shape = match char::from_u32(self.form as u32) {
            _ if has(HIDDEN) => Shape::BLANK,
            Some(character) if !has(POSITION) => font.shape(Symbol::Char(character), nine_dots),
            _ => font.shape(Symbol::Glyph(self.form as u16), nine_dots),
        };
        let height = usize::from(font.height());
        if has(UNDERLINED) {
            shape.rows[height - 1 - height / 16] = !0;
        }
        if has(BLOCK_CURSOR) {
            shape.rows = shape.rows.map(|row| !row);
        }
        let line = |shift: u32| usize::from((self.form >> shift) as u8);
        shape.rows[line(CURSOR_START_SHIFT)..line(CURSOR_END_SHIFT)].fill(!0);
        shape
    }
}

fn underline(underlined: bool) -> u64 {
    if underlined { UNDERLINED } else { 0 }
}

fn cursor_form(shape: CursorShape, height: u8) -> u64 {
    let (start, end) = match shape {
        CursorShape::Block => return BLOCK_CURSOR,
        CursorShape::ScanLines { start, end } if start > end => return 0,
        // Lines meant for a taller cell must not lose the cursor.
        CursorShape::ScanLines { start, end } => (start.min(height - 1), end.min(height - 1) + 1),
        // The BIOS's lines: 6 and 7 of 8, 11 and 12 of 14, 13 and 14 of 16.
        CursorShape::Underline => {
            let end = height - height / 14;
            (end.saturating_sub((height / 8).max(2)), end)
        }
    };
    u64::from(start) << CURSOR_START_SHIFT | u64::from(end) << CURSOR_END_SHIFT
}
