//! The PC keyboard's scan codes (set 1), for programs that read the keyboard raw.

use crate::{KeyEvent, code};

/// In a scan code, stands for the prefix 0xE0. KDSETKEYCODE numbers them the same way.
const EXTENDED: u8 = 0x80;
const RELEASE: u8 = 0x80;

/// The keys whose scan code is not their key code.
#[rustfmt::skip]
const OTHER_KEYS: &[(u16, u8)] = &[
    (code::KP_ENTER, 0x9C), (code::RIGHT_CTRL, 0x9D), (code::KP_SLASH, 0xB5), (code::SYSRQ, 0xB7),
    (code::RIGHT_ALT, 0xB8), (code::HOME, 0xC7), (code::UP, 0xC8), (code::PAGE_UP, 0xC9),
    (code::LEFT, 0xCB), (code::RIGHT, 0xCD), (code::END, 0xCF), (code::DOWN, 0xD0),
    (code::PAGE_DOWN, 0xD1), (code::INSERT, 0xD2), (code::DELETE, 0xD3), (code::PAUSE, 0xC6),
    (code::LEFT_META, 0xDB), (code::RIGHT_META, 0xDC), (code::MENU, 0xDD),
    // Japanese and Brazilian keys, and the keypad's equals sign.
    (85, 0x76), (89, 0x73), (90, 0x78), (91, 0x77), (92, 0x79), (93, 0x70), (94, 0x7B), (95, 0x5C),
    (117, 0x59), (121, 0x7E), (124, 0x7D),
    // F13 to F15.
    (183, 0x5D), (184, 0x5E), (185, 0x5F),
    // Volume, power, media and browser keys.
    (113, 0xA0), (114, 0xAE), (115, 0xB0), (116, 0xDE), (142, 0xDF), (143, 0xE3), (140, 0xA1),
    (163, 0x99), (164, 0xA2), (165, 0x90), (166, 0xA4), (172, 0xB2), (217, 0xE5), (156, 0xE6),
    (173, 0xE7), (128, 0xE8), (159, 0xE9), (158, 0xEA), (157, 0xEB), (155, 0xEC), (226, 0xED),
];

pub(crate) fn scan_code(key: u16) -> Option<u8> {
    match key {
        1..=83 | 86..=88 => Some(key as u8),
        _ => OTHER_KEYS.iter().find(|&&(other, _)| other == key).map(|&(_, scan)| scan),
    }
}

/// Zero where no key has the scan code.
pub(crate) fn key_code(scan: u16) -> u16 {
    (1..0x100).find(|&key| scan_code(key).map(u16::from) == Some(scan)).unwrap_or(0)
}

/// What an 84-key keyboard sends: the newer keys pass for their twins on the keypad.
pub(crate) fn raw_xt(event: KeyEvent) -> Vec<u8> {
    let release = if event.pressed { 0 } else { RELEASE };
    let scan = scan_code(event.code).filter(|_| event.code <= code::DELETE);
    scan.map(|scan| scan & !EXTENDED | release).into_iter().collect()
}

/// What a 101-key keyboard sends.
pub(crate) fn raw(event: KeyEvent) -> Vec<u8> {
    let release = if event.pressed { 0 } else { RELEASE };
    match (event.code, scan_code(event.code)) {
        (code::PAUSE, _) => vec![0xE1, 0x1D | release, 0x45 | release],
        (code::SYSRQ, _) => vec![0xE0, 0x2A | release, 0xE0, 0x37 | release],
        (_, Some(scan @ EXTENDED..)) => vec![0xE0, scan & !EXTENDED | release],
        (_, Some(scan)) => vec![scan | release],
        (_, None) => Vec::new(),
    }
}

/// The key code itself. One above 127 follows a zero, in two groups of seven bits.
pub(crate) fn medium_raw(event: KeyEvent) -> Vec<u8> {
    let release = if event.pressed { 0 } else { RELEASE };
    match event.code {
        0 => Vec::new(),
        short @ ..0x80 => vec![short as u8 | release],
        long => vec![release, (long >> 7) as u8 | 0x80, long as u8 | 0x80],
    }
}
