use std::{io::Cursor, sync::Arc};

use vtring_base::{Colour, Rgb, ShownCell, Size, Symbol, TextPage, VGA_PALETTE};
use vtring_raster::{
    BlinkPhase, Font, Fonts, Layout, Painter, Picture, PixelFormat, Rect, Surface, TextPicture,
};

pub const VGA: Layout = Layout::Pc { nine_dots: true };
pub const BLACK: Rgb = Rgb(0, 0, 0);
pub const GREY: Rgb = Rgb(0xAA, 0xAA, 0xAA);

pub fn cell(symbol: Symbol) -> ShownCell {
    let (fg, bg) = (Colour::Indexed(7), Colour::Indexed(0));
    ShownCell { symbol, fg, bg, blink: false, underline: false }
}

/// A blank page in the built-in 8x16 font.
pub fn page(rows: u16, cols: u16, layout: Layout) -> TextPicture {
    let size = Size::new(rows, cols).unwrap();
    TextPicture {
        page: TextPage { size, cells: vec![cell(Symbol::Char(' ')); size.cells()], cursor: None },
        font: Fonts::default().current(16),
        palette: VGA_PALETTE,
        border: BLACK,
        layout,
    }
}

pub fn screenshot(picture: &Picture) -> Vec<Vec<Rgb>> {
    let mut reader = png::Decoder::new(Cursor::new(picture.png())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    let line = |line: &[u8]| line.chunks(3).map(|rgb| Rgb(rgb[0], rgb[1], rgb[2])).collect();
    bytes.chunks(frame.line_size).map(line).collect()
}

/// The rows of a one-cell picture as numbers, the rightmost pixel in bit 0.
pub fn lit_rows(text: TextPicture) -> Vec<u32> {
    let bits =
        |line: &Vec<Rgb>| line.iter().fold(0, |row, &pixel| row << 1 | u32::from(pixel != BLACK));
    screenshot(&Picture::Text(text)).iter().map(bits).collect()
}

pub fn glyph_in(font: &Arc<Font>, symbol: Symbol, layout: Layout) -> Vec<u32> {
    let mut text = TextPicture { font: Arc::clone(font), ..page(1, 1, layout) };
    text.page.cells[0].symbol = symbol;
    lit_rows(text)
}

pub fn glyph(font: &Arc<Font>, character: char) -> Vec<u32> {
    glyph_in(font, Symbol::Char(character), Layout::Native)
}

/// A surface with padded lines, and its painter.
pub struct Monitor {
    pub bytes: Vec<u8>,
    pub painter: Painter,
    pub width: usize,
    pub height: usize,
    pub format: PixelFormat,
}

impl Monitor {
    pub const PADDING: usize = 7;

    pub fn new(width: usize, height: usize, format: PixelFormat, junk: u8) -> Self {
        let mut monitor =
            Self { bytes: vec![], painter: Painter::default(), width, height, format };
        monitor.bytes = vec![junk; monitor.stride() * height];
        monitor
    }

    pub fn showing(picture: &Picture, width: usize, height: usize) -> Self {
        let mut monitor = Self::new(width, height, PixelFormat::XRGB8888, 0xEE);
        monitor.paint(picture, BlinkPhase::LIT);
        monitor
    }

    pub fn stride(&self) -> usize {
        self.width * usize::from(self.format.bytes_per_pixel) + Self::PADDING
    }

    pub fn paint(&mut self, picture: &Picture, phase: BlinkPhase) -> Option<Rect> {
        let (width, height, stride, format) = (self.width, self.height, self.stride(), self.format);
        let mut surface = Surface { pixels: &mut self.bytes, width, height, stride, format };
        self.painter.paint(picture, phase, &mut surface)
    }

    pub fn raw(&self, x: usize, y: usize) -> &[u8] {
        let size = usize::from(self.format.bytes_per_pixel);
        &self.bytes[y * self.stride() + x * size..][..size]
    }

    /// Of an XRGB8888 monitor.
    pub fn at(&self, x: usize, y: usize) -> Rgb {
        let bytes = self.raw(x, y);
        Rgb(bytes[2], bytes[1], bytes[0])
    }
}
