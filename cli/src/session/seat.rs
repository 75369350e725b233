//! Makes logind give the seat to the user of the screen in view, and to nobody else.
//!
//! logind takes one user's session for each kernel VT, and makes the newest session of the VT in
//! view active. It lets a greeter join a VT that is taken. So one login, the resident, has our
//! kernel VT, and the others each name a spare VT, which makes them local but never active. While
//! another user's screen is in view, a greeter session of that user on our VT, the proxy, is the
//! active one. polkit and device permissions go by the user of the active session.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    os::unix::fs::{FileExt, OpenOptionsExt},
    path::Path,
    process::{self, Child, Command, Stdio},
};

use anyhow::{Context, ensure};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use vtring_protocol::{IN_VIEW_FILE, InView, ScreenStatus};

use super::{
    line,
    logind::{self, SEAT, Session},
    pam,
};
use crate::{link::Link, output::printable};

const PAM_SERVICE: &str = "vtring-seat";
/// Holds the process that is, or is about to be, the resident.
const CLAIM_FILE: &str = "/run/vtring/resident";
const KERNEL_VT_FILE: &str = "/sys/class/tty/tty0/active";
const LAST_KERNEL_VT: u8 = 63;
/// A logind that does not follow must not be asked for ever.
const MAX_ATTEMPTS: u8 = 5;

/// What makes pam_systemd give this process a local session.
pub fn variables(screen: &ScreenStatus) -> Vec<(&'static str, String)> {
    let Some(InView { kernel_vt, .. }) = InView::read() else { return Vec::new() };
    let is_resident = claim(kernel_vt).unwrap_or(false);
    let vt = if is_resident { kernel_vt } else { spare_vt(screen.number.get(), kernel_vt) };
    vec![("XDG_SEAT", SEAT.into()), ("XDG_VTNR", vt.to_string())]
}

/// Counts down from the last kernel VT, leaving ours out. Index 0 belongs to no screen.
fn spare_vt(index: u8, ours: u8) -> u8 {
    let vt = LAST_KERNEL_VT - index;
    if vt <= ours { vt - 1 } else { vt }
}

/// logind cannot know of a login that is still asking for its password, hence the file.
fn claim(vt: u8) -> anyhow::Result<bool> {
    // Whoever could open it could lock it, and so hold up every login.
    let file = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .mode(0o600)
        .open(CLAIM_FILE)?;
    file.lock()?;
    let holder = io::read_to_string(&file)?;
    // A recycled process number costs only the use of a proxy.
    let is_held =
        holder.trim().parse::<u32>().is_ok_and(|pid| Path::new(&format!("/proc/{pid}")).exists());
    if is_held || resident(&logind::sessions()?, vt).is_some() {
        return Ok(false);
    }
    file.write_all_at(format!("{:10}\n", process::id()).as_bytes(), 0)?;
    Ok(true)
}

fn resident(sessions: &[Session], vt: u8) -> Option<&Session> {
    sessions.iter().find(|session| session.vt == vt && !session.is_greeter && !session.is_closing)
}

#[derive(Debug, PartialEq, Eq)]
enum Step<'a> {
    /// All is as it should be.
    Rest,
    /// logind is busy, and will report the next change.
    Wait,
    CloseProxy,
    OpenProxy(&'a str),
    /// A proxy that comes and goes on our VT leaves no session active.
    Deactivate(&'a str),
    /// Any new session, even on a spare VT, has logind choose the active one again.
    Reactivate(&'a str),
}

/// `shown` is the line of the screen in view, and `proxy` the user of the proxy.
fn next_step<'a>(
    sessions: &'a [Session],
    shown: &str,
    proxy: Option<&str>,
    vt: u8,
    vt_in_view: bool,
) -> Step<'a> {
    let at_keyboard = sessions.iter().find(|session| session.line == shown && !session.is_closing);
    let wanted = at_keyboard.map(|session| session.user.as_str());
    let resident = resident(sessions, vt).map(|session| session.user.as_str());
    let needs_proxy = wanted.filter(|_| wanted != resident);
    let active = sessions.iter().find(|session| session.is_active && !session.is_closing);
    let active = active.map(|session| session.user.as_str());
    match (proxy, needs_proxy) {
        (Some(_), _) if proxy != needs_proxy => Step::CloseProxy,
        (None, Some(user)) => Step::OpenProxy(user),
        _ if !vt_in_view || active == wanted => Step::Rest,
        _ if sessions.iter().any(|session| session.is_greeter && session.is_closing) => Step::Wait,
        // A resident that is newer than the proxy has displaced it.
        (Some(_), _) => Step::CloseProxy,
        _ => wanted.map(Step::Reactivate).or(active.map(Step::Deactivate)).unwrap_or(Step::Rest),
    }
}

