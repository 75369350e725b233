//! Letting the processor run one instruction on scratch bytes.
//!
//! The closed pages are opened, filled with what the card would give, and closed again once the
//! trap flag has stopped the thread. Only the width of integer operands has to be known. A store of
//! any other kind is run twice, over all zeroes and over all ones: the bytes that come out the
//! same are the ones that it stores.

use std::{
    ffi::{c_int, c_void},
    ops::Range,
};

use libc::{SIGSEGV, SIGTRAP};

use super::{
    cpu::{Cpu, RDI, RSI, Snapshot},
    decode::{Encoding, Instruction},
};
use crate::{
    bus::Refusal,
    pages,
    signals::{self, Mask},
    state,
    view::Views,
};

/// The widest operand. A masked one may fault at any of its bytes, so this much is opened each way.
const REACH: usize = 64;

/// What stepping the instruction can raise. The kernel kills a thread that has these blocked.
const SYNCHRONOUS: [c_int; 5] = [SIGTRAP, SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL];

/// What is left to do after the step.
#[allow(clippy::large_enum_variant, reason = "a signal handler cannot allocate")]
enum Plan {
    Nothing,
    Store(Range<usize>),
    RunOverOnes(Snapshot),
    StoreWhatAgreesWith([u8; 2 * REACH]),
}

pub struct Step {
    thread: libc::pthread_t,
    /// CMPS has two operands.
    scratch: [Option<Scratch>; 2],
    plan: Plan,
    program_mask: Mask,
    program_trap: libc::sigaction,
}

/// Opened bytes of a view, around an operand.
struct Scratch(Range<usize>);

impl Scratch {
    fn open(address: usize, views: &Views) -> Option<Self> {
        let closed = views.at(address)?.closed_around(address)?;
        let range = closed.start.max(address - REACH)..closed.end.min(address + REACH);
        // SAFETY: a view's closed pages hold nothing.
        unsafe { pages::protect(&range, pages::READ_WRITE) }.then_some(Self(range))
    }

    fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the pages are open, and the thread that uses them is stopped in this handler.
        unsafe { std::slice::from_raw_parts_mut(self.0.start as *mut u8, self.0.len()) }
    }

    /// Fills in what reading would give, and loads the latches as `width` bytes at `address` do.
    fn load(&mut self, address: usize, width: usize, views: &Views) {
        let Some(view) = views.at(address) else { return };
        let path = view.card.data_path();
        for (at, byte) in self.0.clone().zip(self.bytes()) {
            *byte = path.peek(view.offset(at));
        }
        path.read(view.offset(address + width - 1));
    }

    fn store(&mut self, views: &Views, is_stored: impl Fn(usize, usize, u8) -> bool) {
        for (index, (at, byte)) in self.0.clone().zip(self.bytes()).enumerate() {
            if is_stored(index, at, *byte) {
                // Within a view, a store cannot fail.
                views.write(at, &[*byte]).ok();
            }
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: no slice from `bytes` outlives `self`.
        unsafe { pages::protect(&self.0, libc::PROT_NONE) };
    }
}

impl Step {
    pub fn begin(
        instruction: &Instruction,
        address: usize,
        writes: bool,
        cpu: &mut Cpu,
        views: &Views,
    ) -> Result<Self, Refusal> {
        let operands = match (instruction.encoding, instruction.map, instruction.opcode) {
            // Gathers and scatters reach anywhere.
            (Encoding::Vex | Encoding::Evex, 2, 0x90..=0x93 | 0xA0..=0xA3) => [None, None],
            (_, 0, 0xA6 | 0xA7) => [RSI, RDI].map(|at| Some(instruction.pointer(cpu, at))),
            _ => [Some(address), None],
        };
        let integer = integer_access(instruction);
        let mut scratch = operands.map(|operand| {
            let mut scratch = Scratch::open(operand?, views)?;
            match integer {
                None if writes => scratch.bytes().fill(0),
                _ => scratch.load(operand?, integer.map_or(1, |(width, _)| width), views),
            }
            Some(scratch)
        });
        scratch.iter_mut().flatten().next().ok_or(Refusal::NotOurs)?;

        cpu.set_stepping(true);
        let plan = match integer {
            Some((width, true)) => Plan::Store(address..address + width),
            None if writes => Plan::RunOverOnes(cpu.snapshot()),
            _ => Plan::Nothing,
        };
        let on_trap = signals::exclusive_action(on_trap, 0);
        Ok(Self {
            thread: this_thread(),
            scratch,
            plan,
            program_mask: cpu.exchange_mask(SYNCHRONOUS.into_iter().fold(Mask::ALL, Mask::without)),
            program_trap: signals::exchange_action(SIGTRAP, Some(&on_trap)),
        })
    }

