//! The keys of Linux's console, which all come from the keymap.

use vtring_base::Meta;

use super::{Alt, Encoding, FIRST_PAD_KEY, KeySet, pad_key};
use crate::{
    Keymap,
    action::Action,
    code,
    modifier::{CTRL, SHIFT},
};

pub const LINUX: KeySet = KeySet {
    function_key,
    back_tab: b"\x1b\t",
    erase: 0x7F,
    alt: Alt::Meta(Meta::EscapePrefix),
    encoding: Encoding::Utf8,
    layer: None,
};

fn function_key(index: u8, layout: &Keymap) -> Vec<u8> {
    if index >= FIRST_PAD_KEY {
        return pad_key(index, ["1~", "A", "5~", "-", "D", "G", "C", "+", "4~", "B", "6~", "2~"]);
    }
    let index = usize::from(index);
    let table = [0, SHIFT, CTRL, CTRL | SHIFT][index / 12];
    match layout.get(table, code::FUNCTION[index % 12]).action() {
        Action::String(number) => layout.string(number).to_vec(),
        _ => Vec::new(),
    }
}
