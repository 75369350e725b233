//! wscons redirection: the stack of descriptors that stand in for the system console.
//!
//! Holding a copy of a target would keep it from ever closing. So only its identity is kept, and
//! it is fetched from its process for each use; once that process no longer has it, it is closed.

use std::os::fd::{AsFd, AsRawFd};

use nix::{
    fcntl::{self, FcntlArg, OFlag},
    sys::stat::{Mode, SFlag},
};
use serde::{Deserialize, Serialize};
use vtring_abi::{Errno, RedirectRequest, Reply};
use vtring_console::{Origin, Process, ScreenNumber};

use super::ptys::{DeviceId, Terminals};
use crate::sys::{
    file::FileId,
    pidfd::Pidfd,
    process,
    proxy::{Call, Proxy},
    stream::Stream,
};

const MAX_TARGETS: usize = 16;
/// How many of a process's descriptors are searched for a target that it has moved.
const MAX_SEARCHED: usize = 256;

/// Which screen a character device stands for, or why it cannot be a target.
pub type ScreenOfDevice = fn(u64) -> Result<ScreenNumber, Errno>;

#[derive(Debug, Serialize, Deserialize)]
struct Target {
    holder: Process,
    /// Missing in a target that a predecessor saved, until its first use.
    #[serde(skip)]
    pidfd: Option<Pidfd>,
    privileged: bool,
    descriptor: i32,
    file: FileId,
    /// Set where the target is one of our own nodes, with the login it was named in.
    screen: Option<(ScreenNumber, Option<u32>)>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Redirections {
    /// The current one is the last.
    targets: Vec<Target>,
    /// One for them all, so that a user cannot collect threads by naming new targets.
    #[serde(skip)]
    proxy: Proxy,
}

/// Where a node's reads and writes go.
pub enum Endpoint {
    Screen(ScreenNumber),
    /// `None` while the target or its process is locked, so that it cannot be opened.
    Foreign(Option<Stream>),
}

impl Redirections {
    pub fn request(
        &mut self,
        request: RedirectRequest,
        origin: &Origin,
        terminals: &Terminals,
        screen_of: ScreenOfDevice,
    ) -> Result<Reply, Errno> {
        self.targets.retain_mut(|target| target.fetch(terminals, &mut self.proxy).is_some());
        match request {
            RedirectRequest::IsRedirected { target } => {
                let file = Target::named(target, origin, terminals, screen_of)?.file;
                Ok(Reply::Number(
                    self.targets.last().is_some_and(|current| current.file == file).into(),
                ))
            }
            RedirectRequest::Redirect { target } => {
                let mut target = Target::named(target, origin, terminals, screen_of)?;
                match target.fetch(terminals, &mut self.proxy).ok_or(Errno::EBADF)? {
                    Endpoint::Screen(ScreenNumber::FIRST) => return Err(Errno::EINVAL),
                    Endpoint::Screen(screen) => origin.must_reach(screen)?,
                    Endpoint::Foreign(_) => {}
                }
                self.targets.retain(|listed| listed.file != target.file);
                if self.targets.len() == MAX_TARGETS {
                    return Err(Errno::ENOSPC);
                }
                self.targets.push(target);
                Ok(Reply::Done)
            }
        }
    }

    /// The newest target that is still open.
    pub fn current(&mut self, terminals: &Terminals) -> Option<Endpoint> {
        loop {
            match self.targets.last_mut()?.fetch(terminals, &mut self.proxy) {
                None => self.targets.pop(),
                open => return open,
            };
        }
    }

    /// `None` if the call cannot start yet.
    pub fn call_on<T: Send + 'static>(
        &mut self,
        endpoint: &Endpoint,
        terminals: &mut Terminals,
        work: impl FnOnce(&Stream) -> T + Send + 'static,
    ) -> Option<Call<T>> {
        let (stream, proxy) = match endpoint {
            Endpoint::Screen(screen) => {
                let pty = terminals.pty_mut(*screen);
                (pty.slave().clone(), &mut pty.proxy)
            }
            Endpoint::Foreign(stream) => (stream.clone()?, &mut self.proxy),
        };
        proxy.call(move || work(&stream))
    }

    /// Sends a kernel message to the current target; false if there is none or it has no room.
    pub fn announce(&mut self, text: &str, terminals: &mut Terminals) -> bool {
        let line = format!("{text}\n");
        let write = move |stream: &Stream| stream.write(line.as_bytes());
        let call = self.current(terminals).and_then(|to| self.call_on(&to, terminals, write));
        matches!(call, Some(Call::Done(Ok(_))))
    }

