//! Pictures onto surfaces.

mod fit;
mod graphics;
mod scale;
mod text;
mod tiles;

use vtring_base::Rgb;

use crate::{BlinkPhase, Picture, PixelFormat, Rect, Surface};
use graphics::GraphicsPainter;
use scale::Scanner;
use text::TextPainter;

/// Keeps one surface showing the latest picture. It remembers what it drew there.
#[derive(Debug, Default)]
pub struct Painter {
    frame: Option<Frame>,
    text: TextPainter,
    graphics: GraphicsPainter,
    scanner: Scanner,
}

/// All about a surface and a picture that takes a full repaint to change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Frame {
    whole: Rect,
    stride: usize,
    format: PixelFormat,
    /// Where the picture is. The border fills the rest.
    inside: Rect,
    border: Rgb,
    is_text: bool,
}

impl Painter {
    /// Brings the surface up to date, and returns the bounds of what it wrote, if anything.
    /// A surface that is not [drawable](Surface::is_drawable) is left alone.
    pub fn paint(
        &mut self,
        picture: &Picture,
        phase: BlinkPhase,
        surface: &mut Surface,
    ) -> Option<Rect> {
        if !surface.is_drawable() {
            return None;
        }
        let frame = Frame::new(picture, surface);
        let afresh = self.frame.replace(frame) != Some(frame);
        if afresh {
            self.text.forget();
            self.graphics.forget();
            frame.paint_border(surface);
        }
        let damage = match picture {
            Picture::Text(text) => {
                self.text.paint(text, phase, frame.inside, &mut self.scanner, surface)
            }
            Picture::Graphics(bitmap) => {
                self.graphics.paint(bitmap, frame.inside, &mut self.scanner, surface)
            }
        };
        if afresh { Some(frame.whole) } else { damage }
    }

    /// Makes the next paint a full one: someone else may have drawn on the surface.
    pub fn invalidate(&mut self) {
        self.frame = None;
    }
}

impl Picture {
    /// Where a painter puts this picture on a monitor of that size. The border fills the rest.
    pub fn place(&self, width: usize, height: usize) -> Rect {
        let (inside_width, inside_height) = match self {
            Self::Text(text) => fit::grid(text, (width, height)),
            Self::Graphics(_) => fit::tube((width, height)),
        };
        let (x, y) = ((width - inside_width) / 2, (height - inside_height) / 2);
        Rect { x, y, width: inside_width, height: inside_height }
    }
}

impl Frame {
    fn new(picture: &Picture, surface: &Surface) -> Self {
        let border = match picture {
            Picture::Text(text) => Some(text.border),
            Picture::Graphics(_) => None,
        };
        Self {
            whole: surface.area(),
            stride: surface.stride,
            format: surface.format,
            inside: picture.place(surface.width, surface.height),
            border: border.unwrap_or_default(),
            is_text: border.is_some(),
        }
    }

    fn paint_border(&self, surface: &mut Surface) {
        let pixels = vec![self.format.pixel(self.border); self.whole.width];
        let mut packed = Vec::new();
        let line = self.format.pack(&pixels, &mut packed);
        let part = |width: usize| &line[..width * usize::from(self.format.bytes_per_pixel)];
        for y in 0..self.whole.height {
            if (self.inside.y..self.inside.bottom()).contains(&y) {
                surface.write(0, y, part(self.inside.x));
                surface.write(self.inside.right(), y, part(self.whole.width - self.inside.right()));
            } else {
                surface.write(0, y, line);
            }
        }
    }
}
