//! Scaling by area: a pixel that straddles two of the source takes a share of each, so strokes
//! keep their weight at any scale, and whole-number scales stay sharp.

use crate::{Rect, Surface, surface::Pixel};

/// Pixels are copied in runs of this many. Buffers have that many to spare at their ends.
pub const RUN: usize = 8;

/// What one pixel, or one line, is made of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tap {
    pub source: usize,
    /// The share of the next source pixel, in 256ths.
    pub next: u8,
}

impl Tap {
    /// One for each of the `to` pixels that `from` pixels become.
    pub fn all(from: usize, to: usize) -> Vec<Self> {
        // Distances are in units that make a source pixel `to` long and a scaled one `from`.
        let tap = |index: usize| {
            let end = (index + 1) * from;
            let nearest_edge = (end - from / 2 + to / 2) / to;
            let beyond = (end.saturating_sub(nearest_edge * to) * 256 + from / 2) / from;
            match u8::try_from(beyond) {
                _ if nearest_edge >= from => Self { source: from - 1, next: 0 },
                Ok(next) if nearest_edge > 0 => Self { source: nearest_edge - 1, next },
                _ => Self { source: nearest_edge, next: 0 },
            }
        };
        (0..to).map(tap).collect()
    }

    /// The last source pixel that has a share.
    pub fn last(self) -> usize {
        self.source + usize::from(self.next > 0)
    }
}

fn mix_level(first: u8, second: u8, share: u8) -> u8 {
    let share = u16::from(share);
    ((u16::from(first) * (256 - share) + u16::from(second) * share) >> 8) as u8
}

/// `first`, with `share` 256ths of `second`.
pub fn mix(first: Pixel, second: Pixel, share: u8) -> Pixel {
    // Two channels at a time, each with a byte of room above it.
    const ALTERNATE: u32 = 0x00FF_00FF;
    let [first, second] = [first, second].map(u32::from_ne_bytes);
    let share = u32::from(share);
    let pair = |shift: u32| {
        (first >> shift & ALTERNATE) * (256 - share) + (second >> shift & ALTERNATE) * share
    };
    (pair(0) >> 8 & ALTERNATE | pair(8) & !ALTERNATE).to_ne_bytes()
}

/// Scales vertically. Lines are made in memory that stays in the processor's cache, and reach the
/// surface as whole runs, in order, which is what write-combined video memory wants.
#[derive(Debug, Default)]
pub struct Scanner {
    /// The latest even and odd source lines, already scaled horizontally.
    sources: [Vec<Pixel>; 2],
    mixed: Vec<Pixel>,
    packed: Vec<u8>,
}

impl Scanner {
    /// Fills `area`, which has a line for each tap. `make` supplies a source line by number.
    pub fn scan(
        &mut self,
        surface: &mut Surface,
        area: Rect,
        taps: &[Tap],
        mut make: impl FnMut(usize, &mut [Pixel]),
    ) {
        for line in self.sources.iter_mut().chain([&mut self.mixed]) {
            line.resize(line.len().max(area.width + RUN), Pixel::default());
        }
        let mut held = [None; 2];
        let mut y = area.y;
        for alike in taps.chunk_by(|a, b| a == b) {
            let tap = alike[0];
            for source in [tap.source, tap.last()] {
                if held[source % 2].replace(source) != Some(source) {
                    make(source, &mut self.sources[source % 2]);
                }
            }
            let mut line = &self.sources[tap.source % 2][..area.width];
            if tap.next > 0 {
                let next = &self.sources[tap.last() % 2];
                // Mixing straight into the surface hides the arithmetic behind the wait for memory.
                if alike.len() == 1 && surface.format.needs_no_packing() {
                    mix_lines(line, next, tap.next, surface.line(area.x, y, area.width));
                    y += 1;
                    continue;
                }
                mix_lines(line, next, tap.next, &mut self.mixed);
                line = &self.mixed[..area.width];
            }
            let packed = surface.format.pack(line, &mut self.packed);
            for _ in alike {
                surface.write(area.x, y, packed);
                y += 1;
            }
        }
    }
}

fn mix_lines(first: &[Pixel], second: &[Pixel], share: u8, mixed: &mut [Pixel]) {
    let levels = first.as_flattened().iter().zip(second.as_flattened());
    for (level, (&first, &second)) in mixed.as_flattened_mut().iter_mut().zip(levels) {
        *level = mix_level(first, second, share);
    }
}
