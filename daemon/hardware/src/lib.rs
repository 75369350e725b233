//! The kernel VT, displays, keyboards, speaker and ports.
