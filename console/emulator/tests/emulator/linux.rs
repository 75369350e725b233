//! The `linux` personality. A guest test compares its cells with the kernel's; these cover what
//! `/dev/vcsa` does not show, and enough else to catch a fault without a guest.

use std::time::Duration;

use vtring_base::{CursorShape, KeyModes, Leds, Personality, Rgb, Symbol, VGA_PALETTE};
use vtring_emulator::{MouseReporting, UserMap};

use crate::screen::{Effect, after, assert_effects, assert_looks, assert_text};

const LINUX: &[Personality] = &[Personality::Linux];

fn linux(input: &str) -> crate::screen::Screen {
    after(Personality::Linux, input)
}

#[test]
fn the_wrap_waits_for_the_next_character() {
    assert_text(LINUX, "~[4;12Ha", "|||           a", (4, 12));
    assert_text(LINUX, "~[4;12Ha~[mb", "||           a|b", (4, 2));
    assert_text(LINUX, "~[1;12Ha\r\nb", "           a|b||", (2, 2));
    assert_text(LINUX, "~[1;12Ha\x08b~[?7lcd", "          bd|||", (1, 12));
}

#[test]
fn regions_and_modes() {
    assert_text(LINUX, "a\r\nb\r\nc\r\nd~[2;3r~[3H\nx", "a|c|x|d", (3, 2));
    assert_text(LINUX, "a\r\nb\r\nc\r\nd~[2;3r~[?6h~Mx~[9;3Hy", "a|x|b y|d", (3, 4));
    assert_text(LINUX, "abc\r~[4hxy~[4lz~[20h\nw", "xyzbc|w||", (2, 2));
    assert_text(
        LINUX,
        "a~]0;title\x07b~Pq\n~\\c~[[Ad~[1 qe~[2\nCf~[2\x18g",
        "abcde|       fg||",
        (2, 10),
    );
}

#[test]
fn character_sets() {
    let line = |text: &str| linux("").feed_bytes(text.as_bytes()).lines().remove(0);
    assert_eq!(line("é中e\u{301}\u{200B}😀\u{F001}."), "é中 e\u{301}😀☺.");
    assert_text(
        LINUX,
        "\u{C3}a\u{80}\u{C0}\u{80}\u{FF}",
        "\u{FFFD}a\u{FFFD}\u{FFFD}\u{FFFD}|||",
        (1, 6),
    );
    assert_text(LINUX, "~(0q\x0Eq\x0F~%@q~(B\u{E9}~[11m\u{C4}\x01~[12mD", "q──é─☺─|||", (1, 8));
    let mut screen = linux("");
    let mut map = UserMap::default();
    map.0[usize::from(b'a')] = 0x3B1;
    screen.emulator.set_user_map(&map);
    assert_eq!(screen.feed("~%@~(Kab").lines()[0], "αb");
    assert_eq!(screen.cell(1, 2).symbol, Symbol::Glyph(0x62));
    assert_eq!(screen.emulator.user_map().positions(|_| Some(0xE0))[0x61..0x63], [0xE0, 0x62]);
}

#[test]
fn effects_show_as_colours() {
    assert_looks(LINUX, "~[4ma~[0;3mb~[0;2mc~[0;1;31;7md~[0;5;92me", "6/0 2/0 8/0 8/1 10/0*");
    assert_looks(LINUX, "~[1;1]~[4ma~[0;33;44m~[8]~[mb~[38;2;255;0;0mc", "1/0 3/4 9/4");
    assert_looks(LINUX, "a~[?5hb~[?17;0;64c", "0/7 0/7 0/7");
    assert_looks(LINUX, "~[?17;0;64c", "7/1");
}

#[test]
fn the_palette() {
    let mut screen = linux("~]P1a0B0c0~]P2xx~c");
    assert_eq!(screen.emulator.palette()[1..3], [Rgb(0xA0, 0xB0, 0xC0), VGA_PALETTE[2]]);
    assert_eq!(*screen.feed("~]R").emulator.palette(), VGA_PALETTE);
    screen.emulator.set_default_palette([Rgb(1, 2, 3); 16]);
    assert_eq!(screen.feed("~]P0000000~]R").emulator.palette()[0], Rgb(1, 2, 3));
}

#[test]
fn replies_and_modes_outside_the_grid() {
    assert_eq!(linux("~Z~[c~[5n~[2;3H~[6n").host.reply, b"\x1B[?6c\x1B[?6c\x1B[0n\x1B[2;3R");
    let mut screen = linux("~[?1;1000h~[?8l~=~[20h~[?8c");
    let all = KeyModes {
        application_cursor: true,
        application_keypad: true,
        new_line: true,
        no_repeat: true,
        ..KeyModes::default()
    };
    assert_eq!(screen.emulator.key_modes(), all);
    assert_eq!(screen.emulator.mouse_reporting(), MouseReporting::PressesAndReleases);
    assert_eq!(screen.emulator.cursor_shape(), Some(CursorShape::Block));
    assert_eq!(screen.feed("~[?9h~[?25l").emulator.mouse_reporting(), MouseReporting::Presses);
    assert_eq!(screen.emulator.cursor_shape(), None);
    assert_eq!(screen.feed("~c").emulator.key_modes(), KeyModes::default());
    assert_eq!(screen.emulator.mouse_reporting(), MouseReporting::Off);
    assert_eq!(screen.emulator.cursor_shape(), Some(CursorShape::Underline));
}

#[test]
fn setterm_and_the_lights() {
    let bell = |hertz, milliseconds| Effect::Bell { hertz, milliseconds };
    let bells = [bell(750, 125), bell(440, 50), bell(750, 125)];
    assert_effects(LINUX, "\x07~[10;440]~[11;50]\x07~[11;0]\x07~[10]~[11]\x07", &bells);
    let effects = [
        Effect::BlankAfter(Duration::from_secs(300)),
        Effect::BlankAfter(Duration::from_secs(3600)),
        Effect::Switch { screen: 3, only_if_open: true },
        Effect::Unblank,
        Effect::SwitchToLast,
        Effect::Leds(Some(Leds { caps: true, ..Leds::default() })),
        Effect::Leds(None),
    ];
    assert_effects(LINUX, "~[9;5]~[9;99]~[12;3]~[13]~[15]~[3q~c", &effects);
}
