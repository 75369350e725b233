//! The vtring console daemon.

fn main() {}
