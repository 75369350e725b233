//! The built-in fonts, whose tables the build script assembles.

use std::sync::{Arc, OnceLock};

use vtring_base::CodePage;

use super::{Font, GlyphTable, Shape, UnicodeMap};

macro_rules! table {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name))
    };
}

static CHARACTERS: &[u8] = table!("characters");
static GLYPHS: [&[u8]; 3] = [table!("8x8"), table!("8x14"), table!("8x16")];

/// The three cell heights of a PC's text modes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PcSize {
    Cga,
    Ega,
    Vga,
}

impl PcSize {
    pub const ALL: [Self; 3] = [Self::Cga, Self::Ega, Self::Vga];

    pub fn nearest(height: u8) -> Self {
        match height {
            ..=13 => Self::Cga,
            14..=15 => Self::Ega,
            _ => Self::Vga,
        }
    }

    pub fn height(self) -> u8 {
        [8, 14, 16][self as usize]
    }

    /// In the order of code page 437, and shared by all screens.
    pub fn font(self) -> &'static Arc<Font> {
        static FONTS: [OnceLock<Arc<Font>>; 3] = [const { OnceLock::new() }; 3];
        FONTS[self as usize].get_or_init(|| {
            let characters = (0..=u8::MAX).map(|byte| CodePage::Cp437.glyph_char(byte));
            let bitmap = characters.flat_map(|character| self.rows(character)).copied().collect();
            Arc::new(self.font_of(bitmap, CodePage::Cp437))
        })
    }

    /// A font of this size from the 256 glyphs of a code page.
    pub fn font_of(self, bitmap: Vec<u8>, order: CodePage) -> Font {
        let glyphs = GlyphTable { width: 8, height: self.height(), bitmap };
        Font { glyphs, map: UnicodeMap::of_code_page(order), order }
    }

    /// The last character of the repertoire, U+FFFD, stands for all that it lacks.
    fn rows(self, character: char) -> &'static [u8] {
        let codes = CHARACTERS.as_chunks().0;
        let index = codes
            .binary_search_by_key(&u32::from(character), |&code| u16::from_le_bytes(code).into())
            .unwrap_or(codes.len() - 1);
        let height = usize::from(self.height());
        &GLYPHS[self as usize][index * height..][..height]
    }
}

/// Any character, in any size.
pub fn shape(character: char, width: u8, height: u8) -> Shape {
    let size = PcSize::nearest(height);
    let shape = Shape::from_rows(size.rows(character).chunks(1), 8);
    if (width, height) == (8, size.height()) {
        return shape;
    }
    shape.resized((8, size.height().into()), (width.into(), height.into()))
}
