//! IN, OUT, INS and OUTS.

use vtring_abi::PortDirection::{In, Out};

use super::{
    cpu::{Cpu, RAX, RDI, RDX, RSI},
    decode::Instruction,
};
use crate::{bus::Refusal, state::State};

/// Elements moved in one fault, so that other signals get their turn.
const MAX_BATCH: usize = 1024;

pub fn emulate_port_access(cpu: &mut Cpu, state: &mut State) -> Result<(), Refusal> {
    let instruction = cpu.decode();
    let (width, mut code) = (instruction.width().min(4), instruction.rest());
    let port = match (instruction.map, instruction.opcode) {
        (0, 0xE4..=0xE7) => u16::from(code.signed(1) as u8),
        (0, 0xEC..=0xEF) => cpu.get(RDX) as u16,
        (0, 0x6C..=0x6F) if !instruction.segmented => {
            return string(&instruction, width, cpu, state);
        }
        _ => return Err(Refusal::NotOurs),
    };
    let mut bytes = cpu.get(RAX).to_le_bytes();
    if is_output(&instruction) {
        state.transfer(Out, port, &mut bytes[..width])?;
    } else {
        state.transfer(In, port, &mut bytes[..width])?;
        cpu.set(RAX, width, u64::from_le_bytes(bytes));
    }
    cpu.jump(code.address());
    Ok(())
}

fn is_output(instruction: &Instruction) -> bool {
    instruction.opcode & 2 != 0
}

fn string(
    instruction: &Instruction,
    width: usize,
    cpu: &mut Cpu,
    state: &mut State,
) -> Result<(), Refusal> {
    let (port, bytes) = (cpu.get(RDX) as u16, &mut [0; 4][..width]);
    let pointer = if is_output(instruction) { RSI } else { RDI };
    let elements = instruction.remaining(cpu).min(MAX_BATCH);
    if elements == 0 {
        cpu.jump(instruction.rest().address());
    }
    for _ in 0..elements {
        let address = instruction.pointer(cpu, pointer);
        if is_output(instruction) {
            state.views.read(address, bytes)?;
            state.transfer(Out, port, bytes)?;
        } else {
            state.transfer(In, port, bytes)?;
            state.views.write(address, bytes)?;
        }
        instruction.advance(cpu, &[pointer], 1, width);
    }
    Ok(())
}
