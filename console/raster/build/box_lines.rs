//! Box lines, drawn by rule where a VGA has them, so that they join in every size.

use std::ops::Range;

use embedded_graphics_unicodefonts::MONO_8X13;

use crate::sources::rows_of;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stroke {
    None,
    Light,
    Heavy,
    Double,
}

/// One direction in a cell: its length, and where along it the crossing strokes lie.
struct Axis {
    length: usize,
    light: Range<usize>,
    heavy: Range<usize>,
    double: Range<usize>,
    /// Between the lines of a double stroke.
    gap: Range<usize>,
    /// The strokes that run along it, from its start and to its end.
    arms: [Stroke; 2],
}

pub fn draw(character: char, height: usize) -> Option<Vec<u8>> {
    let dashed = |solid, lit: fn(usize) -> u8| {
        Some(draw(solid, height)?.iter().enumerate().map(|(y, row)| row & lit(y)).collect())
    };
    let down = |y| if y % 4 == 3 { 0 } else { 0xFF };
    match character {
        '┄' | '┈' | '╌' => dashed('─', |_| 0xEE),
        '┅' | '┉' | '╍' => dashed('━', |_| 0xEE),
        '┆' | '┊' | '╎' => dashed('│', down),
        '┇' | '┋' | '╏' => dashed('┃', down),
        '─'..='╰' | '╴'..='╿' => Some(join(arms(character), height)),
        _ => None,
    }
}

/// The left and right arms, and the upper and lower, read from the edges of misc-fixed's glyph.
fn arms(character: char) -> [[Stroke; 2]; 2] {
    let rows = rows_of(&MONO_8X13, character);
    let column = |x: u8| rows.iter().fold(0, |all, row| all << 1 | u16::from(row >> (7 - x) & 1));
    let stroke = |edge: u16| match edge.count_ones() {
        0 => Stroke::None,
        1 => Stroke::Light,
        _ if edge & edge >> 1 == 0 => Stroke::Double,
        _ => Stroke::Heavy,
    };
    [[column(0), column(7)].map(stroke), [rows[0].into(), rows[12].into()].map(stroke)]
}

fn join([across, down]: [[Stroke; 2]; 2], height: usize) -> Vec<u8> {
    let middle = (height / 2).min(7);
    let x = Axis { length: 8, light: 3..5, heavy: 2..6, double: 2..7, gap: 4..5, arms: across };
    let y = Axis {
        length: height,
        light: middle..middle + 1,
        heavy: middle - 1..middle + 2,
        double: middle - 2..middle + 1,
        gap: middle - 1..middle,
        arms: down,
    };
    let lit = |column, row| {
        let within =
            |part: Part| x.covers(&y, part, column, row) || y.covers(&x, part, row, column);
        within(Part::Single) || within(Part::Double) && !within(Part::Gap)
    };
    let row = |row| (0..8).fold(0, |bits, column| bits << 1 | u8::from(lit(column, row)));
    (0..height).map(row).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Single,
    Double,
    Gap,
}

impl Axis {
    fn band(&self, stroke: Stroke) -> &Range<usize> {
        match stroke {
            Stroke::None | Stroke::Light => &self.light,
            Stroke::Heavy => &self.heavy,
            Stroke::Double => &self.double,
        }
    }

    /// Whether that part of one of this axis's arms covers a pixel.
    fn covers(&self, other: &Axis, part: Part, along: usize, aside: usize) -> bool {
        let crossing = other.arms[0].max(other.arms[1]);
        // A single line that ends at a double one touches only its nearer half.
        let ends_at_double = other.arms == [Stroke::Double; 2] && self.arms.contains(&Stroke::None);
        let reach = match part {
            Part::Gap if crossing == Stroke::Double => self.gap.clone(),
            Part::Single if ends_at_double => self.gap.end..self.gap.start,
            _ => self.band(crossing).clone(),
        };
        let extents = [0..reach.end, reach.start..self.length];
        self.arms.iter().zip(extents).any(|(&stroke, extent)| {
            let width = match (part, stroke) {
                (Part::Single, Stroke::Light | Stroke::Heavy) | (Part::Double, Stroke::Double) => {
                    other.band(stroke)
                }
                (Part::Gap, Stroke::Double) => &other.gap,
                _ => return false,
            };
            extent.contains(&along) && width.contains(&aside)
        })
    }
}
