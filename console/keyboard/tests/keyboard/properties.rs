use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use vtring_abi::{Dialect, KeyboardRequest, KeyboardRequest::*, KeymapKey, Reply};
use vtring_base::Personality;

use crate::Desk;

fn desk() -> impl Strategy<Value = Desk> {
    (select(Personality::ALL), select(Dialect::ALL))
        .prop_map(|(personality, dialect)| Desk { dialect, ..Desk::new(personality) })
}

fn rows() -> impl Strategy<Value = Vec<KeymapKey>> {
    let row = any::<([u8; 8], u8, u8)>().prop_map(|(map, special, flags)| KeymapKey {
        map,
        special,
        flags,
    });
    vec(row, 0..=256)
}

fn setter() -> impl Strategy<Value = KeyboardRequest> {
    prop_oneof![
        20 => (0..16u8, 0..128u8, 0..16u16, 0..32u16).prop_map(|(table, keycode, kind, value)| {
            SetKeysym { table, keycode, value: kind << 8 | value }
        }),
        4 => (0..5u8, any::<u8>(), 0..0x200u16)
            .prop_map(|(table, index, value)| SetKeymapEntry { table, index, value }),
        4 => (0..256u32, 0..0x310u32).prop_map(|(scancode, keycode)| SetKeycode { scancode, keycode }),
        2 => (0..6u32).prop_map(SetMode),
        1 => rows().prop_map(SetKeymap),
        1 => vec(0..4u8, 0..512).prop_map(SetStrings),
    ]
}

fn strokes() -> impl Strategy<Value = Vec<(u16, bool)>> {
    let code = prop_oneof![4 => 0..128u16, 2 => select(&[29, 42, 56, 100][..]), 1 => any::<u16>()];
    vec((code, any::<bool>()), 0..200)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_key_sticks_whatever_changes_while_it_is_down(
        mut desk in desk(), setters in vec(setter(), 0..200), strokes in strokes(),
    ) {
        let mut setters = setters.into_iter();
        for &(code, pressed) in &strokes {
            desk.key(code, pressed, 0);
            setters.next().map(|setter| desk.ask(setter));
        }
        for &(code, _) in &strokes {
            desk.key(code, false, 0);
        }
        prop_assert_eq!((desk.number(GetShiftState), desk.repeat_due()), (0, None));
    }

    #[test]
    fn a_sco_keymap_reads_back_as_it_was_written(mut desk in desk(), rows in rows()) {
        desk.set(SetKeymap(rows.clone()));
        let Ok(Reply::Keymap(read)) = desk.ask(GetKeymap) else { panic!() };
        let both = rows.len().min(read.len());
        prop_assert_eq!(&read[..both], &rows[..both]);
    }

    #[test]
    fn a_saved_keyboard_types_as_before(
        mut desk in desk(), setters in vec(setter(), 0..50), strokes in strokes(),
    ) {
        for (turn, setter) in setters.into_iter().enumerate() {
            desk.privileged = turn % 3 != 0;
            let _ = desk.ask(setter);
        }
        let saved = rmp_serde::to_vec_named(&(&desk.keyboard, &desk.keys)).unwrap();
        let (keyboard, keys) = rmp_serde::from_slice(&saved).unwrap();
        let mut restored = Desk { keyboard, keys, ..desk.clone() };
        for (code, pressed) in strokes {
            prop_assert_eq!(restored.key(code, pressed, 0), desk.key(code, pressed, 0));
        }
    }

    #[test]
    fn any_text_is_a_chord_or_an_error(text in "[a-z+'ä_ -]{0,12}|\\PC{0,6}") {
        let desk = Desk::new(Personality::Linux);
        if let Ok(events) = desk.keyboard.chord(&desk.keys, &text) {
            prop_assert_eq!(2 * events.iter().filter(|event| event.pressed).count(), events.len());
        }
    }
}
