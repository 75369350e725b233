//! Control-socket messages and a blocking client.
//!
//! Each message is one line of JSON on a Unix stream socket. Descriptors travel with the line
//! that they belong to. `docs/protocol.md` describes every message.

mod client;
mod dump;
mod frame;
mod in_view;
pub mod injection;
mod message;
mod wire;

use std::path::PathBuf;

pub use client::{Client, ClientError};
pub use dump::{CellStyle, JsonColour, ScreenDump};
pub use frame::{Frame, Run};
pub use in_view::{IN_VIEW_FILE, InView};
pub use message::{
    Blob, Command, KeyDefinition, Listing, Login, Reply, Request, ScreenStatus, Session, TraceEntry,
};
pub use wire::{Inbox, MAX_REQUEST_BYTES, WireError, encode, send};

pub const SYSTEM_SOCKET: &str = "/run/vtring/control";
/// Where the daemon leaves vtring-closer's pid for `vtctl scope-closer`.
pub const CLOSER_PID_FILE: &str = "/run/vtring/closer.pid";
pub const SOCKET_VARIABLE: &str = "VTRING_SOCKET";

/// The socket named on the command line, else in the environment, else the system's.
pub fn socket_path(given: Option<PathBuf>) -> PathBuf {
    given
        .or_else(|| {
            std::env::var_os(SOCKET_VARIABLE).filter(|path| !path.is_empty()).map(Into::into)
        })
        .unwrap_or_else(|| SYSTEM_SOCKET.into())
}
