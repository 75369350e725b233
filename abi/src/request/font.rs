//! Requests about fonts and their Unicode maps.

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum FontRequest {
    /// GIO_FONT8x8, 8x14, 8x16 -> `Bytes`: 256 glyphs of `height` bytes.
    GetSized { height: u8 },
    /// PIO_FONT8x8, 8x14, 8x16. A null pointer (`None`) restores the built-in font of that size.
    SetSized { height: u8, bitmap: Option<Vec<u8>> },
    /// GIO_FONT, GIO_FONTX, KD_FONT_OP_GET -> `Font`. The codec checks that it fits the caller.
    Get,
    /// KD_FONT_OP_SET; and PIO_FONT and PIO_FONTX, which also invalidate the Unicode map.
    Set { glyphs: Glyphs, clear_unicode_map: bool },
    /// PIO_FONTRESET: the built-in font and Unicode map.
    Reset,
    /// KD_FONT_OP_SET_DEFAULT -> `Font`, the one now in use. `name` is such as "VGA8x16".
    SetBuiltIn { name: Option<String> },
    /// GIO_UNIMAP -> `UnicodeMap`, whole. The codec checks that it fits the caller.
    GetUnicodeMap,
    /// PIO_UNIMAP: adds to the map.
    AddToUnicodeMap(Vec<UnicodePair>),
    /// PIO_UNIMAPCLR.
    ClearUnicodeMap,
    /// VT_GETHIFONTMASK -> `Number`: the cell bit that selects glyphs 256 to 511, or 0.
    GetHighFontMask,
}

/// A font without padding: `count` glyphs of `height` rows of `width.div_ceil(8)` bytes, with the
/// leftmost pixel in the top bit. A decoded one is 1 to 32 pixels each way, with 1 to 512 glyphs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Glyphs {
    pub width: u8,
    pub height: u8,
    pub count: u16,
    pub bitmap: Vec<u8>,
}

/// `struct unipair`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct UnicodePair {
    pub unicode: u16,
    pub position: u16,
}

impl FontRequest {
    pub fn modifies(&self) -> bool {
        use FontRequest::*;
        !matches!(self, GetSized { .. } | Get | GetUnicodeMap | GetHighFontMask)
    }
}
