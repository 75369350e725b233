//! One client: requests in, replies out, one at a time.

use std::{
    io,
    os::fd::{AsFd, OwnedFd},
    rc::Rc,
};

use tokio::{io::Interest, net::UnixStream, task};
use vtring_protocol::{Inbox, MAX_REQUEST_BYTES, Reply, Request, WireError};

use super::{Peer, commands, logins, streams};
use crate::{daemon::Handle, video::Shim};

pub struct Connection {
    pub peer: Peer,
    stream: UnixStream,
    inbox: Inbox,
    shim: Option<Rc<Shim>>,
}

impl Connection {
    pub fn new(stream: UnixStream) -> io::Result<Self> {
        let credentials = stream.peer_cred()?;
        let peer = Peer { uid: credentials.uid(), pid: credentials.pid().unwrap_or(0) };
        Ok(Self { peer, stream, inbox: Inbox::new(MAX_REQUEST_BYTES), shim: None })
    }

    pub async fn serve(&mut self, daemon: &Handle) -> io::Result<()> {
        loop {
            match self.inbox.take() {
                Ok(Some(request)) => self.answer(request, daemon).await?,
                Ok(None) if self.receive().await? == 0 => return Ok(()),
                Ok(None) => {}
                Err(error @ WireError::TooLong(_)) => {
                    return self.send(&Reply::Error(error.to_string())).await;
                }
                Err(error) => self.send(&Reply::Error(error.to_string())).await?,
            }
            task::yield_now().await;
        }
    }

    async fn answer(&mut self, request: Request, daemon: &Handle) -> io::Result<()> {
        let (peer, descriptor) = (self.peer, self.inbox.take_descriptor());
        let mut passed = None;
        let reply = match request {
            Request::Watch { screen } => return streams::watch(self, daemon, screen).await,
            Request::Trace { screen } => return streams::trace(self, daemon, screen).await,
            Request::Switch { target, force } => {
                commands::switch(daemon, peer, target, force).await
            }
            Request::Screenshot { screen } => commands::screenshot(daemon, peer, screen).await,
            Request::BeginLogin { screen, personality, session } => daemon.change(|daemon| {
                logins::begin(&mut daemon.host, peer, screen, personality, session, &mut passed)
            }),
            Request::Trap => daemon.change(|daemon| logins::trap(daemon, peer, descriptor)),
            Request::Shim => {
                self.shim =
                    Some(daemon.change(|daemon| daemon.host.video.shim_connected(peer.pid)));
                Ok(Reply::Done)
            }
            Request::TakeGrant => {
                self.shim.take().map_or(Ok(Reply::Done), |shim| shim.answer(&mut passed))
            }
            other => daemon.change(|daemon| commands::answer(&mut daemon.host, peer, other)),
        };
        self.send_with(&reply.unwrap_or_else(|error| Reply::Error(format!("{error:#}"))), passed)
            .await
    }

    async fn receive(&mut self) -> io::Result<usize> {
        self.stream.async_io(Interest::READABLE, || self.inbox.receive(self.stream.as_fd())).await
    }

    /// Waits for as long as the client does not read; nothing else waits with it.
    pub async fn send(&self, reply: &Reply) -> io::Result<()> {
        self.send_with(reply, None).await
    }

    async fn send_with(&self, reply: &Reply, mut descriptor: Option<OwnedFd>) -> io::Result<()> {
        let line = vtring_protocol::encode(reply)?;
        let mut rest = line.as_slice();
        while !rest.is_empty() {
            let send = || {
                vtring_protocol::send(
                    self.stream.as_fd(),
                    rest,
                    descriptor.as_ref().map(AsFd::as_fd),
                )
            };
            rest = &rest[self.stream.async_io(Interest::WRITABLE, send).await?..];
            descriptor = None;
        }
        Ok(())
    }

    /// Says why, if that can be done without waiting.
    pub fn turn_away(self, reply: &Reply) {
        let _ = vtring_protocol::encode(reply)
            .and_then(|line| vtring_protocol::send(self.stream.as_fd(), &line, None));
    }

    /// Ends a stream, as an error, when its client closes or says anything more.
    pub async fn interrupted<T>(&self) -> io::Result<T> {
        self.stream
            .async_io(Interest::READABLE, || Ok(nix::unistd::read(&self.stream, &mut [0])?))
            .await?;
        Err(io::ErrorKind::ConnectionAborted.into())
    }
}
