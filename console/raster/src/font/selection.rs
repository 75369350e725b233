//! The fonts of one screen, and the requests of every dialect that read or change them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use vtring_abi::{Errno, FontRequest, Glyphs, Reply, UnicodePair};
use vtring_base::{CodePage, Symbol};

use super::{Font, GlyphTable, UnicodeMap, built_in::PcSize};

/// The bit of a Linux screen cell that selects glyphs 256 to 511 on a framebuffer console.
const HIGH_FONT_MASK: u16 = 0x100;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Fonts {
    /// What stands in for the built-in font of each PC size, in the modes of that size.
    sized: [Option<Arc<Font>>; 3],
    /// A font of any size, used in every text mode.
    chosen: Option<Arc<Font>>,
}

impl Fonts {
    /// The font in use in a video mode whose cells are 8, 14 or 16 lines high.
    pub fn current(&self, cell_height: u8) -> Arc<Font> {
        let size = PcSize::nearest(cell_height);
        let loaded = self.chosen.as_ref().or(self.sized[size as usize].as_ref());
        Arc::clone(loaded.unwrap_or_else(|| size.font()))
    }

    /// Uses a font from a file. One without a Unicode table is taken to be in the order of the
    /// screen's code page.
    pub fn load(&mut self, font: Font, code_page: CodePage) {
        self.chosen = Some(Arc::new(Font { order: code_page, ..font }));
    }

    /// Returns to the built-in fonts and their Unicode map.
    pub fn reset(&mut self) {
        *self = Self::default();
    }

    /// Serves a request on a screen with that video mode and code page.
    pub fn request(
        &mut self,
        request: &FontRequest,
        cell_height: u8,
        code_page: CodePage,
    ) -> Result<Reply, Errno> {
        let current = self.current(cell_height);
        let mode = PcSize::nearest(cell_height);
        match request {
            FontRequest::GetSized { height } => {
                return Ok(Reply::Bytes(self.get_sized(exact_size(*height)?, code_page)));
            }
            FontRequest::Get => return Ok(current.as_reply()),
            FontRequest::GetUnicodeMap => return Ok(current.map_as_reply()),
            FontRequest::GetHighFontMask => {
                let mask = if current.glyph_count() > 256 { HIGH_FONT_MASK } else { 0 };
                return Ok(Reply::Number(mask.into()));
            }
            FontRequest::SetBuiltIn { name } => {
                let size = name.as_deref().map_or(Ok(mode), size_named)?;
                self.choose(size.font().glyphs.clone(), current.map.clone(), CodePage::Cp437);
                return Ok(size.font().as_reply());
            }
            FontRequest::SetSized { height, bitmap } => {
                self.set_sized(exact_size(*height)?, bitmap.as_deref(), mode, code_page)?;
            }
            FontRequest::Set { glyphs, clear_unicode_map } => {
                let map = if *clear_unicode_map { Default::default() } else { current.map.clone() };
                self.choose(glyph_table(glyphs)?, map, code_page);
            }
            FontRequest::Reset => self.reset(),
            FontRequest::AddToUnicodeMap(pairs) => {
                let added = pairs.iter().map(|pair| (pair.unicode.into(), pair.position));
                self.set_map(mode, current.map.pairs().chain(added).collect());
            }
            FontRequest::ClearUnicodeMap => self.set_map(mode, UnicodeMap::default()),
        }
        Ok(Reply::Done)
    }

    fn choose(&mut self, glyphs: GlyphTable, map: UnicodeMap, order: CodePage) {
        self.chosen = Some(Arc::new(Font { glyphs, map, order }));
    }

    /// The glyph that each byte shows, so that a program can change a few and load them back.
    fn get_sized(&self, size: PcSize, code_page: CodePage) -> Vec<u8> {
        let fits = |font: &&Arc<Font>| (font.width(), font.height()) == (8, size.height());
        let font = match (self.chosen.as_ref().filter(fits), &self.sized[size as usize]) {
            (Some(chosen), _) => chosen,
            (None, Some(loaded)) if loaded.order == code_page => {
                return loaded.glyphs.bitmap.clone();
            }
            (None, loaded) => loaded.as_ref().unwrap_or_else(|| size.font()),
        };
        let glyph = |byte| {
            // Byte 0 shows as a space, but has a glyph of its own.
            let character = Symbol::Char(code_page.glyph_char(byte));
            let shape = font.shape(if byte == 0 { Symbol::Glyph(0) } else { character }, false);
            shape.rows.into_iter().take(size.height().into()).map(|row| row.to_be_bytes()[0])
        };
        (0..=u8::MAX).flat_map(glyph).collect()
    }

    fn set_sized(
        &mut self,
        size: PcSize,
        bitmap: Option<&[u8]>,
        mode: PcSize,
        code_page: CodePage,
    ) -> Result<(), Errno> {
        if bitmap.is_some_and(|bitmap| bitmap.len() != 256 * usize::from(size.height())) {
            return Err(Errno::EINVAL);
        }
        let font = bitmap.map(|bitmap| size.font_of(bitmap.to_vec(), code_page));
        self.sized[size as usize] = font.map(Arc::new);
        if size == mode {
            self.chosen = None;
        }
        Ok(())
    }

    fn set_map(&mut self, mode: PcSize, map: UnicodeMap) {
        let font = match &mut self.chosen {
            Some(chosen) => chosen,
            None => self.sized[mode as usize].get_or_insert_with(|| Arc::clone(mode.font())),
        };
        Arc::make_mut(font).map = map;
    }
}

impl Font {
    fn as_reply(&self) -> Reply {
        let GlyphTable { width, height, bitmap } = self.glyphs.clone();
        Reply::Font(Glyphs { width, height, count: self.glyph_count(), bitmap })
    }

    /// A `struct unipair` has no room for characters beyond 16 bits.
    fn map_as_reply(&self) -> Reply {
        let pair =
            |(code, position)| Some(UnicodePair { unicode: u16::try_from(code).ok()?, position });
        Reply::UnicodeMap(self.map.pairs().filter_map(pair).collect())
    }
}

fn exact_size(height: u8) -> Result<PcSize, Errno> {
    PcSize::ALL.into_iter().find(|size| size.height() == height).ok_or(Errno::EINVAL)
}

fn size_named(name: &str) -> Result<PcSize, Errno> {
    let is_named = |size: &PcSize| name == format!("VGA8x{}", size.height());
    PcSize::ALL.into_iter().find(is_named).ok_or(Errno::ENOENT)
}

/// Like Linux's consoles, takes only 256 or 512 glyphs.
fn glyph_table(glyphs: &Glyphs) -> Result<GlyphTable, Errno> {
    GlyphTable::new(glyphs.width.into(), glyphs.height.into(), glyphs.bitmap.clone())
        .ok()
        .filter(|table| table.bitmap.len() == glyphs.bitmap.len())
        .ok_or(Errno::EINVAL)
}
