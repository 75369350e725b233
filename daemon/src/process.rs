//! What `/proc` says about other processes.

use std::{ffi::CString, fs, io::Read, str::FromStr};

use vtring_console::{Caller, Process};

use crate::sys::pidfd::Pidfd;

/// The fields of `/proc/PID/stat` that the console needs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stat {
    pub name: String,
    pub ended: bool,
    pub parent: i32,
    pub group: i32,
    pub session: i32,
    /// The controlling terminal's device number, or 0.
    pub terminal: u64,
    pub started: u64,
}

impl Stat {
    pub fn of(pid: i32) -> Option<Self> {
        Self::parse(&read(pid, "stat")?)
    }

    fn parse(text: &str) -> Option<Self> {
        // The name may itself hold spaces and brackets.
        let (name, rest) = text.split_once('(')?.1.rsplit_once(')')?;
        let fields: Vec<&str> = rest.split_ascii_whitespace().collect();
        let number = |field: usize| fields.get(field - 3)?.parse::<i64>().ok();
        Some(Self {
            name: name.escape_debug().to_string(),
            // A first thread that has left before the others also shows as a zombie.
            ended: matches!(*fields.first()?, "Z" | "X") && number(20)? <= 1,
            parent: number(4)? as i32,
            group: number(5)? as i32,
            session: number(6)? as i32,
            terminal: u64::from(number(7)? as u32),
            started: number(22)? as u64,
        })
    }
}

/// The fields of `/proc/TID/status` that the console needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Status {
    pub pid: i32,
    pub real_uid: u32,
    pub effective_uid: u32,
    saved_uid: u32,
    pub threads: u32,
    /// A signal that it does not block is waiting for this thread.
    pub thread_signalled: bool,
    /// One is waiting for any thread of the process.
    pub process_signalled: bool,
}

impl Status {
    pub fn of(thread: i32) -> Option<Self> {
        let text = read(thread, "status")?;
        let mask = |name| u64::from_str_radix(&field::<String>(&text, name, 0)?, 16).ok();
        let unblocked = !mask("SigBlk:")?;
        Some(Self {
            pid: field(&text, "Tgid:", 0)?,
            real_uid: field(&text, "Uid:", 0)?,
            effective_uid: field(&text, "Uid:", 1)?,
            saved_uid: field(&text, "Uid:", 2)?,
            threads: field(&text, "Threads:", 0)?,
            thread_signalled: mask("SigPnd:")? & unblocked != 0,
            process_signalled: mask("ShdPnd:")? & unblocked != 0,
        })
    }
}

fn field<T: FromStr>(text: &str, name: &str, index: usize) -> Option<T> {
    text.lines()
        .find_map(|line| line.strip_prefix(name))?
        .split_ascii_whitespace()
        .nth(index)?
        .parse()
        .ok()
}

fn read(pid: i32, file: &str) -> Option<String> {
    let mut bytes = Vec::with_capacity(4096);
    fs::File::open(format!("/proc/{pid}/{file}")).ok()?.read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

pub fn identify(pid: i32) -> Option<Process> {
    Stat::of(pid).filter(|stat| !stat.ended).map(|stat| Process { pid, started: stat.started })
}

/// `None` if the process has ended, whoever has its number now.
pub fn hold(process: Process) -> Option<Pidfd> {
    let pidfd = Pidfd::open(process.pid).ok()?;
    (identify(process.pid) == Some(process)).then_some(pidfd)
}

/// Sends a signal only where `from` could have sent it with `kill`.
pub fn signal(to: Process, signal: i32, from: &Caller) {
    let Some(pidfd) = hold(to) else { return };
    let allowed =
        |target: Status| from.privileged || [target.real_uid, target.saved_uid].contains(&from.uid);
    if Status::of(to.pid).is_some_and(allowed) {
        // It fails only if the process has just ended.
        let _ = pidfd.signal(signal);
    }
}

pub fn members_of_group(group: i32) -> Vec<Process> {
    numbered_entries("/proc")
        .filter_map(|pid| Some((pid, Stat::of(pid).filter(|stat| stat.group == group)?)))
        .map(|(pid, stat)| Process { pid, started: stat.started })
        .collect()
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
        assert_eq!((stat.parent, stat.group, stat.session), (2, 3, 4));
        assert_eq!((stat.terminal, stat.started), (34821, 999));
        assert_eq!(stat.name, "a) S 1 \\u{1b}");
    }

    #[test]
    fn a_number_with_another_start_time_is_another_process() {
        let me = identify(std::process::id() as i32).unwrap();
        assert!(hold(me).is_some());
        assert!(hold(Process { started: me.started + 1, ..me }).is_none());
    }
}
