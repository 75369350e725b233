//! Dead keys, and the accent table that makes them work.

use std::collections::BTreeSet;

use unicode_normalization::char::compose;
use vtring_keyboard::{Accent, Keymap};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct DeadKey {
    keysym: u32,
    /// What stands for the key in Linux's accent table.
    pub accent: u8,
    combining: char,
    /// What it types before a space.
    spacing: char,
}

const DEAD_KEYS: [(u32, u8, char, char); 16] = [
    (0xFE50, b'`', '\u{300}', '`'),
    (0xFE51, b'\'', '\u{301}', '\''),
    (0xFE52, b'^', '\u{302}', '^'),
    (0xFE53, b'~', '\u{303}', '~'),
    (0xFE54, b'_', '\u{304}', '¯'),
    (0xFE55, b'U', '\u{306}', '˘'),
    (0xFE56, b'.', '\u{307}', '˙'),
    (0xFE57, b'"', '\u{308}', '"'),
    (0xFE58, b'*', '\u{30A}', '°'),
    (0xFE59, b'=', '\u{30B}', '˝'),
    (0xFE5A, b'c', '\u{30C}', 'ˇ'),
    (0xFE5B, b',', '\u{327}', '¸'),
    (0xFE5C, b'k', '\u{328}', '˛'),
    (0xFE60, b'!', '\u{323}', '.'),
    (0xFE61, b'?', '\u{309}', '?'),
    (0xFE62, b'+', '\u{31B}', '+'),
];

impl DeadKey {
    pub fn of(keysym: u32) -> Option<Self> {
        let &(_, accent, combining, spacing) = DEAD_KEYS.iter().find(|key| key.0 == keysym)?;
        Some(Self { keysym, accent, combining, spacing })
    }
}

/// Every letter that the layout's dead keys can make of its characters, with the built-in Compose
/// pairs. The table is short, so the letters with the lowest code points, the commonest, come first.
pub fn table(dead_keys: &BTreeSet<DeadKey>, characters: &BTreeSet<char>) -> Vec<Accent> {
    let entry = |key: &DeadKey, base: char, result: char| Accent {
        accent: key.accent.into(),
        base: base.into(),
        result: result.into(),
    };
    let letters = dead_keys.iter().flat_map(|key| {
        characters
            .iter()
            .filter_map(move |&base| Some(entry(key, base, compose(base, key.combining)?)))
    });
    let mut entries: Vec<Accent> = letters.collect();
    entries.extend(Keymap::default().accents());
    entries.sort_by_key(|entry| entry.result);
    let spaced = dead_keys.iter().filter(|key| key.spacing != char::from(key.accent));
    let mut seen = BTreeSet::new();
    spaced
        .map(|key| entry(key, ' ', key.spacing))
        .chain(entries)
        .filter(|entry| seen.insert((entry.accent, entry.base)))
        .collect()
}
