//! The colours that each mode starts with, as a PC's BIOS sets them.

use super::dac::Levels;
use crate::{
    Mode,
    mode::{Format, Tint},
};

/// The EGA's `rgbRGB` codes for the sixteen colours.
const EGA_CODES: [u8; 16] =
    [0, 1, 2, 3, 4, 5, 0x14, 7, 0x38, 0x39, 0x3A, 0x3B, 0x3C, 0x3D, 0x3E, 0x3F];

const MONO_VIDEO: u8 = 0x08;
const MONO_BRIGHT: u8 = 0x18;

/// Mode 13h: entries 16 to 31.
const GREYS: [u8; 16] = [0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63];

/// Mode 13h: from entry 32, nine circles of 24 hues, in each of which a channel has five levels.
const CIRCLES: [[u8; 5]; 9] = [
    [0, 16, 31, 47, 63],
    [31, 39, 47, 55, 63],
    [45, 49, 54, 58, 63],
    [0, 7, 14, 21, 28],
    [14, 17, 21, 24, 28],
    [20, 22, 24, 26, 28],
    [0, 4, 8, 12, 16],
    [8, 10, 12, 14, 16],
    [11, 12, 13, 15, 16],
];
const HUES: usize = 24;

/// The 200-line modes drive a CGA monitor, which takes intensity in bit 4.
pub(crate) fn uses_cga_monitor(mode: Mode) -> bool {
    mode.resolution().1 == 200 && mode.format() != Format::Packed
}

pub(crate) const fn cga_code(colour: u8) -> u8 {
    colour & 7 | (colour & 8) << 1
}

/// The attribute controller's palette register for one of the sixteen colours.
pub(crate) fn palette_register(mode: Mode, colour: u8) -> u8 {
    match (mode.format(), mode.tint()) {
        (Format::Packed, _) => colour,
        (Format::Cga320, _) => [0, 0x13, 0x15, 0x17][usize::from(colour & 3)],
        (Format::Cga640, _) => (colour & 1) * 0x17,
        _ if mode == Mode::Vga11 => (colour & 1) * 0x3F,
        (Format::Planar { .. }, Tint::Mono) => match colour & 5 {
            0 => 0,
            1 => MONO_VIDEO,
            _ => MONO_BRIGHT,
        },
        (_, Tint::Mono) => match colour {
            0 | 8 => 0,
            1..=7 => MONO_VIDEO,
            _ => MONO_BRIGHT,
        },
        _ if uses_cga_monitor(mode) => cga_code(colour),
        _ => EGA_CODES[usize::from(colour & 15)],
    }
}

pub(crate) fn dac_entry(mode: Mode, tint: Tint, entry: u8) -> Levels {
    let levels = match entry {
        _ if mode.format() == Format::Packed => packed(entry),
        64.. => [0; 3],
        _ if tint == Tint::Mono => [[0, 42, 0, 63][usize::from(entry >> 3 & 3)]; 3],
        _ if uses_cga_monitor(mode) => ega(EGA_CODES[usize::from(entry & 7 | entry >> 1 & 8)]),
        _ => ega(entry),
    };
    if tint == Tint::Grey { brightness(levels) } else { levels }
}

/// The colour of an `rgbRGB` code.
pub(crate) fn ega(code: u8) -> Levels {
    [2, 1, 0].map(|bit| (code >> bit & 1) * 42 + (code >> (bit + 3) & 1) * 21)
}

pub(crate) fn brightness(levels: Levels) -> Levels {
    let [red, green, blue] = levels.map(u16::from);
    [((30 * red + 59 * green + 11 * blue + 50) / 100) as u8; 3]
}

fn packed(entry: u8) -> Levels {
    let entry = usize::from(entry);
    match entry {
        0..16 => ega(EGA_CODES[entry]),
        16..32 => [GREYS[entry - 16]; 3],
        _ => CIRCLES.get((entry - 32) / HUES).map_or([0; 3], |levels| {
            // Each channel rises, stays up, falls and stays down, a third of a turn apart.
            [0, 16, 8].map(|lead| match (entry - 32 + lead) % HUES {
                rising @ 0..4 => levels[rising],
                4..12 => levels[4],
                falling @ 12..16 => levels[16 - falling],
                _ => levels[0],
            })
        }),
    }
}
