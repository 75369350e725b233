//! Chords written as text: `f1`, `shift+f3`, `Ctrl-Alt-Del`, `altgr+q`.
//!
//! A name, or an ASCII character, is the key in that place on a US keyboard, whatever the layout
//! makes of it. Any other character, or one in single quotes, is the key that types it.

use crate::{
    Keymap, code,
    modifier::{ALTGR, SHIFT},
    us,
};

const MAX_KEYS: usize = 8;

#[rustfmt::skip]
const NAMES: &[(u16, &str)] = &[
    (code::LEFT_SHIFT, "shift lshift leftshift shiftl"),
    (code::RIGHT_SHIFT, "rshift rightshift shiftr"),
    (code::LEFT_CTRL, "ctrl control ctl lctrl leftctrl ctrll"),
    (code::RIGHT_CTRL, "rctrl rightctrl ctrlr"),
    (code::LEFT_ALT, "alt meta lalt leftalt altl"),
    (code::RIGHT_ALT, "altgr altgraph ralt rightalt altr"),
    (code::LEFT_META, "super win windows lwin leftmeta"),
    (code::RIGHT_META, "rwin rightmeta"),
    (code::MENU, "menu compose"),
    (code::ESCAPE, "esc escape"),
    (code::BACKSPACE, "backspace bs bksp bspace"),
    (code::TAB, "tab"),
    (code::ENTER, "enter return ret cr"),
    (code::SPACE, "space spc spacebar"),
    (code::CAPS_LOCK, "capslock caps"),
    (code::NUM_LOCK, "numlock num"),
    (code::SCROLL_LOCK, "scrolllock scroll scrlk"),
    (code::SYSRQ, "prtsc prtscr prtscn print printscreen sysrq sysreq"),
    (code::PAUSE, "pause break"),
    (code::HOME, "home"),
    (code::END, "end"),
    (code::PAGE_UP, "pgup pageup prior"),
    (code::PAGE_DOWN, "pgdn pgdown pagedown next"),
    (code::INSERT, "ins insert"),
    (code::DELETE, "del delete"),
    (code::UP, "up uparrow arrowup"),
    (code::DOWN, "down downarrow arrowdown"),
    (code::LEFT, "left leftarrow arrowleft"),
    (code::RIGHT, "right rightarrow arrowright"),
    (code::LESS, "less 102nd"),
    (code::AGAIN, "again"),
    (code::PROPS, "props"),
    (code::UNDO, "undo"),
];

/// What may follow `kp`, besides a digit.
#[rustfmt::skip]
const KEYPAD_NAMES: &[(u16, &str)] = &[
    (code::KP_PLUS, "+ plus add"), (code::KP_MINUS, "- minus subtract"),
    (code::KP_STAR, "* star asterisk multiply"), (code::KP_SLASH, "/ slash divide"),
    (code::KP_DOT, ". dot period decimal del delete"), (code::KP_ENTER, "enter return"),
    (code::KP_DIGITS[0], "ins insert"), (code::KP_DIGITS[1], "end"), (code::KP_DIGITS[2], "down"),
    (code::KP_DIGITS[3], "pgdn"), (code::KP_DIGITS[4], "left"), (code::KP_DIGITS[5], "begin"),
    (code::KP_DIGITS[6], "right"), (code::KP_DIGITS[7], "home"), (code::KP_DIGITS[8], "up"),
    (code::KP_DIGITS[9], "pgup"),
];

#[rustfmt::skip]
const CHARACTER_NAMES: &[(char, &str)] = &[
    ('-', "minus dash hyphen"), ('=', "equal equals"), ('+', "plus"), (',', "comma"),
    ('.', "dot period"), ('/', "slash"), ('\\', "backslash"), (';', "semicolon"),
    ('\'', "apostrophe quote"), ('`', "grave backtick graveaccent"), ('*', "star asterisk"),
    ('[', "leftbracket bracketleft leftbrace"), (']', "rightbracket bracketright rightbrace"),
];

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ChordError {
    #[error(
        "unknown key {0:?}: use a character or a name such as f1, home, pgup, enter or kp5, after \
         any of shift+, ctrl+, alt+ and altgr+"
    )]
    UnknownKey(String),
    #[error("no key of this layout types {0:?}: send it with `vtctl type`")]
    NotInLayout(char),
    #[error("a chord holds at most {MAX_KEYS} keys")]
    TooManyKeys,
}

