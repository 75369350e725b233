//! The CGA's and the MDA's own registers, which act by setting their VGA counterparts.

use zerocopy::FromBytes;

use super::{
    Card,
    attribute::{self, MODE_CONTROL, OVERSCAN},
    colours::{self, cga_code},
    crtc::{CURSOR_LOCATION_HIGH, START_ADDRESS_HIGH},
    register::Byte,
    sequencer::{CLOCKING_MODE, SCREEN_OFF},
    standard::only_if,
};
use crate::{
    Mode,
    mode::{Format, Tint},
};

// The mode control register.
const TEXT_80_COLUMNS: u8 = 0x01;
const GRAPHICS: u8 = 0x02;
const BLACK_AND_WHITE: u8 = 0x04;
const VIDEO_ENABLE: u8 = 0x08;
const GRAPHICS_640: u8 = 0x10;
const BLINK: u8 = 0x20;

// The colour select register.
/// The border in text, the background at 320x200 and the foreground at 640x200.
const COLOUR: u8 = 0x0F;
const BRIGHT_PALETTE: u8 = 0x10;
const CYAN_MAGENTA_WHITE: u8 = 0x20;

#[derive(FromBytes)]
#[repr(C)]
pub(crate) struct CgaRegisters {
    pub mode_control: Byte,
    pub colour_select: Byte,
}

impl CgaRegisters {
    pub fn reset(&self, mode: Mode) {
        let shape = match mode.format() {
            Format::Text { cols, .. } => BLINK | only_if(cols == 80, TEXT_80_COLUMNS),
            Format::Cga640 => GRAPHICS | GRAPHICS_640 | BLACK_AND_WHITE,
            _ => GRAPHICS,
        };
        let grey = only_if(mode.tint() == Tint::Grey, BLACK_AND_WHITE);
        self.mode_control.set(VIDEO_ENABLE | shape | grey);
        let foreground = only_if(mode.format() == Format::Cga640, COLOUR);
        self.colour_select.set(BRIGHT_PALETTE | CYAN_MAGENTA_WHITE | foreground);
    }
}

impl Card {
    pub(super) fn write_mono_control(&self, control: u8) {
        self.sequencer[CLOCKING_MODE].switch(SCREEN_OFF, control & VIDEO_ENABLE == 0);
        if !self.is_graphics() {
            self.attribute.registers[MODE_CONTROL].switch(attribute::BLINK, control & BLINK != 0);
        }
    }

    pub(super) fn write_cga_control(&self, control: u8) {
        if !self.graphics.is_at_cga_address() {
            return;
        }
        let before = self.cga.mode_control.get();
        self.cga.mode_control.set(control);
        let mode = self.mode_for(control);
        let reshaped = mode != self.mode_for(before);
        if reshaped {
            let kept =
                [START_ADDRESS_HIGH, CURSOR_LOCATION_HIGH].map(|at| (at, self.crtc.word(at)));
            self.load_registers(mode);
            kept.into_iter().for_each(|(at, word)| self.crtc.set_word(at, word));
            self.write_colour_select(self.cga.colour_select.get());
        }
        if reshaped || (control ^ before) & BLACK_AND_WHITE != 0 {
            let grey = control & BLACK_AND_WHITE != 0 && mode != Mode::Bg640;
            self.load_dac(mode, if grey { Tint::Grey } else { Tint::Colour });
        }
        self.write_mono_control(control);
    }

    pub(super) fn write_colour_select(&self, select: u8) {
        if !self.graphics.is_at_cga_address() {
            return;
        }
        self.cga.colour_select.set(select);
        let registers = &self.attribute.registers;
        let mode = self.mode_for(self.cga.mode_control.get());
        match mode.format() {
            Format::Cga640 => registers[1].set(cga_code(select & COLOUR)),
            Format::Cga320 => {
                registers[0].set(cga_code(select & COLOUR));
                registers[OVERSCAN].set(cga_code(select & COLOUR));
                let added = only_if(select & BRIGHT_PALETTE != 0, 8)
                    | only_if(select & CYAN_MAGENTA_WHITE != 0, 1);
                for pixel in 1..4 {
                    registers[pixel.into()].set(cga_code((pixel * 2) | added));
                }
            }
            _ => registers[OVERSCAN].set(colours::palette_register(mode, select & COLOUR)),
        }
    }

    /// Text keeps the cell height of the mode that was switched to, whose font is loaded.
    fn mode_for(&self, control: u8) -> Mode {
        if control & GRAPHICS != 0 {
            return if control & GRAPHICS_640 != 0 { Mode::Bg640 } else { Mode::Cg320 };
        }
        let wide = control & TEXT_80_COLUMNS != 0;
        match (self.mode(), self.mode().cell_height(), wide) {
            (mode @ (Mode::EnhB80x43 | Mode::EnhC80x43), _, true) => mode,
            (_, 8, false) => Mode::C40x25,
            (_, 8, true) => Mode::C80x25,
            (_, 14, false) => Mode::EnhC40x25,
            (_, 14, true) => Mode::EnhC80x25,
            (_, _, false) => Mode::Vga40x25,
            (_, _, true) => Mode::Vga80x25,
        }
    }
}
