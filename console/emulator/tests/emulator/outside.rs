//! What settings, ioctls and logins do to a screen from outside the stream.

use vtring_base::{
    CodePage, CursorShape, KeyModes, PcCell,
    Personality::{self, At386, Linux, Scoansi, Sun, SunProm},
    Position, Size, Symbol,
};
use vtring_emulator::{
    ColourPair, Emulator, NoHost, NoSuchPair, Options, PairKind, SelectionUnit, WordTable,
};

use crate::screen::{PC, Screen, after, small};

const HOME: Position = Position { row: 0, col: 0 };

fn with_history(personality: Personality, history_lines: usize) -> Screen {
    small(personality, Options { history_lines, ..Options::default() })
}

#[test]
fn code_pages_change_text_but_not_box_lines() {
    let pages = [
        (CodePage::Cp437, "ä╡α"),
        (CodePage::Cp850, "äÁÓø"),
        (CodePage::Cp852, "äÁÓŤ"),
        (CodePage::Cp866, "Д╡рЫ"),
        (CodePage::Latin1, "äµà"),
    ];
    for (code_page, text) in pages {
        for &personality in PC {
            let mut screen = small(personality, Options { code_page, ..Options::default() });
            screen.feed("~[12m5~[11m\u{B5}~[10m~[=181g\r\n\u{84}\u{B5}\u{E0}\u{9B}");
            assert_eq!(screen.lines()[..2], ["╡╡╡", text], "{personality}, {code_page}");
        }
    }
}

#[test]
fn the_screen_map_chooses_font_positions() {
    let mut screen = small(At386, Options::default());
    let mut map = screen.emulator.screen_map();
    (map[usize::from(b'a')], map[0xE9]) = (0x01, 0x82);
    screen.emulator.set_screen_map(map);
    assert_eq!(screen.feed("ab\u{E9}").lines()[0], "☺bé");
    assert_eq!(screen.cell(1, 1).symbol, Symbol::Glyph(1));
    assert_eq!(screen.emulator.screen_map(), map);
}

#[test]
fn text_memory_holds_any_cell() {
    for &code_page in CodePage::ALL {
        let mut emulator = small(Scoansi, Options { code_page, ..Options::default() }).emulator;
        for byte in 0..=255 {
            let cell = PcCell { glyph: byte, attribute: !byte };
            emulator.set_pc_cell(HOME, cell);
            assert_eq!(emulator.pc_cell(HOME), cell);
        }
    }
    let mut screen = after(Linux, "~[1;31;44m");
    screen.feed_bytes("─".as_bytes());
    assert_eq!(screen.emulator.pc_cell(HOME), PcCell { glyph: 0xC4, attribute: 0x1C });
    assert_eq!(screen.emulator.attribute(), 0x1C);
    screen.emulator.set_pc_cell(HOME, PcCell { glyph: 0x03, attribute: 0xA1 });
    assert_eq!((screen.lines()[0].as_str(), screen.looks(1).as_str()), ("♥", "4/2*"));
}

#[test]
fn the_normal_colours_can_be_set_on_every_personality() {
    let pair = ColourPair { fg: 6, bg: 1 };
    for &personality in Personality::ALL {
        let mut screen = small(personality, Options::default());
        screen.emulator.set_colour_pair(PairKind::Normal, pair).unwrap();
        screen.emulator.clear();
        assert_eq!(screen.feed("a~[7m~[mb").looks(3), "3/4 3/4 3/4", "{personality}");
        let result = screen.emulator.set_colour_pair(PairKind::Reverse, pair);
        assert_eq!(result.err(), (!PC.contains(&personality)).then_some(NoSuchPair(personality)));
    }
}

#[test]
fn history_keeps_the_newest_lines_with_their_colours() {
    for &personality in Personality::ALL {
        let mut screen = with_history(personality, 3);
        screen.feed("1\r\n2\r\n3\r\n4~[7m4~[m\r\n5\r\n6\r\n7\r\n8\r\n");
        assert_eq!(screen.emulator.history(), ["3", "44", "5"], "{personality}");
        let page = screen.emulator.page(2);
        let firsts: String = page.rows().map(|row| row[0].symbol.to_char()).collect();
        assert_eq!((firsts.as_str(), page.cursor), ("4567", None));
        assert_eq!(page.cells[1].bg, page.cells[0].fg);
        assert_eq!(page.cells[11].bg, page.cells[0].bg);
        assert_eq!(screen.emulator.page(99), screen.emulator.page(3));
        screen.emulator.set_options(Options { history_lines: 1, ..Options::default() });
        assert_eq!(screen.emulator.history(), ["5"]);
    }
}

#[test]
fn history_is_the_same_whenever_it_is_packed() {
    for limit in [1, 511, 512, 513, 700] {
        for pack_every in [1, 97, 600, 9999] {
            let mut screen = with_history(Sun, limit);
            for line in 1..=1503 {
                screen.feed(&format!("~[38;5;{}m{line}\r\n", line % 256));
                if line % pack_every == 0 {
                    screen.emulator.pack_history();
                }
            }
            let expected: Vec<_> = (1501 - limit..=1500).map(|line| line.to_string()).collect();
            assert_eq!(screen.emulator.history(), expected, "{limit} {pack_every}");
            let pages = |emulator: &Emulator| [2, 305, limit].map(|back| emulator.page(back));
            let before = pages(&screen.emulator);
            screen.emulator.pack_history();
            assert_eq!(pages(&screen.emulator), before, "{limit} {pack_every}");
        }
    }
}

