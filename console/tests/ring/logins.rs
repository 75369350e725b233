use std::time::Duration;

use vtring_abi::{Dialect::Linux, Errno, Selection, TextRequest};
use vtring_console::{InputQueue, Personality, Ring, View};

use crate::rig::*;

fn next_login(ring: &mut Ring, screen: u64) {
    ring.end_login(n(screen), START);
    ring.screen_mut(n(screen)).begin_login();
}

#[test]
fn keys_lock_and_history_end_with_the_login_but_the_picture_stays() {
    let mut ring = ring_with_logins(&[1]);
    ring.output(n(1), b"old\x1b[S\x1b[Hlast\x1bQ0'rm^-'", START);
    assert_eq!(
        (pressed(&mut ring, "f1"), ring.screen(n(1)).emulator().history_len()),
        (b"rm\r".into(), 1)
    );
    ring.output(n(1), b"\x1b[2h", START);
    assert_eq!(pressed(&mut ring, "a"), b"");
    next_login(&mut ring, 1);
    assert_eq!(
        (pressed(&mut ring, "f1"), ring.screen(n(1)).emulator().history_len()),
        (b"\x1b[M".into(), 0)
    );
    assert_eq!(top_line(&ring, 1), "last");
}

#[test]
fn a_restricted_screen_s_output_cannot_act_as_the_user() {
    for (restricted, sent, active) in [(false, 2025, 2), (true, 0, 1)] {
        let mut ring = ring_with_logins(&[1]);
        ring.screen_mut(n(1)).set(&pairs(&format!("restricted={restricted}")), true).unwrap();
        ring.output(n(1), b"\x1bQ0'x'", START);
        assert_eq!(pressed(&mut ring, "f1") == b"x", !restricted);
        ring.output(n(1), b"\x1b[2i\x1b[1z", START);
        assert_eq!((ring.screen(n(1)).input().pending().len(), ring.active()), (sent, n(active)));
    }
}

#[test]
fn keys_typed_at_an_unopened_screen_do_not_wait_for_its_next_login() {
    assert_eq!(pressed(&mut Ring::default(), "a"), b"");
}

#[test]
fn a_keyboard_that_a_node_s_program_left_unusable_works_at_the_next_login() {
    for mode in [0, 4, 1] {
        let mut ring = Ring::default();
        ask(&mut ring, &root(1, Linux), vtring_abi::KeyboardRequest::SetMode(mode)).unwrap();
        ring.output(n(1), if mode == 1 { b"\x1b[2h" } else { b"" }, START);
        ring.screen_mut(n(1)).begin_login();
        assert_eq!(pressed(&mut ring, "a"), b"a");
    }
}

#[test]
fn a_flood_of_queries_leaves_room_for_keys() {
    let mut ring = ring_with_logins(&[1]);
    ring.output(n(1), &b"\x1b[2i\x1b[=M".repeat(100_000), START);
    let sent = pressed(&mut ring, "ctrl+c");
    assert!(sent.len() <= InputQueue::LIMIT);
    assert_eq!(sent.last(), Some(&3));
}

#[test]
fn a_user_s_settings_end_at_the_next_login_and_root_s_last() {
    let mut ring = ring_with_logins(&[1]);
    ring.screen_mut(n(1)).set(&pairs("trap=off personality=sun size=10x10"), false).unwrap();
    ring.screen_mut(n(1)).set(&pairs("term=ansi"), true).unwrap();
    next_login(&mut ring, 1);
    let (settings, size) = (ring.screen(n(1)).settings(), ring.line(n(1)).size);
    assert_eq!(
        (settings.trap, settings.personality, settings.term()),
        (true, Personality::Scoansi, "ansi")
    );
    assert_eq!(size.to_string(), "25x80");
}

