//! Emulated display cards: modes, registers and memory.
