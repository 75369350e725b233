//! Whose controlling terminal a kernel VT is.

use std::{
    fs, iter,
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

use nix::unistd::{Pid, getsid};

const VT_MAJOR: u32 = 4;
const LONGEST_SEARCH: Duration = Duration::from_secs(2);

/// The leader of the session that has this VT, as "name (pid N)".
///
/// Reading `stat` waits while its process is in `execve`, which any user can make hang. So each is
/// read on a thread of its own.
pub fn leader_on(number: u8) -> Option<String> {
    let (send, answers) = mpsc::channel();
    for leader in session_leaders() {
        let send = send.clone();
        let read = move || send.send(fs::read_to_string(format!("/proc/{leader}/stat")));
        let _ = thread::Builder::new().name("stat".into()).spawn(read);
    }
    drop(send);
    let (device, end) = (libc::makedev(VT_MAJOR, number.into()), Instant::now() + LONGEST_SEARCH);
    iter::from_fn(|| answers.recv_timeout(end.saturating_duration_since(Instant::now())).ok())
        .filter_map(|stat| parse_stat(&stat.ok()?))
        .find_map(|(process, terminal)| (terminal == device).then_some(process))
}

fn session_leaders() -> impl Iterator<Item = Pid> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let pids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    pids.map(Pid::from_raw).filter(|&pid| getsid(Some(pid)) == Ok(pid))
}

fn parse_stat(stat: &str) -> Option<(String, u64)> {
    let (pid, rest) = stat.split_once(" (")?;
    let (name, fields) = rest.rsplit_once(") ")?;
    let terminal = fields.split(' ').nth(4)?.parse().ok()?;
    Some((format!("{} (pid {pid})", name.escape_debug()), terminal))
}

#[cfg(test)]
mod tests {
    use super::parse_stat;

    #[test]
    fn a_process_name_cannot_pass_for_fields_or_carry_controls() {
        assert_eq!(
            parse_stat("312 (a) S 1 2 3 4\x1b) S 1 312 312 1025 312 4194560"),
            Some(("a) S 1 2 3 4\\u{1b} (pid 312)".to_owned(), 1025))
        );
    }
}
