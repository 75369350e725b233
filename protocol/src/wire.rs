//! Lines of JSON, and the descriptors that come with them.

use std::{
    io::{self, IoSlice, IoSliceMut},
    os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd},
};

use nix::sys::socket::{ControlMessage, ControlMessageOwned, MsgFlags, recvmsg, sendmsg};
use serde::{Serialize, de::DeserializeOwned};

pub const MAX_REQUEST_BYTES: usize = 1 << 20;
/// The kernel's own limit for one message. Room for fewer would leak those that did fit.
const SCM_MAX_FD: usize = 253;
const READ_BYTES: usize = 16 * 1024;

#[derive(Debug, thiserror::Error)]
pub enum WireError {
    #[error("the message is longer than {0} bytes")]
    TooLong(usize),
    #[error("the message is not understood: {0}")]
    Malformed(#[from] serde_json::Error),
}

pub fn encode(message: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    Ok(line)
}

/// Sends some of `bytes`, and `descriptor` with the first of them.
pub fn send(socket: BorrowedFd, bytes: &[u8], descriptor: Option<BorrowedFd>) -> io::Result<usize> {
    let raw = descriptor.map(|descriptor| [descriptor.as_raw_fd()]);
    let rights = raw.as_ref().map(|raw| ControlMessage::ScmRights(raw));
    let data = [IoSlice::new(bytes)];
    Ok(sendmsg::<()>(socket.as_raw_fd(), &data, rights.as_slice(), MsgFlags::MSG_NOSIGNAL, None)?)
}

/// What has arrived on a connection and has not been taken yet.
#[derive(Debug)]
pub struct Inbox {
    bytes: Vec<u8>,
    /// This many bytes are known to hold no line end.
    searched: usize,
    limit: usize,
    descriptor: Option<OwnedFd>,
}

impl Inbox {
    pub fn new(limit: usize) -> Self {
        Self { bytes: Vec::new(), searched: 0, limit, descriptor: None }
    }

    /// Reads once. Returns 0 when the peer has closed.
    pub fn receive(&mut self, socket: BorrowedFd) -> io::Result<usize> {
        let mut buffer = [0; READ_BYTES];
        let mut data = [IoSliceMut::new(&mut buffer)];
        let mut control = nix::cmsg_space!([RawFd; SCM_MAX_FD]);
        let flags = MsgFlags::MSG_CMSG_CLOEXEC;
        let message = recvmsg::<()>(socket.as_raw_fd(), &mut data, Some(&mut control), flags)?;
        for control in message.cmsgs()? {
            if let ControlMessageOwned::ScmRights(descriptors) = control {
                for raw in descriptors {
                    // SAFETY: the kernel has just made this descriptor, and nothing else owns it.
                    self.descriptor = Some(unsafe { OwnedFd::from_raw_fd(raw) });
                }
            }
        }
        let count = message.bytes;
        self.push(&buffer[..count]);
        Ok(count)
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Takes the next message, if all of it has arrived.
    pub fn take<Message: DeserializeOwned>(&mut self) -> Result<Option<Message>, WireError> {
        let end = self.bytes[self.searched..].iter().position(|&byte| byte == b'\n');
        self.searched = end.map_or(self.bytes.len(), |end| self.searched + end);
        if self.searched > self.limit {
            return Err(WireError::TooLong(self.limit));
        }
        if end.is_none() {
            return Ok(None);
        }
        let rest = self.bytes.split_off(std::mem::take(&mut self.searched) + 1);
        let line = std::mem::replace(&mut self.bytes, rest);
        Ok(Some(serde_json::from_slice(&line)?))
    }

    /// The descriptor that arrived last.
    pub fn take_descriptor(&mut self) -> Option<OwnedFd> {
        self.descriptor.take()
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;
    use crate::Request;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn messages_survive_being_split_anywhere(texts: Vec<String>, piece in 1..40_usize) {
            let sent: Vec<_> = texts.into_iter().map(|text| Request::Type { screen: None, text }).collect();
            let stream: Vec<u8> = sent.iter().flat_map(|request| encode(request).unwrap()).collect();
            let mut inbox = Inbox::new(MAX_REQUEST_BYTES);
            let mut received = Vec::new();
            for bytes in stream.chunks(piece) {
                inbox.push(bytes);
                while let Some(request) = inbox.take::<Request>().unwrap() {
                    received.push(request);
                }
            }
            prop_assert_eq!(received, sent);
        }
    }

    #[test]
    fn a_line_is_refused_as_soon_as_it_passes_the_limit() {
        let mut inbox = Inbox::new(8);
        inbox.push(b"12345678");
        assert!(matches!(inbox.take::<Request>(), Ok(None)));
        inbox.push(b"9");
        assert!(matches!(inbox.take::<Request>(), Err(WireError::TooLong(8))));
    }

    #[test]
    fn a_malformed_line_does_not_spoil_the_next() {
        let mut inbox = Inbox::new(100);
        inbox.push(b"nonsense\n{\"request\":\"list\"}\n");
        assert!(matches!(inbox.take::<Request>(), Err(WireError::Malformed(_))));
        assert_eq!(inbox.take().unwrap(), Some(Request::List));
    }
}
