//! Everything that the shim remembers. A forked child inherits it, and `exec` ends it.

use std::{
    cell::Cell,
    ops::Range,
    os::fd::OwnedFd,
    sync::{Mutex, MutexGuard, PoisonError},
};

use vtring_adapter::{Card, PortAccess};

use crate::{
    signals::{self, Mask},
    view::Views,
    x86::Step,
};

pub struct State {
    pub views: Views,
    pub ports: Option<Ports>,
    pub announced: Option<Announced>,
    /// The event queue's addresses.
    pub queue: Option<Range<usize>>,
    /// The instruction that is being single-stepped.
    pub step: Option<Step>,
    /// What the program believes SIGSEGV's action to be, while the shim's handler is installed.
    pub program_action: Option<libc::sigaction>,
}

pub struct Ports {
    pub card: &'static Card,
    pub access: PortAccess,
    /// The screen, when instructions are to be passed on to a real card.
    pub forward_to: Option<OwnedFd>,
}

/// What CON_MEM_MAPPED has said that the program will map.
pub struct Announced {
    pub card: &'static Card,
    pub physical: Range<usize>,
    /// The device that the request was made on.
    pub device: libc::dev_t,
}

static STATE: Mutex<State> = Mutex::new(State {
    views: Views::NONE,
    ports: None,
    announced: None,
    queue: None,
    step: None,
    program_action: None,
});

/// For callers that have every signal blocked, so that no handler can meet the lock held.
pub fn lock_with_signals_blocked() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `act` must not allocate, nor touch the program's memory.
pub fn with<T>(act: impl FnOnce(&mut State) -> T) -> T {
    let mask = signals::set_mask(Mask::ALL);
    let result = act(&mut lock_between_steps());
    signals::set_mask(mask);
    result
}

fn lock_between_steps() -> MutexGuard<'static, State> {
    loop {
        let state = lock_with_signals_blocked();
        if state.step.is_none() {
            return state;
        }
        drop(state);
        std::thread::yield_now();
    }
}

/// Keeps a child from inheriting the lock as held by a thread that it does not have.
pub fn hold_across_forks() {
    thread_local! {
        static HELD: Cell<Option<(MutexGuard<'static, State>, Mask)>> = const { Cell::new(None) };
    }
    extern "C" fn before() {
        let mask = signals::set_mask(Mask::ALL);
        HELD.set(Some((lock_between_steps(), mask)));
    }
    extern "C" fn after() {
        if let Some((state, mask)) = HELD.take() {
            drop(state);
            signals::set_mask(mask);
        }
    }
    // SAFETY: the handlers take no arguments and last as long as the library.
    unsafe { libc::pthread_atfork(Some(before), Some(after), Some(after)) };
}
