//! The instructions that nearly all drawing is made of, emulated within the one fault.

use super::{
    cpu::{Cpu, RAX},
    decode::{Encoding, Instruction, Operands, Prefix, sign_extend},
    strings::{self, End},
};
use crate::{bus::Refusal, view::Views};

/// Returns whether the instruction is one of them.
pub fn emulate_move(
    instruction: &Instruction,
    cpu: &mut Cpu,
    views: &Views,
) -> Result<bool, Refusal> {
    if instruction.segmented {
        return Ok(false);
    }
    let (width, mut mover) = (instruction.width(), Mover { instruction, cpu, views });
    match (instruction.encoding, instruction.map, instruction.opcode) {
        (Encoding::Legacy, 0, 0x88 | 0x89) => mover.store_register(&mover.operands(width, 0)),
        (Encoding::Legacy, 0, 0x8A | 0x8B) => mover.load(&mover.operands(width, 0), width, width),
        (Encoding::Legacy, 0, 0xA0 | 0xA1) => mover.load(&mover.absolute(), width, width),
        (Encoding::Legacy, 0, 0xA2 | 0xA3) => mover.store_register(&mover.absolute()),
        (Encoding::Legacy, 0, 0xA4 | 0xA5) => mover.string(End::Memory, End::Memory),
        (Encoding::Legacy, 0, 0xAA | 0xAB) => mover.string(End::Accumulator, End::Memory),
        (Encoding::Legacy, 0, 0xAC | 0xAD) => mover.string(End::Memory, End::Accumulator),
        (Encoding::Legacy, 0, 0xC6 | 0xC7) => {
            let operands = mover.operands(width, width.min(4));
            mover.store(&operands, &operands.immediate.to_le_bytes()[..width])
        }
        // MOVZX and MOVSX.
        (Encoding::Legacy, 1, opcode @ (0xB6 | 0xB7 | 0xBE | 0xBF)) => {
            let from = 1 + usize::from(opcode & 1);
            mover.load(&mover.operands(from, 0), from, instruction.full_width())
        }
        _ => match vector_store_width(instruction) {
            Some(width) => mover.store_vector(width),
            None => return Ok(false),
        },
    }
    .map(|()| true)
}

/// How many of a vector register's first bytes the instruction stores, if that is all it does.
fn vector_store_width(instruction: &Instruction) -> Option<usize> {
    match (instruction.map, instruction.opcode, instruction.prefix) {
        // MOVUPS, MOVAPS and MOVNTPS with their PD forms; MOVDQA, MOVDQU; MOVNTDQ.
        (1, 0x11 | 0x29 | 0x2B, Prefix::None | Prefix::X66)
        | (1, 0x7F, Prefix::X66 | Prefix::F3 | Prefix::F2)
        | (1, 0xE7, Prefix::X66) => Some(instruction.vector_width),
        // MOVSS.
        (1, 0x11, Prefix::F3) => Some(4),
        // MOVSD, MOVQ.
        (1, 0x11, Prefix::F2) | (1, 0xD6, Prefix::X66) => Some(8),
        // MOVD, MOVQ.
        (1, 0x7E, Prefix::X66) => Some(if instruction.is_wide() { 8 } else { 4 }),
        _ => None,
    }
}

struct Mover<'a, 'frame> {
    instruction: &'a Instruction,
    cpu: &'a mut Cpu<'frame>,
    views: &'a Views,
}

impl Mover<'_, '_> {
    fn operands(&self, width: usize, immediate_width: usize) -> Operands {
        self.instruction.operands(self.cpu, width, immediate_width)
    }

    /// The accumulator and an address that follows the opcode.
    fn absolute(&self) -> Operands {
        let mut code = self.instruction.rest();
        let address = code.signed(if self.instruction.short_addresses { 4 } else { 8 });
        let address = self.instruction.truncate_address(address);
        Operands { register: RAX, address, immediate: 0, end: code.address() }
    }

    fn store(&mut self, operands: &Operands, bytes: &[u8]) -> Result<(), Refusal> {
        self.views.write(operands.address, bytes)?;
        self.cpu.jump(operands.end);
        Ok(())
    }

    fn store_register(&mut self, operands: &Operands) -> Result<(), Refusal> {
        let width = self.instruction.width();
        let value = self.instruction.value(self.cpu, operands.register);
        self.store(operands, &value.to_le_bytes()[..width])
    }

    fn load(&mut self, operands: &Operands, from: usize, to: usize) -> Result<(), Refusal> {
        let mut bytes = [0; 8];
        self.views.read(operands.address, &mut bytes[..from])?;
        let mut value = u64::from_le_bytes(bytes);
        if matches!(self.instruction.opcode, 0xBE | 0xBF) {
            value = sign_extend(value, from);
        }
        match self.instruction.high_byte_of(operands.register, to) {
            Some(register) => self.cpu.set(register, 2, value << 8 | self.cpu.get(register) & 0xFF),
            None => self.cpu.set(operands.register, to, value),
        }
        self.cpu.jump(operands.end);
        Ok(())
    }

    fn store_vector(&mut self, width: usize) -> Result<(), Refusal> {
        let (instruction, operands) = (self.instruction, self.operands(width, 0));
        let bytes = &self.cpu.vector(operands.register, width)[..width];
        if instruction.opmask == 0 {
            return self.store(&operands, bytes);
        }
        // Only VMOVDQU8 and VMOVDQU16 have lanes under four bytes.
        let narrow = instruction.opcode == 0x7F && instruction.prefix == Prefix::F2;
        let lane = if narrow { 1 } else { 4 } << usize::from(instruction.is_wide());
        let mask = self.cpu.opmask(instruction.opmask);
        for (index, bytes) in bytes.chunks(lane).enumerate() {
            if mask >> index & 1 != 0 {
                self.views.write(operands.address + index * lane, bytes)?;
            }
        }
        self.cpu.jump(operands.end);
        Ok(())
    }

    fn string(&mut self, source: End, destination: End) -> Result<(), Refusal> {
        strings::emulate(self.instruction, self.cpu, self.views, source, destination)
    }
}
