//! Linux's requests about the keymap, its strings and accents, and the scan-code table.

use serde_bytes::ByteBuf;
use vtring_abi::{Errno, Reply};

use super::{Answer, Call, number};
use crate::{Accent, Keymap, Keysym, code, scan, screen::Mode};

/// Entry 0 of a table says whether the table exists.
const K_ALLOCATED: Keysym = Keysym(0x027E);
const K_NOSUCHMAP: Keysym = Keysym(0x027F);
/// The size of the AT keyboard driver's table.
const SCAN_CODES: u32 = 512;

impl Call<'_> {
    fn is_unicode(&self) -> bool {
        self.keys.mode(self.context) == Mode::Unicode
    }

    pub fn keysym(&self, table: u8, keycode: u8) -> Answer {
        let keysym = match self.layout().get(table, keycode.into()) {
            _ if keycode == 0 && !self.layout().has_table(table) => K_NOSUCHMAP,
            keysym if keysym.is_unicode() && !self.is_unicode() => Keysym::HOLE,
            keysym => keysym,
        };
        number(keysym.0)
    }

    pub fn set_keysym(&mut self, table: u8, keycode: u8, value: u16) -> Answer {
        self.require_privilege()?;
        let keysym = Keysym(value);
        if keycode == 0 && keysym == K_NOSUCHMAP {
            return self.change_layout(|layout| layout.tables.retain(|&n, _| n == 0 || n != table));
        }
        if !keysym.is_valid() || (keysym.is_unicode() && !self.is_unicode()) {
            return Err(Errno::EINVAL);
        }
        // Programs set entry 0 only to learn whether a value is known.
        if keycode == 0 {
            return Ok(Reply::Done);
        }
        self.change_layout(|layout| {
            if !layout.has_table(table) {
                layout.set(table, 0, K_ALLOCATED);
            }
            layout.set(table, keycode, keysym);
            if !layout.is_personality_key(keycode.into()) {
                layout.pc_keys.remove(&keycode.into());
            }
        })
    }

    pub fn set_string(&mut self, function: u8, text: &[u8]) -> Answer {
        self.require_privilege()?;
        self.change_layout(|layout| {
            layout.strings.insert(function, ByteBuf::from(text));
        })
    }

    pub fn accents(&self) -> Answer {
        let entries = self.layout().accents().iter().take(Keymap::MAX_ACCENTS);
        let convert = |&Accent { accent, base, result }| vtring_abi::Accent {
            diacritic: accent,
            base,
            result,
        };
        Ok(Reply::Accents(entries.map(convert).collect()))
    }

    pub fn set_accents(&mut self, accents: &[vtring_abi::Accent]) -> Answer {
        if accents.len() > Keymap::MAX_ACCENTS {
            return Err(Errno::EINVAL);
        }
        let entries =
            accents.iter().map(|entry| [entry.diacritic, entry.base, entry.result].into());
        self.change_layout(|layout| layout.set_accents(entries.clone()))
    }

    pub fn keycode(&self, scancode: u32) -> Answer {
        let scancode = checked_scan_code(scancode)?;
        number(self.layout().key_codes.get(&scancode).copied().unwrap_or(scan::key_code(scancode)))
    }

    pub fn set_keycode(&mut self, scancode: u32, keycode: u32) -> Answer {
        let scancode = checked_scan_code(scancode)?;
        let key = u16::try_from(keycode).ok().filter(|&key| key <= code::MAX);
        let key = key.ok_or(Errno::EINVAL)?;
        self.change_layout(|layout| {
            layout.key_codes.insert(scancode, key);
        })
    }
}

fn checked_scan_code(scancode: u32) -> Result<u16, Errno> {
    if scancode < SCAN_CODES { Ok(scancode as u16) } else { Err(Errno::EINVAL) }
}
