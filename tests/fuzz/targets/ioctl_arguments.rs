//! Any requests with any arguments, among output and keys, leave a sound screen.

#![no_main]

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use vtring_console::{Personality, Ring, keyboard::KeyEvent};
use vtring_fuzz::{NOW, SCREEN, check, ioctl, set, small_ring};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut ring = small_ring();
    let mut input = Unstructured::new(input);
    while !input.is_empty() && step(&mut ring, &mut input).is_ok() {}
    check(&ring);
});

/// What a request has set is often used only by a later key or byte.
fn step(ring: &mut Ring, input: &mut Unstructured) -> Result<()> {
    match input.arbitrary::<u8>()? % 16 {
        0 => set(ring, "personality", input.choose(Personality::ALL)?),
        1 | 2 => ring.output(SCREEN, input.bytes(6)?, NOW),
        3..=5 => {
            let (code, pressed) = input.arbitrary::<(u8, bool)>()?;
            ring.key(KeyEvent { code: code.into(), pressed }, NOW);
        }
        _ => ioctl(ring, input)?,
    }
    Ok(())
}
