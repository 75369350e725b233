//! The open files of the nodes, and which screen each may reach.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vtring_abi::Errno;
use vtring_console::ScreenNumber;

use super::{Node, wire::Header};
use crate::{
    host::Host,
    limits::{self, OPEN_NODES},
    process::{Stat, Status},
    redirect::Endpoint,
    store::Part,
    sys::now,
};

const INIT: i32 = 1;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct OpenFile {
    minor: u32,
    uid: u32,
    binding: Binding,
    /// The kernel's name for whoever polls this file.
    waiter: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Binding {
    /// The open was checked, so holding the file is the right to the screen, until `login` ends.
    Screen { screen: ScreenNumber, login: Option<u32> },
    /// Each caller is checked anew.
    PerCaller,
    /// Its login has ended.
    HungUp,
}

/// One request's file, and who makes it.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    pub file: u64,
    pub node: Node,
    pub header: &'a Header,
}

/// What a request on a file may work on.
pub struct Access {
    pub screen: ScreenNumber,
    pub permitted: bool,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Files {
    last: u64,
    open: BTreeMap<u64, OpenFile>,
}

impl Files {
    pub fn inherit(host: &mut Host) -> Self {
        // If the table was lost, new files must still not get the numbers of the old ones.
        let fresh = || Self { last: now().as_nanos() as u64, open: BTreeMap::new() };
        let mut files = host.saver.file.load(Part::OpenNodes).unwrap_or_else(fresh);
        for screen in ScreenNumber::all() {
            files.hang_up_ended(host, screen);
            files.report(host, screen);
        }
        files
    }

    pub fn open(
        &mut self,
        host: &mut Host,
        node: Node,
        minor: u32,
        header: &Header,
    ) -> Result<u64, Errno> {
        if !OPEN_NODES.admits(
            limits::account(header.uid),
            self.open.values().map(|file| limits::account(file.uid)),
        ) {
            return Err(Errno(libc::ENFILE));
        }
        let screen = match node {
            Node::Manager | Node::Video => None,
            Node::Adapter(adapter) => {
                // Without a controlling screen it opens, and each request then fails.
                let own = host.caller(header.thread).and_then(|caller| caller.terminal);
                let installed =
                    host.ring.screen(own.unwrap_or(host.ring.active())).is_installed(adapter);
                installed.then_some(None).ok_or(Errno::ENXIO)?
            }
            _ => Some(node.screen().unwrap_or(host.ring.active())),
        };
        let binding = match screen {
            None => Binding::PerCaller,
            Some(screen) if !host.terminals.admits(screen, header.uid) => {
                return Err(Errno::EACCES);
            }
            Some(screen) => {
                let parent = Status::of(header.thread)
                    .and_then(|status| Stat::of(status.pid))
                    .map(|stat| stat.parent);
                let dialect = node.dialect().unwrap_or_default();
                host.durably(|host| {
                    host.ring.node_opened(screen, dialect, parent != Some(INIT), now())
                });
                Binding::Screen {
                    screen,
                    login: host.terminals.login(screen).map(|login| login.serial),
                }
            }
        };
        self.last += 1;
        self.open.insert(self.last, OpenFile { minor, uid: header.uid, binding, waiter: None });
        self.save(host);
        Ok(self.last)
    }

    pub fn release(&mut self, host: &mut Host, file: u64) {
        if let Some(OpenFile { binding: Binding::Screen { screen, .. }, .. }) =
            self.open.remove(&file)
        {
            self.report(host, screen);
        }
        self.save(host);
    }

    /// A file opened during one login is dead for the next. Says whether any died.
    pub fn hang_up_ended(&mut self, host: &mut Host, screen: ScreenNumber) -> bool {
        let current = host.terminals.login(screen).map(|login| login.serial);
        let ended = |binding| matches!(binding, Binding::Screen { screen: own, login } if own == screen && login.is_some() && login != current);
        let any = self.open.values().any(|file| ended(file.binding));
        if any {
            self.open
                .values_mut()
                .filter(|file| ended(file.binding))
                .for_each(|file| file.binding = Binding::HungUp);
            self.report(host, screen);
            self.save(host);
        }
        any
    }

    /// EIO for a file that is hung up.
    pub fn access(&self, host: &Host, Use { file, node, header }: Use) -> Result<Access, Errno> {
        match self.open.get(&file).map(|file| file.binding) {
            Some(Binding::Screen { screen, .. }) => Ok(Access { screen, permitted: true }),
            Some(Binding::HungUp) => Err(Errno::EIO),
            // A file that a predecessor's lost table held is as good as its user's rights now.
            Some(Binding::PerCaller) | None => match node.screen() {
                Some(screen) => {
                    Ok(Access { screen, permitted: host.terminals.admits(screen, header.uid) })
                }
                None => {
                    let own = host.caller(header.thread).and_then(|caller| caller.terminal);
                    Ok(Access { screen: own.ok_or(Errno::EINVAL)?, permitted: true })
                }
            },
        }
    }

    /// Where a read, write, poll or termios call on a file goes.
    pub fn endpoint(&self, host: &mut Host, file: Use) -> Result<Endpoint, Errno> {
        let Access { screen, permitted } = self.access(host, file)?;
        if !permitted {
            return Err(Errno::EACCES);
        }
        let target = file.node.is_redirected().then(|| host.redirections.current(&host.terminals));
        Ok(target.flatten().unwrap_or(Endpoint::Screen(screen)))
    }

    pub fn note_waiter(&mut self, host: &Host, file: u64, waiter: u64) {
        if self.open.get_mut(&file).is_some_and(|file| file.waiter.replace(waiter) != Some(waiter))
        {
            self.save(host);
        }
    }

    /// Everyone who has ever slept in `poll`, with the node's minor number.
    pub fn waiters(&self) -> impl Iterator<Item = (u32, u64)> {
        self.open.values().filter_map(|file| Some((file.minor, file.waiter?)))
    }

    fn report(&self, host: &mut Host, screen: ScreenNumber) {
        let open = self.open.values().any(
            |file| matches!(file.binding, Binding::Screen { screen: own, .. } if own == screen),
        );
        host.ring.set_nodes_open(screen, open);
        if !open {
            host.poller.forget(host.terminals.pty_mut(screen).slave());
        }
    }

    fn save(&self, host: &Host) {
        host.saver.file.save(Part::OpenNodes, self);
    }
}
