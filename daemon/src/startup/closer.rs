//! The process that closes the daemon's descriptors when it ends.
//!
//! The kernel would do so only after the last thread has ended, and would stop at the first `close`
//! that hangs. Meanwhile the keyboards, the display and the nodes would stay taken.

use std::{
    ffi::CString,
    fs,
    io::{self, PipeWriter, Read},
    mem::ManuallyDrop,
    os::fd::{AsRawFd, IntoRawFd, RawFd},
    sync::{Arc, mpsc},
    time::Duration,
};

use anyhow::Context;
use parking_lot::Mutex;
use vtring_hardware::LOCK_FILE;
use vtring_protocol::CLOSER_PID_FILE;

use crate::{
    store::{DescriptorStore, await_service_manager},
    sys::{blocking, file::FileId, fork, now, process::descriptor_path, socket::is_listening},
};

/// While descriptors are left after this time, twice as many threads join in.
const ROUND: Duration = Duration::from_millis(20);
/// A `close` that takes longer is a client's doing, and no device's.
const LONGEST_CLOSE: Duration = Duration::from_secs(1);

/// The order of closing.
#[derive(PartialEq)]
enum Turn {
    First,
    /// A successor opens the devices as soon as it has the lock.
    Lock,
    /// systemd has it too, and must not be the last to close it.
    AfterSystemd,
}

/// Closing `devices_closed` tells its reader that a successor can start.
pub fn start(store: &DescriptorStore, devices_closed: PipeWriter) -> anyhow::Result<()> {
    // systemd closes this when it empties its store, or when a successor has taken over.
    let (store_released, in_store) = io::pipe()?;
    // The daemon must close neither, as the closer has no copies of its own.
    let devices_closed = devices_closed.into_raw_fd();
    let mut store_released = ManuallyDrop::new(store_released);
    let closer = fork::heir(c"vtring-closer", |inheritance| {
        let close = move |descriptor| inheritance.close(descriptor);
        let mut left = inheritance.descriptors();
        left.retain(|descriptor| {
            ![devices_closed, store_released.as_raw_fd()].contains(descriptor)
        });
        let lock = CString::new(LOCK_FILE).ok().and_then(|path| FileId::of(&path).ok());
        let mut take = |turn| left.extract_if(.., |&mut fd| turn_of(fd, lock) == turn).collect();
        close_all(take(Turn::First), close);
        close_all(take(Turn::Lock), close);
        close(devices_closed);
        let _ = store_released.read_to_end(&mut Vec::new()).and_then(|_| await_service_manager());
        close_all(left, close);
    })?;
    store.keep(&format!("closer-{closer}"), in_store);
    fs::write(CLOSER_PID_FILE, closer.to_string())
        .with_context(|| format!("cannot write {CLOSER_PID_FILE}"))
}

fn turn_of(descriptor: RawFd, lock: Option<FileId>) -> Turn {
    match FileId::of(&descriptor_path(std::process::id() as i32, descriptor)) {
        Ok(file) if Some(file) == lock => Turn::Lock,
        Ok(file) if file.is_pty_master() || file.is_pty_slave() => Turn::AfterSystemd,
        _ if is_listening(descriptor) => Turn::AfterSystemd,
        _ => Turn::First,
    }
}

/// Returns when all are closed but those that hang.
fn close_all(descriptors: Vec<RawFd>, close: impl Fn(RawFd) + Clone + Send + 'static) {
    let (queue, mut rounds) = (Arc::new(Mutex::new(descriptors)), Vec::new());
    let mut threads = 1;
    while threads > 0 {
        let (running, ended) = mpsc::channel::<()>();
        for running in vec![running; threads] {
            let (queue, close) = (queue.clone(), close.clone());
            blocking::spawn(move || {
                std::iter::from_fn(|| queue.lock().pop()).for_each(close);
                drop(running);
            });
        }
        let _ = ended.recv_timeout(ROUND);
        rounds.push(ended);
        threads = queue.lock().len().min(2 * threads);
    }
    let end = now() + LONGEST_CLOSE;
    rounds.into_iter().for_each(|ended| _ = ended.recv_timeout(end.saturating_sub(now())));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closings_that_hang_hold_up_no_other() {
        let (send, closed) = mpsc::channel();
        close_all((0..600).collect(), move |descriptor| match descriptor % 3 {
            0 => send.send(descriptor).unwrap(),
            _ => loop {
                std::thread::park();
            },
        });
        let mut closed: Vec<_> = closed.iter().take(200).collect();
        closed.sort();
        assert_eq!(closed, Vec::from_iter((0..600).step_by(3)));
    }
}
