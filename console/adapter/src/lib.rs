//! Emulated display cards: modes, registers and memory.

#![forbid(unsafe_code)]

mod kind;
mod mode;

pub use kind::AdapterKind;
pub use mode::Mode;
