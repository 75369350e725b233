//! What `/proc` says about other processes.
//!
//! Reading `/proc/PID/stat` waits while that process is in `execve`, which a file system of its own
//! can hold up. The thread that runs the model therefore reads it only for a caller that is blocked
//! on a node, and so cannot be in `execve`. The other files used here never wait.

use std::{
    ffi::CString,
    fs::{self, File},
    ops::Range,
    os::{
        fd::{AsFd, BorrowedFd, OwnedFd},
        unix::fs::FileExt,
    },
    time::Duration,
};

use nix::{
    fcntl::{self, OFlag},
    sys::{
        stat::{Mode, fstat, fstatat},
        wait::WaitStatus,
    },
    unistd::{Pid, getpgid, getsid},
};
use vtring_console::Process;

use super::{blocking, now, pidfd::Pidfd};

/// How long a thread's controlling terminal is taken to stay, while its session does.
const STAT_LIFETIME: Duration = Duration::from_millis(10);
/// How long start-up waits to learn whether a process is the one that a predecessor knew.
const RECOVERY_WAIT: Duration = Duration::from_millis(250);

/// The fields of `/proc/PID/stat` that the console needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stat {
    pub ended: bool,
    pub parent: i32,
    pub session: i32,
    /// The controlling terminal's device number, or 0.
    pub terminal: u64,
    pub started: u64,
}

impl Stat {
    pub fn of(pid: i32) -> Option<Self> {
        Self::parse(&read(&open(pid, "stat")?)?)
    }

    fn parse(text: &str) -> Option<Self> {
        let fields = stat_fields(text)?;
        let number = |field: usize| fields.get(field - 3)?.parse::<i64>().ok();
        Some(Self {
            // A first thread that has left before the others also shows as a zombie.
            ended: matches!(*fields.first()?, "Z" | "X") && number(20)? <= 1,
            parent: number(4)? as i32,
            session: number(6)? as i32,
            terminal: u64::from(number(7)? as u32),
            started: number(22)? as u64,
        })
    }
}

/// From the third on. The second is the name, which may itself hold spaces and brackets.
fn stat_fields(text: &str) -> Option<Vec<&str>> {
    Some(text.rsplit_once(')')?.1.split_ascii_whitespace().collect())
}

/// `field` is as proc_pid_stat(5) numbers them.
fn stat_number(pid: Pid, field: usize) -> Option<u64> {
    stat_fields(&read(&open(pid.as_raw(), "stat")?)?)?.get(field - 3)?.parse().ok()
}

/// How a process's first thread has ended. `wait` would tell only after all the others have.
pub fn wait_status(pid: Pid) -> Option<WaitStatus> {
    WaitStatus::from_raw(pid, stat_number(pid, 52)? as i32).ok()
}

/// The addresses of this process's command line.
pub fn own_arguments() -> Option<Range<u64>> {
    Some(stat_number(Pid::this(), 48)?..stat_number(Pid::this(), 49)?)
}

/// The fields of `/proc/TID/status` that the console needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Status {
    pub pid: i32,
    pub real_uid: u32,
    pub saved_uid: u32,
    pub threads: u32,
    /// A signal that it does not block is waiting for this thread.
    pub thread_signalled: bool,
    /// One is waiting for any thread of the process.
    pub process_signalled: bool,
}

impl Status {
    pub fn of(thread: i32) -> Option<Self> {
        Self::parse(&read(&open(thread, "status")?)?)
    }

    fn parse(text: &str) -> Option<Self> {
        // The kernel always writes the lines in this order.
        let mut lines = text.lines();
        let mut next = |name| lines.find_map(|line| line.strip_prefix(name)).map(str::trim_ascii);
        let pid = next("Tgid:")?.parse().ok()?;
        let mut uids = next("Uid:")?.split_ascii_whitespace().map(|uid| uid.parse().ok());
        let threads = next("Threads:")?.parse().ok()?;
        let [for_thread, for_process, blocked] =
            ["SigPnd:", "ShdPnd:", "SigBlk:"].map(|name| u64::from_str_radix(next(name)?, 16).ok());
        Some(Self {
            pid,
            real_uid: uids.next()??,
            saved_uid: uids.nth(1)??,
            threads,
            thread_signalled: for_thread? & !blocked? != 0,
            process_signalled: for_process? & !blocked? != 0,
        })
    }
}

/// Who a thread is.
#[derive(Debug, Clone, Copy)]
pub struct Identity {
    pub process: Process,
    /// The effective user.
    pub uid: u32,
    pub stat: Stat,
}

/// A thread that makes requests. They come in runs, and reading `stat` costs more than a request.
/// Its directory never comes to stand for a later thread of the same number.
pub struct Thread {
    pub id: i32,
    directory: OwnedFd,
    known: Option<(Process, Stat, Duration)>,
}

impl Thread {
    pub fn open(id: i32) -> Option<Self> {
        let flags = OFlag::O_PATH | OFlag::O_DIRECTORY | OFlag::O_CLOEXEC;
        let directory = fcntl::open(format!("/proc/{id}").as_str(), flags, Mode::empty()).ok()?;
        Some(Self { id, directory, known: None })
    }