#[test]
fn history_takes_only_whole_rows_that_leave_the_top() {
    let history = |personality, input| with_history(personality, 9).feed(input).emulator.history();
    assert_eq!(history(Scoansi, "a\r\nb~[2S"), ["a", "b"]);
    assert_eq!(history(Linux, "a~[1;2r\n\n"), ["a"]);
    assert!(history(Scoansi, "a~[M~[2;4r~[S~[1;4;1;5r~[S").is_empty());
    assert!(history(Linux, "a\n\n\n\n~[3J").is_empty());
    let options = Options { history_lines: 1, ..Options::default() };
    let mut wide = Screen::with(Sun, Size::new(1, 512).unwrap(), options);
    let line = "a".repeat(300) + &"─Жb".repeat(70);
    assert_eq!(wide.feed_bytes(line.as_bytes()).feed("\n").emulator.history(), [line]);
}

#[test]
fn resizing_keeps_the_text_and_the_cursor_row() {
    let mut screen = with_history(Scoansi, 9);
    screen.feed("abcdef\r\n2\r\n3456").emulator.resize(Size::new(2, 3).unwrap());
    assert_eq!((screen.lines().join("|"), screen.cursor()), ("2|345".into(), (2, 3)));
    assert_eq!(screen.emulator.history(), ["abcdef"]);
    screen.emulator.resize(Size::new(3, 20).unwrap());
    assert_eq!(screen.feed("~[3;1H\t\tx").lines().join("|"), format!("2|345|{:16}x", ""));
}

#[test]
fn the_end_of_a_login_resets_all_but_the_picture() {
    let mut screen = with_history(Scoansi, 9);
    screen.feed("\n\n\n\n~[H~[=0E~[=4A~[=0c~[5;31ma~[=z~[?7l~[2h~[0k~[=99;9B~[1;2r~[12m~Q0'");
    let picture = screen.emulator.page(0);
    screen.emulator.end_login(&mut NoHost);
    assert_eq!(screen.emulator.page(0), picture);
    assert_eq!((screen.emulator.border(), screen.emulator.history_len()), (1, 0));
    assert_eq!(screen.emulator.key_modes(), KeyModes::default());
    assert_eq!(screen.emulator.bell(), Emulator::default().bell());
    screen.emulator.begin_login();
    assert_eq!(screen.feed("~[Cb~[4;1H\tc").looks(2), "1/0* 7/0");
    assert_eq!(screen.lines().join("|"), "ab|||        c");
    assert_eq!(screen.emulator.border(), 0);
    assert_eq!(screen.emulator.cursor_shape(), Some(CursorShape::Underline));
}

#[test]
fn another_personality_can_take_over_the_picture() {
    let mut prom = Screen::new(SunProm);
    prom.feed("~[34;1Ha~[7mb");
    let mut screen = Screen::new(Scoansi);
    screen.feed("~[31m").emulator.keep_picture_of(&prom.emulator);
    assert_eq!(screen.feed("c").lines()[24], "abc");
    assert_eq!([1, 2, 3].map(|col| screen.look(25, col)), ["0/15", "15/0", "1/0"]);
}

#[test]
fn an_announcement_leaves_the_program_undisturbed() {
    let mut screen = after(Scoansi, "~[12m~[3");
    screen.emulator.announce("disk\x1B é");
    assert_eq!(screen.feed("CD").lines().join("|"), "disk? ?|   ─||");
}

#[test]
fn selections() {
    let mut screen = after(Linux, "ls /a.b,c\r\ntwelve chars!");
    let mut select = |from: (u16, u16), to: (u16, u16), unit, words| {
        let ends = [from, to].map(|(row, col)| Position { row, col });
        screen.emulator.select(ends, unit, &words)
    };
    let usual = WordTable::default();
    assert_eq!(select((0, 4), (0, 1), SelectionUnit::Character, usual), "s /a");
    assert_eq!(select((0, 8), (0, 10), SelectionUnit::Character, usual), "c\r");
    assert_eq!(select((0, 8), (2, 0), SelectionUnit::Character, usual), "c\rtwelve chars!");
    assert_eq!(select((0, 5), (0, 5), SelectionUnit::Word, usual), "/a.b");
    assert_eq!(
        select((0, 5), (0, 5), SelectionUnit::Word, WordTable::new([0, !1, !0, !0])),
        "/a.b,c"
    );
    assert_eq!(select((2, 5), (99, 99), SelectionUnit::Line, usual), "!\r\r");
    select((0, 0), (0, 1), SelectionUnit::Character, usual);
    screen.emulator.show_pointer(Position { row: 0, col: 3 });
    assert_eq!(screen.looks(5), "0/7 0/7 7/0 0/7 7/0");
    assert_eq!(screen.feed("x").looks(4), "7/0 7/0 7/0 7/0");
}
