//! From memory and registers to the picture.

use vtring_base::{Bitmap, Rgb};

use super::{
    Card,
    attribute::{self, EIGHT_BIT_COLOUR, LINE_GRAPHICS, PIXEL_PANNING, SPLIT_STOPS_PANNING},
    crtc::{Addressing, CURSOR_LOCATION_HIGH, SCAN_LINE, UNDERLINE_LOCATION},
    graphics::{MODE, SHIFT_256, SHIFT_INTERLEAVED},
    memory::Layout,
    sequencer::{CLOCKING_MODE, EIGHT_DOTS},
    text::{FONT_PLANE, GLYPH_SIZE},
};

/// The glyphs whose eighth dot is repeated as the ninth.
const LINE_GLYPHS: std::ops::RangeInclusive<u8> = 0xC0..=0xDF;

/// For each byte, its bits as eight bytes, the highest first.
const BITS: [u64; 256] = {
    let mut table = [0; 256];
    let mut step = 0;
    while step < 256 * 8 {
        let (byte, bit) = (step / 8, step % 8);
        table[byte] |= ((byte >> (7 - bit) & 1) as u64) << (8 * bit);
        step += 1;
    }
    table
};

/// How the four bytes fetched at one character clock become pixels.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shifter {
    Text { dots: usize },
    Planar,
    Interleaved,
    Bytes,
}

impl Shifter {
    fn pixels(self) -> usize {
        match self {
            Self::Text { dots } => dots,
            Self::Planar | Self::Interleaved => 8,
            Self::Bytes => 4,
        }
    }

    /// Pixels to skip, for a value of the panning register.
    fn panning(self, register: u8) -> usize {
        match (self, usize::from(register & 0x0F)) {
            (_, 8..) => 0,
            (Self::Text { dots: 9 }, pixels) => pixels + 1,
            (Self::Bytes, half_pixels) => half_pixels / 2,
            (_, pixels) => pixels,
        }
    }
}

/// The registers are read once, since a client may be changing them.
struct Beam<'a> {
    card: &'a Card,
    shifter: Shifter,
    layout: Layout,
    addressing: Addressing,
}

impl Card {
    /// The picture at its own resolution: lines that the monitor would show twice appear once.
    pub fn scan_out(&self) -> Bitmap {
        let crtc = &self.crtc;
        let (shifter, addressing) = (self.shifter(), crtc.addressing());
        let beam = Beam { card: self, shifter, layout: self.sequencer.layout(), addressing };
        let (columns, cell_height, scans) = (crtc.columns(), crtc.cell_height(), crtc.scans());
        let lines_differ = matches!(shifter, Shifter::Text { .. }) || addressing.is_interleaved();
        let repeats = if lines_differ { scans } else { scans * cell_height };
        let (width, height) = (columns * shifter.pixels(), crtc.lines().div_ceil(repeats));
        let (split, pitch, origin) = (crtc.line_compare() + 1, crtc.pitch(), self.origin());
        let panning = shifter.panning(self.attribute.registers[PIXEL_PANNING].get());
        let split_panning = if self.attribute.has(SPLIT_STOPS_PANNING) { 0 } else { panning };

        let mut pixels = Vec::with_capacity(width * height);
        let mut line = vec![0; width + shifter.pixels()];
        for scan_line in (0..height).map(|row| row * repeats) {
            let ((start, preset), from_top, panning) = match scan_line.checked_sub(split) {
                None => (origin, scan_line, panning),
                Some(below) => ((0, 0), below, split_panning),
            };
            let counted = preset + from_top / scans;
            beam.draw(start + counted / cell_height * pitch, counted % cell_height, &mut line);
            pixels.extend_from_slice(&line[panning..panning + width]);
        }
        Bitmap { width: width as u16, height: height as u16, pixels, palette: self.palette() }
    }

