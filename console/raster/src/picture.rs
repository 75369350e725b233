//! A snapshot of a screen, with all that is needed to draw it.

use std::sync::Arc;

use vtring_base::{Bitmap, Palette, Rgb, Symbol, TextPage};

use crate::Font;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Picture {
    Text(TextPicture),
    Graphics(Bitmap),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TextPicture {
    pub page: TextPage,
    pub font: Arc<Font>,
    pub palette: Palette,
    pub border: Rgb,
    pub layout: Layout,
}

/// How a grid is fitted to a monitor. It is always centred.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Stretched over a 4:3 tube. With `nine_dots`, a font 8 wide gets the VGA's ninth column.
    Pc { nine_dots: bool },
    /// In the font's own pixels, for a grid that fills the monitor. Shrinks if it must.
    Native,
}

impl Picture {
    /// Whether anything visible blinks, the cursor included.
    pub fn blinks(&self) -> bool {
        let Self::Text(text) = self else { return false };
        let blank = |symbol: Symbol| text.font.shape(symbol, false).is_blank();
        text.page.cursor.is_some()
            || text.page.cells.iter().any(|cell| {
                cell.blink && cell.fg != cell.bg && (cell.underline || !blank(cell.symbol))
            })
    }
}

impl TextPicture {
    pub(crate) fn nine_dots(&self) -> bool {
        self.layout == Layout::Pc { nine_dots: true } && self.font.width() == 8
    }

    /// A cell's width and height in the mode's own pixels.
    pub(crate) fn cell(&self) -> (usize, usize) {
        (usize::from(self.font.width()) + usize::from(self.nine_dots()), self.font.height().into())
    }
}
