//! Any bytes on the control socket are refused or understood, and so is the text within them.

#![no_main]

use vtring_console::Ring;
use vtring_fuzz::{NOW, SCREEN, check, small_ring};
use vtring_protocol::{Inbox, MAX_REQUEST_BYTES, Request, encode};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut inbox = Inbox::new(MAX_REQUEST_BYTES);
    let mut ring = None;
    inbox.push(input);
    while let Some(message) = inbox.take::<Request>().transpose() {
        let Ok(request) = message else { continue };
        let mut echo = Inbox::new(usize::MAX);
        echo.push(&encode(&request).unwrap());
        assert_eq!(echo.take().unwrap().as_ref(), Some(&request));
        apply(ring.get_or_insert_with(small_ring), request);
    }
    ring.iter().for_each(check);
});

/// The requests whose strings are parsed further. Any of them may be refused.
fn apply(ring: &mut Ring, request: Request) {
    match request {
        Request::Set { screen: None, settings } => _ = ring.set(&settings),
        Request::Set { settings, .. } => _ = ring.screen_mut(SCREEN).set(&settings, true),
        Request::Type { text, .. } => _ = ring.type_text(SCREEN, &text),
        Request::Key { chords, .. } => {
            chords.iter().for_each(|chord| _ = ring.press(SCREEN, chord, true, NOW))
        }
        Request::DefineKey { key, text, .. } => {
            _ = ring.screen_mut(SCREEN).define_key(key.into(), text.as_bytes());
        }
        _ => {}
    }
}
