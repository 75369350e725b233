//! MOVS, STOS and LODS, with all their repetitions in one fault.

use super::{
    cpu::{Cpu, RAX, RCX, RDI, RSI},
    decode::Instruction,
};
use crate::{bus::Refusal, pages::PAGE, view::Views};

/// The handler may be on a small alternate stack.
const BUFFER_BYTES: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Memory,
    Accumulator,
}

impl Instruction {
    pub fn pointer(&self, cpu: &Cpu, register: u8) -> usize {
        self.truncate_address(cpu.get(register))
    }

    /// Elements that a string instruction has yet to move.
    pub fn remaining(&self, cpu: &Cpu) -> usize {
        if self.is_repeated() { self.pointer(cpu, RCX) } else { 1 }
    }

    /// Moves the pointers and the count past `elements`, and RIP on after the last.
    /// Returns whether more remain.
    pub fn advance(&self, cpu: &mut Cpu, pointers: &[u8], elements: usize, width: usize) -> bool {
        let address_width = if self.short_addresses { 4 } else { 8 };
        let bytes = (elements * width) as u64;
        let step = if cpu.counts_down() { bytes.wrapping_neg() } else { bytes };
        for &pointer in pointers {
            cpu.set(pointer, address_width, cpu.get(pointer).wrapping_add(step));
        }
        let remaining = self.remaining(cpu) - elements;
        if self.is_repeated() {
            cpu.set(RCX, address_width, remaining as u64);
        }
        if remaining == 0 {
            cpu.jump(self.rest().address());
        }
        remaining != 0
    }
}

pub fn emulate(
    instruction: &Instruction,
    cpu: &mut Cpu,
    views: &Views,
    source: End,
    destination: End,
) -> Result<(), Refusal> {
    let pointers: &[u8] = match (source, destination) {
        (End::Accumulator, _) => &[RDI],
        (_, End::Accumulator) => &[RSI],
        _ => &[RSI, RDI],
    };
    let (width, accumulator) = (instruction.width(), cpu.get(RAX).to_le_bytes());
    let mut buffer: [u8; BUFFER_BYTES] =
        std::array::from_fn(|index| accumulator[index & (width - 1)]);
    loop {
        let elements = batch(instruction, cpu, pointers);
        let bytes = &mut buffer[..elements * width];
        let [from, to] = [RSI, RDI].map(|register| instruction.pointer(cpu, register));
        match (source, destination) {
            (End::Accumulator, _) => views.write(to, bytes)?,
            (_, End::Accumulator) => {
                views.read(from, bytes)?;
                let last = bytes[bytes.len() - width..].iter().rev();
                cpu.set(RAX, width, last.fold(0, |value, &byte| value << 8 | u64::from(byte)));
            }
            _ if views.copy_within_card(from, to, bytes, width) => {}
            _ => views.read(from, bytes).and_then(|()| views.write(to, bytes))?,
        }
        let more = instruction.advance(cpu, pointers, elements, width);
        // Past the end of video memory, the processor carries on by itself.
        let on_card = |&pointer: &u8| views.at(instruction.pointer(cpu, pointer)).is_some();
        if !more || !pointers.iter().any(on_card) {
            return Ok(());
        }
    }
}

/// How many elements can move at once. A batch stays within a page, so it fails whole or not at all.
fn batch(instruction: &Instruction, cpu: &Cpu, pointers: &[u8]) -> usize {
    if cpu.counts_down() {
        return 1;
    }
    let in_page = pointers.iter().map(|&pointer| PAGE - instruction.pointer(cpu, pointer) % PAGE);
    let bytes = in_page.fold(BUFFER_BYTES, usize::min);
    (bytes / instruction.width()).min(instruction.remaining(cpu)).max(1)
}
