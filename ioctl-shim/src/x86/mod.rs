//! Carrying out x86-64 instructions that touch the card.
//!
//! Port instructions, moves, logic and string instructions are emulated. Any other instruction is
//! left to the processor, for one step, on a scratch copy of the bytes that it touches.

mod cpu;
mod decode;
mod logic;
mod moves;
mod ports;
mod step;
mod strings;

pub use cpu::{Cpu, Exception, learn_processor};
pub use logic::emulate_logic;
pub use moves::emulate_move;
pub use ports::emulate_port_access;
pub use step::Step;
