use proptest::{prelude::*, test_runner::RngSeed};
use vtring_base::{Bitmap, Colour, Cursor, CursorShape, Position, Rgb, Symbol};
use vtring_raster::{
    BlinkPhase, Channel, Fonts, Layout, Painter, Picture, PixelFormat, Rect, Surface, TextPicture,
};

use crate::support::{BLACK, GREY, Monitor, VGA, page, screenshot};

const XRGB: PixelFormat = PixelFormat::XRGB8888;

fn rect(x: usize, y: usize, width: usize, height: usize) -> Rect {
    Rect { x, y, width, height }
}

fn bitmap(width: u16, height: u16) -> Bitmap {
    let pixels = (0..usize::from(width) * usize::from(height)).map(|at| (at % 7) as u8).collect();
    let palette = Box::new(std::array::from_fn(|index| Rgb((index * 36) as u8, 0, index as u8)));
    Bitmap { width, height, pixels, palette }
}

/// Every cell differs from every other.
fn motley(mut text: TextPicture) -> Picture {
    for (index, cell) in text.page.cells.iter_mut().enumerate() {
        cell.symbol = Symbol::Glyph(index as u16 % 256);
        cell.fg = Colour::Rgb(Rgb(index as u8, (index >> 8) as u8, 200));
        cell.bg = Colour::Indexed(index as u8 % 16);
    }
    Picture::Text(text)
}

#[test]
fn whole_number_scales_repeat_the_screenshots_pixels() {
    for (picture, (width, height), across, down) in [
        // More distinct cells than the cache holds.
        (motley(page(50, 160, Layout::Native)), (1280, 800), 1, 1),
        (motley(page(3, 8, VGA)), (192, 144), 0, 3),
        (motley(page(9, 32, VGA)), (576, 432), 2, 3),
        (motley(page(15, 8, VGA)), (1440, 1080), 20, 0),
        (Picture::Graphics(bitmap(320, 200)), (1600, 1200), 5, 6),
    ] {
        let (monitor, lines) = (Monitor::showing(&picture, width, height), screenshot(&picture));
        // Where one direction is not whole (0), only its first pixel is pure.
        let span = |scale, length| if scale == 0 { 1 } else { length };
        for y in 0..span(down, height) {
            for x in 0..span(across, width) {
                assert_eq!(monitor.at(x, y), lines[y / down.max(1)][x / across.max(1)], "{x},{y}");
            }
        }
    }
}

#[test]
fn the_grid_is_centred_within_its_border() {
    let border = Rgb(0, 0, 0xAA);
    for (layout, (width, height), inside) in [
        (VGA, (1280, 800), rect(120, 0, 1040, 800)),
        (VGA, (1920, 1080), rect(240, 2, 1440, 1075)),
        (VGA, (1280, 1024), rect(0, 37, 1280, 950)),
        // The grid gives way, or the border could not be seen.
        (VGA, (800, 600), rect(40, 12, 720, 575)),
        (Layout::Native, (800, 600), rect(80, 100, 640, 400)),
        (Layout::Native, (320, 400), rect(0, 100, 320, 200)),
    ] {
        let picture = Picture::Text(TextPicture { border, ..page(25, 80, layout) });
        assert_eq!(picture.place(width, height), inside);
        let monitor = Monitor::showing(&picture, width, height);
        for (x, y) in (0..width).map(|x| (x, height / 2)).chain((0..height).map(|y| (width / 2, y)))
        {
            let within = inside.union(rect(x, y, 1, 1)) == inside;
            assert_eq!(monitor.at(x, y), if within { BLACK } else { border }, "{x},{y}");
        }
    }
}

#[test]
fn a_large_grid_spreads_beyond_the_tube_to_keep_its_pixels() {
    assert_eq!(Picture::Text(page(50, 160, VGA)).place(1280, 800), rect(0, 0, 1280, 800));
    assert_eq!(Picture::Text(page(64, 80, VGA)).place(1280, 1024), rect(0, 0, 1280, 1024));
}

