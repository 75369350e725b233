//! The daemon's life: start, the event loop, and the two ways to end.

use std::{
    future,
    path::{Path, PathBuf},
    rc::Rc,
    time::Duration,
};

use anyhow::Context;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use sd_notify::NotifyState;
use tokio::{
    net::UnixListener,
    signal::unix::{Signal, SignalKind, signal},
    sync::mpsc,
    task, time,
};
use vtring_hardware::{Display, Event, Hardware, HardwareConfig};

use crate::{
    config::Config,
    control::{self, Socket},
    cuse::Channels,
    daemon::{Daemon, Handle},
    host::{Host, Parts, SavedConfiguration},
    poller::Poller,
    presenter::Devices,
    print::{self, Spool},
    store::{DescriptorStore, Journal, Saver, StateFile},
    sys::now,
};

pub struct Options {
    pub socket: PathBuf,
    pub config_file: Option<PathBuf>,
    pub mode: Mode,
}

pub enum Mode {
    /// With a file to draw into, and that monitor's width and height.
    Headless(Option<(PathBuf, u16, u16)>),
    /// With the kernel VT that the command line names.
    Real(Option<u8>),
}

/// Why the daemon ended without being asked to.
pub enum Failure {
    /// Starting again would fail again.
    Refused(anyhow::Error),
    Broken(anyhow::Error),
}

struct Service {
    daemon: Handle,
    poller: Rc<Poller>,
    socket: Socket,
    hardware_events: Option<mpsc::Receiver<Event>>,
}

struct Signals {
    terminate: Signal,
    interrupt: Signal,
    reload: Signal,
    restart: Signal,
}

/// Serves until told to stop.
pub fn run(options: &Options) -> Result<(), Failure> {
    let refused = |error: std::io::Error| Failure::Refused(error.into());
    let store = DescriptorStore::inherit().map_err(refused)?;
    let is_restart = store.has_inheritance();
    // One thread for screenshots is enough, and bounds what they can cost.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .max_blocking_threads(1)
        .build()
        .map_err(refused)?;
    let tasks = task::LocalSet::new();
    let served = tasks.block_on(&runtime, async {
        let signals = Signals::listen().map_err(refused)?;
        // With logins at stake, a failed start is worth another try.
        let failure = if is_restart { Failure::Broken } else { Failure::Refused };
        let (service, listener) = start(options, store).map_err(failure)?;
        service.serve(listener, signals).await.map_err(Failure::Broken)
    });
    drop(tasks);
    runtime.shutdown_background();
    served
}

pub fn hardware_config(config: &Config, tty: Option<u8>) -> anyhow::Result<HardwareConfig> {
    let machine = config.machine.clone();
    Ok(HardwareConfig {
        tty: tty.or(machine.tty).context("no kernel VT is named: set tty = N in the configuration, or give --tty N or --headless")?,
        display: machine.display,
        device: machine.device,
        wait_for_display: machine.wait_for_display,
        hardware_ports: machine.hardware_ports,
    })
}

fn start(options: &Options, mut store: DescriptorStore) -> anyhow::Result<(Service, UnixListener)> {
    // The stated limits add up to more descriptors than the usual soft limit.
    let (_, most) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, most, most)?;
    let state = StateFile(store.is_enabled().then(|| store.memory_file("state")).transpose()?);
    let config = load_config(options.config_file.as_deref(), &state)?;
    let poller = Rc::new(Poller::new()?);
    let (devices, hardware_events) = match options.mode {
        Mode::Headless(None) => (Devices::Headless(Display::headless()), None),
        Mode::Headless(Some((ref file, width, height))) => {
            (Devices::Headless(Display::in_file(file, width, height)?), None)
        }
        Mode::Real(tty) => {
            let wanted = hardware_config(&config, tty)?;
            Channels::check()?;
            Socket::check(&options.socket, &store)?;
            let (hardware, events) = Hardware::take(&wanted)?;
            // Under systemd every end but an orderly stop or a refused first start brings one.
            hardware.expect_successor(store.has_inheritance());
            (Devices::Real(hardware), Some(events))
        }
    };
    let (socket, listener) = Socket::listen(&options.socket, &mut store)?;
    let headless = devices.hardware().is_none();
    let channels =
        if headless { Channels::default() } else { Channels::open(&mut store, &poller)? };
    let directory = print::spool_directory(&config, headless.then_some(&options.socket));
    let own_delivery = options
        .config_file
        .clone()
        .filter(|_| headless)
        .map(|file| print::deliver_in_background(directory.clone(), file));
    let parts = Parts {
        journal: Journal::open(store.memory_file("requests")?)?,
        saver: Saver::new(state),
        spool: Spool::new(directory, own_delivery),
        config_file: options.config_file.clone(),
        poller: poller.clone(),
        store,
        devices,
    };
    let mut host = Host::new(parts, config).context("cannot open the screens' ptys")?;
    if let Mode::Headless(Some((_, width, height))) = options.mode {
        host.ring.set_monitor(width.into(), height.into());
    }
    let daemon = Handle::new(Daemon::new(host, channels)?);
    Ok((Service { daemon, poller, socket, hardware_events }, listener))
}

