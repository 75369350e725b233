//! A bounded cache of cells, coloured and scaled to their width but not to their height.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::scale::{RUN, Tap, mix};
use crate::{Font, PixelFormat, look::Look, surface::Pixel};

/// The cache is emptied before a row that might take it past either limit.
const MAX_BYTES: usize = 2 << 20;
const MAX_TILES: usize = 3584;

/// All that decides a tile's pixels, apart from its look.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Style {
    pub font: Arc<Font>,
    pub nine_dots: bool,
    pub width: usize,
    pub format: PixelFormat,
}

#[derive(Debug)]
pub struct Tiles {
    style: Style,
    columns: Vec<Tap>,
    starts: FxHashMap<Look, usize>,
    /// Tile after tile, line by line, and then a run to spare.
    pixels: Vec<Pixel>,
    /// Where the tiles of the cells last given to `select` start.
    selected: Vec<usize>,
}

impl Tiles {
    pub fn new(style: Style) -> Self {
        let dots = usize::from(style.font.width()) + usize::from(style.nine_dots);
        let mut pixels = Vec::with_capacity(MAX_BYTES / size_of::<Pixel>());
        pixels.resize(RUN, Pixel::default());
        let columns = Tap::all(dots, style.width);
        Self { style, columns, starts: FxHashMap::default(), pixels, selected: Vec::new() }
    }

    pub fn style(&self) -> &Style {
        &self.style
    }

    /// Chooses the run of cells that `line` will draw.
    pub fn select(&mut self, looks: &[Look]) {
        let most = self.pixels.len() + looks.len() * self.tile_length();
        if most * size_of::<Pixel>() > MAX_BYTES || self.starts.len() + looks.len() > MAX_TILES {
            self.starts.clear();
            self.pixels.truncate(RUN);
        }
        self.selected.clear();
        for alike in looks.chunk_by(|a, b| a == b) {
            let known = self.starts.get(&alike[0]).copied();
            let start = known.unwrap_or_else(|| self.add(alike[0]));
            self.selected.extend(alike.iter().map(|_| start));
        }
    }

    /// Whether the lines can go straight to cells of that height: unscaled, and with no excess.
    pub fn fit_exactly(&self, height: usize) -> bool {
        self.style.width.is_multiple_of(RUN) && usize::from(self.style.font.height()) == height
    }

    /// One of the font's lines, through all the selected cells.
    pub fn line(&self, y: usize, line: &mut [Pixel]) {
        // A copy of constant length is a few instructions; the next cell overwrites the excess.
        match self.style.width.div_ceil(RUN) {
            1 => self.copy_lines(y, line, RUN),
            2 => self.copy_lines(y, line, 2 * RUN),
            3 => self.copy_lines(y, line, 3 * RUN),
            _ => self.copy_lines(y, line, self.style.width),
        }
    }

    #[inline(always)]
    fn copy_lines(&self, y: usize, line: &mut [Pixel], length: usize) {
        let width = self.style.width;
        let pixels = &self.pixels[y * width..];
        for (cell, &start) in self.selected.iter().enumerate() {
            line[cell * width..][..length].copy_from_slice(&pixels[start..][..length]);
        }
    }

    fn tile_length(&self) -> usize {
        self.style.width * usize::from(self.style.font.height())
    }

    fn add(&mut self, look: Look) -> usize {
        let (start, length) = (self.pixels.len() - RUN, self.tile_length());
        self.pixels.resize(start + length + RUN, Pixel::default());
        self.starts.insert(look, start);

        let Style { font, nine_dots, width, format } = &self.style;
        let shape = look.shape(font, *nine_dots);
        let [bg, fg] = look.colours().map(|colour| format.pixel(colour));
        let tile = &mut self.pixels[start..][..length];
        for (x, tap) in self.columns.iter().enumerate() {
            // By the two bits that the column samples.
            let shades = [bg, mix(bg, fg, tap.next), mix(fg, bg, tap.next), fg];
            for (line, row) in tile.chunks_exact_mut(*width).zip(&shape.rows) {
                line[x] = shades[(row << tap.source >> (u32::BITS - 2)) as usize];
            }
        }
        start
    }
}
