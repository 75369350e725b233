//! A card in a text mode, as cells, a cursor, a font and sixteen colours.

use vtring_base::{PcCell, Rgb};

use super::{
    Card,
    attribute::{BLINK, MODE_CONTROL, OVERSCAN, PIXEL_PANNING},
    colours,
    crtc::{self, CURSOR_END, CURSOR_LOCATION_HIGH, CURSOR_OFF, CURSOR_START, SCAN_LINE},
    dac,
    memory::Layout,
};
use crate::{
    Mode,
    mode::{Format, Tint},
};

pub(super) const FONT_PLANE: usize = 2;
/// Bytes kept for each glyph, whatever its height.
pub const GLYPH_SIZE: usize = 32;
/// Cells in a text mode's window.
pub const TEXT_CELLS: usize = 0x4000;

impl Mode {
    /// A colour as the mode shows it: in the black and white modes, only its brightness.
    pub fn tinted(self, colour: Rgb) -> Rgb {
        if self.tint() != Tint::Grey {
            return colour;
        }
        dac::to_rgb(colours::brightness(dac::to_levels(colour)))
    }

    /// One of the sixteen colours, in PC order, as the mode first shows it.
    pub fn text_colour(self, colour: u8) -> Rgb {
        dac::to_rgb(colours::dac_entry(self, self.tint(), colours::palette_register(self, colour)))
    }
}

/// The colour of one of the EGA's `rgbRGB` codes.
pub fn ega_colour(code: u8) -> Rgb {
    dac::to_rgb(colours::ega(code))
}

impl Card {
    /// Whether the memory is text, as it is not while a program loads a font or changes mode.
    pub fn holds_text(&self) -> bool {
        !self.is_graphics() && self.sequencer.layout() == Layout::OddEven
    }

    /// Whether the picture is still the plain grid of the text mode `mode`.
    pub fn shows_grid_of(&self, mode: Mode) -> bool {
        let Format::Text { rows, cols, cell_height } = mode.format() else { return false };
        let (crtc, cols) = (&self.crtc, usize::from(cols));
        let lines = crtc.lines();
        let [first_font, second_font] = self.sequencer.font_offsets();
        let panning = self.attribute.registers[PIXEL_PANNING].get() & 0x0F;
        !self.is_graphics()
            && (crtc.columns(), crtc.pitch()) == (cols, cols)
            && crtc.cell_height() == cell_height.into()
            && lines / crtc.scans() / crtc.cell_height() == rows.into()
            && crtc.line_compare() + 1 >= lines
            && crtc[crtc::PRESET_ROW_SCAN].get() == 0
            && (panning == 0 || panning >= 8)
            && first_font == second_font
    }

    /// The cell at the top left of the screen.
    pub fn start_address(&self) -> u16 {
        self.crtc.word(crtc::START_ADDRESS_HIGH)
    }

    pub fn cell(&self, address: usize) -> PcCell {
        let byte = |plane| self.memory.at(self.sequencer.layout(), plane, address * 2).get();
        PcCell { glyph: byte(0), attribute: byte(1) }
    }

    pub fn set_cell(&self, address: usize, cell: PcCell) {
        let layout = self.sequencer.layout();
        self.memory.at(layout, 0, address * 2).set(cell.glyph);
        self.memory.at(layout, 1, address * 2).set(cell.attribute);
    }

    pub fn cursor_address(&self) -> u16 {
        self.crtc.word(CURSOR_LOCATION_HIGH)
    }

    pub fn set_cursor_address(&self, address: u16) {
        self.crtc.set_word(CURSOR_LOCATION_HIGH, address);
    }

    /// The cursor's first and last scan line; `None` while it cannot be seen.
    pub fn cursor_lines(&self) -> Option<[u8; 2]> {
        let [start, end] = [CURSOR_START, CURSOR_END].map(|at| self.crtc[at].get() & SCAN_LINE);
        let within = start <= end && usize::from(start) < self.crtc.cell_height();
        (within && !self.crtc[CURSOR_START].has(CURSOR_OFF)).then_some([start, end])
    }

    pub fn set_cursor_lines(&self, lines: Option<[u8; 2]>) {
        match lines {
            Some(lines) => self.crtc.set_word(CURSOR_START, u16::from_be_bytes(lines)),
            None => self.crtc[CURSOR_START].switch(CURSOR_OFF, true),
        }
    }

    /// Whether attribute bit 7 means blinking rather than a bright background.
    pub fn blinks(&self) -> bool {
        self.attribute.has(BLINK)
    }

    pub fn set_blinks(&self, blinks: bool) {
        self.attribute.registers[MODE_CONTROL].switch(BLINK, blinks);
    }

    /// The 256 glyphs in use, `GLYPH_SIZE` bytes each.
    pub fn font(&self) -> Vec<u8> {
        self.font_bytes().map(|byte| byte.get()).collect()
    }

    pub fn set_font(&self, font: &[u8]) {
        self.font_bytes().zip(font).for_each(|(byte, &row)| byte.set(row));
    }

    fn font_bytes(&self) -> impl Iterator<Item = &super::register::Byte> {
        let (layout, [start, _]) = (self.sequencer.layout(), self.sequencer.font_offsets());
        (start..start + 256 * GLYPH_SIZE).map(move |at| self.memory.at(layout, FONT_PLANE, at))
    }

    /// One of the sixteen colours, in PC order, through the attribute controller and the DAC.
    pub fn text_colour(&self, colour: u8) -> Rgb {
        self.dac.colour(self.attribute.dac_entry(colour))
    }

    pub fn set_text_colour(&self, colour: u8, shown: Rgb) {
        self.dac.set(self.attribute.dac_entry(colour), dac::to_levels(shown));
    }

    pub fn border(&self) -> Rgb {
        self.dac.colour(self.attribute.registers[OVERSCAN].get())
    }

    /// Gives the border one of the sixteen colours, in PC order.
    pub fn set_border(&self, colour: u8) {
        self.attribute.registers[OVERSCAN].set(self.attribute.dac_entry(colour));
    }
}
