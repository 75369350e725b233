use vtring_abi::KeyboardRequest::*;
use vtring_base::{Personality, Personality::*, SwitchTarget::*};
use vtring_keyboard::{KeyAction::*, code};

use crate::{Desk, input, to_screen};

#[test]
fn every_personality_has_every_hot_key_even_when_locked() {
    for (&personality, locked) in Personality::ALL.iter().flat_map(|p| [(p, false), (p, true)]) {
        let mut desk = Desk::new(personality);
        desk.context.modes.locked = locked;
        for n in 1..=12 {
            let chords =
                format!("alt+f{n} ctrl+alt+f{n} altgr+f{n} ctrl+altgr+f{n} ctrl+alt+shift+f{n}");
            let expected =
                [n, n, n + 12, n + 12].map(to_screen).into_iter().chain([KernelVt(n as u8)]);
            assert_eq!(desk.actions(&chords), expected.collect::<Vec<_>>());
        }
        assert_eq!(
            desk.actions("alt+right alt+left alt+up ctrl+prtsc shift+pgup shift+pgdn"),
            [
                Switch(Next),
                Switch(Previous),
                Switch(LastUsed),
                Switch(Next),
                ScrollBack,
                ScrollForward
            ]
        );
    }
}

#[test]
fn the_key_after_alt_sysrq_chooses_a_screen() {
    let mut desk = Desk::new(At386);
    assert_eq!(
        desk.actions("alt+sysrq f1 alt+sysrq h alt+sysrq n alt+sysrq p alt+sysrq f alt+sysrq+f12"),
        [to_screen(2), to_screen(1), Switch(Next), Switch(Previous), ForceNext, to_screen(13)]
    );
    assert_eq!(desk.bytes("alt+sysrq x n"), b"xn");
}

#[test]
fn a_modifier_stays_held_across_a_switch_and_the_hot_key_does_not_repeat() {
    let mut desk = Desk::new(Scoansi);
    desk.key(code::LEFT_ALT, true, 0);
    assert_eq!(desk.key(code::FUNCTION[1], true, 0), [to_screen(2)]);
    assert_eq!(desk.repeat_due(), None);
    desk.keyboard.leave_screen(&mut desk.keys, &mut Vec::new());
    let mut second = desk.neighbour(Sun);
    assert_eq!(second.key(code::FUNCTION[2], true, 0), [to_screen(3)]);
    second.keyboard.forget_held_keys();
    assert_eq!(input(second.key(code::FUNCTION[0], true, 0)), b"\x1b[224z");
}

#[test]
fn a_raw_screen_can_be_left_and_keeps_no_key_down() {
    let mut desk = Desk::new(Scoansi);
    desk.set(SetMode(0));
    assert_eq!(desk.bytes("alt+left"), b"\x38\xe0\x4b\xe0\xcb\xb8", "games steer with this");
    assert_eq!(desk.actions("alt+f2"), [Input(vec![0x38]), Input(vec![0xB8]), to_screen(2)]);
    desk.key(code::SPACE, true, 0);
    desk.key(code::LEFT_ALT, true, 0);
    assert_eq!(desk.key(code::FUNCTION[1], true, 0), [to_screen(2)]);
    let mut out = Vec::new();
    desk.keyboard.leave_screen(&mut desk.keys, &mut out);
    assert_eq!(input(out), b"\xb8\xb9");
}

#[test]
fn an_emptied_keymap_does_not_trap_the_user() {
    let mut desk = Desk::new(Linux);
    for (table, keycode) in (0..16).flat_map(|table| (1..=255).map(move |key| (table, key))) {
        desk.set(SetKeysym { table, keycode, value: 0x0200 });
    }
    assert_eq!(desk.actions("a alt+f2 ctrl+alt+shift+f1"), [to_screen(2), KernelVt(1)]);
}

#[test]
fn one_user_can_neither_hold_the_console_nor_arm_anothers_keys() {
    let mut user = Desk { privileged: false, ..Desk::new(At386) };
    user.actions("alt+sysrq");
    assert_eq!(user.neighbour(At386).bytes("n"), b"n");
    for scancode in 1..256 {
        user.set(SetKeycode { scancode, keycode: 30 });
    }
    assert_eq!(user.actions("ctrl+alt+f2").last(), Some(&to_screen(2)));
}

#[test]
fn the_spawn_action_is_reported_even_under_a_hot_key() {
    for personality in [Linux, Scoansi] {
        let mut desk = Desk::new(personality);
        for (table, keycode) in [(4, 16), (8, code::UP as u8)] {
            desk.set(SetKeysym { table, keycode, value: 0x0212 });
        }
        assert_eq!(desk.actions("ctrl+q alt+up"), [SpawnConsole, SpawnConsole, Switch(LastUsed)]);
    }
}