    pub fn directory(&self) -> BorrowedFd<'_> {
        self.directory.as_fd()
    }

    /// The directory belongs to the effective user, even of a setuid program. Once the thread is
    /// gone it belongs to root, so this holds only if the thread is seen alive afterwards.
    pub fn uid(&self) -> Option<u32> {
        fstat(&self.directory).ok().map(|status| status.st_uid)
    }

    /// What [`Self::identify`] last found, if that is recent and the session is still the same.
    pub fn recall(&self, uid: u32) -> Option<Identity> {
        let (process, stat, read_at) = self.known?;
        // Only a session's leader can gain a terminal without changing its session.
        let is_current = (stat.terminal != 0 || stat.session != process.pid)
            && now() < read_at + STAT_LIFETIME
            && getsid(Some(Pid::from_raw(self.id))) == Ok(Pid::from_raw(stat.session));
        is_current.then_some(Identity { process, uid, stat })
    }

    /// It reads `/proc/PID/stat`.
    pub fn identify(&mut self) -> Option<Identity> {
        let pid = match self.known {
            Some((process, ..)) => process.pid,
            None => Status::of(self.id)?.pid,
        };
        let (uid, stat) = (self.uid()?, Stat::of(pid)?);
        self.is_alive().then_some(())?;
        let process = Process { pid, started: stat.started };
        self.known = Some((process, stat, now()));
        Some(Identity { process, uid, stat })
    }

    pub fn is_alive(&self) -> bool {
        fstatat(&self.directory, "comm", fcntl::AtFlags::empty()).is_ok()
    }
}

fn open(pid: i32, name: &str) -> Option<File> {
    File::open(format!("/proc/{pid}/{name}")).ok()
}

/// The kernel gives all of these files in one read if there is room.
fn read(file: &File) -> Option<String> {
    let mut bytes = vec![0; 2048];
    loop {
        match file.read_at(&mut bytes, 0).ok()? {
            len if len < bytes.len() => {
                return Some(String::from_utf8_lossy(&bytes[..len]).into_owned());
            }
            len => bytes.resize(len * 4, 0),
        }
    }
}

/// Whether one of the daemon's own threads is running or waiting for a processor.
pub fn is_runnable(thread: i32) -> bool {
    let stat = File::open(format!("/proc/self/task/{thread}/stat")).ok();
    stat.as_ref().and_then(read).is_some_and(|stat| stat.contains(") R "))
}

pub fn identify(pid: i32) -> Option<Process> {
    Stat::of(pid).filter(|stat| !stat.ended).map(|stat| Process { pid, started: stat.started })
}

/// As [`identify`], at start-up. A process that keeps us waiting is in `execve`, and so alive; it
/// is taken to be `expected`.
pub fn identify_promptly(expected: Process) -> Option<Process> {
    blocking::run_within(RECOVERY_WAIT, move || identify(expected.pid)).unwrap_or(Some(expected))
}

/// A hold on a process that a predecessor knew. `None` if it has ended, whoever has its number now.
pub fn recover(process: Process) -> Option<Pidfd> {
    let pidfd = Pidfd::open(process.pid).ok()?;
    (identify_promptly(process) == Some(process)).then_some(pidfd)
}

/// The user for whom PAM opened the session that this process is in, if it is in one.
pub fn login_uid(pid: i32) -> Option<u32> {
    read(&open(pid, "loginuid")?)?.trim().parse().ok().filter(|&uid| uid != u32::MAX)
}

/// The program's name, safe to show.
pub fn name(pid: i32) -> String {
    open(pid, "comm").as_ref().and_then(read).as_deref().map(printable).unwrap_or_default()
}

fn printable(comm: &str) -> String {
    comm.strip_suffix('\n').unwrap_or(comm).escape_debug().to_string()
}

pub fn members_of_group(group: i32) -> impl Iterator<Item = (i32, Pidfd)> {
    let is_member = move |pid| getpgid(Some(Pid::from_raw(pid))) == Ok(Pid::from_raw(group));
    numbered_entries("/proc")
        .filter(move |&pid| is_member(pid))
        // Asked again, as the number may have passed to another process before it was held.
        .filter_map(move |pid| Some((pid, Pidfd::open(pid).ok().filter(|_| is_member(pid))?)))
}

pub fn numbered_entries(directory: &str) -> impl Iterator<Item = i32> + use<> {
    fs::read_dir(directory)
        .into_iter()
        .flatten()
        .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok())
}

pub fn descriptor_path(pid: i32, descriptor: i32) -> CString {
    CString::new(format!("/proc/{pid}/fd/{descriptor}")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hostile_name_does_not_shift_the_fields() {
        let text = "7 (a) S 1 \x1b) R 2 3 4 34821 3 0 0 0 0 0 0 0 0 0 20 0 1 0 999 0";
        let stat = Stat::parse(text).unwrap();
        assert_eq!((stat.parent, stat.session), (2, 4));
        assert_eq!((stat.terminal, stat.started), (34821, 999));
        assert_eq!(printable("a) S 1 \x1b\n"), "a) S 1 \\u{1b}");
    }

    #[test]
    fn a_number_with_another_start_time_is_another_process() {
        let me = identify(std::process::id() as i32).unwrap();
        assert!(recover(me).is_some());
        assert!(recover(Process { started: me.started + 1, ..me }).is_none());
    }
}
