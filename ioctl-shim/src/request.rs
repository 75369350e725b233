//! Console requests that end inside the caller.
//!
//! The shim decodes none of them. It tells the daemon that it is here, lets the request take its
//! usual way, and then asks what was granted.

use std::{
    ffi::c_int,
    fs::File,
    io,
    os::{
        fd::{AsRawFd, BorrowedFd, OwnedFd},
        unix::fs::MetadataExt,
    },
    sync::{Mutex, PoisonError},
};

use vtring_abi::Dialect;
use vtring_adapter::{Card, Deed, Grant, PortAccess, PortChange, VIDEO_RANGE};
use vtring_protocol::{Client, Reply, Request};

use crate::{
    libc_next, pages, signals,
    state::{self, Announced, Ports},
    view::{Origin, View},
};

/// Those that the daemon may answer with a grant, besides the `MAP` family.
const GRANTING: &[&str] = &[
    "CON_MEM_MAPPED",
    "EGA_IOPRIVL",
    "KDADDIO",
    "KDDELIO",
    "KDDISABIO",
    "KDENABIO",
    "KDMAPDISP",
    "KDQUEMODE",
    "KDUNMAPDISP",
    "SCO_MAP_CLASS",
    "VGA_IOPRIVL",
];

/// Where `qaddr` is in `struct kd_quemode`.
const QUEUE_ADDRESS_OFFSET: usize = 8;
const DEV_MEM: libc::dev_t = libc::makedev(1, 1);

pub fn make(
    fd: c_int,
    number: u32,
    argument: usize,
    call: impl FnOnce() -> io::Result<c_int>,
) -> io::Result<c_int> {
    let for_adapter = vtring_abi::is_adapter_number(number);
    let daemon = (for_adapter && may_grant(number)).then(announce).flatten();
    let result = call();
    // KDSETMODE can change the registers too.
    if signals::is_armed() && (for_adapter || number >> 8 == u32::from(b'K')) {
        state::with(|state| state.views.follow_registers());
    }
    let result = result?;
    let Some(mut daemon) = daemon else { return Ok(result) };
    match (daemon.call(&Request::TakeGrant), daemon.take_descriptor()) {
        (Ok(Reply::Grant(grant)), Some(file)) => {
            let address = carry_out(grant, file.into(), fd, argument)?;
            Ok(address.map_or(result, |address| address as c_int))
        }
        (Ok(Reply::Done), _) => Ok(result),
        _ => Err(io::Error::from_raw_os_error(libc::EIO)),
    }
}

/// While text memory is mapped, waits until what was written to `fd` is in that memory, as it
/// would be after a write to a kernel's console. Any request waits for earlier output.
pub fn await_output(fd: c_int) {
    const LINUX_KDGETMODE: libc::c_ulong = 0x4B3B;
    if state::with(|state| state.views.show_text()) {
        // SAFETY: the request writes one int, and `errno` is the thread's own.
        unsafe {
            let (errno, mut mode): (c_int, c_int) = (*libc::__errno_location(), 0);
            if libc::isatty(fd) == 1 {
                libc_next::ioctl()(fd, LINUX_KDGETMODE, &raw mut mode);
            }
            *libc::__errno_location() = errno;
        }
    }
}

fn may_grant(number: u32) -> bool {
    let mut entries =
        Dialect::ALL.iter().filter_map(|&dialect| vtring_abi::lookup(dialect, number));
    entries.any(|entry| entry.name.starts_with("MAP") || GRANTING.contains(&entry.name))
}

/// Without a daemon to hear this, the request goes on as if there were no shim.
fn announce() -> Option<Client> {
    // SAFETY: this only reads the auxiliary vector.
    let is_setuid = unsafe { libc::getauxval(libc::AT_SECURE) } != 0;
    // Whoever names the socket chooses what is mapped, and where.
    let given = is_setuid.then(|| vtring_protocol::SYSTEM_SOCKET.into());
    let mut daemon = Client::connect(&vtring_protocol::socket_path(given)).ok()?;
    daemon.call(&Request::Shim).ok().map(|_| daemon)
}

/// Returns the address that is to be the call's result, if there is one.
fn carry_out(grant: Grant, file: File, fd: c_int, argument: usize) -> io::Result<Option<usize>> {
    match grant.deed {
        Some(Deed::OpenQueue { .. }) => return open_queue(&file, argument).map(|()| None),
        Some(Deed::CloseQueue) => return replace_queue(None).map(|()| None),
        _ => {}
    }
    let card = card_in(&file)?;
    signals::arm();
    let address = grant.deed.map_or(Ok(None), |deed| change_views(deed, card, fd))?;
    if let Some(change) = grant.ports {
        // SAFETY: a request has just succeeded on this descriptor.
        let screen = grant.hardware_ports.then(|| unsafe { BorrowedFd::borrow_raw(fd) });
        change_ports(change, card, screen.map(|fd| fd.try_clone_to_owned()).transpose()?);
    }
    Ok(address)
}

