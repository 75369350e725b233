//! Which font position shows which character.

use serde::{Deserialize, Serialize};
use vtring_base::CodePage;

/// Pairs of code point and position, ascending, with one for each code point.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<(u32, u16)>")]
pub struct UnicodeMap(Vec<(u32, u16)>);

impl UnicodeMap {
    pub fn of_code_page(code_page: CodePage) -> Self {
        (0..=u8::MAX).map(|byte| (code_page.glyph_char(byte).into(), byte.into())).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn pairs(&self) -> impl Iterator<Item = (u32, u16)> {
        self.0.iter().copied()
    }

    pub fn position(&self, character: char) -> Option<u16> {
        let index = self.0.binary_search_by_key(&character.into(), |&(code, _)| code).ok()?;
        Some(self.0[index].1)
    }
}

/// Of several pairs for one code point the last holds, as in Linux.
impl From<Vec<(u32, u16)>> for UnicodeMap {
    fn from(mut pairs: Vec<(u32, u16)>) -> Self {
        pairs.reverse();
        pairs.sort_by_key(|&(code, _)| code);
        pairs.dedup_by_key(|&mut (code, _)| code);
        pairs.shrink_to_fit();
        Self(pairs)
    }
}

impl FromIterator<(u32, u16)> for UnicodeMap {
    fn from_iter<Pairs: IntoIterator<Item = (u32, u16)>>(pairs: Pairs) -> Self {
        Vec::from_iter(pairs).into()
    }
}