#[test]
fn a_user_s_colour_map_reaches_neither_other_screens_nor_the_next_login() {
    let mut ring = ring_with_logins(&[1, 2]);
    let black = |ring: &Ring| [1, 2].map(|screen| ring.screen(n(screen)).emulator().palette()[0].0);
    ask(&mut ring, &user(1, Linux), TextRequest::SetColourMap([9; 48])).unwrap();
    assert_eq!(black(&ring), [9, 0]);
    next_login(&mut ring, 1);
    assert_eq!(black(&ring), [0, 0]);
    ask(&mut ring, &root(1, Linux), TextRequest::SetColourMap([7; 48])).unwrap();
    next_login(&mut ring, 1);
    assert_eq!(black(&ring), [7, 7]);
}

#[test]
fn a_selection_is_its_user_s_and_is_wiped_with_the_login() {
    let mut ring = ring_with_logins(&[1, 2]);
    ring.output(n(1), b"secret", START);
    let select = TextRequest::Select(Selection { start: (1, 1), end: (6, 1), mode: 0 });
    assert_eq!(ask(&mut ring, &user(2, Linux), select.clone()), Err(Errno::EPERM));
    ask(&mut ring, &user(1, Linux), select).unwrap();
    assert_eq!(ask(&mut ring, &user(2, Linux), TextRequest::Paste), Err(Errno::EPERM));
    ask(&mut ring, &user(1, Linux), TextRequest::Paste).unwrap();
    assert_eq!(ring.screen(n(1)).input().pending(), b"secret");
    next_login(&mut ring, 1);
    ask(&mut ring, &user(1, Linux), TextRequest::Paste).unwrap();
    assert_eq!(ring.screen(n(1)).input().pending(), b"");
}

#[test]
fn a_borrowed_screen_comes_back_with_its_keys_and_the_new_picture() {
    let mut ring = ring_with_logins(&[1]);
    ring.output(n(1), b"shell\x1bQ0'mine'", START);
    ring.screen_mut(n(1)).borrow(Personality::At386).unwrap();
    ring.screen_mut(n(1)).set(&pairs("size=43x80"), true).unwrap();
    ring.output(n(1), b"app", START);
    assert_eq!(pressed(&mut ring, "f1"), b"\x1bOP");
    assert!(ring.screen_mut(n(1)).give_back());
    assert_eq!((pressed(&mut ring, "f1"), top_line(&ring, 1)), (b"mine".into(), "app".into()));
    assert_eq!(ring.line(n(1)).size.rows(), 25);
}

#[test]
fn a_rebuilt_screen_keeps_its_login_and_leaves_the_others_alone() {
    let mut ring = ring_with_logins(&[1, 2]);
    [1, 2].into_iter().for_each(|screen| ring.output(n(screen), b"text", START));
    ring.rebuild_screen(n(1), START);
    assert_eq!([1, 2].map(|screen| top_line(&ring, screen)), ["", "text"]);
    assert_eq!(pressed(&mut ring, "a"), b"a");
}

#[test]
fn an_idle_monitor_is_blanked_until_the_next_key() {
    let mut ring = ring_with_logins(&[1]);
    assert_eq!(ring.deadline(), None);
    ring.screen_mut(n(1)).set(&pairs("blank_after=60"), true).unwrap();
    ring.output(n(1), b"x", START);
    assert_eq!(ring.deadline(), Some(START + Duration::from_secs(60)));
    ring.tick(START + Duration::from_secs(60));
    assert_eq!((ring.view(), ring.deadline()), (View::PoweredDown, None));
    pressed(&mut ring, "shift");
    assert!(matches!(ring.view(), View::Picture(_)));
}

#[test]
fn shift_page_up_shows_history_until_a_key_is_typed() {
    let mut ring = ring_with_logins(&[1]);
    (1..=60).for_each(|line| ring.output(n(1), format!("\r\n{line}").as_bytes(), START));
    let mut top_after = |chord| (pressed(&mut ring, chord), top_line(&ring, 1)).1;
    assert_eq!(
        ["shift+pgup", "shift+pgup", "shift+pgdn", "a"].map(&mut top_after),
        ["23", "10", "23", "36"]
    );
}
