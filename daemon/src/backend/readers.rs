//! Input for SCO's event manager, `/dev/kbd` and `/dev/mouse`.
//!
//! The event manager's queue is a socket in its program. The daemon writes to a copy, which a new
//! daemon fetches again by its number.

use std::{
    collections::{BTreeMap, VecDeque},
    time::SystemTime,
};

use nix::sys::{
    socket::{SockType, getsockopt, sockopt},
    stat::SFlag,
};
use vtring_abi::Errno;
use vtring_console::{Caller, Event, EventReader, InputDevice, Ring, ScreenNumber};

use crate::sys::{
    file::FileId,
    now,
    pidfd::Pidfd,
    process,
    proxy::{Call, Proxy},
    stream::Stream,
};

/// The most that a device holds unread: 1,024 events.
const MAX_UNREAD: usize = 16 * 1024;

/// What each open device has not yet given to a reader. It is never saved.
#[derive(Default)]
pub struct Unread(BTreeMap<(ScreenNumber, InputDevice), VecDeque<u8>>);

impl Unread {
    pub fn is_open(&self, screen: ScreenNumber, device: InputDevice) -> bool {
        self.0.contains_key(&(screen, device))
    }

    /// Starts empty, even if it is open already: what came earlier may have been another user's.
    pub fn open(&mut self, screen: ScreenNumber, device: InputDevice) {
        self.0.insert((screen, device), VecDeque::new());
    }

    pub fn close(&mut self, screen: ScreenNumber, device: InputDevice) {
        self.0.remove(&(screen, device));
    }

    /// Drops what does not fit, and all that comes while the device is closed.
    pub fn push(&mut self, screen: ScreenNumber, device: InputDevice, bytes: &[u8]) {
        if let Some(unread) = self.0.get_mut(&(screen, device))
            && unread.len() + bytes.len() <= MAX_UNREAD
        {
            unread.extend(bytes);
        }
    }

    /// Adds Solaris's `Firm_event`.
    pub fn push_event(&mut self, screen: ScreenNumber, device: InputDevice, id: u16, value: i32) {
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let fields = [id.into(), value as u32, time.as_secs() as u32, time.subsec_micros()];
        self.push(screen, device, fields.map(u32::to_le_bytes).as_flattened());
    }

    pub fn take(&mut self, screen: ScreenNumber, device: InputDevice, most: usize) -> Vec<u8> {
        let Some(unread) = self.0.get_mut(&(screen, device)) else { return Vec::new() };
        unread.drain(..most.min(unread.len())).collect()
    }

    pub fn has_any(&self, screen: ScreenNumber, device: InputDevice) -> bool {
        self.0.get(&(screen, device)).is_some_and(|unread| !unread.is_empty())
    }
}

pub struct EventSocket(Stream);

impl EventSocket {
    /// A copy of the owner's descriptor, if that is a packet socket whose other end is the owner's
    /// too. The daemon must not lend its credentials to a message for some other service.
    fn fetch(owner: Caller, pidfd: &Pidfd, descriptor: i32) -> Option<Self> {
        let pid = owner.process.pid;
        FileId::of(&process::descriptor_path(pid, descriptor))
            .ok()
            .filter(|file| file.kind() == SFlag::S_IFSOCK)?;
        let copy = Stream::new(pidfd.copy_descriptor(descriptor).ok()?);
        let peer = getsockopt(&copy, sockopt::PeerCredentials).ok()?;
        let is_own = peer.pid() == pid || peer.uid() == owner.uid;
        let has_packets = getsockopt(&copy, sockopt::SockType) == Ok(SockType::SeqPacket);
        (is_own && has_packets).then(|| Self(copy.into_socket()))
    }

    /// Sends each as a `struct vtring_event_packet`, until the socket is full. False if it has gone.
    fn send(&self, first_serial: u32, events: &[Event]) -> bool {
        let milliseconds = now().as_millis() as u32 & i32::MAX as u32;
        let sent = events.iter().zip(0..).try_for_each(|(event, index)| {
            let packet = [
                &first_serial.wrapping_add(index).to_le_bytes()[..],
                &milliseconds.to_le_bytes(),
                &event.kinds.to_le_bytes(),
                &[event.buttons, event.byte],
                &event.right.to_le_bytes(),
                &event.up.to_le_bytes(),
            ];
            self.0.write(&packet.concat()).map(drop)
        });
        matches!(sent, Ok(()) | Err(nix::Error::EAGAIN))
    }
}

/// The socket of each screen that has an event queue.
#[derive(Default)]
pub struct EventSockets {
    sockets: BTreeMap<ScreenNumber, EventSocket>,
    proxies: [Proxy; ScreenNumber::COUNT],
}

impl EventSockets {
    /// EAGAIN while a process of this screen keeps the daemon waiting for its descriptor.
    pub fn fetch(
        &mut self,
        screen: ScreenNumber,
        owner: Caller,
        pidfd: Pidfd,
        descriptor: i32,
    ) -> Result<EventSocket, Errno> {
        let fetch = move || EventSocket::fetch(owner, &pidfd, descriptor);
        match self.proxies[screen.index()].call(fetch) {
            Some(Call::Done(socket)) => socket.ok_or(Errno::EBADF),
            _ => Err(Errno::EAGAIN),
        }
    }

    pub fn insert(&mut self, screen: ScreenNumber, socket: EventSocket) {
        self.sockets.insert(screen, socket);
    }

    /// False if the reader's socket has gone. `pidfd` is the reader's.
    pub fn send(
        &mut self,
        screen: ScreenNumber,
        reader: EventReader,
        pidfd: Option<&Pidfd>,
        events: &[Event],
    ) -> bool {
        if let Some(pidfd) = pidfd.filter(|_| !self.sockets.contains_key(&screen)) {
            match self.fetch(screen, reader.owner, pidfd.clone(), reader.socket) {
                Ok(socket) => self.insert(screen, socket),
                // The reader learns of the loss from the next serial number.
                Err(errno) => return errno == Errno::EAGAIN,
            }
        }
        self.sockets.get(&screen).is_some_and(|socket| socket.send(reader.serial, events))
    }

    /// The last login's processes must not hold up the next.
    pub fn end_login(&mut self, screen: ScreenNumber) {
        self.proxies[screen.index()] = Proxy::default();
    }

    pub fn release_unused(&mut self, ring: &Ring) {
        self.sockets.retain(|&screen, _| ring.screen(screen).event_reader().is_some());
    }
}
