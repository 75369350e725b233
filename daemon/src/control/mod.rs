//! The control socket. Anyone may connect; each request checks who is asking.

mod commands;
mod connection;
mod logins;
mod socket;
mod status;
mod streams;

use std::{cell::RefCell, rc::Rc, time::Duration};

use anyhow::ensure;
use connection::Connection;
pub use socket::Socket;
use tokio::{net::UnixListener, task};
use vtring_console::ScreenNumber;
use vtring_protocol::Reply;

use crate::{
    daemon::Handle,
    host::Host,
    limits::{self, Account, CONNECTIONS},
};

/// The pause after a failed accept, which would otherwise fail again at once.
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

/// The process at the other end.
#[derive(Debug, Clone, Copy)]
pub struct Peer {
    pub uid: u32,
    pub pid: i32,
}

impl Peer {
    fn is_privileged(self) -> bool {
        limits::is_privileged(self.uid)
    }

    fn must_be_privileged(self, deed: &str) -> anyhow::Result<()> {
        ensure!(self.is_privileged(), "permission denied: only root may {deed}; use sudo");
        Ok(())
    }

    fn must_own(self, host: &Host, screen: ScreenNumber) -> anyhow::Result<()> {
        ensure!(
            host.terminals.admits(screen, self.uid),
            "permission denied: screen {screen} is not yours; log in on it, or use sudo"
        );
        Ok(())
    }
}

pub async fn serve(listener: UnixListener, daemon: Handle) {
    let connected: Rc<RefCell<Vec<Account>>> = Rc::default();
    loop {
        let mut connection =
            match listener.accept().await.and_then(|(stream, _)| Connection::new(stream)) {
                Ok(connection) => connection,
                Err(error) => {
                    tracing::warn!("cannot accept a connection: {error}");
                    tokio::time::sleep(ACCEPT_RETRY).await;
                    continue;
                }
            };
        let account = limits::account(connection.peer.uid);
        if CONNECTIONS.admits(account, connected.borrow().iter().copied()) {
            connected.borrow_mut().push(account);
            let (daemon, connected) = (daemon.clone(), connected.clone());
            task::spawn_local(async move {
                // A client that goes away in mid-answer is no news.
                let _ = connection.serve(&daemon).await;
                let mut connected = connected.borrow_mut();
                let place = connected.iter().position(|&other| other == account);
                place.map(|place| connected.swap_remove(place));
            });
        } else {
            connection.turn_away(&Reply::Error(
                "too many connections to vtringd; close some and try again".into(),
            ));
        }
        task::yield_now().await;
    }
}
