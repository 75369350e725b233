//! Keymaps, function keys, locks, repeat and hot keys.
