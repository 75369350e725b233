//! A C struct's little-endian fields, read or written in order.

use super::WordSize;

/// Fields past the end read as zero.
pub(crate) struct Fields {
    bytes: std::vec::IntoIter<u8>,
    word_size: WordSize,
}

impl Fields {
    pub fn new(bytes: Vec<u8>, word_size: WordSize) -> Self {
        Self { bytes: bytes.into_iter(), word_size }
    }

    pub fn array<const N: usize>(&mut self) -> [u8; N] {
        std::array::from_fn(|_| self.u8())
    }

    pub fn u8(&mut self) -> u8 {
        self.bytes.next().unwrap_or(0)
    }

    pub fn u16(&mut self) -> u16 {
        u16::from_le_bytes(self.array())
    }

    pub fn i16(&mut self) -> i16 {
        i16::from_le_bytes(self.array())
    }

    pub fn u32(&mut self) -> u32 {
        u32::from_le_bytes(self.array())
    }

    pub fn i32(&mut self) -> i32 {
        i32::from_le_bytes(self.array())
    }

    /// A pointer or a long.
    pub fn word(&mut self) -> u64 {
        match self.word_size {
            WordSize::Bits32 => self.u32().into(),
            WordSize::Bits64 => u64::from_le_bytes(self.array()),
        }
    }

    /// A pointer that follows an odd number of 32-bit fields, so that LP64 pads before it.
    pub fn padded_word(&mut self) -> u64 {
        if self.word_size == WordSize::Bits64 {
            self.u32();
        }
        self.word()
    }
}

pub(super) fn shorts(values: impl IntoIterator<Item = u16>) -> Vec<u8> {
    values.into_iter().flat_map(u16::to_le_bytes).collect()
}

pub(super) fn ints(values: impl IntoIterator<Item = u32>) -> Vec<u8> {
    values.into_iter().flat_map(u32::to_le_bytes).collect()
}

pub(super) fn words(word_size: WordSize, values: impl IntoIterator<Item = u64>) -> Vec<u8> {
    let bytes = |value: u64| value.to_le_bytes().into_iter().take(word_size.bytes());
    values.into_iter().flat_map(bytes).collect()
}

/// `bytes` cut or padded with NULs to `len`.
pub(super) fn fitted(mut bytes: Vec<u8>, len: usize) -> Vec<u8> {
    bytes.resize(len, 0);
    bytes
}
