//! The SIGSEGV handler, which sorts the card's faults from the program's own.

use std::ffi::{c_int, c_void};

use libc::{siginfo_t, ucontext_t};

use crate::{
    bus::Refusal,
    signals,
    state::{self, State},
    x86::{self, Cpu, Exception, Step},
};

/// Where `si_addr` is in a `siginfo_t`, in words.
const FAULT_ADDRESS_WORD: usize = 2;
const SEGV_MAPERR: c_int = 1;

pub extern "C" fn on_fault(_: c_int, info: *mut siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes this handler valid pointers to these, and `errno` is the thread's.
    let (info, context, errno) =
        unsafe { (&mut *info, &mut *context.cast::<ucontext_t>(), libc::__errno_location()) };
    // SAFETY: as above.
    let saved_errno = unsafe { errno.read() };
    let outcome = serve(info, &mut Cpu::new(context));
    // SAFETY: as above.
    unsafe { errno.write(saved_errno) };

    if let Err(Refusal::BadAddress(address)) = outcome {
        info.si_code = SEGV_MAPERR;
        // SAFETY: the word is within the structure.
        unsafe { std::ptr::from_mut(info).cast::<usize>().add(FAULT_ADDRESS_WORD).write(address) };
    }
    if outcome.is_err() {
        signals::pass_to_program(info, context);
    }
}

fn serve(info: &siginfo_t, cpu: &mut Cpu) -> Result<(), Refusal> {
    let mut state = state::lock_with_signals_blocked();
    if let Some(step) = state.step.take_if(|step| step.is_this_threads()) {
        step.end(cpu);
        return Err(Refusal::NotOurs);
    }
    if info.si_code <= 0 {
        return Err(Refusal::NotOurs);
    }
    if state.step.is_some() {
        // Another thread has the card. This one will fault again.
        drop(state);
        std::thread::yield_now();
        return Ok(());
    }
    match cpu.exception() {
        Exception::Protection => x86::emulate_port_access(cpu, &mut state),
        Exception::Data { writes } => {
            // SAFETY: the kernel gives an address with every page fault.
            serve_memory(unsafe { info.si_addr() } as usize, writes, cpu, &mut state)
        }
        Exception::Other => Err(Refusal::NotOurs),
    }
}

fn serve_memory(
    address: usize,
    writes: bool,
    cpu: &mut Cpu,
    state: &mut State,
) -> Result<(), Refusal> {
    // Another process may have changed the mode.
    state.views.follow_registers();
    let view = state.views.at_mut(address).ok_or(Refusal::NotOurs)?;
    if view.closed_around(address).is_none() {
        return view.remap().map_err(|_| Refusal::NotOurs);
    }
    let instruction = cpu.decode();
    if !x86::emulate_move(&instruction, cpu, &state.views)?
        && !x86::emulate_logic(&instruction, cpu, &state.views)?
    {
        state.step = Some(Step::begin(&instruction, address, writes, cpu, &state.views)?);
    }
    Ok(())
}
