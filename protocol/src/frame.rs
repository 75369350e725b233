//! A screen as `vtctl attach` receives it, many times a second.

use serde::{Deserialize, Serialize};
use vtring_base::{Cursor, Personality, ScreenNumber, TextPage};

use crate::CellStyle;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Frame {
    pub screen: ScreenNumber,
    pub personality: Personality,
    /// The screen shows graphics, so `rows` is not what its user sees.
    pub graphics: bool,
    /// The screen reads presses and releases, so it must be sent keys and not text.
    #[serde(default)]
    pub scan_codes: bool,
    /// How often this screen's bell has rung; it wraps around.
    pub bells: u32,
    /// `None` while hidden.
    pub cursor: Option<Cursor>,
    pub cols: u16,
    pub rows: Vec<Vec<Run>>,
}

/// Neighbouring cells of one style, a character each.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    pub text: String,
    pub style: CellStyle,
}

impl Run {
    pub fn rows_of(page: &TextPage) -> Vec<Vec<Self>> {
        page.rows()
            .map(|row| {
                row.chunk_by(|left, right| CellStyle::of(left) == CellStyle::of(right))
                    .map(|cells| Self {
                        text: cells.iter().map(|cell| cell.symbol.to_char()).collect(),
                        style: CellStyle::of(&cells[0]),
                    })
                    .collect()
            })
            .collect()
    }
}
