//! A blocking client of the control socket.

use std::{
    io,
    os::{
        fd::{AsFd, BorrowedFd, OwnedFd},
        unix::net::UnixStream,
    },
    path::{Path, PathBuf},
};

use crate::{Inbox, MAX_REQUEST_BYTES, Reply, Request, WireError, wire};

/// A dump of the largest screen with its history fits.
const MAX_REPLY_BYTES: usize = 64 << 20;

#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    #[error(
        "cannot reach vtringd at {}: {cause}; start it (systemctl start vtring), or name its socket with --socket or VTRING_SOCKET",
        path.display()
    )]
    Unreachable { path: PathBuf, cause: io::Error },
    #[error("the connection to vtringd was lost ({0}); try again once it is running")]
    Lost(io::Error),
    #[error("{0}")]
    Wire(WireError),
    /// The daemon's own words.
    #[error("{0}")]
    Refused(String),
    #[error("vtringd gave an answer of the wrong kind; use vtctl and vtringd of one release")]
    Unexpected,
}

#[derive(Debug)]
pub struct Client {
    socket: UnixStream,
    inbox: Inbox,
}

impl Client {
    pub fn connect(path: &Path) -> Result<Self, ClientError> {
        let socket = UnixStream::connect(path)
            .map_err(|cause| ClientError::Unreachable { path: path.to_owned(), cause })?;
        Ok(Self { socket, inbox: Inbox::new(MAX_REPLY_BYTES) })
    }

    /// Sends a request and waits for its reply. [`Reply::Error`] comes back as an error.
    pub fn call(&mut self, request: &Request) -> Result<Reply, ClientError> {
        self.call_with(request, None)
    }

    /// As [`Self::call`], passing a descriptor along.
    pub fn call_with(
        &mut self,
        request: &Request,
        mut descriptor: Option<BorrowedFd>,
    ) -> Result<Reply, ClientError> {
        let line = wire::encode(request).map_err(ClientError::Lost)?;
        if line.len() > MAX_REQUEST_BYTES {
            return Err(ClientError::Wire(WireError::TooLong(MAX_REQUEST_BYTES)));
        }
        let mut rest = line.as_slice();
        while !rest.is_empty() {
            match wire::send(self.socket.as_fd(), rest, descriptor) {
                Ok(count) => (rest, descriptor) = (&rest[count..], None),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                // A daemon that turns a connection away says why before it closes.
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
                Err(error) => return Err(ClientError::Lost(error)),
            }
        }
        self.next_reply()
    }

    /// Waits for the next reply of a stream.
    pub fn next_reply(&mut self) -> Result<Reply, ClientError> {
        loop {
            match self.buffered_reply()? {
                Some(reply) => return Ok(reply),
                None => self.receive()?,
            }
        }
    }

    /// The next reply, if all of it has arrived. For callers that poll the socket themselves.
    pub fn buffered_reply(&mut self) -> Result<Option<Reply>, ClientError> {
        match self.inbox.take().map_err(ClientError::Wire)? {
            Some(Reply::Error(message)) => Err(ClientError::Refused(message)),
            reply => Ok(reply),
        }
    }

    /// Reads from the socket once.
    pub fn receive(&mut self) -> Result<(), ClientError> {
        match self.inbox.receive(self.socket.as_fd()) {
            Ok(0) => Err(ClientError::Lost(io::ErrorKind::UnexpectedEof.into())),
            Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                Err(ClientError::Lost(error))
            }
            _ => Ok(()),
        }
    }

    /// The descriptor that came with the last reply.
    pub fn take_descriptor(&mut self) -> Option<OwnedFd> {
        self.inbox.take_descriptor()
    }
}

impl AsFd for Client {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}