    /// The console's login has ended. Its user's targets must not listen to the next.
    pub fn drop_unprivileged(&mut self) {
        self.targets.retain(|target| target.privileged);
        self.proxy = Proxy::default();
    }
}

impl Target {
    fn named(
        descriptor: i32,
        origin: &Origin,
        terminals: &Terminals,
        screen_of: ScreenOfDevice,
    ) -> Result<Self, Errno> {
        let holder = origin.caller.process;
        let file = FileId::of(&process::descriptor_path(holder.pid, descriptor))
            .map_err(|_| Errno::EBADF)?;
        let screen = match file.kind() {
            SFlag::S_IFIFO | SFlag::S_IFSOCK => None,
            _ if file.is_pty_slave() => None,
            SFlag::S_IFCHR => Some(screen_of(file.device)?),
            _ => return Err(Errno::ENOSTR),
        };
        let screen =
            screen.map(|screen| (screen, terminals.login(screen).map(|login| login.serial)));
        let pidfd = Some(Pidfd::open(holder.pid).map_err(|_| Errno::EBADF)?);
        Ok(Self { holder, pidfd, privileged: origin.caller.privileged, descriptor, file, screen })
    }

    /// `None` once the target is closed.
    fn fetch(&mut self, terminals: &Terminals, proxy: &mut Proxy) -> Option<Endpoint> {
        if self.pidfd.is_none() {
            self.pidfd = process::recover(self.holder);
        }
        let pidfd = self.pidfd.clone().filter(|pidfd| !pidfd.has_ended())?;
        let Self { holder: Process { pid, .. }, descriptor, file, .. } = *self;
        let screen = match self.screen {
            Some((screen, serial)) => {
                let is_same_login = terminals.login(screen).map(|login| login.serial) == serial;
                Some(is_same_login.then_some(screen)?)
            }
            None => {
                terminals.screen_of(DeviceId { file_system: file.file_system, device: file.device })
            }
        };
        let fetch = move || {
            let descriptor = find(file, pid, descriptor)?;
            let endpoint = match screen {
                Some(screen) => Endpoint::Screen(screen),
                None => Endpoint::Foreign(Some(open(file, &pidfd, descriptor)?)),
            };
            Some((descriptor, endpoint))
        };
        let Some(Call::Done(fetched)) = proxy.call(fetch) else {
            return Some(screen.map_or(Endpoint::Foreign(None), Endpoint::Screen));
        };
        let endpoint;
        (self.descriptor, endpoint) = fetched?;
        Some(endpoint)
    }
}

fn is_at(file: FileId, pid: i32, descriptor: i32) -> bool {
    FileId::of(&process::descriptor_path(pid, descriptor)) == Ok(file)
}

/// Which of a process's descriptors is `file`. It was last seen at `known`.
fn find(file: FileId, pid: i32, known: i32) -> Option<i32> {
    let others = || {
        process::numbered_entries(&format!("/proc/{pid}/fd"))
            .take(MAX_SEARCHED)
            .find(|&other| is_at(file, pid, other))
    };
    Some(known).filter(|&known| is_at(file, pid, known)).or_else(others)
}

/// A stream that does not block, with no more access than the process's descriptor has.
fn open(file: FileId, pidfd: &Pidfd, descriptor: i32) -> Option<Stream> {
    let copy = Stream::new(pidfd.copy_descriptor(descriptor).ok()?);
    let (me, number) = (std::process::id() as i32, copy.as_fd().as_raw_fd());
    let flags = OFlag::from_bits_truncate(fcntl::fcntl(&copy, FcntlArg::F_GETFL).ok()?);
    // The process may have put something else there meanwhile, or never have had access to it.
    if !is_at(file, me, number) || flags.contains(OFlag::O_PATH) {
        return None;
    }
    if file.kind() == SFlag::S_IFSOCK {
        return Some(copy.into_socket());
    }
    let flags = (flags & OFlag::O_ACCMODE) | OFlag::O_NONBLOCK | OFlag::O_NOCTTY | OFlag::O_CLOEXEC;
    let path = process::descriptor_path(me, number);
    fcntl::open(path.as_c_str(), flags, Mode::empty()).ok().map(Stream::new)
}
