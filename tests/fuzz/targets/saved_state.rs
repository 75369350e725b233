//! Damaged state is refused, or gives a ring that goes on working.
//!
//! Random bytes would never pass the field names, so the input is a list of edits to real state.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use vtring_console::{Personality, Ring, Screen, Shared};
use vtring_fuzz::{NOW, SCREEN, check, ioctl, save, set, small_ring};

/// Ends within a sequence, so that the parser has state too.
const OUTPUT: &[u8] = b"1\n2\n3\n4\n5\x1b[1;4;38;2;1;2;3mx\x1b7\x1b[2;3r\x1bQ0'k'\xc4\x1b[2;";
const MORE_OUTPUT: &[u8] =
    b"2Hab\t\n\n\n\n\x1b8c\x1b[L\x1b[P\x1b[@\x1bM\x08\x1b[J\xc3\xa9\x07\x1b[2i";

static SAVED: LazyLock<Vec<[Vec<u8>; 2]>> = LazyLock::new(|| {
    let used = |personality| {
        let mut ring = small_ring();
        set(&mut ring, "personality", personality);
        set(&mut ring, "size", "3x6");
        ring.output(SCREEN, OUTPUT, NOW);
        ring.press(SCREEN, "ctrl+a", true, NOW).expect("the chord is valid");
        save(&ring)
    };
    Personality::ALL.iter().map(used).collect()
});

static OTHER: LazyLock<Screen> = LazyLock::new(Screen::default);

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    _ = run(&mut Unstructured::new(input));
});

fn run(input: &mut Unstructured) -> Result<()> {
    let mut parts = input.choose(&SAVED)?.clone();
    // A request first, to bring in the state that is kept only once it differs from the default.
    if input.arbitrary()? {
        let mut ring = restore(&parts).expect("undamaged state loads");
        ioctl(&mut ring, input)?;
        parts = save(&ring);
    }
    for _ in 0..input.int_in_range(1..=4)? {
        let part = &mut parts[usize::from(input.ratio(3, 4)?)];
        let start = input.choose_index(part.len())?;
        let (removed, added) = (input.int_in_range(0..=3)?, input.int_in_range(0..=9)?);
        part.splice(start..part.len().min(start + removed), input.bytes(added)?.iter().copied());
    }
    let Some(mut ring) = restore(&parts) else { return Ok(()) };
    check(&ring);
    ring.output(SCREEN, MORE_OUTPUT, NOW);
    for chord in ["f1", "a", "shift+pgup", "alt+f2", "alt+f1"] {
        _ = ring.press(SCREEN, chord, true, NOW);
    }
    ring.tick(NOW * 2);
    ioctl(&mut ring, input)?;
    check(&ring);
    Ok(())
}

fn restore([shared, screen]: &[Vec<u8>; 2]) -> Option<Ring> {
    let shared: Shared = vtringd::decode_state(shared).ok()?;
    let mut screen: Option<Screen> = Some(vtringd::decode_state(screen).ok()?);
    Some(Ring::restore(shared, |_| screen.take().unwrap_or_else(|| OTHER.clone())))
}
