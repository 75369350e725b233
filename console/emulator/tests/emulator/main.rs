//! Expected values come from the manuals, and from the rulings in `docs/sequences.md`.

mod cases;
mod properties;
mod screen;