/// Maps each card once, for good.
fn card_in(file: &File) -> io::Result<&'static Card> {
    static CARDS: Mutex<Vec<(u64, &Card)>> = Mutex::new(Vec::new());
    let metadata = file.metadata()?;
    let mut cards = CARDS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&(_, card)) = cards.iter().find(|(inode, _)| *inode == metadata.ino()) {
        return Ok(card);
    }
    if metadata.len() < Card::FILE_SIZE as u64 {
        return Err(io::Error::from_raw_os_error(libc::EPROTO));
    }
    // SAFETY: the mapping is as large as a card and is never unmapped, and a card is atomic bytes
    // that are valid in any pattern.
    let card = unsafe { &*(map_file(file, Card::FILE_SIZE)? as *const Card) };
    cards.push((metadata.ino(), card));
    Ok(card)
}

fn map_file(file: &File, length: usize) -> io::Result<usize> {
    // SAFETY: the kernel chooses a free address.
    unsafe { pages::map(0, length, pages::READ_WRITE, libc::MAP_SHARED, file.as_raw_fd(), 0) }
}

fn change_views(deed: Deed, card: &'static Card, fd: c_int) -> io::Result<Option<usize>> {
    state::with(|state| match deed {
        Deed::MapWindow => match state.views.window_of(card) {
            Some(address) => Ok(Some(address)),
            // SAFETY: the pages are new. They are low because the address is returned as an int.
            None => unsafe {
                let (length, flags) = (VIDEO_RANGE.len(), pages::ANONYMOUS | libc::MAP_32BIT);
                let start = pages::map(0, length, libc::PROT_NONE, flags, -1, 0)?;
                let view = View::new(start..start + length, card, Origin::Window, false);
                state.views.add(view).map(Some)
            },
        },
        Deed::MapAt { address, physical, length } => {
            let addresses = address..address.saturating_add(length);
            // SAFETY: the program has named these pages for the purpose.
            let view = unsafe { View::new(addresses, card, Origin::Physical(physical), true) };
            state.views.add(view).map(|_| None)
        }
        Deed::ExpectMmap { physical, length } => {
            let physical = physical..physical + length;
            state.announced = device_of(fd).map(|device| Announced { card, physical, device });
            Ok(None)
        }
        _ => {
            state.announced = None;
            state.views.release(card).map(|()| None)
        }
    })
}

fn change_ports(change: PortChange, card: &'static Card, forward_to: Option<OwnedFd>) {
    state::with(|state| {
        let same_card = state.ports.as_ref().filter(|ports| std::ptr::eq(ports.card, card));
        let mut access = same_card.map_or(PortAccess::NONE, |ports| ports.access);
        access.apply(change);
        state.ports = Some(Ports { card, access, forward_to });
    });
}

fn open_queue(file: &File, argument: usize) -> io::Result<()> {
    let length = file.metadata()?.len() as usize;
    let start = map_file(file, length)?;
    // SAFETY: the daemon has just read and written the program's `kd_quemode` there.
    unsafe { ((argument + QUEUE_ADDRESS_OFFSET) as *mut usize).write_unaligned(start) };
    replace_queue(Some(start..start + length))
}

fn replace_queue(queue: Option<std::ops::Range<usize>>) -> io::Result<()> {
    let old = state::with(|state| std::mem::replace(&mut state.queue, queue));
    // SAFETY: the shim mapped it, and the program has ended its use.
    old.map_or(Ok(()), |old| unsafe { pages::unmap(old.start, old.len()) })
}

fn device_of(fd: c_int) -> Option<libc::dev_t> {
    // SAFETY: all zeroes is a valid `stat`, and `fstat` writes only that.
    let (result, status) = unsafe {
        let mut status: libc::stat = std::mem::zeroed();
        (libc::fstat(fd, &mut status), status)
    };
    (result == 0 && status.st_mode & libc::S_IFMT == libc::S_IFCHR).then_some(status.st_rdev)
}

/// The card that an `mmap` with these arguments means, after CON_MEM_MAPPED.
pub fn announced_card(fd: c_int, offset: i64, length: usize) -> Option<&'static Card> {
    let start = usize::try_from(offset).ok().filter(|start| start.is_multiple_of(pages::PAGE))?;
    let (end, device) = (start.checked_add(length)?, device_of(fd)?);
    state::with(|state| {
        let announced = state.announced.as_ref()?;
        let within = announced.physical.start <= start && end <= announced.physical.end;
        (within && [announced.device, DEV_MEM].contains(&device)).then_some(announced.card)
    })
}

/// # Safety
/// As for `mmap` with this address and these flags.
pub unsafe fn map_announced(
    card: &'static Card,
    address: usize,
    length: usize,
    flags: c_int,
    physical: usize,
) -> io::Result<usize> {
    let placing = flags & (libc::MAP_FIXED | libc::MAP_FIXED_NOREPLACE | libc::MAP_32BIT);
    // SAFETY: the caller's promise, after which the pages are new.
    let view = unsafe {
        let start =
            pages::map(address, length, libc::PROT_NONE, pages::ANONYMOUS | placing, -1, 0)?;
        let addresses = start..start + length.next_multiple_of(pages::PAGE);
        View::new(addresses, card, Origin::Physical(physical), false)
    };
    state::with(|state| state.views.add(view))
}
