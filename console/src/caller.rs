//! Who is asking.

use serde::{Deserialize, Serialize};
use vtring_base::ScreenNumber;

/// A process, told apart by its start time from a later one with the same number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Process {
    pub pid: i32,
    pub started: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Caller {
    pub process: Process,
    pub uid: u32,
    /// Root, or the daemon's own user.
    pub privileged: bool,
    /// The screen that is its controlling terminal.
    pub terminal: Option<ScreenNumber>,
}
