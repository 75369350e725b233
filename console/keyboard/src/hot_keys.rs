//! The keys that the ring keeps for itself, on every screen and under every layout.

use vtring_base::{ScreenNumber, SwitchTarget};

use crate::{
    action::Action,
    code,
    modifier::{ALT, ALTGR, CTRL, SHIFT},
};

/// The modifiers that a held key counts as in a hot key.
pub(crate) fn modifiers_of(key: u16, action: Action) -> u8 {
    match (key, action) {
        (code::RIGHT_ALT, Action::Shift(ALT)) => ALTGR,
        // Layouts take modifiers for other work, such as Alt+Shift to change the group.
        (_, Action::Nothing | Action::Lock(_) | Action::Compose) => key_cap(key),
        _ => action.modifiers() & (SHIFT | CTRL | ALT | ALTGR),
    }
}

/// The modifier that is written on a key.
pub(crate) fn key_cap(key: u16) -> u8 {
    match key {
        code::LEFT_SHIFT | code::RIGHT_SHIFT => SHIFT,
        code::LEFT_CTRL | code::RIGHT_CTRL => CTRL,
        code::LEFT_ALT => ALT,
        code::RIGHT_ALT => ALTGR,
        _ => 0,
    }
}

/// A program that reads scan codes keeps the arrows and the page keys: games steer with them.
pub(crate) fn look_up(key: u16, modifiers: u8, translating: bool) -> Option<Action> {
    let has = |modifier: u8| modifiers & modifier != 0;
    let alt = has(ALT | ALTGR);
    if let Some(number) = code::place(&code::FUNCTION, key) {
        return match (alt, has(SHIFT)) {
            (true, true) if has(CTRL) => Some(Action::KernelVt(number + 1)),
            (true, false) if has(ALTGR) => screen(number + 13),
            (true, false) => screen(number + 1),
            _ => None,
        };
    }
    let steps = translating && alt && !has(SHIFT);
    let scrolls = translating && modifiers == SHIFT;
    Some(match key {
        code::SYSRQ if alt => Action::SysRq,
        code::SYSRQ if has(CTRL) => Action::Switch(SwitchTarget::Next),
        code::RIGHT if steps => Action::Switch(SwitchTarget::Next),
        code::LEFT if steps => Action::Switch(SwitchTarget::Previous),
        code::UP if steps => Action::Switch(SwitchTarget::LastUsed),
        code::PAGE_UP if scrolls => Action::ScrollBack,
        code::PAGE_DOWN if scrolls => Action::ScrollForward,
        _ => return None,
    })
}

/// The key after Alt+SysRq, whose unshifted meaning is `plain`. UnixWare's VT 0 is screen 1.
pub(crate) fn after_sysrq(key: u16, plain: Action) -> Option<Action> {
    match (code::place(&code::FUNCTION, key), plain) {
        (Some(number), _) => screen(number + 2),
        (_, Action::Char('h')) => screen(1),
        (_, Action::Char('n')) => Some(Action::Switch(SwitchTarget::Next)),
        (_, Action::Char('p')) => Some(Action::Switch(SwitchTarget::Previous)),
        (_, Action::Char('f')) => Some(Action::ForceNext),
        _ => None,
    }
}

fn screen(number: u8) -> Option<Action> {
    ScreenNumber::new(number.into()).map(|screen| Action::Switch(SwitchTarget::Screen(screen)))
}
