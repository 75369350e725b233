//! OR, AND and XOR into memory: how planar programs load the latches and store in one instruction.

use super::{
    cpu::Cpu,
    decode::{Encoding, Instruction, sign_extend},
};
use crate::{bus::Refusal, view::Views};

const OR: u8 = 1;
const AND: u8 = 4;
const XOR: u8 = 6;

/// Returns whether the instruction is one of them.
pub fn emulate_logic(
    instruction: &Instruction,
    cpu: &mut Cpu,
    views: &Views,
) -> Result<bool, Refusal> {
    let width = instruction.width();
    let (operation, immediate_width) =
        match (instruction.encoding, instruction.map, instruction.opcode) {
            _ if instruction.segmented => return Ok(false),
            (Encoding::Legacy, 0, opcode @ 0x00..=0x39) if opcode & 6 == 0 => (opcode >> 3, 0),
            (Encoding::Legacy, 0, 0x80 | 0x83) => (instruction.extension(), 1),
            (Encoding::Legacy, 0, 0x81) => (instruction.extension(), width.min(4)),
            _ => return Ok(false),
        };
    let combine: fn(u64, u64) -> u64 = match operation {
        OR => |one, other| one | other,
        AND => |one, other| one & other,
        XOR => |one, other| one ^ other,
        _ => return Ok(false),
    };
    let operands = instruction.operands(cpu, width, immediate_width);
    let source = if immediate_width == 0 {
        instruction.value(cpu, operands.register)
    } else {
        operands.immediate
    };
    let mut bytes = [0; 8];
    views.read(operands.address, &mut bytes[..width])?;
    let result = combine(u64::from_le_bytes(bytes), source);
    views.write(operands.address, &result.to_le_bytes()[..width])?;
    cpu.set_logic_flags(sign_extend(result, width));
    cpu.jump(operands.end);
    Ok(true)
}
