//! An instruction's prefixes, opcode and memory operand.

use super::cpu::Cpu;

const REX_B: u8 = 0x01;
const REX_X: u8 = 0x02;
const REX_R: u8 = 0x04;
const REX_W: u8 = 0x08;
const REX: u8 = 0x40;

/// The prefix that chooses among the vector instructions of one opcode, or repeats a string.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prefix {
    None,
    X66,
    F3,
    F2,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Legacy,
    Vex,
    Evex,
}

pub struct Instruction {
    pub encoding: Encoding,
    /// 0 for a one-byte opcode; 1, 2 and 3 for those after 0F, 0F 38 and 0F 3A.
    pub map: u8,
    pub opcode: u8,
    pub prefix: Prefix,
    /// Bytes in a whole vector operand.
    pub vector_width: usize,
    /// The mask register; 0 is none.
    pub opmask: u8,
    /// Addresses count from FS or GS.
    pub segmented: bool,
    /// Addresses are 32 bits wide.
    pub short_addresses: bool,
    half_width: bool,
    rex: u8,
    /// EVEX's fifth bit of the register.
    high_register: bool,
    /// What follows the opcode.
    rest: Code,
}

/// A place within an instruction.
#[derive(Clone, Copy)]
pub struct Code(usize);

impl Code {
    fn byte(&mut self) -> u8 {
        self.0 += 1;
        // SAFETY: decoding takes only bytes that what came before shows to be in the instruction.
        unsafe { ((self.0 - 1) as *const u8).read() }
    }

    /// The next `width` bytes, which the opcode must call for, as a signed number.
    pub fn signed(&mut self, width: usize) -> u64 {
        let mut bytes = [0; 8];
        bytes[..width].fill_with(|| self.byte());
        sign_extend(u64::from_le_bytes(bytes), width)
    }

    pub fn address(self) -> usize {
        self.0
    }
}

pub fn sign_extend(value: u64, width: usize) -> u64 {
    let unused = 64 - 8 * width as u32;
    (value.unbounded_shl(unused) as i64).unbounded_shr(unused) as u64
}

/// What a ModRM byte and its followers say.
pub struct Operands {
    pub register: u8,
    pub address: usize,
    pub immediate: u64,
    /// The next instruction's address.
    pub end: usize,
}

impl Instruction {
    /// # Safety
    /// A whole instruction must be readable at `address`.
    pub unsafe fn at(address: usize) -> Self {
        let mut instruction = Self {
            encoding: Encoding::Legacy,
            map: 0,
            opcode: 0,
            prefix: Prefix::None,
            vector_width: 16,
            opmask: 0,
            segmented: false,
            short_addresses: false,
            half_width: false,
            rex: 0,
            high_register: false,
            rest: Code(address),
        };
        let first = instruction.take_prefixes();
        instruction.opcode = instruction.take_opcode(first);
        instruction
    }

    fn take_prefixes(&mut self) -> u8 {
        loop {
            let byte = self.rest.byte();
            match byte {
                0x66 => self.half_width = true,
                0x67 => self.short_addresses = true,
                0xF2 => self.prefix = Prefix::F2,
                0xF3 => self.prefix = Prefix::F3,
                0x64 | 0x65 => self.segmented = true,
                0x26 | 0x2E | 0x36 | 0x3E | 0xF0 | 0x40..=0x4F => {}
                _ => break byte,
            }
            if self.half_width && self.prefix == Prefix::None {
                self.prefix = Prefix::X66;
            }
            // REX counts only as the last prefix.
            self.rex = if byte & 0xF0 == REX { byte } else { 0 };
        }
    }

    fn take_opcode(&mut self, first: u8) -> u8 {
        match first {
            0x0F => match self.rest.byte() {
                0x38 => self.map = 2,
                0x3A => self.map = 3,
                opcode => {
                    self.map = 1;
                    return opcode;
                }
            },
            0xC5 => {
                let only = self.rest.byte();
                self.take_vex(only & 0x80 | 0x61, only & 0x7F);
            }
            0xC4 => {
                let (first, second) = (self.rest.byte(), self.rest.byte());
                self.take_vex(first, second);
            }
            0x62 => {
                let (first, second, third) = (self.rest.byte(), self.rest.byte(), self.rest.byte());
                self.take_vex(first & 0xE7, second);
                self.encoding = Encoding::Evex;
                self.high_register = first & 0x10 == 0;
                self.vector_width = 16 << (third >> 5 & 3);
                self.opmask = third & 7;
            }
            opcode => return opcode,
        }
        self.rest.byte()
    }

