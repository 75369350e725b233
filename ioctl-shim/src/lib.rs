//! Console requests that must act inside the calling process.
