//! The escape sequences of each personality.
