//! Controls the vtring console.

fn main() {}
