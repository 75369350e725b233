//! Which register answers at which port.

use std::time::Duration;

use super::{
    COLOUR_ADDRESS, Card,
    crtc::{CURSOR_LOCATION_LOW, CURSOR_START},
    register::OPEN_BUS,
};
use crate::AdapterKind;

const ATTRIBUTE_WRITE: u16 = 0x3C0;
const ATTRIBUTE_READ: u16 = 0x3C1;
/// Input status 0 when read.
const MISCELLANEOUS_WRITE: u16 = 0x3C2;
const SEQUENCER_INDEX: u16 = 0x3C4;
const SEQUENCER_DATA: u16 = 0x3C5;
const DAC_PIXEL_MASK: u16 = 0x3C6;
/// The DAC's state when read.
const DAC_READ_INDEX: u16 = 0x3C7;
const DAC_WRITE_INDEX: u16 = 0x3C8;
const DAC_DATA: u16 = 0x3C9;
const FEATURE_READ: u16 = 0x3CA;
const MISCELLANEOUS_READ: u16 = 0x3CC;
const GRAPHICS_INDEX: u16 = 0x3CE;
const GRAPHICS_DATA: u16 = 0x3CF;

// These are 0x20 lower at the monochrome address.
const CRTC_INDEX: u16 = 0x3D4;
const CRTC_DATA: u16 = 0x3D5;
const MODE_CONTROL: u16 = 0x3D8;
const COLOUR_SELECT: u16 = 0x3D9;
/// Feature control when written.
const INPUT_STATUS: u16 = 0x3DA;
const MONO_DISTANCE: u16 = 0x20;

// Input status 0.
const SWITCH_SENSE: u8 = 0x10;

// Input status 1.
const DISPLAY_DISABLED: u8 = 0x01;
const VERTICAL_RETRACE: u8 = 0x08;

/// The share of a frame for which the retrace bit is set. It is the whole vertical blanking, not
/// the pulse alone, so that a program that polls by ioctl cannot miss it.
const RETRACE_PERCENT: u128 = 10;
const LINE_NANOSECONDS: u128 = 31_778;
const LINE_BLANKING_NANOSECONDS: u128 = 6_356;

impl Card {
    pub fn read_port(&self, port: u16, now: Duration) -> u8 {
        match self.decode(port) {
            Some(ATTRIBUTE_WRITE) => self.attribute.registers.index.get(),
            Some(ATTRIBUTE_READ) => self.attribute.read(),
            Some(MISCELLANEOUS_WRITE) => SWITCH_SENSE,
            Some(SEQUENCER_INDEX) => self.sequencer.index.get(),
            Some(SEQUENCER_DATA) => self.sequencer.read(self.sequencer.selected()),
            Some(DAC_PIXEL_MASK) => self.dac.pixel_mask.get(),
            Some(DAC_READ_INDEX) => self.dac.state.get(),
            Some(DAC_WRITE_INDEX) => self.dac.write_index.get(),
            Some(DAC_DATA) => self.dac.read(),
            Some(FEATURE_READ) => self.feature_control.get(),
            Some(MISCELLANEOUS_READ) => self.miscellaneous_output.get(),
            Some(GRAPHICS_INDEX) => self.graphics.index.get(),
            Some(GRAPHICS_DATA) => self.graphics.read(self.graphics.selected()),
            Some(CRTC_INDEX) => self.crtc.index.get(),
            Some(CRTC_DATA) => self.crtc.read(self.crtc.selected()),
            Some(INPUT_STATUS) => {
                self.attribute.expect_index();
                self.input_status(now)
            }
            _ => OPEN_BUS,
        }
    }

    pub fn write_port(&self, port: u16, value: u8) {
        match self.decode(port) {
            Some(ATTRIBUTE_WRITE) => self.attribute.write(value),
            Some(MISCELLANEOUS_WRITE) => self.miscellaneous_output.set(value),
            Some(SEQUENCER_INDEX) => self.sequencer.index.set(value & 0x07),
            Some(SEQUENCER_DATA) => {
                let before = self.sequencer.layout();
                self.sequencer.write(self.sequencer.selected(), value);
                self.memory.rearrange(before, self.sequencer.layout());
            }
            Some(DAC_PIXEL_MASK) => self.dac.pixel_mask.set(value),
            Some(DAC_READ_INDEX) => self.dac.start_reading(value),
            Some(DAC_WRITE_INDEX) => self.dac.start_writing(value),
            Some(DAC_DATA) => self.dac.write(value),
            Some(GRAPHICS_INDEX) => self.graphics.index.set(value & 0x0F),
            Some(GRAPHICS_DATA) => self.graphics.write(self.graphics.selected(), value),
            Some(CRTC_INDEX) => self.crtc.index.set(value),
            Some(CRTC_DATA) => self.write_crtc(value),
            Some(MODE_CONTROL) if port == MODE_CONTROL => self.write_cga_control(value),
            Some(MODE_CONTROL) => self.write_mono_control(value),
            Some(COLOUR_SELECT) => self.write_colour_select(value),
            Some(INPUT_STATUS) => self.feature_control.set(value),
            _ => {}
        }
    }

    /// The port by its colour address, if this card answers there.
    fn decode(&self, port: u16) -> Option<u16> {
        let colour = self.miscellaneous_output.has(COLOUR_ADDRESS);
        match port {
            0x3B0..=0x3BF => (!colour).then_some(port + MONO_DISTANCE),
            0x3D0..=0x3DF => colour.then_some(port),
            DAC_PIXEL_MASK..=DAC_DATA => (self.kind() == AdapterKind::Vga).then_some(port),
            _ => self.kind().has_planes().then_some(port),
        }
    }

    fn write_crtc(&self, value: u8) {
        let index = self.crtc.selected();
        match self.kind() {
            AdapterKind::Vga => self.crtc.write_unless_protected(index, value),
            AdapterKind::Ega => self.crtc.write(index, value),
            // Only these registers of the 6845 mean what their VGA namesakes do.
            _ if (CURSOR_START..=CURSOR_LOCATION_LOW).contains(&index) => {
                self.crtc.write(index, value);
            }
            _ => {}
        }
    }

    fn input_status(&self, now: Duration) -> u8 {
        let hertz = match self.kind() {
            AdapterKind::Mda => 50,
            AdapterKind::Vga if self.crtc.lines() <= 400 => 70,
            _ => 60,
        };
        let frame = Duration::from_secs(1).as_nanos() / hertz;
        let into_frame = now.as_nanos() % frame;
        if into_frame < frame * RETRACE_PERCENT / 100 {
            VERTICAL_RETRACE | DISPLAY_DISABLED
        } else if into_frame % LINE_NANOSECONDS < LINE_BLANKING_NANOSECONDS {
            DISPLAY_DISABLED
        } else {
            0
        }
    }
}
