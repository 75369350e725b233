//! The daemon's life: checking the machine, building the parts, and running them until the end.

mod closer;
pub mod doctor;
mod event_loop;
#[cfg(test)]
mod samples;
pub mod service;
mod stand_in;