/// A file that was broken while the daemon ran must not cost the logins when it restarts.
fn load_config(file: Option<&Path>, state: &StateFile) -> anyhow::Result<Config> {
    Config::load(file).or_else(|error| {
        let Some(saved) = SavedConfiguration::load(state) else { return Err(error.into()) };
        tracing::error!("{error}; the old configuration stays in force");
        Config::parse(saved.text.as_bytes()).map_err(|_| error.into())
    })
}

impl Signals {
    fn listen() -> std::io::Result<Self> {
        Ok(Self {
            terminate: signal(SignalKind::terminate())?,
            interrupt: signal(SignalKind::interrupt())?,
            reload: signal(SignalKind::hangup())?,
            restart: signal(SignalKind::user_defined1())?,
        })
    }
}

impl Service {
    async fn serve(mut self, listener: UnixListener, mut signals: Signals) -> anyhow::Result<()> {
        let daemon = self.daemon.clone();
        let expect_successor = |expected| {
            daemon.look(|daemon| {
                daemon.host.devices.hardware().map(|hardware| hardware.expect_successor(expected))
            })
        };
        expect_successor(daemon.change(|daemon| daemon.host.store.is_enabled()));
        task::spawn_local(control::serve(listener, daemon.clone()));
        task::spawn_local(keep_time(daemon.clone()));
        task::spawn_local(feed_watchdog());
        sd_notify::notify(false, &[NotifyState::Ready])?;
        tracing::info!("ready");
        let restarts = loop {
            tokio::select! {
                biased;
                _ = signals.terminate.recv() => break false,
                _ = signals.interrupt.recv() => break false,
                _ = signals.restart.recv() => break true,
                _ = signals.reload.recv() => {
                    daemon.change(|daemon| daemon.host.reload()).unwrap_or_else(|error| tracing::error!("{error:#}"));
                }
                event = next_event(&mut self.hardware_events) => {
                    let event = event.context("the devices can no longer be served")?;
                    daemon.change(|daemon| daemon.host.hardware_event(event));
                    // A backlog must not starve the watchdog. After a press, though, the timers
                    // would repeat a key whose release is already waiting.
                    if !matches!(event, Event::Key { pressed: true, .. }) {
                        task::yield_now().await;
                    }
                }
                events = self.poller.ready() => {
                    let events = events?;
                    daemon.change(|daemon| daemon.dispatch(&events));
                    task::yield_now().await;
                }
            }
        };
        daemon.change(|daemon| daemon.host.saver.save_all(&daemon.host.ring));
        expect_successor(restarts);
        if restarts {
            self.socket.leave_to_successor();
        }
        Ok(())
    }
}

async fn next_event(events: &mut Option<mpsc::Receiver<Event>>) -> Option<Event> {
    match events {
        Some(events) => events.recv().await,
        None => future::pending().await,
    }
}

/// Sleeps until the daemon's nearest deadline, and for good while it has none.
async fn keep_time(daemon: Handle) {
    loop {
        let due = daemon.until(Daemon::deadline).await;
        tokio::select! {
            () = time::sleep(due.saturating_sub(now())) => daemon.change(Daemon::tick),
            _ = daemon.until(|daemon| daemon.deadline().filter(|&deadline| deadline < due)) => {}
        }
    }
}

async fn feed_watchdog() {
    let mut microseconds = 0;
    if sd_notify::watchdog_enabled(false, &mut microseconds) {
        while sd_notify::notify(false, &[NotifyState::Watchdog]).is_ok() {
            time::sleep(Duration::from_micros(microseconds / 3)).await;
        }
    }
}
