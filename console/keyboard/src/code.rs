//! Key codes, as evdev numbers them.

pub const ESCAPE: u16 = 1;
pub const BACKSPACE: u16 = 14;
pub const TAB: u16 = 15;
pub const ENTER: u16 = 28;
pub const LEFT_CTRL: u16 = 29;
pub const LEFT_SHIFT: u16 = 42;
pub const RIGHT_SHIFT: u16 = 54;
pub const KP_STAR: u16 = 55;
pub const LEFT_ALT: u16 = 56;
pub const SPACE: u16 = 57;
pub const CAPS_LOCK: u16 = 58;
pub const NUM_LOCK: u16 = 69;
pub const SCROLL_LOCK: u16 = 70;
pub const KP_MINUS: u16 = 74;
pub const KP_PLUS: u16 = 78;
pub const KP_DOT: u16 = 83;
pub const LAST_CONSOLE: u16 = 84;
pub const LESS: u16 = 86;
pub const KP_ENTER: u16 = 96;
pub const RIGHT_CTRL: u16 = 97;
pub const KP_SLASH: u16 = 98;
pub const SYSRQ: u16 = 99;
pub const RIGHT_ALT: u16 = 100;
pub const BREAK: u16 = 101;
pub const HOME: u16 = 102;
pub const UP: u16 = 103;
pub const PAGE_UP: u16 = 104;
pub const LEFT: u16 = 105;
pub const RIGHT: u16 = 106;
pub const END: u16 = 107;
pub const DOWN: u16 = 108;
pub const PAGE_DOWN: u16 = 109;
pub const INSERT: u16 = 110;
pub const DELETE: u16 = 111;
pub const KP_PLUS_MINUS: u16 = 118;
pub const PAUSE: u16 = 119;
pub const LEFT_META: u16 = 125;
pub const RIGHT_META: u16 = 126;
pub const MENU: u16 = 127;
pub const AGAIN: u16 = 129;
pub const PROPS: u16 = 130;
pub const UNDO: u16 = 131;
pub const F13: u16 = 183;
pub const F24: u16 = 194;
pub const MAX: u16 = 0x2FF;

/// F1 to F12.
pub const FUNCTION: [u16; 12] = [59, 60, 61, 62, 63, 64, 65, 66, 67, 68, 87, 88];
/// The keypad's 0 to 9.
pub const KP_DIGITS: [u16; 10] = [82, 79, 80, 81, 75, 76, 77, 71, 72, 73];

/// A key's place in one of the lists above.
pub(crate) fn place(keys: &[u16], code: u16) -> Option<u8> {
    keys.iter().position(|&key| key == code).map(|place| place as u8)
}
