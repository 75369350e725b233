//! Lights, modes, repeat and function keys.

use vtring_abi::{Dialect, Errno, KeyboardRequest::*, Repeat, Reply};
use vtring_base::{Leds, Meta, Personality::*};
use vtring_keyboard::code;

use crate::{A, Desk};

#[test]
fn linux_keeps_lights_and_locks_apart() {
    let mut desk = Desk::new(Linux);
    assert_eq!(desk.number(GetType), 2);
    desk.set(SetLights(4));
    assert_eq!((desk.number(GetLeds), desk.number(GetFlags), desk.bytes("a")), (4, 0, b"a".into()));
    desk.set(SetFlags(0x26));
    desk.set(SetLights(0xFF));
    assert_eq!((desk.number(GetLeds), desk.number(GetFlags)), (6, 0x26));
    assert_eq!(desk.bytes("a kp1"), b"A1");
    assert_eq!(desk.ask(SetFlags(0x08)), Err(Errno::EINVAL));
    desk.keys.reset_locks();
    assert_eq!(desk.bytes("a kp1"), b"a1");
    desk.keys.end_login();
    assert_eq!(desk.number(GetFlags), 0);
}

#[test]
fn unixware_sets_locks_with_the_lights_unless_a_program_has_taken_them() {
    let mut desk = Desk::new(At386);
    desk.set(SetLeds(0x0C));
    assert_eq!((desk.number(GetLeds), desk.bytes("a")), (0x0C, b"A".into()));
    desk.set(ControlLeds(true));
    desk.set(SetLeds(1));
    assert_eq!(desk.bytes("a numlock"), b"A");
    assert_eq!(desk.keys.leds(), Leds { scroll: true, ..Leds::default() });
    desk.set(ControlLeds(false));
    assert_eq!(desk.number(GetLeds), 6);
    desk.set(SetLocks(0));
    assert_eq!(desk.bytes("a"), b"a");
    assert_eq!(
        [0, 1].map(|scope| desk.ask(SetLockScope(scope))),
        [Err(Errno::EINVAL), Ok(Reply::Done)]
    );
}

#[test]
fn each_linux_mode_sends_its_own_form() {
    let mut desk = Desk::new(Linux);
    desk.set(SetKeysym { table: 0, keycode: 30, value: 0x0BE4 });
    assert_eq!(desk.number(GetMode), 3);
    let forms: [&[u8]; 5] = [
        b"\x1e\x9e\xe0\x48\xe0\xc8\xe0\x22\xe0\xa2",
        b"\xe4\x1b[A",
        b"\x1e\x9e\x67\xe7\x00\x81\xa4\x80\x81\xa4",
        b"\xc3\xa4\x1b[A",
        b"",
    ];
    for (mode, form) in (0..).zip(forms) {
        desk.set(SetMode(mode));
        assert_eq!((desk.number(GetMode), desk.bytes("a up code164")), (mode as i32, form.into()));
    }
    assert_eq!(desk.ask(SetMode(5)), Err(Errno::EINVAL));
}

#[test]
fn sco_and_unixware_have_raw_scan_codes() {
    for (personality, refusal) in [(Scoansi, Errno::EINVAL), (At386, Errno::ENXIO)] {
        let mut desk = Desk::new(personality);
        assert_eq!((desk.number(GetMode), desk.number(GetScanCodeFlags)), (1, 12));
        assert_eq!(desk.ask(SetMode(2)), Err(refusal));
        desk.set(SetScanCodeFlags(8));
        assert_eq!((desk.number(GetMode), desk.number(GetScanCodeFlags)), (0, 8));
        assert_eq!(desk.bytes("shift+f1 capslock"), b"\x2a\x3b\xbb\xaa\x3a\xba");
        assert_eq!(desk.bytes("pause rctrl"), b"\xe1\x1d\x45\xe1\x9d\xc5\xe0\x1d\xe0\x9d");
        desk.set(SetProtocol(0));
        assert_eq!((desk.number(GetProtocol), desk.bytes("rctrl")), (0, b"\x1d\x9d".into()));
        desk.key(A, true, 0);
        assert_eq!(desk.repeat(250), b"\x1e");
        desk.set(SetMode(1));
        assert_eq!(desk.bytes("a"), b"a");
    }
}

#[test]
fn an_event_queue_gets_scan_codes_whatever_the_mode() {
    let mut desk = Desk::new(At386);
    desk.keys.set_queued(true);
    assert_eq!((desk.number(GetMode), desk.bytes("a")), (1, b"\x1e\x9e".into()));
    desk.keys.set_queued(false);
    assert_eq!(desk.bytes("a"), b"a");
}

#[test]
fn the_meta_mode_last_set_wins() {
    let mut desk = Desk::new(Scoansi);
    assert_eq!(desk.number(GetMeta), 3);
    desk.set(SetMeta(4));
    assert_eq!((desk.number(GetMeta), desk.bytes("alt+a")), (4, b"\x1ba".into()));
    desk.context.modes.meta = Some(Meta::Ignored);
    assert_eq!(desk.bytes("alt+a"), b"a");
    desk.set(SetMeta(3));
    assert_eq!(desk.bytes("alt+a"), b"\xe1");
    assert_eq!(desk.ask(SetMeta(0)), Err(Errno::EINVAL));
}