#[test]
fn strokes_keep_their_weight_at_any_scale() {
    let mut text = page(25, 80, VGA);
    text.page.cells[0].symbol = Symbol::Char('║');
    let picture = Picture::Text(text);
    for (width, height) in [(800, 600), (1024, 768), (1280, 800), (1366, 768), (2560, 1440)] {
        let (monitor, at) =
            (Monitor::showing(&picture, width, height), picture.place(width, height));
        let cell = at.width / 80;
        let light: usize = (0..cell).map(|x| usize::from(monitor.at(at.x + x, at.y).0)).sum();
        // Four of the nine dots are lit.
        let expected = usize::from(GREY.0) * cell * 4 / 9;
        assert!(light.abs_diff(expected) <= 6, "{light}, not {expected}, at {width}x{height}");
    }
}

#[test]
fn pixels_take_the_surfaces_format() {
    let fields = |[red, green, blue, alpha]: [(u8, u8); 4], bytes_per_pixel| {
        let [red, green, blue, alpha] =
            [red, green, blue, alpha].map(|(at, n)| Channel::new(at, n));
        PixelFormat { bytes_per_pixel, red, green, blue, alpha }
    };
    let mut text = page(1, 1, VGA);
    text.page.cells[0].bg = Colour::Rgb(Rgb(0xFF, 0x55, 0x00));
    for (format, expected) in [
        (XRGB, &[0x00, 0x55, 0xFF, 0x00][..]),
        (PixelFormat::RGB888, &[0x00, 0x55, 0xFF]),
        (PixelFormat::RGB565, &0xFAA0_u16.to_le_bytes()),
        (fields([(0, 8), (8, 8), (16, 8), (0, 0)], 3), &[0xFF, 0x55, 0x00]),
        (fields([(8, 8), (16, 8), (24, 8), (0, 8)], 4), &[0xFF, 0xFF, 0x55, 0x00]),
        (fields([(10, 5), (5, 5), (0, 5), (15, 1)], 2), &0xFD40_u16.to_le_bytes()),
        (fields([(20, 10), (10, 10), (0, 10), (0, 0)], 4), &0x3FF5_5400_u32.to_le_bytes()),
    ] {
        let mut monitor = Monitor::new(40, 30, format, 0xEE);
        monitor.paint(&Picture::Text(text.clone()), BlinkPhase::LIT);
        assert_eq!([monitor.raw(0, 0), monitor.raw(39, 29)], [expected; 2], "{format:?}");
    }
}

#[test]
fn only_damage_is_written() {
    let mut text = page(25, 80, VGA);
    let mut monitor = Monitor::showing(&Picture::Text(text.clone()), 1280, 800);
    monitor.bytes.fill(0xEE);
    assert_eq!(monitor.paint(&Picture::Text(text.clone()), BlinkPhase::LIT), None);

    text.page.cells[2 * 80 + 3].symbol = Symbol::Char('x');
    let picture = Picture::Text(text);
    assert_eq!(monitor.paint(&picture, BlinkPhase::LIT), Some(rect(120 + 3 * 13, 64, 13, 32)));
    assert_eq!(monitor.bytes.iter().filter(|&&byte| byte != 0xEE).count(), 13 * 32 * 4);

    monitor.painter.invalidate();
    assert_eq!(monitor.paint(&picture, BlinkPhase::LIT), Some(rect(0, 0, 1280, 800)));

    let mut graphics = bitmap(320, 200);
    let mut monitor = Monitor::showing(&Picture::Graphics(graphics.clone()), 1280, 800);
    graphics.pixels[320 * 10] = 99;
    let damage = monitor.paint(&Picture::Graphics(graphics), BlinkPhase::LIT);
    assert_eq!(damage, Some(rect(106, 40, 1067, 4)));
}

#[test]
fn blinking_text_and_the_cursor_go_dark_in_turn() {
    let mut text = page(1, 2, Layout::Native);
    text.page.cells[0].symbol = Symbol::Char('█');
    text.page.cells[0].blink = true;
    text.page.cursor = Some(Cursor { at: Position { row: 0, col: 1 }, shape: CursorShape::Block });
    let mut monitor = Monitor::new(16, 16, XRGB, 0);
    for (cursor, lit) in [(true, true), (false, true), (true, false), (false, false)] {
        monitor.paint(&Picture::Text(text.clone()), BlinkPhase { cursor, text: lit });
        assert_eq!([monitor.at(0, 0) == GREY, monitor.at(8, 0) == GREY], [lit, cursor]);
    }
}

