use serde::{Deserialize, Serialize};
use vtring_base::{CodePage, Symbol};

/// One place on the screen, packed so that a run of text is a pen combined with each byte.
///
/// | Bits | Meaning |
/// |---|---|
/// | 0-20 | a character; or, with `GLYPH`, a font position or a byte and its code page |
/// | 21-23 | the flags below |
/// | 24-31 | the PC attribute byte |
/// | 32-63 | which of the screen's tints refines the attribute's colours, if not 0 |
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cell(pub u64);

impl Cell {
    const CODE: u64 = (1 << 21) - 1;
    const GLYPH: u64 = 1 << 21;
    const UNDERLINE: u64 = 1 << 22;
    /// The attribute's top bit is a bright background even in blink mode.
    const STEADY: u64 = 1 << 23;
    /// Where the code page is, counted from 1; 0 there means a font position.
    const CODE_PAGE_SHIFT: u32 = 16;
    const ATTRIBUTE_SHIFT: u32 = 24;
    const TINT_SHIFT: u32 = 32;

    /// A pen whose bytes are in a code page, and are kept as they are for text memory to hold.
    pub const fn byte_pen(attribute: u8, code_page: CodePage) -> Self {
        Self::char_pen(attribute).in_code_page(code_page)
    }

    /// The same pen for the bytes of another code page.
    pub const fn in_code_page(self, code_page: CodePage) -> Self {
        Self(self.0 & !Self::CODE | Self::GLYPH | (code_page as u64 + 1) << Self::CODE_PAGE_SHIFT)
    }

    /// A pen whose bytes are characters.
    pub const fn char_pen(attribute: u8) -> Self {
        Self((attribute as u64) << Self::ATTRIBUTE_SHIFT)
    }

    /// What a pen, which has no symbol of its own, writes for a byte.
    pub const fn with_byte(self, byte: u8) -> Self {
        Self(self.0 | byte as u64)
    }

    pub const fn with_symbol(self, symbol: Symbol) -> Self {
        let code = match symbol {
            Symbol::Glyph(position) => position as u64 | Self::GLYPH,
            Symbol::Char(character) => character as u64,
        };
        Self(self.0 & !(Self::CODE | Self::GLYPH) | code)
    }

    pub const fn with_attribute(self, attribute: u8) -> Self {
        Self(self.0 & !(0xFF << Self::ATTRIBUTE_SHIFT) | Self::char_pen(attribute).0)
    }

    pub const fn with_underline(self, underline: bool) -> Self {
        Self(self.0 | (underline as u64 * Self::UNDERLINE))
    }

    pub const fn steady(self) -> Self {
        Self(self.0 | Self::STEADY)
    }

    pub const fn with_tint(self, tint: u32) -> Self {
        Self(self.0 as u32 as u64 | (tint as u64) << Self::TINT_SHIFT)
    }

    pub fn symbol(self) -> Symbol {
        let code = (self.0 & Self::CODE) as u32;
        if self.0 & Self::GLYPH == 0 {
            return Symbol::Char(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
        }
        match CodePage::ALL.get(((code >> Self::CODE_PAGE_SHIFT) as usize).wrapping_sub(1)) {
            // Byte 0 looks like a space, but a font may give it a picture of its own.
            Some(code_page) if code as u8 != 0 => Symbol::Char(code_page.glyph_char(code as u8)),
            _ => Symbol::Glyph(code as u16),
        }
    }

    /// The byte that a PC's text memory would hold for the symbol.
    pub fn glyph_byte(self) -> u8 {
        match self.symbol() {
            Symbol::Char(character) if self.0 & Self::GLYPH == 0 && !character.is_ascii() => (0
                ..=u8::MAX)
                .find(|&byte| CodePage::Cp437.glyph_char(byte) == character)
                .unwrap_or(b'?'),
            _ => self.0 as u8,
        }
    }

    pub const fn attribute(self) -> u8 {
        (self.0 >> Self::ATTRIBUTE_SHIFT) as u8
    }

    pub const fn is_underlined(self) -> bool {
        self.0 & Self::UNDERLINE != 0
    }

    pub const fn is_steady(self) -> bool {
        self.0 & Self::STEADY != 0
    }

    pub const fn tint(self) -> u32 {
        (self.0 >> Self::TINT_SHIFT) as u32
    }
}
