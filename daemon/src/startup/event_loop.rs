//! The event loop: signals, the devices, the socket and timers.

use std::{future, iter, time::Duration};

use anyhow::Context;
use sd_notify::NotifyState;
use tokio::{
    net::UnixListener,
    signal::unix::{Signal, SignalKind, signal},
    sync::mpsc,
    task, time,
};
use vtring_hardware::Event;

use crate::{
    core::Core,
    frontend::{
        Handle,
        socket::{self, Socket},
    },
    sys::{now, poller::Poller},
};

const LONGEST_TURN_OF_INPUT: Duration = Duration::from_millis(200);

pub struct EventLoop {
    pub daemon: Handle,
    pub poller: Poller,
    pub socket: Socket,
    pub hardware_events: Option<mpsc::Receiver<Event>>,
    /// A service manager holds the descriptors, so a successor follows a crash.
    pub is_supervised: bool,
}

pub struct Signals {
    terminate: Signal,
    interrupt: Signal,
    reload: Signal,
    restart: Signal,
}

impl Signals {
    pub fn listen() -> std::io::Result<Self> {
        Ok(Self {
            terminate: signal(SignalKind::terminate())?,
            interrupt: signal(SignalKind::interrupt())?,
            reload: signal(SignalKind::hangup())?,
            restart: signal(SignalKind::user_defined1())?,
        })
    }
}

impl EventLoop {
    pub async fn run(
        mut self,
        listener: UnixListener,
        signals: Signals,
        watchdog: Option<Duration>,
    ) -> anyhow::Result<()> {
        if let Some(timeout) = watchdog {
            task::spawn_local(feed_watchdog(self.daemon.clone(), timeout));
        }
        let ended = self.serve(listener, signals).await;
        let mut core = self.daemon.end();
        let restarts = ended?;
        core.save();
        core.expect_successor(restarts);
        if restarts {
            self.socket.leave_to_successor();
        }
        Ok(())
    }

    /// Returns when told to end, with whether a successor follows.
    async fn serve(
        &mut self,
        listener: UnixListener,
        mut signals: Signals,
    ) -> anyhow::Result<bool> {
        let daemon = self.daemon.clone();
        daemon.look(|core| core.expect_successor(self.is_supervised));
        // Whatever was replayed at start-up may have ended a wait.
        daemon.change(|_| ());
        task::spawn_local(socket::serve(listener, daemon.clone()));
        task::spawn_local(daemon.clone().run_timers());
        daemon.serve_descriptors(self.poller.clone())?;
        sd_notify::notify(false, &[NotifyState::Ready])?;
        tracing::info!("ready");
        loop {
            tokio::select! {
                biased;
                _ = signals.terminate.recv() => return Ok(false),
                _ = signals.interrupt.recv() => return Ok(false),
                _ = signals.restart.recv() => return Ok(true),
                _ = signals.reload.recv() => {
                    daemon.change(Core::reload).unwrap_or_else(|error| tracing::error!("{error:#}"));
                }
                event = next_event(&mut self.hardware_events) => {
                    let event = event.context("the devices can no longer be served")?;
                    let last = self.handle_events(event);
                    // A backlog must not starve the watchdog. After a press, though, the timers
                    // would repeat a key whose release is already waiting.
                    if !matches!(last, Event::Key { pressed: true, .. }) {
                        task::yield_now().await;
                    }
                }
            }
        }
    }

    /// Takes the events behind `first` too, and returns the last. If each waited for a turn of
    /// output, keys would fall ever further behind on a slow and busy machine.
    fn handle_events(&mut self, first: Event) -> Event {
        let (end, mut last) = (now() + LONGEST_TURN_OF_INPUT, first);
        let waiting = iter::from_fn(|| {
            last = self.hardware_events.as_mut().filter(|_| now() < end)?.try_recv().ok()?;
            Some(last)
        });
        self.daemon.change_each(iter::once(first).chain(waiting), Core::hardware_event);
        last
    }
}

async fn next_event(events: &mut Option<mpsc::Receiver<Event>>) -> Option<Event> {
    match events {
        Some(events) => events.recv().await,
        None => future::pending().await,
    }
}

pub fn watchdog_timeout() -> Option<Duration> {
    let mut microseconds = 0;
    sd_notify::watchdog_enabled(false, &mut microseconds)
        .then(|| Duration::from_micros(microseconds))
}

async fn feed_watchdog(daemon: Handle, timeout: Duration) {
    while sd_notify::notify(false, &[NotifyState::Watchdog]).is_ok() {
        // Another thread that hangs with the core locked must count as a hang too.
        daemon.look(|_| ());
        time::sleep(timeout / 3).await;
    }
}
