//! The interrupted thread's registers, in its signal frame.

use std::{
    ffi::c_int,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use libc::ucontext_t;

use super::decode::Instruction;
use crate::signals::Mask;

pub const RAX: u8 = 0;
pub const RCX: u8 = 1;
pub const RDX: u8 = 2;
pub const RSI: u8 = 6;
pub const RDI: u8 = 7;

/// Where the frame keeps each register, in the order in which instructions number them.
const FRAME_ORDER: [c_int; 16] = {
    use libc::*;
    [
        REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP, REG_RSI, REG_RDI, REG_R8, REG_R9,
        REG_R10, REG_R11, REG_R12, REG_R13, REG_R14, REG_R15,
    ]
};

const CARRY_FLAG: i64 = 1 << 0;
const PARITY_FLAG: i64 = 1 << 2;
const ZERO_FLAG: i64 = 1 << 6;
const SIGN_FLAG: i64 = 1 << 7;
const TRAP_FLAG: i64 = 1 << 8;
const DIRECTION_FLAG: i64 = 1 << 10;
const OVERFLOW_FLAG: i64 = 1 << 11;

const GENERAL_PROTECTION: i64 = 13;
const PAGE_FAULT: i64 = 14;
const FAULT_ON_WRITE: i64 = 1 << 1;
const FAULT_ON_FETCH: i64 = 1 << 4;

// The XSAVE area.
const X87_BYTES: usize = 160;
const COMPONENTS_IN_USE: usize = 512;
const YMM_UPPER_HALVES: usize = 2;
const OPMASKS: usize = 5;
const ZMM_UPPER_HALVES: usize = 6;
const ZMM_16_TO_31: usize = 7;

static COMPONENT_OFFSETS: [AtomicUsize; 8] = [const { AtomicUsize::new(0) }; 8];

/// CPUID is too slow in a virtual machine to ask at each fault.
pub fn learn_processor() {
    const XSAVE_LEAF: u32 = 0x0D;
    if std::is_x86_feature_detected!("xsave") {
        for (component, offset) in (0..).zip(&COMPONENT_OFFSETS) {
            #[allow(unused_unsafe, reason = "older compilers call it unsafe")]
            // SAFETY: every x86-64 processor has CPUID.
            let leaf = unsafe { std::arch::x86_64::__cpuid_count(XSAVE_LEAF, component) };
            offset.store(leaf.ebx as usize, Relaxed);
        }
    }
}

pub enum Exception {
    /// What a port instruction raises.
    Protection,
    Data {
        writes: bool,
    },
    Other,
}

/// All that a store can change, besides memory.
pub struct Snapshot {
    general: [i64; 23],
    x87: [u8; X87_BYTES],
}

pub struct Cpu<'a>(&'a mut ucontext_t);

impl<'a> Cpu<'a> {
    /// `context` is a signal handler's.
    pub fn new(context: &'a mut ucontext_t) -> Self {
        Self(context)
    }

    fn slot(&self, slot: c_int) -> i64 {
        self.0.uc_mcontext.gregs[slot as usize]
    }

    fn slot_mut(&mut self, slot: c_int) -> &mut i64 {
        &mut self.0.uc_mcontext.gregs[slot as usize]
    }

    pub fn exception(&self) -> Exception {
        match (self.slot(libc::REG_TRAPNO), self.slot(libc::REG_ERR)) {
            (GENERAL_PROTECTION, _) => Exception::Protection,
            (PAGE_FAULT, error) if error & FAULT_ON_FETCH == 0 => {
                Exception::Data { writes: error & FAULT_ON_WRITE != 0 }
            }
            _ => Exception::Other,
        }
    }

    pub fn rip(&self) -> usize {
        self.slot(libc::REG_RIP) as usize
    }

    pub fn jump(&mut self, to: usize) {
        *self.slot_mut(libc::REG_RIP) = to as i64;
    }

    pub fn decode(&self) -> Instruction {
        // SAFETY: the processor fetched the instruction before it faulted.
        unsafe { Instruction::at(self.rip()) }
    }

