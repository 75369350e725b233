//! What the key after the prefix asks for.

use vtring_base::{ScreenNumber, SwitchTarget};

use super::key::{Key, Name, Prefix, SHIFT};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Switch(SwitchTarget),
    Detach,
    Help,
    Redraw,
    Pan { rows: isize, cols: isize },
    Send(Key),
}

impl Command {
    pub fn of(key: Key, prefix: Prefix) -> Option<Self> {
        let screen = |number: u32| {
            ScreenNumber::new(number.into())
                .map(|screen| Self::Switch(SwitchTarget::Screen(screen)))
        };
        Some(match key.name {
            _ if key == prefix.key() => Self::Send(key),
            Name::Function(number) if key.modifiers == SHIFT => screen(u32::from(number) + 12)?,
            Name::Function(number) => screen(number.into())?,
            Name::Char(character) => match character.to_ascii_lowercase() {
                '0' => screen(10)?,
                'n' => Self::Switch(SwitchTarget::Next),
                'p' => Self::Switch(SwitchTarget::Previous),
                'l' => Self::Switch(SwitchTarget::LastUsed),
                'd' | 'q' | '.' => Self::Detach,
                'h' | '?' => Self::Help,
                'r' => Self::Redraw,
                digit => screen(digit.to_digit(10)?)?,
            },
            Name::Other("up") => Self::Pan { rows: -10, cols: 0 },
            Name::Other("down") => Self::Pan { rows: 10, cols: 0 },
            Name::Other("left") => Self::Pan { rows: 0, cols: -20 },
            Name::Other("right") => Self::Pan { rows: 0, cols: 20 },
            // Terminals keep Shift+PgUp for their own history.
            Name::Other("pgup" | "pgdn") => Self::Send(key.with(SHIFT)),
            Name::Other(_) => return None,
        })
    }
}

pub fn help(prefix: Prefix) -> Vec<String> {
    vec![
        format!(" Press {prefix}, then:"),
        "   1 to 9, 0     screen 1 to 10".to_owned(),
        "   F1 to F12     screen 1 to 12; with Shift, 13 to 24".to_owned(),
        "   n, p, l       the next, previous or last used screen".to_owned(),
        "   PgUp, PgDn    page through the screen's history".to_owned(),
        "   arrows        move over a screen larger than this terminal".to_owned(),
        "   r             redraw".to_owned(),
        "   d             detach".to_owned(),
        format!("   {:<14}send {prefix} itself", prefix.to_string()),
        " Any key closes this help.".to_owned(),
    ]
}
