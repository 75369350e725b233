//! The attribute controller: from a pixel's four bits to an entry of the DAC.

use zerocopy::FromBytes;

use super::register::{Bank, Byte};

const REGISTER_NUMBER: u8 = 0x1F;
/// In the index. The picture is blank without it.
pub(crate) const PALETTE_ADDRESS_SOURCE: u8 = 0x20;

pub(crate) const MODE_CONTROL: usize = 0x10;
pub(crate) const GRAPHICS: u8 = 0x01;
pub(crate) const MONOCHROME: u8 = 0x02;
pub(crate) const LINE_GRAPHICS: u8 = 0x04;
pub(crate) const BLINK: u8 = 0x08;
pub(crate) const SPLIT_STOPS_PANNING: u8 = 0x20;
pub(crate) const EIGHT_BIT_COLOUR: u8 = 0x40;
const SELECT_BITS_5_4: u8 = 0x80;

pub(crate) const OVERSCAN: usize = 0x11;
const COLOUR_PLANE_ENABLE: usize = 0x12;
pub(crate) const PIXEL_PANNING: usize = 0x13;
const COLOUR_SELECT: usize = 0x14;

#[derive(FromBytes)]
#[repr(C)]
pub(crate) struct AttributeController {
    pub registers: Bank<21>,
    /// One port takes the index and the data in turn.
    expects_data: Byte,
}

impl AttributeController {
    pub fn expect_index(&self) {
        self.expects_data.set(0);
    }

    pub fn write(&self, value: u8) {
        if self.expects_data.has(1) {
            self.registers.write(self.selected(), value);
            self.expect_index();
        } else {
            self.registers.index.set(value & (REGISTER_NUMBER | PALETTE_ADDRESS_SOURCE));
            self.expects_data.set(1);
        }
    }

    pub fn read(&self) -> u8 {
        self.registers.read(self.selected())
    }

    fn selected(&self) -> usize {
        (self.registers.index.get() & REGISTER_NUMBER).into()
    }

    pub fn has(&self, mode_bits: u8) -> bool {
        self.registers[MODE_CONTROL].has(mode_bits)
    }

    pub fn dac_entry(&self, pixel: u8) -> u8 {
        let enabled = pixel & self.registers[COLOUR_PLANE_ENABLE].get() & 0x0F;
        let entry = self.registers[enabled.into()].get();
        let select = self.registers[COLOUR_SELECT].get() << 4;
        if self.has(SELECT_BITS_5_4) { entry & 0x0F | select } else { entry & 0x3F | select & 0xC0 }
    }
}
