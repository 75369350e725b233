//! Full repaints beside a plain copy of as many bytes.

use std::{error::Error, hint::black_box};

use vtring_base::{Bitmap, Personality, Rgb, Size, VGA_PALETTE};
use vtring_emulator::{Emulator, NoHost, Options};
use vtring_raster::{
    BlinkPhase, Fonts, Layout, Painter, Picture, PixelFormat, Surface, TextPicture,
};

const ROUNDS: usize = 101;

pub fn run(stream: &[u8]) -> Result<(), Box<dyn Error>> {
    // Without line ends the text fills every cell, however wide the grid.
    let stream = Vec::from_iter(stream.iter().copied().filter(|byte| !b"\r\n".contains(byte)));
    for (width, height) in [(1920, 1080), (3840, 2160)] {
        let filling = Size::new(height / 16, width / 8)?;
        for (name, picture) in [
            (
                format!("text, {}", Size::PC),
                text(&stream, Size::PC, Layout::Pc { nine_dots: true }),
            ),
            (format!("text, {filling}"), text(&stream, filling, Layout::Native)),
            ("mode 13h".to_owned(), graphics()),
        ] {
            let times = measure(&picture, width.into(), height.into());
            println!("{width}x{height}\t{name}\t{}\t{}\t{}", times[0], times[1], times[2]);
        }
    }
    Ok(())
}

/// A copy, a repaint, and the first paint of a new painter.
fn measure(picture: &Picture, width: usize, height: usize) -> Vec<f64> {
    let (stride, format) = (width * 4, PixelFormat::XRGB8888);
    let (source, mut pixels) = (vec![1; stride * height], vec![2; stride * height]);
    let mut painter = Painter::default();
    crate::race(3, ROUNDS, |contestant| {
        let mut surface = Surface { pixels: black_box(&mut pixels), width, height, stride, format };
        painter.invalidate();
        match contestant {
            0 => surface.pixels.copy_from_slice(black_box(&source)),
            1 => _ = painter.paint(picture, BlinkPhase::LIT, &mut surface),
            _ => _ = Painter::default().paint(picture, BlinkPhase::LIT, &mut surface),
        }
    })
}

fn text(stream: &[u8], size: Size, layout: Layout) -> Picture {
    let mut emulator = Emulator::new(Personality::Linux, size, Options::default());
    emulator.feed(stream, &mut NoHost);
    let (page, font) = (emulator.page(0), Fonts::default().current(16));
    Picture::Text(TextPicture { page, font, palette: VGA_PALETTE, border: Rgb::default(), layout })
}

fn graphics() -> Picture {
    let pixels = (0..320 * 200).map(|at: u32| (at % 251) as u8).collect();
    let palette = Box::new(std::array::from_fn(|index| Rgb(index as u8, !index as u8, 0x80)));
    Picture::Graphics(Bitmap { width: 320, height: 200, pixels, palette })
}
