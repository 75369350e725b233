//! Keys as SCO and UnixWare keymaps describe them: eight states of a byte or a special action.

use serde::{Deserialize, Serialize};
use vtring_base::{Leds, ScreenNumber, SwitchTarget};

use crate::{
    action::Action,
    modifier::{ALT, ALTGR, CTRL, SHIFT},
};

pub(crate) const STATES: usize = 8;
pub(crate) const CAPS_APPLIES: u8 = 1;
pub(crate) const NUM_APPLIES: u8 = 2;

pub(crate) mod special {
    pub const NOTHING: u8 = 0;
    pub const LEFT_SHIFT: u8 = 2;
    pub const RIGHT_SHIFT: u8 = 3;
    pub const CAPS_LOCK: u8 = 4;
    pub const NUM_LOCK: u8 = 5;
    pub const SCROLL_LOCK: u8 = 6;
    pub const ALT: u8 = 7;
    pub const BACK_TAB: u8 = 8;
    pub const CTRL: u8 = 9;
    pub const SCO_NEXT: u8 = 10;
    pub const SCO_FIRST_SCREEN: u8 = 11;
    pub const FIRST_FUNCTION: u8 = 27;
    pub const SCO_RIGHT_CTRL: u8 = 123;
    pub const SCO_RIGHT_ALT: u8 = 124;
    pub const UNIXWARE_NEXT: u8 = 130;
    pub const UNIXWARE_PREVIOUS: u8 = 131;
    pub const UNIXWARE_FIRST_SCREEN: u8 = 134;
    pub const UNIXWARE_LAST_SCREEN: u8 = 148;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum PcEntry {
    Byte(u8),
    Special(u8),
}

/// The part of a key's row that differs from what the layout and the personality give.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct PcKey {
    pub entries: [Option<PcEntry>; STATES],
    pub flags: u8,
}

/// The state's number in a row: shift 1, control 2, either Alt 4.
pub(crate) fn state_of(modifiers: u8) -> u8 {
    u8::from(modifiers & SHIFT != 0)
        | u8::from(modifiers & CTRL != 0) << 1
        | u8::from(modifiers & (ALT | ALTGR) != 0) << 2
}

impl PcKey {
    /// A lock that applies to the key reverses Shift.
    pub fn apply_locks(&self, modifiers: u8, locks: Leds) -> u8 {
        let reversed = (locks.caps && self.flags & CAPS_APPLIES != 0)
            || (locks.num && self.flags & NUM_APPLIES != 0);
        modifiers ^ if reversed { SHIFT } else { 0 }
    }

    pub fn action(&self, modifiers: u8) -> Option<Action> {
        self.entries[usize::from(state_of(modifiers))].map(PcEntry::action)
    }
}

impl PcEntry {
    pub fn action(self) -> Action {
        use special as s;
        let screen = |index: u8| {
            ScreenNumber::new(u64::from(index) + 1)
                .map_or(Action::Nothing, |screen| Action::Switch(SwitchTarget::Screen(screen)))
        };
        let value = match self {
            Self::Byte(byte) => return Action::Byte(byte),
            Self::Special(value) => value,
        };
        match value {
            s::LEFT_SHIFT | s::RIGHT_SHIFT => Action::Shift(SHIFT),
            s::CTRL | s::SCO_RIGHT_CTRL => Action::Shift(CTRL),
            s::ALT | s::SCO_RIGHT_ALT => Action::Shift(ALT),
            s::CAPS_LOCK => Action::CapsLock,
            s::NUM_LOCK => Action::NumLock { bare: true },
            s::SCROLL_LOCK => Action::ScrollLock,
            s::BACK_TAB => Action::BackTab,
            s::SCO_NEXT | s::UNIXWARE_NEXT => Action::Switch(SwitchTarget::Next),
            s::UNIXWARE_PREVIOUS => Action::Switch(SwitchTarget::Previous),
            s::SCO_FIRST_SCREEN..s::FIRST_FUNCTION => screen(value - s::SCO_FIRST_SCREEN),
            s::FIRST_FUNCTION..s::SCO_RIGHT_CTRL => Action::Function(value - s::FIRST_FUNCTION),
            s::UNIXWARE_FIRST_SCREEN..=s::UNIXWARE_LAST_SCREEN => {
                screen(value - s::UNIXWARE_FIRST_SCREEN)
            }
            _ => Action::Nothing,
        }
    }
}
