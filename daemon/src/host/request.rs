//! Console ioctls, once a node or the trap has decoded them.

use std::fmt::Display;

use vtring_abi::{Answer, Call, Dialect, Entry, Errno, Reply, Request};
use vtring_console::{Caller, Origin, Outcome, ScreenNumber, Wait};
use vtring_protocol::TraceEntry;

use super::Host;
use crate::{cuse::Node, limits::is_privileged, process, sys::now, video};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Route {
    Trap,
    Node(Node),
}

pub struct Ioctl {
    pub entry: &'static Entry,
    pub call: Call,
    pub origin: Origin,
    pub route: Route,
}

pub enum Step {
    Answer(Answer),
    Wait(Wait),
}

/// A request that failed before it could be decoded.
pub struct Unserved<'a> {
    pub number: u32,
    pub argument: u64,
    pub entry: Option<&'a Entry>,
    pub errno: Errno,
}

impl Host {
    pub fn caller(&self, thread: i32) -> Option<Caller> {
        let (status, stat) = self.last_caller.describe(thread)?;
        Some(Caller {
            process: vtring_console::Process { pid: status.pid, started: stat.started },
            uid: status.effective_uid,
            privileged: is_privileged(status.effective_uid),
            terminal: self.terminals.controlling(&stat),
        })
    }

    /// A caller reaches its own screens and its controlling terminal.
    pub fn origin(&self, screen: ScreenNumber, dialect: Dialect, caller: Caller) -> Origin {
        let mut reachable = [caller.privileged; ScreenNumber::COUNT];
        for other in ScreenNumber::all().filter(|_| !caller.privileged) {
            reachable[other.index()] =
                caller.terminal == Some(other) || self.terminals.admits(other, caller.uid);
        }
        Origin {
            screen,
            dialect,
            caller,
            reachable,
            adapter: None,
            has_shim: self.video.has_shim(caller.process),
        }
    }

    pub fn execute(&mut self, ioctl: &Ioctl) -> Step {
        // The request has to see all that its caller wrote before it.
        self.drain(ioctl.origin.screen);
        let outcome = if ioctl.call.request.modifies() && !video::is_port_io(&ioctl.call.request) {
            self.durably(|host| host.apply(ioctl))
        } else {
            self.apply(ioctl)
        };
        self.sync();
        match outcome {
            Ok(Outcome::Wait(wait)) => Step::Wait(wait),
            Ok(Outcome::Reply(reply)) => self.answer(ioctl, Ok(reply)),
            Err(errno) => self.answer(ioctl, Err(errno)),
        }
    }

    /// Looks again at a request that had to wait.
    pub fn resume(&mut self, ioctl: &Ioctl, wait: Wait) -> Step {
        match self.ring.check_wait(wait) {
            Some(reply) => self.answer(ioctl, Ok(reply)),
            None if wait == Wait::Silence => self.execute(ioctl),
            None => Step::Wait(wait),
        }
    }

    fn apply(&mut self, ioctl: &Ioctl) -> Result<Outcome, Errno> {
        let Ioctl { call, route, .. } = ioctl;
        let origin = Origin { dialect: call.dialect, ..ioctl.origin };
        match (&call.request, route) {
            (Request::Redirect(request), Route::Node(node)) if node.is_redirected() => {
                let reply = self.redirections.request(*request, &origin, &self.terminals);
                self.saver.file.save(crate::store::Part::Redirections, &self.redirections);
                self.stirred.insert(origin.screen);
                reply.map(Into::into)
            }
            (request, _) => {
                self.video.prepare(request, &origin, &mut self.ring, &self.store);
                let serve = |ring: &mut vtring_console::Ring| {
                    ring.request(request, call.permission, &origin, now())
                };
                let outcome = self.on_screen(origin.screen, serve).unwrap_or(Err(Errno::EIO));
                self.video.finish(request, &origin, &self.ring, outcome)
            }
        }
    }

    fn answer(&self, ioctl: &Ioctl, reply: Result<Reply, Errno>) -> Step {
        let shown =
            self.is_traced().then(|| reply.as_ref().map(ToString::to_string).unwrap_or_default());
        let answer = ioctl.call.encode(reply);
        if let Some(shown) = shown {
            self.trace_call(ioctl, answer.result.map(|_| shown));
        }
        Step::Answer(answer)
    }

    pub fn trace_call(&self, ioctl: &Ioctl, result: Result<String, Errno>) {
        let Ioctl { entry, call, origin, route } = ioctl;
        self.publish(origin, *route, entry.number, Some(entry), &call.request, result);
    }

    pub fn trace_unserved(&self, origin: &Origin, route: Route, request: &Unserved) {
        let Unserved { number, argument, entry, errno } = *request;
        self.publish(origin, route, number, entry, &format_args!("{argument:#x}"), Err(errno));
    }

    fn is_traced(&self) -> bool {
        self.trace.receiver_count() > 0
    }

    fn publish(
        &self,
        origin: &Origin,
        route: Route,
        number: u32,
        entry: Option<&Entry>,
        arguments: &dyn Display,
        result: Result<String, Errno>,
    ) {
        if !self.is_traced() {
            return;
        }
        let pid = origin.caller.process.pid;
        // It fails only if the last tracer has just left.
        let _ = self.trace.send(TraceEntry {
            screen: origin.screen,
            pid,
            uid: origin.caller.uid,
            program: process::Stat::of(pid).map(|stat| stat.name).unwrap_or_default(),
            route: match route {
                Route::Trap => "trap".into(),
                Route::Node(node) => format!("/dev/{}", node.name()),
            },
            dialect: entry.map_or(origin.dialect, |entry| entry.dialect).to_string(),
            number,
            name: entry.map(|entry| entry.name.into()),
            arguments: arguments.to_string(),
            errno: result.as_ref().err().map(|errno| errno.0),
            result: result.unwrap_or_else(|errno| errno.to_string()),
        });
    }
}