    pub fn get(&self, register: u8) -> u64 {
        self.slot(FRAME_ORDER[usize::from(register)]) as u64
    }

    /// Sets the low `width` bytes. As in the processor, four bytes clear the rest.
    pub fn set(&mut self, register: u8, width: usize, value: u64) {
        let written = u64::MAX >> (64 - 8 * width);
        let kept = if width < 4 { self.get(register) & !written } else { 0 };
        *self.slot_mut(FRAME_ORDER[usize::from(register)]) = (kept | value & written) as i64;
    }

    pub fn counts_down(&self) -> bool {
        self.slot(libc::REG_EFL) & DIRECTION_FLAG != 0
    }

    pub fn set_stepping(&mut self, stepping: bool) {
        self.set_flags(TRAP_FLAG, stepping);
    }

    /// As OR, AND and XOR leave them, for a result that has been widened with its sign.
    pub fn set_logic_flags(&mut self, result: u64) {
        self.set_flags(CARRY_FLAG | OVERFLOW_FLAG, false);
        self.set_flags(PARITY_FLAG, (result as u8).count_ones().is_multiple_of(2));
        self.set_flags(ZERO_FLAG, result == 0);
        self.set_flags(SIGN_FLAG, (result as i64) < 0);
    }

    fn set_flags(&mut self, which: i64, on: bool) {
        let flags = self.slot_mut(libc::REG_EFL);
        *flags = if on { *flags | which } else { *flags & !which };
    }

    /// Sets the signal mask that the thread will go on with, and returns the one it had.
    pub fn exchange_mask(&mut self, mask: Mask) -> Mask {
        let old = Mask::of(&self.0.uc_sigmask);
        mask.store(&mut self.0.uc_sigmask);
        old
    }

    pub fn snapshot(&self) -> Snapshot {
        // SAFETY: the saved floating-point state begins with the x87's.
        let x87 = unsafe { self.0.uc_mcontext.fpregs.cast::<[u8; X87_BYTES]>().read() };
        Snapshot { general: self.0.uc_mcontext.gregs, x87 }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.0.uc_mcontext.gregs = snapshot.general;
        // SAFETY: as in `snapshot`.
        unsafe { self.0.uc_mcontext.fpregs.cast::<[u8; X87_BYTES]>().write(snapshot.x87) };
    }

    /// The first `width` bytes of a vector register that the faulting instruction names.
    pub fn vector(&self, register: u8, width: usize) -> [u8; 64] {
        let (register, mut bytes) = (usize::from(register), [0; 64]);
        if let Some(high) = register.checked_sub(16) {
            return self.extended(ZMM_16_TO_31, high);
        }
        bytes[..16].copy_from_slice(&self.saved::<16>(X87_BYTES + 16 * register));
        if width > 16 {
            bytes[16..32].copy_from_slice(&self.extended::<16>(YMM_UPPER_HALVES, register));
        }
        if width > 32 {
            bytes[32..].copy_from_slice(&self.extended::<32>(ZMM_UPPER_HALVES, register));
        }
        bytes
    }

    /// A mask register that the faulting instruction names.
    pub fn opmask(&self, register: u8) -> u64 {
        u64::from_le_bytes(self.extended(OPMASKS, register.into()))
    }

    /// A component that is not in use is all zeroes, whatever the frame holds.
    fn extended<const N: usize>(&self, component: usize, register: usize) -> [u8; N] {
        if self.saved::<1>(COMPONENTS_IN_USE)[0] >> component & 1 == 0 {
            return [0; N];
        }
        self.saved(COMPONENT_OFFSETS[component].load(Relaxed) + N * register)
    }

    fn saved<const N: usize>(&self, offset: usize) -> [u8; N] {
        // SAFETY: the frame holds every register that the processor has, and this one has just
        // run an instruction that uses the register.
        unsafe { self.0.uc_mcontext.fpregs.byte_add(offset).cast::<[u8; N]>().read() }
    }
}
