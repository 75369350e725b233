//! The cells that a card is made of.
//!
//! The daemon and a client may use one card at once, so every cell is an atomic byte, and every
//! value of every cell has a meaning.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use zerocopy::FromBytes;

/// What is read where nothing answers.
pub const OPEN_BUS: u8 = 0xFF;

#[derive(FromBytes)]
#[repr(transparent)]
pub(crate) struct Byte(AtomicU8);

impl Byte {
    #[inline]
    pub fn get(&self) -> u8 {
        self.0.load(Relaxed)
    }

    #[inline]
    pub fn set(&self, value: u8) {
        self.0.store(value, Relaxed);
    }

    pub fn has(&self, bits: u8) -> bool {
        self.get() & bits != 0
    }

    pub fn switch(&self, bits: u8, on: bool) {
        self.set(if on { self.get() | bits } else { self.get() & !bits });
    }
}

/// Registers behind an index port and a data port.
#[derive(FromBytes)]
#[repr(C)]
pub(crate) struct Bank<const N: usize> {
    pub index: Byte,
    registers: [Byte; N],
}

impl<const N: usize> Bank<N> {
    pub fn selected(&self) -> usize {
        self.index.get().into()
    }

    pub fn read(&self, index: usize) -> u8 {
        self.registers.get(index).map_or(OPEN_BUS, Byte::get)
    }

    pub fn write(&self, index: usize, value: u8) {
        if let Some(register) = self.registers.get(index) {
            register.set(value);
        }
    }

    pub fn load(&self, values: [u8; N]) {
        for (register, value) in self.registers.iter().zip(values) {
            register.set(value);
        }
    }
}

impl<const N: usize> std::ops::Index<usize> for Bank<N> {
    type Output = Byte;

    fn index(&self, index: usize) -> &Byte {
        &self.registers[index]
    }
}
