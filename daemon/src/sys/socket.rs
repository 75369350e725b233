//! Looking into a Unix socket without taking what is there.

use std::{
    io::IoSliceMut,
    os::fd::{AsRawFd, BorrowedFd, RawFd},
};

use nix::sys::socket::{MsgFlags, recvmsg};

pub enum Waiting {
    /// This many bytes, and nothing with them. 0 is the end of the stream.
    Bytes(usize),
    /// Reading would hand these descriptors over, or close them.
    Descriptors,
}

pub fn peek(socket: BorrowedFd, buffer: &mut [u8]) -> nix::Result<Waiting> {
    let (mut data, flags) =
        ([IoSliceMut::new(buffer)], MsgFlags::MSG_PEEK | MsgFlags::MSG_DONTWAIT);
    let message = recvmsg::<()>(socket.as_raw_fd(), &mut data, None, flags)?;
    Ok(match message.flags.contains(MsgFlags::MSG_CTRUNC) {
        true => Waiting::Descriptors,
        false => Waiting::Bytes(message.bytes),
    })
}

/// False for any other number, open or not.
pub fn is_listening(descriptor: RawFd) -> bool {
    let (mut listens, mut len): (libc::c_int, libc::socklen_t) = (0, 4);
    let value = (&raw mut listens).cast();
    // SAFETY: the kernel writes at most `len` bytes, and the call changes no descriptor.
    unsafe { libc::getsockopt(descriptor, libc::SOL_SOCKET, libc::SO_ACCEPTCONN, value, &mut len) };
    listens != 0
}
