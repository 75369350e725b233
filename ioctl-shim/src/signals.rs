//! Sharing SIGSEGV with the program.
//!
//! The kernel kills a thread that faults with SIGSEGV blocked, and programs do touch the card from
//! handlers that block everything. So once the shim is armed, SIGSEGV is never really blocked:
//! another signal's bit stands in for it. Being part of the real mask, the stand-in is saved and
//! restored by handlers and `siglongjmp` just as SIGSEGV's own bit would be.

use std::{
    ffi::{c_int, c_void},
    mem, ptr,
    sync::{
        Once,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use libc::{SIGSEGV, sigaction, siginfo_t, sigset_t, ucontext_t};

use crate::{fault, libc_next, state};

/// SIGRTMAX, which is also the last signal.
const STAND_IN: c_int = 64;

static ARMED: AtomicBool = AtomicBool::new(false);

pub type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

/// The kernel's signal set, which is the start of the C library's.
#[derive(Clone, Copy)]
pub struct Mask(u64);

impl Mask {
    pub const ALL: Self = Self(u64::MAX);

    pub fn of(set: &sigset_t) -> Self {
        // SAFETY: a `sigset_t` is an array of 64-bit words.
        Self(unsafe { ptr::from_ref(set).cast::<u64>().read() })
    }

    pub fn store(self, set: &mut sigset_t) {
        // SAFETY: as in `of`.
        unsafe { ptr::from_mut(set).cast::<u64>().write(self.0) }
    }

    fn has(self, signal: c_int) -> bool {
        self.0 >> (signal - 1) & 1 != 0
    }

    fn with(self, signal: c_int) -> Self {
        Self(self.0 | 1 << (signal - 1))
    }

    pub fn without(self, signal: c_int) -> Self {
        Self(self.0 & !(1 << (signal - 1)))
    }

    /// The mask to use in place of one that the program gives.
    pub fn for_kernel(self) -> Self {
        if self.has(SIGSEGV) { self.without(SIGSEGV).with(STAND_IN) } else { self }
    }

    pub fn for_program(self) -> Self {
        if self.has(STAND_IN) { self.with(SIGSEGV) } else { self }
    }
}

/// Returns the mask that was in force.
pub fn set_mask(mask: Mask) -> Mask {
    let (how, mut old) = (i64::from(libc::SIG_SETMASK), 0_u64);
    // SAFETY: both pointers are to signal sets of the size given.
    unsafe { libc::syscall(libc::SYS_rt_sigprocmask, how, &mask.0, &mut old, size_of::<u64>()) };
    Mask(old)
}

/// Returns the action that was in force.
pub fn exchange_action(signal: c_int, action: Option<&sigaction>) -> sigaction {
    let mut old = default_action();
    // SAFETY: the action is one that the kernel gave, the default, or made by `exclusive_action`.
    unsafe { libc_next::sigaction()(signal, action.map_or(ptr::null(), ptr::from_ref), &mut old) };
    old
}

fn default_action() -> sigaction {
    // SAFETY: all zeroes is SIG_DFL, with no flags and an empty mask.
    unsafe { mem::zeroed() }
}

/// An action whose handler runs with every signal blocked.
pub fn exclusive_action(handler: Handler, flags: c_int) -> sigaction {
    let mut action = default_action();
    action.sa_sigaction = handler as usize;
    action.sa_flags = libc::SA_SIGINFO | flags;
    Mask::ALL.store(&mut action.sa_mask);
    action
}

pub fn is_armed() -> bool {
    ARMED.load(Relaxed)
}

/// Starts catching faults.
pub fn arm() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        crate::x86::learn_processor();
        state::hold_across_forks();
        let mask = set_mask(Mask::ALL);
        for signal in 1..=STAND_IN {
            let mut action = exchange_action(signal, None);
            if Mask::of(&action.sa_mask).has(SIGSEGV) {
                Mask::of(&action.sa_mask).for_kernel().store(&mut action.sa_mask);
                exchange_action(signal, Some(&action));
            }
        }
        state::lock_with_signals_blocked().program_action = Some(take_over());
        ARMED.store(true, Relaxed);
        set_mask(mask.for_kernel());
    });
}

/// Installs the shim's handler, and returns the action that it displaced.
fn take_over() -> sigaction {
    let program = exchange_action(SIGSEGV, None);
    let flags = program.sa_flags & (libc::SA_ONSTACK | libc::SA_RESTART);
    exchange_action(SIGSEGV, Some(&exclusive_action(fault::on_fault, flags)));
    program
}

/// Lets one of libc's functions set SIGSEGV's action, with all its own conventions, and keeps the
/// result as the program's action.
pub fn set_program_action(set: impl FnOnce()) -> sigaction {
    state::with(|state| {
        set();
        state.program_action.replace(take_over()).unwrap_or_else(default_action)
    })
}

pub fn program_action() -> sigaction {
    state::with(|state| state.program_action).unwrap_or_else(default_action)
}

/// Does with a SIGSEGV what the kernel would have done without the shim.
///
/// The program's handler may never return, so nothing here has a destructor.
pub fn pass_to_program(info: &mut siginfo_t, context: &mut ucontext_t) {
    let interrupted = Mask::of(&context.uc_sigmask);
    let action = take_action_for_delivery();
    let was_sent = info.si_code <= 0;
    match action.sa_sigaction {
        libc::SIG_IGN if was_sent => {}
        libc::SIG_DFL | libc::SIG_IGN => die(info),
        _ if interrupted.has(STAND_IN) && !was_sent => die(info),
        handler => {
            let mask = Mask(interrupted.0 | Mask::of(&action.sa_mask).0);
            let deferred = action.sa_flags & libc::SA_NODEFER == 0;
            set_mask(if deferred { mask.with(SIGSEGV) } else { mask }.for_kernel());
            // SAFETY: the program gave this as a handler; one that takes fewer arguments ignores
            // the rest, as it does when the kernel calls it.
            let handler = unsafe { mem::transmute::<usize, Handler>(handler) };
            handler(SIGSEGV, info, ptr::from_mut(context).cast());
        }
    }
}

fn take_action_for_delivery() -> sigaction {
    let mut state = state::lock_with_signals_blocked();
    let action = state.program_action.unwrap_or_else(default_action);
    if action.sa_flags & libc::SA_RESETHAND != 0 {
        state.program_action = Some(default_action());
    }
    action
}

/// The signal arrives as the handler returns, so a core file shows the program's own registers.
fn die(info: &siginfo_t) {
    exchange_action(SIGSEGV, Some(&default_action()));
    // SAFETY: a thread may queue any signal information to itself.
    unsafe {
        let [process, thread, signal] = [libc::getpid(), libc::gettid(), SIGSEGV].map(i64::from);
        libc::syscall(libc::SYS_rt_tgsigqueueinfo, process, thread, signal, ptr::from_ref(info));
    }
}
