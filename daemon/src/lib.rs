//! The vtring console daemon: it joins devices to the model in `vtring-console`.
//!
//! The library exists for the binary and the fuzz targets; it is no stable interface.

pub mod config;
mod control;
pub mod cuse;
mod daemon;
pub mod doctor;
mod host;
mod limits;
mod messages;
mod pace;
pub mod panics;
mod poller;
mod presenter;
pub mod print;
mod process;
mod pty;
mod redirect;
pub mod service;
mod store;
mod sys;
mod terminals;
mod trap;
mod video;
mod watched;

pub use store::decode as decode_state;
