//! The SW_* requests. Each is a base ORed with its mode's number, so that a program can put back
//! the mode that CONS_GET gave it.

use super::{Entry, plain};
use crate::AdapterRequest;

pub(super) const SCO_BASE: u32 = 0x5300;
pub(super) const UNIXWARE_BASE: u32 = 0x6978_0000;
/// UnixWare still takes the base of SVR4.0.
pub(super) const SVR40_BASE: u32 = 0x7800;

pub(super) const COMMON: &[(&str, u8)] = &[
    ("SW_B40x25", 0),
    ("SW_C40x25", 1),
    ("SW_B80x25", 2),
    ("SW_C80x25", 3),
    ("SW_BG320", 4),
    ("SW_CG320", 5),
    ("SW_BG640", 6),
    ("SW_EGAMONO80x25", 7),
    ("SW_CG320_D", 13),
    ("SW_CG640_E", 14),
    ("SW_EGAMONOAPA", 15),
    ("SW_CG640x350", 16),
    ("SW_ENH_MONOAPA2", 17),
    ("SW_ENH_CG640", 18),
    ("SW_ENHB40x25", 19),
    ("SW_ENHC40x25", 20),
    ("SW_ENHB80x25", 21),
    ("SW_ENHC80x25", 22),
    ("SW_VGA40x25", 23),
    ("SW_VGA80x25", 24),
    ("SW_VGAM80x25", 25),
    ("SW_VGA11", 26),
    ("SW_VGA12", 27),
    ("SW_VGA13", 28),
    ("SW_ENHB80x43", 0x70),
    ("SW_ENHC80x43", 0x71),
    ("SW_HGC_P0", 0xE0),
    ("SW_HGC_P1", 0xE1),
    ("SW_MCAMODE", 0xFF),
];

pub(super) const UNIXWARE: &[(&str, u8)] = &[
    ("SW_VGAB40x25", 29),
    ("SW_VGAB80x25", 30),
    ("SW_VGAMONOAPA", 31),
    ("SW_VGA_CG640", 32),
    ("SW_ATT640", 34),
    ("SW_VGA_B132x25", 35),
    ("SW_VGA_C132x25", 36),
    ("SW_VGA_B132x43", 37),
    ("SW_VGA_C132x43", 38),
    ("SW_VDC800x600E", 39),
    ("SW_VDC640x400V", 40),
];

pub(super) fn rows(base: u32, modes: &[(&'static str, u8)]) -> impl Iterator<Item = Entry> {
    modes.iter().map(move |&(name, mode)| {
        plain(name, base | u32::from(mode), AdapterRequest::SetMode(mode))
    })
}
