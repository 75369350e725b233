//! Console requests that must act inside the calling process: mapping video memory, port
//! instructions and the event queue.
//!
//! The library stands in for a few C functions. Until a program makes such a request, each of them
//! only passes its arguments on.

#![cfg(target_arch = "x86_64")]

mod bus;
mod exports;
mod fault;
mod libc_next;
mod pages;
mod request;
mod signals;
mod state;
mod view;
mod x86;
