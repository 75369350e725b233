//! The Linux console of console_codes(4), as kernel 6.1 has it, quirks and all.

mod bytes;
mod charset;
mod cursor_type;
mod rendition;
mod sequences;

use std::time::Duration;

use serde::{Deserialize, Serialize};
use vtring_base::{CursorShape, Size, Tone};

use self::{charset::Charset, rendition::Rendition};
pub use self::{charset::UserMap, cursor_type::CursorType, rendition::set_default_colours};
use crate::{
    ColourPair,
    colours::{BLACK, BRIGHT, CYAN},
    definition::{Definition, Family, Table},
    parameters::Overflow,
};

pub static LINUX: Definition = Definition {
    term: "linux",
    size: Size::PC,
    normal_colours: ColourPair::WHITE_ON_BLACK,
    cursor_shape: CursorShape::Underline,
    bell: BELL,
    defers_wrap: true,
    overflow: Overflow::Linux,
    family: Family::Linux,
    choose_pen: rendition::choose_pen,
    take_byte: bytes::take_byte,
    sequences: Table::new(&[sequences::CONTROLS, sequences::ESCAPES, sequences::CSI]),
};

const BELL: Tone = Tone { hertz: 750, duration: Duration::from_millis(125) };
const POINTER_MASK: u8 = 0x77;

/// Which mouse events the program has asked for. The values are TIOCL_GETMOUSEREPORTING's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum MouseReporting {
    Off = 0,
    /// `CSI ?9h`.
    Presses = 1,
    /// `CSI ?1000h`.
    PressesAndReleases = 2,
}

/// G0 and G1, and which of them SI or SO chose.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Designations {
    sets: [Charset; 2],
    shifted_out: bool,
}

impl Designations {
    fn chosen(self) -> Charset {
        self.sets[usize::from(self.shifted_out)]
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Modes {
    rendition: Rendition,
    designations: Designations,
    /// What `ESC 7` saves beside the cursor's place.
    saved: (Rendition, Designations),
    /// The set in use when bytes are not UTF-8. SGR 11 and 12 change it behind G0 and G1.
    charset: Charset,
    utf8: bool,
    displays_controls: bool,
    sets_high_bit: bool,
    inserts: bool,
    underline_colour: u8,
    half_bright_colour: u8,
    pub mouse: MouseReporting,
    /// The attribute bits that the mouse pointer flips.
    pub pointer_mask: u8,
}

impl Default for Modes {
    fn default() -> Self {
        Self::new(ColourPair::WHITE_ON_BLACK)
    }
}

impl Modes {
    fn new(colours: ColourPair) -> Self {
        let rendition = Rendition::new(colours);
        let designations =
            Designations { sets: [Charset::Latin1, Charset::Vt100Graphics], shifted_out: false };
        Self {
            rendition,
            designations,
            saved: (rendition, designations),
            charset: Charset::Latin1,
            utf8: true,
            displays_controls: false,
            sets_high_bit: false,
            inserts: false,
            underline_colour: CYAN,
            half_bright_colour: BLACK | BRIGHT,
            mouse: MouseReporting::Off,
            pointer_mask: POINTER_MASK,
        }
    }

    #[inline]
    pub fn decodes_utf8(&self) -> bool {
        self.utf8 && !self.displays_controls
    }

    #[inline]
    fn ascii_is_plain(&self) -> bool {
        let untranslated = self.charset == Charset::Latin1 && !self.sets_high_bit;
        !self.inserts && (self.decodes_utf8() || untranslated)
    }
}
