//! SCO's and UnixWare's requests about the function keys' texts.

use serde_bytes::ByteBuf;
use vtring_abi::{Errno, Reply};

use super::{Answer, Call};
use crate::{
    screen::{Definitions, FUNCTION_KEYS},
    typing::function_key_text,
};

/// The size of `strmap_t`.
const TABLE_BYTES: usize = 512;

impl Call<'_> {
    pub fn function_key(&self, key: u16) -> Answer {
        let index = usize::from(key).checked_sub(1).ok_or(Errno::EINVAL)?;
        let texts = self.keyboard.key_definitions(self.keys, self.context.personality);
        texts.into_iter().nth(index).map(Reply::Bytes).ok_or(Errno::EINVAL)
    }

    pub fn set_function_key(&mut self, key: u16, text: &[u8]) -> Answer {
        let index = usize::from(key).checked_sub(1).ok_or(Errno::EINVAL)?;
        self.keys.define_key(index, text).map_err(|_| Errno::EINVAL)?;
        Ok(Reply::Done)
    }

    pub fn strings(&self) -> Answer {
        self.table(&[&self.keys.definitions, &self.keyboard.default_definitions])
    }

    pub fn default_strings(&self) -> Answer {
        self.table(&[&self.keyboard.default_definitions])
    }

    pub fn set_strings(&mut self, table: &[u8]) -> Answer {
        self.keys.definitions = self.changes(table, &[&self.keyboard.default_definitions]);
        Ok(Reply::Done)
    }

    pub fn set_default_strings(&mut self, table: &[u8]) -> Answer {
        self.require_privilege()?;
        self.keyboard.default_definitions = self.changes(table, &[]);
        Ok(Reply::Done)
    }

    /// Fails rather than give a table that, put back later, would lose the last keys.
    fn table(&self, definitions: &[&Definitions]) -> Answer {
        let mut table = Vec::new();
        for index in 0..FUNCTION_KEYS {
            let text = self.text(index, definitions);
            table.extend(text.iter().take_while(|&&byte| byte != 0));
            table.push(0);
        }
        match table.iter().rposition(|&byte| byte != 0) {
            Some(last) if last + 1 >= TABLE_BYTES => Err(Errno::ENOSPC),
            _ => Ok(Reply::Bytes(table)),
        }
    }

    /// Keeps only what differs, so that the other keys go on following the personality.
    fn changes(&self, table: &[u8], beneath: &[&Definitions]) -> Definitions {
        let texts = table.split(|&byte| byte == 0).chain(std::iter::repeat(&[][..]));
        (0..FUNCTION_KEYS)
            .zip(texts)
            .filter(|&(index, text)| text != self.text(index, beneath))
            .map(|(index, text)| (index, ByteBuf::from(text)))
            .collect()
    }

    fn text(&self, index: u8, definitions: &[&Definitions]) -> Vec<u8> {
        function_key_text(index, definitions, self.layout(), self.context.personality)
    }
}
