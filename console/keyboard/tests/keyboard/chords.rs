use vtring_base::Personality::*;
use vtring_keyboard::{ChordError, Keyboard, ScreenKeys, code};

use crate::{A, Desk, input};

fn pressed(text: &str) -> Result<Vec<u16>, ChordError> {
    let events = Keyboard::default().chord(&ScreenKeys::default(), text)?;
    Ok(events.iter().filter(|event| event.pressed).map(|event| event.code).collect())
}

#[test]
fn spellings_of_one_chord_agree() {
    let spellings: [(&[u16], &str); 10] = [
        (&[29, 46], "ctrl+c Ctrl+C CONTROL-c ctrl+'c' lctrl+code46"),
        (&[29, 38], "ctrl-l"),
        (&[42, 61], "shift+f3 Shift-F3 f15"),
        (&[29, 42, 88], "ctrl+shift+f12 f48"),
        (&[104], "pgup PageUp page_up page-up"),
        (&[76], "kp5 KP_5 keypad5"),
        (&[74], "kp- kpminus kp_subtract"),
        (&[29, 78], "ctrl+kp+ ctrl-kp-plus"),
        (&[29, 42, 13], "ctrl++ ctrl+plus ctrl+shift+="),
        (&[56, 12], "alt+- alt-- alt+minus alt+'-'"),
    ];
    for (keys, texts) in spellings {
        for text in texts.split(' ') {
            assert_eq!(pressed(text).as_deref(), Ok(keys), "{text}");
        }
    }
}

#[test]
fn a_bad_chord_names_the_bad_key() {
    for (text, bad) in [("hyper+a", "hyper"), ("ctrl+", ""), ("", ""), ("f49", "f49"), ("f0", "f0")]
    {
        assert_eq!(pressed(text), Err(ChordError::UnknownKey(bad.into())), "{text}");
    }
    assert_eq!(pressed("alt+ä"), Err(ChordError::NotInLayout('ä')));
    assert_eq!(pressed(&"a+".repeat(1000)), Err(ChordError::TooManyKeys));
}

#[test]
fn a_chord_and_keys_really_held_ignore_each_other() {
    let mut desk = Desk::new(Scoansi);
    desk.key(code::LEFT_SHIFT, true, 0);
    assert_eq!(input(desk.key(A, true, 0)), b"A");
    assert_eq!(desk.bytes("b shift+c"), b"bC");
    assert_eq!(desk.repeat(250), b"A");
}
