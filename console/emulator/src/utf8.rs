use serde::{Deserialize, Serialize};

/// The bytes so far of a UTF-8 character, in the original form that allowed up to six.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct PartialChar {
    bytes: [u8; 6],
    count: u8,
}

pub fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

impl PartialChar {
    /// `lead` is 0xC0 to 0xFD.
    pub fn new(lead: u8) -> Self {
        Self { bytes: [lead, 0, 0, 0, 0, 0], count: 1 }
    }

    pub fn bytes(&self) -> &[u8] {
        self.bytes.get(..self.count.into()).unwrap_or_default()
    }

    /// Adds a continuation byte, and says whether it was the last.
    pub fn push(&mut self, byte: u8) -> bool {
        let Some(slot) = self.bytes.get_mut(usize::from(self.count)) else { return true };
        *slot = byte;
        self.count += 1;
        u32::from(self.count) >= self.bytes[0].leading_ones()
    }

    /// `None` for an overlong form, a surrogate or a number beyond Unicode.
    pub fn decode(&self) -> Option<char> {
        str::from_utf8(self.bytes()).ok()?.chars().next()
    }
}
