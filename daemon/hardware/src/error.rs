use std::{fmt, io, path::Path};

/// Why a device cannot be used, and what to do about it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}: {cure}")]
pub struct HardwareError {
    pub cause: String,
    pub cure: String,
}

impl HardwareError {
    pub(crate) fn new(cause: impl fmt::Display, cure: impl fmt::Display) -> Self {
        Self { cause: cause.to_string(), cure: cure.to_string() }
    }

    /// A failed use of `path`. `cure` is for any cause but a lack of privilege.
    pub(crate) fn device(path: &Path, error: impl Into<io::Error>, cure: &str) -> Self {
        let error = error.into();
        let cure = match error.kind() {
            io::ErrorKind::PermissionDenied => {
                "run vtringd as root (systemctl start vtring), or use --headless"
            }
            _ => cure,
        };
        Self::new(format_args!("cannot use {} ({})", path.display(), describe(&error)), cure)
    }

    /// The system refused a thread, descriptor or the like.
    pub(crate) fn resource(what: &str, error: impl Into<io::Error>) -> Self {
        Self::new(
            format_args!("cannot create {what} ({})", describe(&error.into())),
            "check the service's limits and sandbox",
        )
    }
}

/// The error's text, without its number.
pub(crate) fn describe(error: &io::Error) -> String {
    match error.raw_os_error() {
        Some(number) => nix::errno::Errno::from_raw(number).desc().to_owned(),
        None => error.to_string(),
    }
}
