//! Memory to draw into, and the layout of its pixels.

use vtring_base::Rgb;

/// A field of a pixel, in bits from the least significant.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Channel {
    pub offset: u8,
    pub length: u8,
}

/// A true-colour pixel, stored little-endian.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PixelFormat {
    /// 2, 3 or 4.
    pub bytes_per_pixel: u8,
    pub red: Channel,
    pub green: Channel,
    pub blue: Channel,
    /// Drawn opaque. Of length 0 if there is none.
    pub alpha: Channel,
}

/// Only ever written: reading video memory is very slow.
#[derive(Debug)]
pub struct Surface<'a> {
    pub pixels: &'a mut [u8],
    pub width: usize,
    pub height: usize,
    /// Bytes from the start of one line to the start of the next.
    pub stride: usize,
    pub format: PixelFormat,
}

/// An area in pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rect {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

/// A pixel while it is being scaled and blended: a byte for each channel. These are the surface's
/// own bytes if it has that form; otherwise red, green and blue, to be packed on the way out.
pub(crate) type Pixel = [u8; 4];

impl Channel {
    const NONE: Self = Self::new(0, 0);

    pub const fn new(offset: u8, length: u8) -> Self {
        Self { offset, length }
    }

    /// An 8-bit level in this field. A longer field repeats the bits, so that white stays white.
    fn place(self, level: u8) -> u32 {
        let wide = u64::from(u32::from_ne_bytes([level; 4]));
        ((wide >> (32 - self.length)) << self.offset) as u32
    }
}

impl PixelFormat {
    pub const XRGB8888: Self = Self::opaque(4, [(16, 8), (8, 8), (0, 8)]);
    pub const RGB888: Self = Self::opaque(3, [(16, 8), (8, 8), (0, 8)]);
    pub const RGB565: Self = Self::opaque(2, [(11, 5), (5, 6), (0, 5)]);

    const fn opaque(bytes_per_pixel: u8, [red, green, blue]: [(u8, u8); 3]) -> Self {
        Self {
            bytes_per_pixel,
            red: Channel::new(red.0, red.1),
            green: Channel::new(green.0, green.1),
            blue: Channel::new(blue.0, blue.1),
            alpha: Channel::NONE,
        }
    }

    /// Whether pixels of this format can be drawn.
    pub fn is_supported(self) -> bool {
        let bits = u16::from(self.bytes_per_pixel) * 8;
        let fits = |field: &Channel| u16::from(field.offset) + u16::from(field.length) <= bits;
        matches!(self.bytes_per_pixel, 2..=4)
            && [self.red, self.green, self.blue].iter().all(|field| field.length > 0 && fits(field))
            && fits(&self.alpha)
    }

    fn is_bytewise(self) -> bool {
        let whole_byte = |field: &Channel| field.length == 8 && field.offset & 7 == 0;
        [self.red, self.green, self.blue].iter().all(whole_byte)
    }

    pub(crate) fn needs_no_packing(self) -> bool {
        self.bytes_per_pixel == 4 && self.is_bytewise()
    }

    fn encode(self, Rgb(red, green, blue): Rgb) -> [u8; 4] {
        let colour = self.red.place(red) | self.green.place(green) | self.blue.place(blue);
        (colour | self.alpha.place(0xFF)).to_le_bytes()
    }

    pub(crate) fn pixel(self, colour: Rgb) -> Pixel {
        if self.is_bytewise() { self.encode(colour) } else { [colour.0, colour.1, colour.2, 0] }
    }

    /// The pixels as the surface stores them, by way of `packed` if they differ.
    pub(crate) fn pack<'a>(self, pixels: &'a [Pixel], packed: &'a mut Vec<u8>) -> &'a [u8] {
        let encode = |[red, green, blue, _]: Pixel| self.encode(Rgb(red, green, blue));
        match (self.bytes_per_pixel, self.is_bytewise()) {
            (4, true) => pixels.as_flattened(),
            (3, true) => pack_each::<3>(pixels, packed, |pixel| pixel),
            (4, false) => pack_each::<4>(pixels, packed, encode),
            (3, false) => pack_each::<3>(pixels, packed, encode),
            _ => pack_each::<2>(pixels, packed, encode),
        }
    }
}

fn pack_each<'a, const BYTES: usize>(
    pixels: &[Pixel],
    packed: &'a mut Vec<u8>,
    encode: impl Fn(Pixel) -> [u8; 4],
) -> &'a [u8] {
    packed.resize(pixels.len() * BYTES, 0);
    for (bytes, &pixel) in packed.as_chunks_mut::<BYTES>().0.iter_mut().zip(pixels) {
        bytes.copy_from_slice(&encode(pixel)[..BYTES]);
    }
    packed
}

impl Surface<'_> {
    /// Whether there are pixels, all within the memory, in a format that can be drawn.
    pub fn is_drawable(&self) -> bool {
        let line = self.width.saturating_mul(self.format.bytes_per_pixel.into());
        self.format.is_supported()
            && self.width > 0
            && self.height > 0
            && line <= self.stride
            && self.stride.saturating_mul(self.height - 1).saturating_add(line) <= self.pixels.len()
    }

    pub(crate) fn area(&self) -> Rect {
        Rect { x: 0, y: 0, width: self.width, height: self.height }
    }

    fn starting_at(&mut self, x: usize, y: usize) -> &mut [u8] {
        &mut self.pixels[y * self.stride + x * usize::from(self.format.bytes_per_pixel)..]
    }

    /// Writes packed pixels along a line.
    pub(crate) fn write(&mut self, x: usize, y: usize, packed: &[u8]) {
        self.starting_at(x, y)[..packed.len()].copy_from_slice(packed);
    }

    /// Part of a line to write into, on a surface whose format needs no packing.
    pub(crate) fn line(&mut self, x: usize, y: usize, width: usize) -> &mut [Pixel] {
        &mut self.starting_at(x, y).as_chunks_mut().0[..width]
    }
}

impl Rect {
    pub fn right(self) -> usize {
        self.x + self.width
    }

    pub fn bottom(self) -> usize {
        self.y + self.height
    }

    /// The smallest rectangle that holds both.
    pub fn union(self, other: Self) -> Self {
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        let (right, bottom) = (self.right().max(other.right()), self.bottom().max(other.bottom()));
        Self { x, y, width: right - x, height: bottom - y }
    }
}