#[test]
fn held_modifiers_are_reported_in_each_dialects_bits() {
    let mut desk = Desk::new(Scoansi);
    desk.key(code::RIGHT_CTRL, true, 0);
    assert_eq!((desk.number(GetModifiers), desk.number(GetShiftState)), (2, 4));
    desk.key(code::RIGHT_ALT, true, 0);
    assert_eq!((desk.number(GetModifiers), desk.number(GetShiftState)), (6, 6));
}

#[test]
fn extended_keys_can_be_turned_off() {
    let mut desk = Desk::new(At386);
    desk.set(SetExtendedKeys(false));
    assert_eq!((desk.number(GetExtendedKeys), desk.bytes("f1 up alt+a kp-")), (0, b"a-".into()));
    desk.set(SetExtendedKeys(true));
    assert_eq!((desk.number(GetExtendedKeys), desk.bytes("f1")), (1, b"\x1bOP".into()));
}

fn timing(desk: &mut Desk) -> (u128, u128) {
    desk.key(A, true, 0);
    let delay = desk.repeat_due().unwrap();
    desk.repeat(delay as u64);
    (delay, desk.repeat_due().unwrap() - delay)
}

#[test]
fn a_users_repeat_rate_is_for_their_screen_and_roots_for_the_ring() {
    let mut desk = Desk::new(Linux);
    let reply = desk.ask(SetRepeat(Repeat { delay: 750, period: -1 }));
    assert_eq!(reply, Ok(Reply::Repeat(Repeat { delay: 750, period: 33 })));
    let mut user = Desk { privileged: false, ..desk.neighbour(At386) };
    assert_eq!(timing(&mut user), (750, 33));
    assert_eq!(user.ask(SetRepeat(Repeat { delay: 1, period: 1 })), Err(Errno::EPERM));
    // The AT keyboard's own table: 30, 10 and 2 characters a second.
    for (byte, expected) in [(0x00, (250, 33)), (0x2C, (500, 100)), (0x7F, (1000, 500))] {
        user.set(SetTypematic(byte));
        assert_eq!(timing(&mut user), expected);
    }
    assert_eq!(timing(&mut user.neighbour(At386)), (750, 33));
}

#[test]
fn function_keys_count_from_one_and_belong_to_their_screen() {
    let mut desk = Desk::new(Scoansi);
    assert_eq!(desk.ask(GetFunctionKey(1)), Ok(Reply::Bytes(b"\x1b[M".into())));
    desk.set(SetFunctionKey { key: 13, text: b"date\r".into() });
    assert_eq!(desk.ask(GetFunctionKey(13)), Ok(Reply::Bytes(b"date\r".into())));
    assert_eq!(desk.bytes("shift+f1"), b"date\r");
    assert_eq!(desk.neighbour(Scoansi).bytes("shift+f1"), b"\x1b[Y");
    for key in [0, 97] {
        assert_eq!(desk.ask(GetFunctionKey(key)), Err(Errno::EINVAL));
        assert_eq!(desk.ask(SetFunctionKey { key, text: vec![] }), Err(Errno::EINVAL));
    }
}

#[test]
fn the_string_table_can_be_saved_changed_and_put_back() {
    for &personality in vtring_base::Personality::ALL {
        let mut desk = Desk { dialect: Dialect::Sco, ..Desk::new(personality) };
        let before = desk.bytes("f1 f2 f3 home");
        let Ok(Reply::Bytes(saved)) = desk.ask(GetStrings) else { panic!("{personality}") };
        desk.set(SetStrings(b"one\0two\0\0\0".into()));
        assert_eq!(desk.bytes("f1 f2 f3 home"), b"onetwo");
        desk.set(SetStrings(saved));
        assert_eq!(desk.bytes("f1 f2 f3 home"), before);
    }
    let mut desk = Desk::new(Scoansi);
    (0..20).for_each(|index| desk.keys.define_key(index, &[b'x'; 30]).unwrap());
    assert_eq!(desk.ask(GetStrings), Err(Errno::ENOSPC));
}

#[test]
fn default_strings_reach_every_screen_that_has_none_of_its_own() {
    let mut desk = Desk::new(At386);
    let Ok(Reply::Bytes(table)) = desk.ask(GetDefaultStrings) else { panic!() };
    let changed = [b"help".as_slice(), &table[3..]].concat();
    desk.set(SetDefaultStrings(changed.clone()));
    let mut user = Desk { privileged: false, ..desk.neighbour(Scoansi) };
    assert_eq!(user.bytes("f1 f2"), b"help\x1b[N");
    assert_eq!(user.ask(SetDefaultStrings(changed)), Err(Errno::EPERM));
}
