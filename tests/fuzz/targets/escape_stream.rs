//! Any output, cut anywhere, leaves the same sound screen.

#![no_main]

use vtring_console::Personality;
use vtring_fuzz::{NOW, SCREEN, check, set, small_ring};

const SWITCHES: [&str; 3] = ["literal_manual", "ansi_sgr0", "restricted"];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[personality, size, switches, piece], stream)) = input.split_first_chunk() else {
        return;
    };
    let [whole, cut] = [usize::MAX, usize::from(piece % 8) + 1].map(|piece| {
        let mut ring = small_ring();
        set(&mut ring, "size", format!("{}x{}", size % 8 + 1, size / 8 + 1));
        set(
            &mut ring,
            "personality",
            Personality::ALL[usize::from(personality) % Personality::ALL.len()],
        );
        set(&mut ring, "history", 3);
        for (bit, key) in SWITCHES.iter().enumerate() {
            set(&mut ring, key, switches >> bit & 1 != 0);
        }
        stream.chunks(piece).for_each(|bytes| ring.output(SCREEN, bytes, NOW));
        ring
    });
    assert_eq!(whole.screen(SCREEN).picture(), cut.screen(SCREEN).picture());
    check(&whole);
});
