use std::time::Duration;

use vtring_base::{Bitmap, Colour, Cursor, CursorShape, Position, Rgb, Symbol};
use vtring_raster::{BlinkPhase, Fonts, Layout, Picture, TextPicture};

use crate::support::{VGA, lit_rows, page, screenshot};

#[test]
fn text_has_its_modes_resolution_and_no_border() {
    let eight_dots = Layout::Pc { nine_dots: false };
    for (rows, cols, height, layout, expected) in [
        (25, 80, 16, VGA, (720, 400)),
        (25, 40, 16, VGA, (360, 400)),
        (25, 80, 14, eight_dots, (640, 350)),
        (25, 80, 8, eight_dots, (640, 200)),
    ] {
        let font = Fonts::default().current(height);
        let mut text = TextPicture { font, border: Rgb(9, 9, 9), ..page(rows, cols, layout) };
        text.page.cells[0].bg = Colour::Indexed(3);
        text.page.cells[1].bg = Colour::Rgb(Rgb(1, 2, 3));
        let lines = screenshot(&Picture::Text(text));
        assert_eq!((lines[0].len(), lines.len()), expected);
        assert_eq!([lines[0][0], lines[0][9]], [Rgb(0xAA, 0x55, 0), Rgb(1, 2, 3)]);
    }
}

#[test]
fn a_bitmap_keeps_every_pixel() {
    let colour = |index: usize| Rgb(index as u8, !index as u8, 7);
    let pixels = (0..320 * 200).map(|at| (at % 251) as u8).collect();
    let palette = Box::new(std::array::from_fn(colour));
    let lines = screenshot(&Picture::Graphics(Bitmap { width: 320, height: 200, pixels, palette }));
    assert_eq!((lines[0].len(), lines.len()), (320, 200));
    assert!(lines.concat().into_iter().eq((0..320 * 200).map(|at| colour(at % 251))));
}

#[test]
fn the_cursor_covers_its_scan_lines() {
    let scan = |start, end| CursorShape::ScanLines { start, end };
    for (height, shape, expected) in [
        (16, CursorShape::Underline, 13..15),
        (14, CursorShape::Underline, 11..13),
        (8, CursorShape::Underline, 6..8),
        (16, CursorShape::Block, 0..16),
        (16, scan(3, 5), 3..6),
        (16, scan(4, 200), 4..16),
        (8, scan(14, 15), 7..8),
        (16, scan(5, 3), 0..0),
    ] {
        let mut text = TextPicture { font: Fonts::default().current(height), ..page(1, 1, VGA) };
        text.page.cursor = Some(Cursor { at: Position::default(), shape });
        let rows = (0..height).map(|y| if expected.contains(&y) { 0x1FF } else { 0 });
        assert_eq!(lit_rows(text), Vec::from_iter(rows), "{shape:?} in 8x{height}");
    }
}

#[test]
fn an_underline_spans_the_cell() {
    let mut text = page(1, 1, VGA);
    text.page.cells[0].underline = true;
    assert_eq!(lit_rows(text)[12..], [0, 0, 0x1FF, 0]);
}

#[test]
fn only_what_can_be_seen_counts_as_blinking() {
    let blinks = |change: fn(&mut TextPicture)| {
        let mut text = page(1, 2, VGA);
        text.page.cells[0].blink = true;
        change(&mut text);
        Picture::Text(text).blinks()
    };
    assert!(!blinks(|text| text.page.cells[1].symbol = Symbol::Char('x')));
    assert!(blinks(|text| text.page.cells[0].symbol = Symbol::Char('x')));
    assert!(blinks(|text| text.page.cells[0].underline = true));
    assert!(blinks(|text| {
        text.page.cursor = Some(Cursor { at: Position::default(), shape: CursorShape::Block });
    }));
}

#[test]
fn the_phase_changes_exactly_when_it_says() {
    let mut now = Duration::ZERO;
    let mut phases = vec![];
    for _ in 0..5 {
        let (phase, next) = (BlinkPhase::at(now), BlinkPhase::next_change(now));
        assert_eq!(BlinkPhase::at(next - Duration::from_nanos(1)), phase);
        phases.push((phase.cursor, phase.text));
        now = next;
    }
    assert_eq!(phases, [(true, true), (false, true), (true, false), (false, false), (true, true)]);
}