/// The keys to press, in order.
pub(crate) fn parse(text: &str, layout: &Keymap) -> Result<Vec<u16>, ChordError> {
    let mut keys: Vec<u16> = Vec::new();
    let mut rest = text;
    for _ in 0..MAX_KEYS {
        let (found, after) = next_key(rest, layout, keys.is_empty())?;
        for key in found {
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
        match after {
            Some(after) => rest = after,
            None => return Ok(keys),
        }
    }
    Err(ChordError::TooManyKeys)
}

/// The keys for the first name in `text`, and the text after its separator.
fn next_key<'a>(
    text: &'a str,
    layout: &Keymap,
    first: bool,
) -> Result<(Vec<u16>, Option<&'a str>), ChordError> {
    let whole = key(text, layout, first);
    let separator = text.char_indices().skip(1).find(|&(_, sign)| matches!(sign, '+' | '-'));
    match separator {
        Some((at, _)) if matches!(whole, Err(ChordError::UnknownKey(_))) => {
            Ok((key(&text[..at], layout, false)?, Some(&text[at + 1..])))
        }
        _ => Ok((whole?, None)),
    }
}

/// Only `alone` does a capital letter bring Shift with it: `Ctrl+C` is `ctrl+c`.
fn key(name: &str, layout: &Keymap, alone: bool) -> Result<Vec<u16>, ChordError> {
    let found = match name.chars().take(4).collect::<Vec<_>>()[..] {
        [ascii] if ascii.is_ascii() => {
            us_key(if alone { ascii } else { ascii.to_ascii_lowercase() })
        }
        [character] | ['\'', character, '\''] => {
            return typing_key(character, layout).ok_or(ChordError::NotInLayout(character));
        }
        _ => named_key(&name.to_ascii_lowercase().replace(['_', ' '], "")),
    };
    found.ok_or_else(|| ChordError::UnknownKey(name.to_owned()))
}

fn us_key(character: char) -> Option<Vec<u16>> {
    us::characters().find_map(|(key, plain, shifted)| match character {
        _ if character == plain => Some(vec![key]),
        _ if character == shifted => Some(vec![code::LEFT_SHIFT, key]),
        _ => None,
    })
}

fn typing_key(character: char, layout: &Keymap) -> Option<Vec<u16>> {
    let levels: [(u8, &[u16]); 4] = [
        (0, &[]),
        (SHIFT, &[code::LEFT_SHIFT]),
        (ALTGR, &[code::RIGHT_ALT]),
        (ALTGR | SHIFT, &[code::RIGHT_ALT, code::LEFT_SHIFT]),
    ];
    // The key beside the left Shift comes last, since US keyboards lack it.
    let places = [1..code::LESS, code::LESS..0x100];
    places.into_iter().find_map(|keys| {
        levels.iter().find_map(|&(table, modifiers)| {
            let types = |&key: &u16| layout.get(table, key).as_character() == Some(character);
            keys.clone().find(types).map(|key| [modifiers, &[key]].concat())
        })
    })
}

fn named_key(name: &str) -> Option<Vec<u16>> {
    // `page-up` is one key and `kp-` is another, but `ctrl-l` is not the left Ctrl.
    let undashed = match name.rsplit_once('-') {
        Some((_, last)) if last.len() > 1 => name.replace('-', ""),
        _ => name.to_owned(),
    };
    let name = undashed.as_str();
    let number = |prefix: &str| {
        let digits = name.strip_prefix(prefix).filter(|digits| !digits.starts_with('+'))?;
        digits.parse::<u16>().ok()
    };
    if let Some(key) = find(NAMES, name) {
        return Some(vec![key]);
    }
    if let Some(number) = number("f") {
        return function_key(number.into());
    }
    if let Some(rest) = ["kp", "keypad", "numpad"].iter().find_map(|pad| name.strip_prefix(pad)) {
        let digit = rest.parse().ok().and_then(|digit: usize| code::KP_DIGITS.get(digit).copied());
        return digit.or_else(|| find(KEYPAD_NAMES, rest)).map(|key| vec![key]);
    }
    match name {
        "backtab" | "btab" => Some(vec![code::LEFT_SHIFT, code::TAB]),
        _ => number("code")
            .filter(|key| (1..=code::MAX).contains(key))
            .map(|key| vec![key])
            .or_else(|| us_key(find(CHARACTER_NAMES, name)?)),
    }
}

/// F13 to F48 are F1 to F12 with Shift, Ctrl and both, as SCO counts them.
fn function_key(number: usize) -> Option<Vec<u16>> {
    let banks: [&[u16]; 4] =
        [&[], &[code::LEFT_SHIFT], &[code::LEFT_CTRL], &[code::LEFT_CTRL, code::LEFT_SHIFT]];
    let index = number.checked_sub(1)?;
    Some([*banks.get(index / 12)?, &[code::FUNCTION[index % 12]]].concat())
}

fn find<T: Copy>(names: &[(T, &str)], name: &str) -> Option<T> {
    names.iter().find(|(_, aliases)| aliases.split(' ').any(|alias| alias == name)).map(|row| row.0)
}