    pub fn is_this_threads(&self) -> bool {
        self.thread == this_thread()
    }

    /// Returns the step if the instruction is to run once more.
    fn proceed(mut self, cpu: &mut Cpu, views: &Views) -> Option<Self> {
        if let Some(scratch) = &mut self.scratch[0] {
            match &self.plan {
                Plan::Nothing => {}
                Plan::Store(operand) => scratch.store(views, |_, at, _| operand.contains(&at)),
                Plan::StoreWhatAgreesWith(first) => {
                    scratch.store(views, |index, _, byte| first[index] == byte);
                }
                Plan::RunOverOnes(before) => {
                    let mut first = [0; 2 * REACH];
                    first[..scratch.0.len()].copy_from_slice(scratch.bytes());
                    scratch.bytes().fill(0xFF);
                    cpu.restore(before);
                    self.plan = Plan::StoreWhatAgreesWith(first);
                    return Some(self);
                }
            }
        }
        self.end(cpu);
        None
    }

    pub fn end(self, cpu: &mut Cpu) {
        cpu.set_stepping(false);
        cpu.exchange_mask(self.program_mask);
        signals::exchange_action(SIGTRAP, Some(&self.program_trap));
    }
}

extern "C" fn on_trap(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes a handler a valid pointer to its context.
    let mut cpu = Cpu::new(unsafe { &mut *context.cast() });
    let mut state = state::lock_with_signals_blocked();
    if let Some(step) = state.step.take_if(|step| step.is_this_threads()) {
        state.step = step.proceed(&mut cpu, &state.views);
    }
}

fn this_thread() -> libc::pthread_t {
    // SAFETY: it has no preconditions.
    unsafe { libc::pthread_self() }
}

/// For an integer instruction that reads its memory operand: the operand's width, and whether it
/// is written back. The fault cannot say, for some processors fault on the read.
fn integer_access(instruction: &Instruction) -> Option<(usize, bool)> {
    const CMP: u8 = 7;
    let (width, full) = (instruction.width(), instruction.full_width());
    if instruction.encoding != Encoding::Legacy {
        return None;
    }
    Some(match (instruction.map, instruction.opcode) {
        // ADD, OR, ADC, SBB, AND, SUB, XOR and CMP.
        (0, opcode @ 0x00..=0x3B) => (width, opcode & 2 == 0 && opcode >> 3 != CMP),
        (0, 0x80..=0x83) => (width, instruction.extension() != CMP),
        // MOVSXD.
        (0, 0x63) => (4, false),
        // IMUL, TEST, CMPS and SCAS.
        (0, 0x69 | 0x6B | 0x84 | 0x85 | 0xA6 | 0xA7 | 0xAE | 0xAF) => (width, false),
        // XCHG, shifts and rotations; CMPXCHG and XADD.
        (0, 0x86 | 0x87 | 0xC0 | 0xC1 | 0xD0..=0xD3) | (1, 0xB0 | 0xB1 | 0xC0 | 0xC1) => {
            (width, true)
        }
        // Of these, NOT and NEG write; then INC and DEC.
        (0, 0xF6 | 0xF7) => (width, matches!(instruction.extension(), 2 | 3)),
        (0, 0xFE | 0xFF) => (width, instruction.extension() < 2),
        // CMOV, BT, IMUL, POPCNT, BSF and BSR.
        (1, 0x40..=0x4F | 0xA3 | 0xAF | 0xB8 | 0xBC | 0xBD) => (full, false),
        // SHLD, SHRD, BTS, BTR and BTC.
        (1, 0xA4 | 0xA5 | 0xAC | 0xAD | 0xAB | 0xB3 | 0xBB) => (full, true),
        (1, 0xBA) => (full, instruction.extension() > 4),
        // CMPXCHG8B and CMPXCHG16B.
        (1, 0xC7) if instruction.extension() == 1 => (2 * full.max(4), true),
        _ => return None,
    })
}
