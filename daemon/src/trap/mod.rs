//! The trap: console ioctls made on our ptys, brought here by seccomp.

mod memory;

use std::{collections::BTreeMap, os::fd::OwnedFd, time::Duration};

use anyhow::{Context, ensure};
use memory::{ProcessMemory, StuckThreads};
use nix::sys::stat::{SFlag, makedev};
use vtring_abi::{Answer, DecodeError, Errno, WordSize, lookup, unknown_request};
use vtring_console::{Origin, Wait};
use zerocopy::FromBytes;

use crate::{
    host::{Host, Ioctl, Route, Step, Unserved},
    limits::{self, MAX_TRAP_LISTENERS},
    poller::{Interest, Source},
    process::{self, Status},
    pty::DeviceId,
    store::Slot,
    sys::{
        self,
        file::FileId,
        seccomp::{Listener, NOTIFICATION_BYTES, Notification, Response},
    },
};

const STORED_PREFIX: &str = "trap-";
const AUDIT_ARCH_I386: u32 = 0x4000_0003;
const DEV_TTY: u64 = makedev(5, 0);
/// The kernel turns this into a restart or EINTR, as the caller's handler asks.
const ERESTARTSYS: i32 = 512;
/// A trapped call ignores signals once we have it, which is what keeps it from being applied
/// twice. So a parked one is checked for signals this often.
const SIGNAL_CHECK: Duration = Duration::from_millis(50);

struct Parked {
    listener: u32,
    notification: Notification,
    ioctl: Ioctl,
    wait: Wait,
    slot: Slot,
    /// A signal for the whole process was already waiting at the last check.
    was_signalled: bool,
}

#[derive(Default)]
pub struct Traps {
    listeners: BTreeMap<u32, Listener>,
    parked: Vec<Parked>,
    next_check: Option<Duration>,
    stuck: StuckThreads,
}

impl Traps {
    pub fn inherit(host: &mut Host) -> anyhow::Result<Self> {
        let mut traps = Self::default();
        for (id, descriptor) in host.store.take_numbered(STORED_PREFIX) {
            match Listener::new(descriptor) {
                Some(listener) => traps.listen(host, id, listener)?,
                None => host.store.discard(&format!("{STORED_PREFIX}{id}")),
            }
        }
        Ok(traps)
    }

    pub fn add(&mut self, host: &Host, descriptor: OwnedFd) -> anyhow::Result<()> {
        let listener =
            Listener::new(descriptor).context("the descriptor is not a seccomp listener")?;

        ensure!(
            self.listeners.len() < MAX_TRAP_LISTENERS,
            "too many logins have left processes behind; end some, or set trap=false"
        );
        let id = self.listeners.last_key_value().map_or(0, |(last, _)| last + 1);
        host.store.keep(&format!("{STORED_PREFIX}{id}"), &listener);
        self.listen(host, id, listener)
    }

    fn listen(&mut self, host: &Host, id: u32, listener: Listener) -> anyhow::Result<()> {
        host.poller.watch(&listener, Source::Trap(id), Interest::EPOLLIN)?;
        self.listeners.insert(id, listener);
        Ok(())
    }

    pub fn ready(&mut self, host: &mut Host, id: u32, events: Interest) {
        let Some(listener) = self.listeners.get(&id) else { return };
        if events.contains(Interest::EPOLLIN) {
            let inbox =
                host.journal.inbox(Source::Trap(id)).first_chunk_mut::<NOTIFICATION_BYTES>();
            if let Some(message) =
                inbox.and_then(|inbox| listener.receive(inbox).is_ok().then_some(*inbox))
            {
                self.serve(host, id, &message);
            }
            host.journal.clear_inbox();
        } else if events.contains(Interest::EPOLLHUP) {
            // The last process under this filter has ended.
            host.poller.forget(listener);
            host.store.discard(&format!("{STORED_PREFIX}{id}"));
            self.listeners.remove(&id);
        }
    }

    pub fn serve(&mut self, host: &mut Host, id: u32, message: &[u8]) {
        let (Some(listener), Ok((notification, _))) =
            (self.listeners.get(&id), Notification::read_from_prefix(message))
        else {
            return;
        };
        let response = match self.decode(host, &notification) {
            // All that was read about the thread holds only if it is still in this call.
            _ if !listener.is_waiting(notification.id) => return,
            Err(response) => response,
            Ok(ioctl) => match host.execute(&ioctl) {
                Step::Answer(answer) => self.deliver(listener, &notification, &ioctl, answer),
                Step::Wait(wait) => {
                    let account = limits::account(ioctl.origin.caller.uid);
                    if let Some(slot) =
                        host.journal.park(Source::Trap(id), &message[..NOTIFICATION_BYTES], account)
                    {
                        self.next_check.get_or_insert(sys::now() + SIGNAL_CHECK);
                        return self.parked.push(Parked {
                            listener: id,
                            notification,
                            ioctl,
                            wait,
                            slot,
                            was_signalled: false,
                        });
                    }
                    host.trace_call(&ioctl, Err(Errno::EAGAIN));
                    Response::Fail(Errno::EAGAIN.0)
                }
            },
        };
        // It fails only if the caller has been killed.
        let _ = listener.respond(notification.id, response);
    }