    /// A 6845 counts words even at 640x200, where the VGA counts bytes.
    fn origin(&self) -> (usize, usize) {
        let (start, row_scan) = self.crtc.origin();
        let in_words = !self.kind().has_planes() && self.shifter() == Shifter::Planar;
        (start << u8::from(in_words), row_scan)
    }

    fn shifter(&self) -> Shifter {
        if !self.is_graphics() {
            Shifter::Text {
                dots: if self.sequencer[CLOCKING_MODE].has(EIGHT_DOTS) { 8 } else { 9 },
            }
        } else if self.graphics[MODE].has(SHIFT_256) {
            Shifter::Bytes
        } else if self.graphics[MODE].has(SHIFT_INTERLEAVED) {
            Shifter::Interleaved
        } else {
            Shifter::Planar
        }
    }

    fn palette(&self) -> Box<[Rgb; 256]> {
        let (blank, direct) = (self.is_blank(), self.attribute.has(EIGHT_BIT_COLOUR));
        Box::new(std::array::from_fn(|pixel| match pixel as u8 {
            _ if blank => Rgb::default(),
            pixel if direct => self.dac.colour(pixel),
            pixel => self.dac.colour(self.attribute.dac_entry(pixel)),
        }))
    }
}

impl Beam<'_> {
    fn draw(&self, start: usize, row_scan: usize, line: &mut [u8]) {
        let fetch = |counter| {
            self.card.memory.planes(self.layout, self.addressing.offset(counter, row_scan))
        };
        let clocks = line.chunks_exact_mut(self.shifter.pixels()).zip(start..);
        match self.shifter {
            Shifter::Bytes => clocks.for_each(|(dots, at)| dots.copy_from_slice(&fetch(at))),
            Shifter::Planar => clocks.for_each(|(dots, at)| {
                let [blue, green, red, bright] = fetch(at).map(|byte| BITS[usize::from(byte)]);
                dots.copy_from_slice(&(blue | green << 1 | red << 2 | bright << 3).to_le_bytes());
            }),
            Shifter::Interleaved => clocks.for_each(|(dots, at)| {
                let planes = fetch(at);
                for (place, dot) in dots.iter_mut().enumerate() {
                    let pair = |plane: usize| planes[plane + place / 4] >> (6 - place % 4 * 2) & 3;
                    *dot = pair(0) | pair(2) << 2;
                }
            }),
            Shifter::Text { .. } => clocks.for_each(|(dots, at)| {
                let [glyph, attribute, ..] = fetch(at);
                self.draw_character(at, glyph, attribute, row_scan, dots);
            }),
        }
    }

    fn draw_character(
        &self,
        at: usize,
        glyph: u8,
        attribute: u8,
        row_scan: usize,
        dots: &mut [u8],
    ) {
        let card = self.card;
        let font = card.sequencer.font_offsets()[usize::from(attribute >> 3 & 1)];
        let offset = font + usize::from(glyph) * GLYPH_SIZE + row_scan;
        let row = u16::from(card.memory.at(self.layout, FONT_PLANE, offset).get());
        let continued = card.attribute.has(LINE_GRAPHICS) && LINE_GLYPHS.contains(&glyph);

        let underlined = attribute & 0x77 == 0x01
            && row_scan == usize::from(card.crtc[UNDERLINE_LOCATION].get() & SCAN_LINE);
        let under_cursor = at == usize::from(card.crtc.word(CURSOR_LOCATION_HIGH))
            && card
                .cursor_lines()
                .is_some_and(|[start, end]| (start..=end).contains(&(row_scan as u8)));
        let bits = if underlined || under_cursor {
            u16::MAX
        } else {
            row << 1 | row & u16::from(continued)
        };

        let background = attribute >> 4 & if card.attribute.has(attribute::BLINK) { 7 } else { 15 };
        for (place, dot) in dots.iter_mut().enumerate() {
            *dot = if bits >> (8 - place) & 1 != 0 { attribute & 0x0F } else { background };
        }
    }
}