#[test]
fn an_impossible_surface_is_left_alone() {
    let paletted = PixelFormat { bytes_per_pixel: 1, ..XRGB };
    let overhanging = PixelFormat { bytes_per_pixel: 2, ..XRGB };
    let picture = Picture::Text(page(25, 80, VGA));
    for (width, height, stride, format) in [
        (0, 4, 16, XRGB),
        (4, 0, 16, XRGB),
        (4, 4, 15, XRGB),
        (4, 5, 16, XRGB),
        (4, 4, 16, paletted),
        (4, 4, 16, overhanging),
    ] {
        let mut surface = Surface { pixels: &mut [0xEE; 64], width, height, stride, format };
        assert_eq!(Painter::default().paint(&picture, BlinkPhase::LIT, &mut surface), None);
        assert_eq!(surface.pixels, [0xEE; 64]);
    }
}

/// One random change to a picture: mostly small, sometimes a new mode.
fn change(picture: &mut Picture, [kind, a, b, c]: [u8; 4]) {
    let layout = [VGA, Layout::Pc { nine_dots: false }, Layout::Native][usize::from(c % 3)];
    let at = usize::from(a) * 7 + usize::from(b);
    match (kind % 16, &mut *picture) {
        (0, _) => *picture = motley(page(u16::from(a % 9) + 1, u16::from(b % 40) + 1, layout)),
        (1, _) => *picture = Picture::Graphics(bitmap(u16::from(a) + 1, u16::from(b) + 1)),
        (2, Picture::Graphics(bitmap)) => bitmap.palette[usize::from(a % 7)].1 = b,
        (_, Picture::Graphics(bitmap)) => {
            let at = at % bitmap.pixels.len();
            bitmap.pixels[at] = c;
        }
        (2, Picture::Text(text)) => text.palette[usize::from(a % 16)].1 = b,
        (3, Picture::Text(text)) => text.border = Rgb(a % 2, 0, 0),
        (4, Picture::Text(text)) => text.font = Fonts::default().current(a % 3 * 6 + 4),
        (5, Picture::Text(text)) => text.layout = layout,
        (6 | 7, Picture::Text(text)) => {
            let at = Position { row: (a % 4).into(), col: (b % 9).into() };
            let shape = CursorShape::ScanLines { start: c % 16, end: c / 16 };
            text.page.cursor = Some(Cursor { at, shape });
        }
        (_, Picture::Text(text)) => {
            let cell = &mut text.page.cells[at % text.page.size.cells()];
            (cell.symbol, cell.blink, cell.underline) = (Symbol::Char(c.into()), a > 128, b > 128);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn painting_changes_equals_painting_afresh(
        width in prop_oneof![1..12_usize, 1..200_usize],
        height in prop_oneof![1..12_usize, 1..120_usize],
        format in prop::sample::select(&[XRGB, PixelFormat::RGB888, PixelFormat::RGB565][..]),
        steps in prop::collection::vec(any::<([u8; 4], bool, bool)>(), 1..16),
    ) {
        let mut picture = motley(page(4, 9, VGA));
        let mut monitor = Monitor::new(width, height, format, 0x11);
        for (step, cursor, text) in steps {
            change(&mut picture, step);
            let (before, stride) = (monitor.bytes.clone(), monitor.stride());
            let damage = monitor.paint(&picture, BlinkPhase { cursor, text });
            let mut fresh = Monitor::new(width, height, format, 0xEE);
            fresh.paint(&picture, BlinkPhase { cursor, text });

            for (line, expected) in monitor.bytes.chunks(stride).zip(fresh.bytes.chunks(stride)) {
                let (pixels, padding) = line.split_at(stride - Monitor::PADDING);
                prop_assert!(expected.starts_with(pixels));
                prop_assert_eq!(padding, [0x11; Monitor::PADDING]);
            }
            for at in (0..before.len()).filter(|&at| before[at] != monitor.bytes[at]) {
                let pixel = rect(at % stride / usize::from(format.bytes_per_pixel), at / stride, 1, 1);
                prop_assert!(damage.is_some_and(|damage| damage.union(pixel) == damage));
            }
        }
    }
}
