//! A screen as `vtctl dump --json` and `vtctl render --json` print it.

use serde::{Deserialize, Serialize};
use vtring_base::{Colour, Position, Rgb, ShownCell, TextPage};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScreenDump {
    pub rows: u16,
    pub cols: u16,
    /// Row and column, from 1.
    pub cursor: [u16; 2],
    pub cursor_visible: bool,
    pub lines: Vec<String>,
    pub cells: Vec<Vec<CellStyle>>,
    /// The lines that scrolled off the top, oldest first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub history: Option<Vec<String>>,
    /// The bytes sent back to the application, one character a byte.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reply: Option<String>,
}

impl ScreenDump {
    pub fn new(page: &TextPage, cursor: Position) -> Self {
        let line = |row: &[ShownCell]| {
            let text: String = row.iter().map(|cell| cell.symbol.to_char()).collect();
            text.trim_end_matches(' ').to_owned()
        };
        Self {
            rows: page.size.rows(),
            cols: page.size.cols(),
            cursor: [cursor.row + 1, cursor.col + 1],
            cursor_visible: page.cursor.is_some(),
            lines: page.rows().map(line).collect(),
            cells: page.rows().map(|row| row.iter().map(CellStyle::of).collect()).collect(),
            history: None,
            reply: None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct CellStyle {
    pub fg: JsonColour,
    pub bg: JsonColour,
    pub blink: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub underline: bool,
}

impl CellStyle {
    pub fn of(cell: &ShownCell) -> Self {
        Self {
            fg: JsonColour(cell.fg),
            bg: JsonColour(cell.bg),
            blink: cell.blink,
            underline: cell.underline,
        }
    }
}

/// A colour written as 0 to 15, or as `"#rrggbb"`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "WrittenColour", into = "WrittenColour")]
pub struct JsonColour(pub Colour);

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum WrittenColour {
    Number(u8),
    Hex(String),
}

impl From<JsonColour> for WrittenColour {
    fn from(colour: JsonColour) -> Self {
        match colour.0 {
            Colour::Indexed(number) => Self::Number(number),
            Colour::Rgb(rgb) => Self::Hex(rgb.to_string()),
        }
    }
}

impl TryFrom<WrittenColour> for JsonColour {
    type Error = &'static str;

    fn try_from(written: WrittenColour) -> Result<Self, Self::Error> {
        let colour = match written {
            WrittenColour::Number(number) => (number < 16).then_some(Colour::Indexed(number)),
            WrittenColour::Hex(text) => text
                .strip_prefix('#')
                .filter(|digits| digits.len() == 6)
                .and_then(|digits| u32::from_str_radix(digits, 16).ok())
                .map(u32::to_be_bytes)
                .map(|[_, red, green, blue]| Colour::Rgb(Rgb(red, green, blue))),
        };
        colour.map(Self).ok_or("a colour is 0 to 15 or #rrggbb")
    }
}
