//! Draws the cells of a grid that have changed.

use std::{ops::Range, sync::Arc};

use super::{
    scale::{Scanner, Tap},
    tiles::{Style, Tiles},
};
use crate::{BlinkPhase, Rect, Surface, TextPicture, look::Look};

#[derive(Debug, Default)]
pub struct TextPainter {
    tiles: Option<Tiles>,
    /// The rows that are on the surface.
    shown: Vec<Vec<Look>>,
    wanted: Vec<Look>,
}

impl TextPainter {
    pub fn forget(&mut self) {
        self.shown.iter_mut().for_each(Vec::clear);
    }

    pub fn paint(
        &mut self,
        text: &TextPicture,
        phase: BlinkPhase,
        inside: Rect,
        scanner: &mut Scanner,
        surface: &mut Surface,
    ) -> Option<Rect> {
        let cols = usize::from(text.page.size.cols()).min(inside.width);
        let rows = usize::from(text.page.size.rows()).min(inside.height);
        let (width, height) = (inside.width / cols, inside.height / rows);
        let style = Style {
            font: Arc::clone(&text.font),
            // Without room for the ninth dot, eight sharp ones look better.
            nine_dots: text.nine_dots() && width > 8,
            width,
            format: surface.format,
        };
        let tiles = self.tiles.take().filter(|tiles| *tiles.style() == style);
        if tiles.is_none() || self.shown.len() != rows {
            self.shown = vec![Vec::new(); rows];
        }
        let tiles = self.tiles.insert(tiles.unwrap_or_else(|| Tiles::new(style)));
        let taps = Tap::all(text.font.height().into(), height);

        let mut damage = None;
        for (row, shown) in self.shown.iter_mut().enumerate() {
            Look::of_row(text, row, phase, &mut self.wanted);
            self.wanted.truncate(cols);
            let Some(span) = changed_span(shown, &self.wanted) else { continue };
            let (x, y) = (inside.x + span.start * width, inside.y + row * height);
            let area = Rect { x, y, width: span.len() * width, height };
            tiles.select(&self.wanted[span]);
            if tiles.fit_exactly(height) && surface.format.needs_no_packing() {
                (0..height).for_each(|at| tiles.line(at, surface.line(x, y + at, area.width)));
            } else {
                scanner.scan(surface, area, &taps, |y, line| tiles.line(y, line));
            }
            std::mem::swap(shown, &mut self.wanted);
            damage = Some(area.union(damage.unwrap_or(area)));
        }
        damage
    }
}

fn changed_span(shown: &[Look], wanted: &[Look]) -> Option<Range<usize>> {
    if shown.len() != wanted.len() {
        return Some(0..wanted.len());
    }
    let differences = || shown.iter().zip(wanted).map(|(old, new)| old != new);
    Some(
        differences().position(|differs| differs)?..differences().rposition(|differs| differs)? + 1,
    )
}
