//! The ring of screens, modelled without descriptors or clocks.
