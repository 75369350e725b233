//! The Xenix 2.3 console, from screen(HW).

use vtring_base::{CursorShape, Size};

use super::{bell_by_timer, print_glyph, rendition, take_sco_byte};
use crate::{
    ColourPair, PairKind,
    definition::{Definition, Entry, Family, Table},
    parameters::{Overflow, Parameters},
    standard,
    terminal::Terminal,
};

pub static XENIX: Definition = Definition {
    term: "vtring-xenix",
    size: Size::PC,
    normal_colours: ColourPair::WHITE_ON_BLACK,
    cursor_shape: CursorShape::Underline,
    bell: bell_by_timer(1500, 2),
    defers_wrap: false,
    overflow: Overflow::KeepFirst,
    family: Family::Pc,
    choose_pen: |t| rendition::choose_pen(t, false),
    take_byte: take_sco_byte,
    sequences: Table::new(&[standard::CONTROLS, standard::EDITING, super::SEQUENCES, SEQUENCES]),
};

const SEQUENCES: &[Entry] = &[
    ("CSI g", |t, p, _| print_glyph(t, p.number(0), t.pen)),
    ("CSI m", |t, p, _| select_graphic_rendition(t, p)),
];

fn select_graphic_rendition(t: &mut Terminal, p: Parameters) {
    let mut codes = p.numbers();
    if let &[Some(7), fg, bg] = p.0
        && let Some(pair) = rendition::pair_of([fg.unwrap_or(0), bg.unwrap_or(0)])
    {
        rendition::set_pair(t, PairKind::Reverse, pair);
        codes = Parameters(&[Some(7)]).numbers();
    }
    while let Some(code) = codes.next() {
        match code {
            2 => rendition::select_normal_pair(t, &mut codes),
            3 => rendition::select_blink_mode(t, &mut codes),
            _ => rendition::select(t, code),
        }
    }
    t.choose_pen();
}