    /// The bytes are `RXBmmmmm`, with R, X and B inverted, and `WvvvvLpp`.
    fn take_vex(&mut self, first: u8, second: u8) {
        self.encoding = Encoding::Vex;
        self.rex = REX | !first >> 5 | second >> 4 & REX_W;
        self.map = first & 0x1F;
        self.vector_width = 16 << (second >> 2 & 1);
        self.prefix = [Prefix::None, Prefix::X66, Prefix::F3, Prefix::F2][usize::from(second & 3)];
    }

    pub fn is_wide(&self) -> bool {
        self.rex & REX_W != 0
    }

    /// The register whose second byte is meant: without REX, bytes 4 to 7 are AH, CH, DH and BH.
    pub fn high_byte_of(&self, register: u8, width: usize) -> Option<u8> {
        register.checked_sub(4).filter(|_| width == 1 && self.rex == 0)
    }

    /// A register operand, in the low bytes.
    pub fn value(&self, cpu: &Cpu, register: u8) -> u64 {
        match self.high_byte_of(register, self.width()) {
            Some(register) => cpu.get(register) >> 8,
            None => cpu.get(register),
        }
    }

    pub fn is_repeated(&self) -> bool {
        matches!(self.prefix, Prefix::F2 | Prefix::F3)
    }

    /// The width of an integer operand that is not a byte.
    pub fn full_width(&self) -> usize {
        match (self.is_wide(), self.half_width) {
            (true, _) => 8,
            (false, true) => 2,
            (false, false) => 4,
        }
    }

    /// The width of an integer operand, for the many opcodes that are even for bytes.
    pub fn width(&self) -> usize {
        if self.opcode & 1 == 0 { 1 } else { self.full_width() }
    }

    pub fn rest(&self) -> Code {
        self.rest
    }

    /// The part of the opcode that some instructions keep in their ModRM byte.
    pub fn extension(&self) -> u8 {
        self.rest().byte() >> 3 & 7
    }

    pub fn truncate_address(&self, address: u64) -> usize {
        if self.short_addresses { address as u32 as usize } else { address as usize }
    }

    /// For an instruction with a memory operand `width` bytes wide.
    pub fn operands(&self, cpu: &Cpu, width: usize, immediate_width: usize) -> Operands {
        const NONE_OR_SIB: u8 = 4;
        const DISPLACEMENT_ONLY: u8 = 5;
        let extended = |bits: u8, rex_bit: u8| bits & 7 | u8::from(self.rex & rex_bit != 0) << 3;
        let mut code = self.rest;
        let modrm = code.byte();
        let sib = (modrm & 7 == NONE_OR_SIB).then(|| code.byte());
        let base = sib.unwrap_or(modrm);
        let baseless = modrm >> 6 == 0 && base & 7 == DISPLACEMENT_ONLY;
        let displacement = match modrm >> 6 {
            0 if !baseless => 0,
            1 if self.encoding == Encoding::Evex => code.signed(1).wrapping_mul(width as u64),
            1 => code.signed(1),
            _ => code.signed(4),
        };
        let immediate = code.signed(immediate_width);
        let base = match sib {
            None if baseless => code.address() as u64,
            Some(_) if baseless => 0,
            _ => cpu.get(extended(base, REX_B)),
        };
        let index = sib.map_or(0, |sib| match extended(sib >> 3, REX_X) {
            NONE_OR_SIB => 0,
            index => cpu.get(index) << (sib >> 6),
        });
        Operands {
            register: extended(modrm >> 3, REX_R) | u8::from(self.high_register) << 4,
            address: self.truncate_address(base.wrapping_add(index).wrapping_add(displacement)),
            immediate,
            end: code.address(),
        }
    }
}