/// Runs as vtring-seat.service.
pub fn follow(socket: &Path) -> anyhow::Result<()> {
    let changes = Inotify::init(InitFlags::IN_CLOEXEC)?;
    changes.add_watch(IN_VIEW_FILE, AddWatchFlags::IN_MODIFY).context("vtringd is not running")?;
    for directory in logind::STATE_DIRECTORIES {
        fs::create_dir_all(directory)?;
        changes.add_watch(directory, AddWatchFlags::IN_MOVED_TO | AddWatchFlags::IN_DELETE)?;
    }
    let mut follower = Follower::default();
    loop {
        match follower.step(socket) {
            Ok(true) => continue,
            Ok(false) => {}
            Err(error) => eprintln!("vtctl: {}", printable(&format!("{error:#}"))),
        }
        changes.read_events()?;
    }
}

#[derive(Default)]
struct Follower {
    proxy: Option<Proxy>,
    /// The screen's line for which `attempts` sessions have been opened without success.
    line: String,
    attempts: u8,
}

impl Follower {
    /// Says whether it did anything.
    fn step(&mut self, socket: &Path) -> anyhow::Result<bool> {
        // A session that ends during the question is common, and no fault.
        let sessions = logind::sessions().or_else(|_| logind::sessions())?;
        let InView { kernel_vt, screen } = InView::read().context("no screen is in view")?;
        let shown = line(&Link::connect(socket)?.listing()?.screens[screen.index()]);
        let vt_in_view = fs::read_to_string(KERNEL_VT_FILE)?.trim() == format!("tty{kernel_vt}");
        self.proxy.take_if(|proxy| !matches!(proxy.process.try_wait(), Ok(None)));
        let proxy = self.proxy.as_ref().map(|proxy| proxy.user.as_str());
        let step = next_step(&sessions, &shown, proxy, kernel_vt, vt_in_view);
        if step == Step::Rest || shown != self.line {
            (self.line, self.attempts) = (shown, 0);
        }
        match step {
            Step::Rest | Step::Wait => return Ok(false),
            Step::CloseProxy => self.proxy = None,
            _ if self.attempts == MAX_ATTEMPTS => return Ok(false),
            Step::OpenProxy(user) => self.proxy = Some(self.open(user, kernel_vt)?),
            Step::Deactivate(user) => drop(self.open(user, kernel_vt)?),
            Step::Reactivate(user) => drop(self.open(user, spare_vt(0, kernel_vt))?),
        }
        Ok(true)
    }

    fn open(&mut self, user: &str, vt: u8) -> anyhow::Result<Proxy> {
        self.attempts += 1;
        // After an upgrade this program's own file is gone, but its name still leads to vtctl.
        let process = Command::new(std::env::args_os().next().unwrap_or("vtctl".into()))
            .args(["proxy-session", "--", user, &vt.to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut proxy = Proxy { user: user.into(), process };
        let opened =
            proxy.process.stdout.take().is_some_and(|mut out| out.read_exact(&mut [0]).is_ok());
        ensure!(opened, "cannot give the seat to {user}; see /etc/pam.d/{PAM_SERVICE}");
        Ok(proxy)
    }
}

/// A process of its own, because logind takes a session's first process out of its unit.
struct Proxy {
    user: String,
    process: Child,
}

impl Drop for Proxy {
    fn drop(&mut self) {
        // This closes its standard input first.
        let _ = self.process.wait();
    }
}

/// The proxy's process: writes a line when the session is open, and keeps it until input ends.
pub fn hold_proxy(user: &str, vt: u8) -> anyhow::Result<()> {
    let variables = [
        ("XDG_SEAT", SEAT.into()),
        ("XDG_VTNR", vt.to_string()),
        ("XDG_SESSION_CLASS", "greeter".into()),
    ];
    let _session = pam::Session::open(PAM_SERVICE, user, None, &variables)?;
    io::stdout().write_all(b"\n")?;
    io::copy(&mut io::stdin(), &mut io::sink())?;
    Ok(())
}
