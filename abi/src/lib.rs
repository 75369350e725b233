//! Console ioctl numbers and layouts, decoded to typed requests.

#![forbid(unsafe_code)]

mod dialect;
mod errno;
mod reply;
mod request;

pub use dialect::Dialect;
pub use errno::Errno;
pub use reply::*;
pub use request::*;
