//! The CRT controller: which memory is shown, in what shape, and the cursor.

use super::register::Bank;

pub(crate) type Crtc = Bank<25>;

pub(crate) const HORIZONTAL_DISPLAY_END: usize = 0x01;

pub(crate) const OVERFLOW: usize = 0x07;
const DISPLAY_END_BIT_8: u8 = 0x02;
const LINE_COMPARE_BIT_8: u8 = 0x10;
const DISPLAY_END_BIT_9: u8 = 0x40;

pub(crate) const PRESET_ROW_SCAN: usize = 0x08;
const BYTE_PANNING_SHIFT: u8 = 5;

pub(crate) const MAXIMUM_SCAN_LINE: usize = 0x09;
pub(crate) const SCAN_LINE: u8 = 0x1F;
pub(crate) const LINE_COMPARE_BIT_9: u8 = 0x40;
pub(crate) const DOUBLE_SCAN: u8 = 0x80;

pub(crate) const CURSOR_START: usize = 0x0A;
pub(crate) const CURSOR_OFF: u8 = 0x20;
pub(crate) const CURSOR_END: usize = 0x0B;
pub(crate) const START_ADDRESS_HIGH: usize = 0x0C;
pub(crate) const CURSOR_LOCATION_HIGH: usize = 0x0E;
pub(crate) const CURSOR_LOCATION_LOW: usize = 0x0F;

const VERTICAL_RETRACE_END: usize = 0x11;
const PROTECT_TIMING: u8 = 0x80;

const VERTICAL_DISPLAY_END: usize = 0x12;
pub(crate) const OFFSET: usize = 0x13;

pub(crate) const UNDERLINE_LOCATION: usize = 0x14;
pub(crate) const DOUBLEWORD_MODE: u8 = 0x40;

const MODE_CONTROL: usize = 0x17;
pub(crate) const NO_CGA_INTERLEAVE: u8 = 0x01;
pub(crate) const NO_HERCULES_INTERLEAVE: u8 = 0x02;
pub(crate) const WRAP_AT_BIT_15: u8 = 0x20;
pub(crate) const BYTE_MODE: u8 = 0x40;
pub(crate) const RETRACE_ON: u8 = 0x80;

const LINE_COMPARE: usize = 0x18;

impl Crtc {
    /// As the VGA does it, which can lock the timing registers.
    pub fn write_unless_protected(&self, index: usize, value: u8) {
        if index > OVERFLOW || !self[VERTICAL_RETRACE_END].has(PROTECT_TIMING) {
            self.write(index, value);
        } else if index == OVERFLOW {
            self[OVERFLOW].switch(LINE_COMPARE_BIT_8, value & LINE_COMPARE_BIT_8 != 0);
        }
    }

    /// A value kept in two registers, the high byte first.
    pub fn word(&self, high: usize) -> u16 {
        u16::from_be_bytes([self[high].get(), self[high + 1].get()])
    }

    pub fn set_word(&self, high: usize, value: u16) {
        let [high_byte, low_byte] = value.to_be_bytes();
        self[high].set(high_byte);
        self[high + 1].set(low_byte);
    }

    /// Character clocks in a line.
    pub fn columns(&self) -> usize {
        usize::from(self[HORIZONTAL_DISPLAY_END].get()) + 1
    }

    /// Scan lines on the monitor.
    pub fn lines(&self) -> usize {
        let bit_8 = self[OVERFLOW].has(DISPLAY_END_BIT_8);
        let bit_9 = self[OVERFLOW].has(DISPLAY_END_BIT_9);
        ten_bits(self[VERTICAL_DISPLAY_END].get(), bit_8, bit_9) + 1
    }

    /// The last scan line before the split screen.
    pub fn line_compare(&self) -> usize {
        let bit_8 = self[OVERFLOW].has(LINE_COMPARE_BIT_8);
        let bit_9 = self[MAXIMUM_SCAN_LINE].has(LINE_COMPARE_BIT_9);
        ten_bits(self[LINE_COMPARE].get(), bit_8, bit_9)
    }

    pub fn cell_height(&self) -> usize {
        usize::from(self[MAXIMUM_SCAN_LINE].get() & SCAN_LINE) + 1
    }

    /// How many times the monitor shows each line.
    pub fn scans(&self) -> usize {
        1 + usize::from(self[MAXIMUM_SCAN_LINE].has(DOUBLE_SCAN))
    }

    /// The address counter's step from one row to the next.
    pub fn pitch(&self) -> usize {
        usize::from(self[OFFSET].get()) * 2
    }

    /// The address counter and the row scan counter at the top of the screen.
    pub fn origin(&self) -> (usize, usize) {
        let preset = self[PRESET_ROW_SCAN].get();
        let panning = usize::from(preset >> BYTE_PANNING_SHIFT & 3);
        (usize::from(self.word(START_ADDRESS_HIGH)) + panning, (preset & SCAN_LINE).into())
    }

    pub fn addressing(&self) -> Addressing {
        let control = &self[MODE_CONTROL];
        let shift = match (self[UNDERLINE_LOCATION].has(DOUBLEWORD_MODE), control.has(BYTE_MODE)) {
            (true, _) => 2,
            (false, false) => 1,
            (false, true) => 0,
        };
        let interleave = !control.get() & (NO_CGA_INTERLEAVE | NO_HERCULES_INTERLEAVE);
        let wrap_bit = if control.has(WRAP_AT_BIT_15) { 15 } else { 13 };
        Addressing { shift, wrap_bit, interleave: interleave.into() }
    }
}

fn ten_bits(low: u8, bit_8: bool, bit_9: bool) -> usize {
    usize::from(low) | usize::from(bit_8) << 8 | usize::from(bit_9) << 9
}

/// How the controller's counters become an offset in the planes.
#[derive(Clone, Copy)]
pub(crate) struct Addressing {
    shift: u8,
    /// In word mode, the counter's bit that becomes bit 0.
    wrap_bit: u8,
    /// The bits of the row scan counter that replace bits 13 and 14.
    interleave: usize,
}

impl Addressing {
    pub fn is_interleaved(self) -> bool {
        self.interleave != 0
    }

    #[inline]
    pub fn offset(self, counter: usize, row_scan: usize) -> usize {
        let wrapped = if self.shift == 1 { counter >> self.wrap_bit & 1 } else { 0 };
        let offset = counter << self.shift | wrapped;
        offset & !(self.interleave << 13) | (row_scan & self.interleave) << 13
    }
}
