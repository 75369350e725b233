//! Processes whose end the daemon has to notice.

use std::collections::HashMap;

use vtring_console::Process;

use crate::{
    poller::{Interest, Poller, Source},
    process,
    sys::pidfd::Pidfd,
};

/// Beyond this many, those that no longer matter are let go.
const TIDY_ABOVE: usize = 256;

#[derive(Default)]
pub struct Watched(HashMap<i32, (Process, Pidfd)>);

impl Watched {
    /// False if the process has already ended.
    pub fn watch(&mut self, process: Process, poller: &Poller) -> bool {
        if self.0.get(&process.pid).is_some_and(|(known, _)| *known == process) {
            return true;
        }
        let Some(pidfd) = process::hold(process) else { return false };
        if let Err(error) = poller.watch(&pidfd, Source::Process(process.pid), Interest::EPOLLIN) {
            tracing::error!("cannot watch process {}: {error}", process.pid);
        }
        self.0.insert(process.pid, (process, pidfd));
        true
    }

    /// The poller has reported this process's end.
    pub fn take_ended(&mut self, pid: i32) -> Option<Process> {
        self.0.remove(&pid).map(|(process, _)| process)
    }

    pub fn tidy(&mut self, matters: impl Fn(Process) -> bool) {
        if self.0.len() > TIDY_ABOVE {
            self.0.retain(|_, (process, _)| matters(*process));
        }
    }
}
