//! Fills a keymap's tables by asking XKB what each key gives under each set of modifiers.

use std::collections::BTreeSet;

use vtring_keyboard::{
    Keymap, Keysym, code,
    modifier::{ALT, ALTGR, CTRL, GROUP, SHIFT},
};

use crate::{
    accents::{self, DeadKey},
    xkb::{Layout, mask},
};

/// X11's keysyms.
mod x {
    pub const LEVEL_THREE_SHIFT: u32 = 0xFE03;
    pub const LEVEL_THREE_LATCH: u32 = 0xFE04;
    pub const NEXT_GROUP: u32 = 0xFE08;
    pub const LAST_GROUP: u32 = 0xFE0E;
    pub const LEFT_TAB: u32 = 0xFE20;
    pub const BACKSPACE: u32 = 0xFF08;
    pub const COMPOSE: u32 = 0xFF20;
    pub const MODE_SWITCH: u32 = 0xFF7E;
    pub const KP_SEPARATOR: u32 = 0xFFAC;
    pub const SHIFT_LEFT: u32 = 0xFFE1;
    pub const SHIFT_RIGHT: u32 = 0xFFE2;
    pub const CONTROL_LEFT: u32 = 0xFFE3;
    pub const CONTROL_RIGHT: u32 = 0xFFE4;
    pub const CAPS_LOCK: u32 = 0xFFE5;
    pub const SHIFT_LOCK: u32 = 0xFFE6;
    pub const META_LEFT: u32 = 0xFFE7;
    pub const ALT_RIGHT: u32 = 0xFFEA;
}

/// Keys past these type nothing in any layout.
const KEYS: std::ops::Range<u8> = 1..0x80;

pub fn keymap(layout: &Layout) -> Keymap {
    let mut builder = Builder {
        layout,
        us: Keymap::default(),
        dead_keys: BTreeSet::new(),
        characters: BTreeSet::new(),
    };
    let mut keymap = Keymap::default();
    let tables = if layout.groups > 1 { 2 * GROUP } else { GROUP };
    for table in 0..tables {
        for key in KEYS {
            keymap.set(table, key, builder.entry(table, key));
        }
    }
    keymap.set_accents(accents::table(&builder.dead_keys, &builder.characters));
    keymap
}

struct Builder<'a> {
    layout: &'a Layout,
    us: Keymap,
    dead_keys: BTreeSet<DeadKey>,
    characters: BTreeSet<char>,
}

impl Builder<'_> {
    fn keysym(&self, table: u8, key: u8, locks: u32) -> u32 {
        let masks = [
            (SHIFT, mask::SHIFT),
            (ALTGR, mask::LEVEL_THREE),
            (CTRL, mask::CONTROL),
            (ALT, mask::ALT),
        ];
        let held = masks.into_iter().filter(|(bit, _)| table & bit != 0);
        let modifiers = held.fold(locks, |all, (_, mask)| all | mask);
        self.layout.keysym(key, (table & GROUP != 0).into(), modifiers)
    }

    fn entry(&mut self, table: u8, key: u8) -> Keysym {
        if let Some(keysym) = self.modifier(self.keysym(table, key, 0)) {
            return keysym;
        }
        let standard = Keymap::standard_key(table & !GROUP, key.into());
        if u16::from(key) == code::KP_DOT && self.has_decimal_comma(table) {
            return Keysym::KP_COMMA;
        }
        if standard != Keysym::HOLE && !standard.is_modifier() {
            return standard;
        }
        let level = table & !(CTRL | ALT);
        if table == level {
            return self.plain(level, key);
        }
        let ascii = self.ascii(level, key);
        match ascii.and_then(|byte| if table & CTRL == 0 { Some(byte) } else { control(byte) }) {
            Some(byte) if table & ALT == 0 => Keysym::character(byte.into()),
            Some(byte) => Keysym::meta(byte),
            None => Keysym::HOLE,
        }
    }

    fn modifier(&self, keysym: u32) -> Option<Keysym> {
        let has_groups = self.layout.groups > 1;
        Some(match keysym {
            x::SHIFT_LEFT | x::SHIFT_RIGHT => Keysym::shift(SHIFT),
            x::CONTROL_LEFT | x::CONTROL_RIGHT => Keysym::shift(CTRL),
            x::META_LEFT..=x::ALT_RIGHT => Keysym::shift(ALT),
            x::MODE_SWITCH if has_groups => Keysym::shift(GROUP),
            x::LEVEL_THREE_SHIFT | x::LEVEL_THREE_LATCH | x::MODE_SWITCH => Keysym::shift(ALTGR),
            x::NEXT_GROUP..=x::LAST_GROUP if has_groups => Keysym::lock(GROUP),
            x::CAPS_LOCK => Keysym::CAPS_LOCK,
            x::SHIFT_LOCK => Keysym::lock(SHIFT),
            x::COMPOSE => Keysym::COMPOSE,
            _ => return None,
        })
    }

    fn has_decimal_comma(&self, table: u8) -> bool {
        let numeric = self.keysym(table & GROUP, code::KP_DOT as u8, mask::NUM_LOCK);
        numeric == x::KP_SEPARATOR || numeric == u32::from(b',')
    }

    /// A key without Ctrl or Alt.
    fn plain(&mut self, level: u8, key: u8) -> Keysym {
        let keysym = self.keysym(level, key, 0);
        if let Some(dead) = DeadKey::of(keysym) {
            self.dead_keys.insert(dead);
            return Keysym::dead(dead.accent);
        }
        if keysym == x::LEFT_TAB {
            return Keysym::meta(b'\t');
        }
        let Some(character) = self.character(keysym) else { return Keysym::HOLE };
        self.characters.insert(character);
        let with_caps = self.keysym(level, key, mask::LOCK);
        if with_caps != keysym && with_caps == self.keysym(level ^ SHIFT, key, 0) {
            Keysym::letter(character)
        } else {
            Keysym::character(character)
        }
    }

    fn character(&self, keysym: u32) -> Option<char> {
        if keysym == x::BACKSPACE { Some('\x7f') } else { self.layout.character(keysym) }
    }

    /// What Ctrl and Alt act on. In a script other than Latin, that is the letter of the other
    /// group, or else of the US layout, so that Ctrl+C always exists.
    fn ascii(&self, level: u8, key: u8) -> Option<u8> {
        let of = |level| self.character(self.keysym(level, key, 0));
        let own = of(level)?;
        let us = self.us.get(level & SHIFT, key.into()).as_character();
        let choices = [Some(own), of(level ^ GROUP), us];
        choices.into_iter().flatten().find(char::is_ascii).map(|ascii| ascii as u8)
    }
}

/// As on a VT220, whose digits 2 to 8 reach the control characters that have no letter.
fn control(byte: u8) -> Option<u8> {
    match byte {
        0x7F => Some(0x08),
        b'@'..=b'~' => Some(byte & 0x1F),
        b' ' | b'2' => Some(0),
        b'3'..=b'7' => Some(byte - b'3' + 0x1B),
        b'8' | b'?' => Some(0x7F),
        b'-' | b'/' => Some(0x1F),
        ..b' ' => Some(byte),
        _ => None,
    }
}