    /// Fails a call without looking at it.
    pub fn refuse(&self, id: u32, message: &[u8]) {
        if let (Some(listener), Ok((notification, _))) =
            (self.listeners.get(&id), Notification::read_from_prefix(message))
        {
            let _ = listener.respond(notification.id, Response::Fail(Errno::EIO.0));
        }
    }

    /// Answers the parked calls whose wait is over.
    pub fn resume(&mut self, host: &mut Host) {
        self.review(host, |traps, host, listener, parked| {
            match host.resume(&parked.ioctl, parked.wait) {
                Step::Answer(answer) => {
                    Some(traps.deliver(listener, &parked.notification, &parked.ioctl, answer))
                }
                Step::Wait(_) => None,
            }
        });
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.next_check
    }

    pub fn tick(&mut self, host: &mut Host, now: Duration) {
        if self.next_check.is_some_and(|due| due <= now) {
            self.review(host, |_, host, _, parked| {
                parked.is_interrupted().then(|| {
                    host.trace_call(&parked.ioctl, Err(Errno::EINTR));
                    Response::Fail(ERESTARTSYS)
                })
            });
            self.next_check = (!self.parked.is_empty()).then_some(now + SIGNAL_CHECK);
        }
    }

    /// Ends each parked call whose caller has gone, or for which `decide` has a response.
    fn review(
        &mut self,
        host: &mut Host,
        decide: impl Fn(&Self, &mut Host, &Listener, &mut Parked) -> Option<Response>,
    ) {
        for mut parked in std::mem::take(&mut self.parked) {
            let listener = self.listeners.get(&parked.listener);
            if let Some(listener) =
                listener.filter(|listener| listener.is_waiting(parked.notification.id))
            {
                let Some(response) = decide(self, host, listener, &mut parked) else {
                    self.parked.push(parked);
                    continue;
                };
                let _ = listener.respond(parked.notification.id, response);
            }
            host.journal.release(parked.slot);
        }
    }
}

impl Parked {
    fn is_interrupted(&mut self) -> bool {
        let Some(status) = Status::of(self.notification.thread) else { return false };
        // Another thread may be about to take a signal that is for the whole process.
        let untaken = std::mem::replace(&mut self.was_signalled, status.process_signalled);
        status.thread_signalled || (status.process_signalled && (status.threads == 1 || untaken))
    }
}

impl Traps {
    /// The call, or the response that ends it here.
    fn decode(&self, host: &Host, notification: &Notification) -> Result<Ioctl, Response> {
        let [descriptor, number, argument, ..] = notification.arguments;
        let origin =
            origin(host, notification.thread, descriptor as i32).ok_or(Response::Continue)?;
        let (word_size, argument) = match notification.architecture {
            AUDIT_ARCH_I386 => (WordSize::Bits32, argument & u64::from(u32::MAX)),
            _ => (WordSize::Bits64, argument),
        };
        let mut memory = ProcessMemory {
            thread: notification.thread,
            caller: origin.caller,
            stuck: &self.stuck,
        };
        let number = number as u32;
        let entry = lookup(origin.dialect, number);
        let errno = match entry.map(|entry| (entry, entry.decode(argument, word_size, &mut memory)))
        {
            Some((entry, Ok(call))) => {
                return Ok(Ioctl { entry, call, origin, route: Route::Trap });
            }
            Some((_, Err(DecodeError::Invalid(errno)))) => errno,
            Some((_, Err(DecodeError::Unreadable(_)))) => Errno::EFAULT,
            None => unknown_request(origin.dialect, number),
        };
        host.trace_unserved(&origin, Route::Trap, &Unserved { number, argument, entry, errno });
        Err(Response::Fail(errno.0))
    }

    fn deliver(
        &self,
        listener: &Listener,
        notification: &Notification,
        ioctl: &Ioctl,
        answer: Answer,
    ) -> Response {
        let memory = ProcessMemory {
            thread: notification.thread,
            caller: ioctl.origin.caller,
            stuck: &self.stuck,
        };
        let mut writes = ioctl.call.outputs().into_iter().zip(answer.writes);
        let written = listener.is_waiting(notification.id)
            && writes.all(|(region, bytes)| memory.write(region.address, bytes));
        match answer.result {
            _ if !written => Response::Fail(Errno::EFAULT.0),
            Ok(result) => Response::Return(result),
            Err(errno) => Response::Fail(errno.0),
        }
    }
}

/// `None` if the descriptor is not one of our ptys.
fn origin(host: &Host, thread: i32, descriptor: i32) -> Option<Origin> {
    let file = FileId::of(&process::descriptor_path(thread, descriptor))
        .ok()
        .filter(|file| file.kind() == SFlag::S_IFCHR)?;
    let named = match file.device {
        DEV_TTY => None,
        device => {
            Some(host.terminals.screen_of(DeviceId { file_system: file.file_system, device })?)
        }
    };
    let caller = host.caller(thread)?;
    let screen = named.or(caller.terminal)?;
    Some(host.origin(screen, host.ring.screen(screen).settings().dialect(), caller))
}
