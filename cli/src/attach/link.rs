//! The two connections to the daemon: a stream of frames, and requests sent one at a time.
//!
//! Nothing here waits for an answer, so a refused switch or a stopped daemon cannot keep the user
//! from detaching.

use std::{
    collections::VecDeque,
    io,
    os::fd::{AsFd, BorrowedFd},
    path::Path,
};

use vtring_base::ScreenNumber;
use vtring_protocol::{Client, ClientError, Reply, Request};

/// Characters that follow each other go in one request, up to this many bytes.
const BATCH: usize = 256;

pub struct Connection {
    client: Client,
    pub awaiting: bool,
}

impl Connection {
    pub fn open(socket: &Path) -> Result<Self, ClientError> {
        Ok(Self { client: Client::connect(socket)?, awaiting: false })
    }

    pub fn watch(socket: &Path, screen: Option<ScreenNumber>) -> Result<Self, ClientError> {
        let mut connection = Self::open(socket)?;
        connection.send(&Request::Watch { screen })?;
        Ok(connection)
    }

    /// A request is far smaller than the socket's buffer, which is empty between replies.
    pub fn send(&mut self, request: &Request) -> Result<(), ClientError> {
        let line = vtring_protocol::encode(request).map_err(ClientError::Lost)?;
        let mut rest = line.as_slice();
        while !rest.is_empty() {
            match vtring_protocol::send(self.as_fd(), rest, None) {
                Ok(count) => rest = &rest[count..],
                // The reason, if the daemon gave one, is still there to be read.
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
                Err(error) => return Err(ClientError::Lost(error)),
            }
        }
        self.awaiting = true;
        Ok(())
    }

    /// Reads once, which blocks unless the socket is ready, and gives the newest whole reply.
    pub fn receive(&mut self) -> Result<Option<Reply>, ClientError> {
        self.client.receive()?;
        let mut newest = None;
        while let Some(reply) =
            self.client.buffered_reply().inspect_err(|_| self.awaiting = false)?
        {
            self.awaiting = false;
            newest = Some(reply);
        }
        Ok(newest)
    }
}

impl AsFd for Connection {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.client.as_fd()
    }
}

/// Requests not yet sent, in the order of the user's keys.
#[derive(Debug, Default)]
pub struct Outbox(VecDeque<Request>);

impl Outbox {
    /// A character that a code page may lack goes alone, so that its refusal loses no other.
    pub fn push(&mut self, request: Request) {
        match (self.0.back_mut(), request) {
            (Some(Request::Type { screen, text }), Request::Type { screen: next, text: more })
                if *screen == next && text.len() < BATCH && text.is_ascii() && more.is_ascii() =>
            {
                text.push_str(&more);
            }
            (_, request) => self.0.push_back(request),
        }
    }

    pub fn pop(&mut self) -> Option<Request> {
        self.0.pop_front()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}
