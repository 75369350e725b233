//! Draws the lines of a bitmap that have changed.

use vtring_base::Bitmap;

use super::scale::{Scanner, Tap, mix};
use crate::{Rect, Surface, surface::Pixel};

#[derive(Debug, Default)]
pub struct GraphicsPainter {
    shown: Option<Bitmap>,
}

impl GraphicsPainter {
    pub fn forget(&mut self) {
        self.shown = None;
    }

    pub fn paint(
        &mut self,
        bitmap: &Bitmap,
        inside: Rect,
        scanner: &mut Scanner,
        surface: &mut Surface,
    ) -> Option<Rect> {
        let changed = self.changed_rows(bitmap);
        if !changed.contains(&true) {
            return None;
        }
        self.shown = Some(bitmap.clone());
        let mut stretcher = Stretcher::new(bitmap, inside.width, surface);
        let is_stale = |tap: &Tap| changed[tap.source] || changed[tap.last()];

        let mut damage = None;
        let mut y = inside.y;
        let lines = Tap::all(bitmap.height.into(), inside.height);
        for taps in lines.chunk_by(|a, b| is_stale(a) == is_stale(b)) {
            let area = Rect { y, height: taps.len(), ..inside };
            if is_stale(&taps[0]) {
                scanner.scan(surface, area, taps, |y, line| stretcher.line(row(bitmap, y), line));
                damage = Some(area.union(damage.unwrap_or(area)));
            }
            y = area.bottom();
        }
        damage
    }

    fn changed_rows(&self, bitmap: &Bitmap) -> Vec<bool> {
        let comparable = self.shown.as_ref().filter(|shown| {
            (shown.width, shown.height, &shown.palette)
                == (bitmap.width, bitmap.height, &bitmap.palette)
        });
        let changed = |y| comparable.is_none_or(|shown| row(shown, y) != row(bitmap, y));
        (0..bitmap.height.into()).map(changed).collect()
    }
}

fn row(bitmap: &Bitmap, y: usize) -> &[u8] {
    let width = usize::from(bitmap.width);
    &bitmap.pixels[y * width..][..width]
}

/// Colours a row and scales it horizontally.
struct Stretcher {
    palette: [Pixel; 256],
    columns: Vec<Tap>,
    /// The columns that are made of two pixels.
    straddling: Vec<(usize, Tap)>,
    coloured: Vec<Pixel>,
}

impl Stretcher {
    fn new(bitmap: &Bitmap, width: usize, surface: &Surface) -> Self {
        let columns = Tap::all(bitmap.width.into(), width);
        Self {
            palette: bitmap.palette.map(|colour| surface.format.pixel(colour)),
            straddling: columns
                .iter()
                .copied()
                .enumerate()
                .filter(|(_, tap)| tap.next > 0)
                .collect(),
            columns,
            coloured: Vec::new(),
        }
    }

    fn line(&mut self, row: &[u8], line: &mut [Pixel]) {
        self.coloured.clear();
        self.coloured.extend(row.iter().map(|&index| self.palette[usize::from(index)]));
        for (pixel, tap) in line.iter_mut().zip(&self.columns) {
            *pixel = self.coloured[tap.source];
        }
        for &(x, tap) in &self.straddling {
            line[x] = mix(line[x], self.coloured[tap.source + 1], tap.next);
        }
    }
}
