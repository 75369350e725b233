//! Memory and ports as an emulated instruction sees them.

use std::{os::fd::AsRawFd, time::Duration};

use vtring_abi::{PortDirection, VTRING_PORTIO};

use crate::{
    libc_next,
    pages::{self, PAGE},
    state::{Ports, State},
    view::Views,
};

/// Why an instruction is the program's own problem.
pub enum Refusal {
    /// The signal stands as the kernel gave it.
    NotOurs,
    /// Its other operand is at this bad address.
    BadAddress(usize),
}

/// `struct port_io_struct`.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct PortIo {
    direction: u8,
    port: u16,
    data: u8,
}

/// The pieces of `length` bytes at `address` that each lie in one page: their address and place.
fn by_page(address: usize, length: usize) -> impl Iterator<Item = (usize, std::ops::Range<usize>)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let (at, start) = (address.wrapping_add(done), done);
        done = length.min(done + PAGE - at % PAGE);
        (start < length).then_some((at, start..done))
    })
}

impl Views {
    pub fn read(&self, address: usize, bytes: &mut [u8]) -> Result<(), Refusal> {
        for (at, piece) in by_page(address, bytes.len()) {
            let bytes = &mut bytes[piece];
            if let Some(view) = self.at(at) {
                let (path, offset) = (view.card.data_path(), view.offset(at));
                for (index, byte) in bytes.iter_mut().enumerate() {
                    *byte = path.read(offset + index);
                }
            } else if !pages::read(at, bytes) {
                return Err(Refusal::BadAddress(at));
            }
        }
        Ok(())
    }

    /// Copies from card to card, and returns whether both places are on one. Each element is read
    /// just before it is stored, since the store depends on the latches.
    pub fn copy_within_card(&self, from: usize, to: usize, bytes: &mut [u8], width: usize) -> bool {
        let Some((source, target)) = self.at(from).zip(self.at(to)) else { return false };
        let (reader, writer) = (source.card.data_path(), target.card.data_path());
        let (from, to) = (source.offset(from), target.offset(to));
        for (element, done) in bytes.chunks_mut(width).zip((0..).step_by(width)) {
            (done..)
                .zip(&mut *element)
                .for_each(|(at, byte)| *byte = reader.read(from.wrapping_add(at)));
            (done..).zip(&*element).for_each(|(at, &byte)| writer.write(to.wrapping_add(at), byte));
        }
        true
    }

    /// For a store that the program's own instruction makes.
    pub fn write(&self, address: usize, bytes: &[u8]) -> Result<(), Refusal> {
        for (at, piece) in by_page(address, bytes.len()) {
            let bytes = &bytes[piece];
            if let Some(view) = self.at(at) {
                let (path, offset) = (view.card.data_path(), view.offset(at));
                for (index, &byte) in bytes.iter().enumerate() {
                    path.write(offset + index, byte);
                }
            // SAFETY: the program's instruction stores there.
            } else if !unsafe { pages::write(at, bytes) } {
                return Err(Refusal::BadAddress(at));
            }
        }
        Ok(())
    }
}

impl State {
    /// A wide access is one to each of the ports that follow, as on an 8-bit card.
    pub fn transfer(
        &mut self,
        direction: PortDirection,
        first: u16,
        bytes: &mut [u8],
    ) -> Result<(), Refusal> {
        let ports = self.ports.as_ref().ok_or(Refusal::NotOurs)?;
        let numbers = (0..bytes.len() as u16).map(|next| first.wrapping_add(next));
        if !numbers.clone().all(|port| ports.access.allows(port, ports.card)) {
            return Err(Refusal::NotOurs);
        }
        if !ports.forward(direction, numbers.clone(), bytes) {
            for (port, byte) in numbers.zip(bytes) {
                match direction {
                    PortDirection::In => *byte = ports.card.read_port(port, now()),
                    PortDirection::Out => ports.card.write_port(port, *byte),
                }
            }
        }
        if direction == PortDirection::Out {
            self.views.follow_registers();
        }
        Ok(())
    }
}

impl Ports {
    /// Whether the daemon took the access.
    fn forward(
        &self,
        direction: PortDirection,
        ports: impl Iterator<Item = u16>,
        bytes: &mut [u8],
    ) -> bool {
        let Some(screen) = &self.forward_to else { return false };
        let mut operations = [PortIo::default(); 4];
        for ((operation, port), &data) in operations.iter_mut().zip(ports).zip(&*bytes) {
            *operation = PortIo { direction: direction as u8, port, data };
        }
        // SAFETY: the request's argument is a `port_io_arg`, which is four of these.
        let result = unsafe {
            libc_next::ioctl()(screen.as_raw_fd(), VTRING_PORTIO.into(), operations.as_mut_ptr())
        };
        bytes.iter_mut().zip(operations).for_each(|(byte, operation)| *byte = operation.data);
        result == 0
    }
}

fn now() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it writes only `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}
