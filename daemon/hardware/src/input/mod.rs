//! Every keyboard and mouse, as one. They are open only while our kernel VT is in view, so what is
//! typed elsewhere never enters this process.

mod decoder;
mod device;
mod kinds;
mod queue;

use std::{
    collections::BTreeSet,
    os::fd::{AsFd, BorrowedFd},
};

use vtring_base::Leds;

use crate::{Event, HardwareError};
use device::Device;
pub use kinds::{check_access, keyboards, speakers};
pub use queue::read_before_other_work;

#[derive(Default)]
pub struct Input {
    devices: Vec<Device>,
    leds: Leds,
    mouse: bool,
}

impl Input {
    pub fn descriptors(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.devices.iter().map(Device::as_fd)
    }

    /// Grabs the devices that are wanted, and lets go of the others.
    pub fn rescan(&mut self, emit: &mut impl FnMut(Event)) {
        // A new device may bear the name of one just unplugged.
        self.read(emit);
        let mut wanted: BTreeSet<_> = keyboards().collect();
        if self.mouse {
            wanted.extend(kinds::mice());
        }
        self.devices.retain(|device| wanted.remove(&device.path));
        for path in wanted {
            match Device::grab(path.clone()) {
                Ok(mut device) => {
                    device.set_leds(self.leds);
                    self.devices.push(device);
                }
                Err(error) => {
                    let cure = "stop the program that has grabbed it, or plug it in again";
                    tracing::warn!("{}", HardwareError::device(&path, error, cure));
                }
            }
        }
    }

    pub fn let_go(&mut self) {
        self.devices.clear();
    }

    /// Whether that is a change, which takes effect at the next rescan.
    pub fn want_mouse(&mut self, wanted: bool) -> bool {
        std::mem::replace(&mut self.mouse, wanted) != wanted
    }

    pub fn set_leds(&mut self, leds: Leds) {
        if std::mem::replace(&mut self.leds, leds) != leds {
            self.devices.iter_mut().for_each(|device| device.set_leds(leds));
        }
    }

    pub fn read(&mut self, emit: &mut impl FnMut(Event)) {
        for index in (0..self.devices.len()).rev() {
            let events: Vec<Event> = match self.devices[index].read() {
                Some(reports) => {
                    let decoder = &mut self.devices[index].decoder;
                    reports.into_iter().filter_map(|report| decoder.decode(report)).collect()
                }
                None => {
                    self.unplug(index, emit);
                    continue;
                }
            };
            events.into_iter().filter(|event| self.counts(event, Some(index))).for_each(&mut *emit);
        }
    }

    fn unplug(&mut self, index: usize, emit: &mut impl FnMut(Event)) {
        let decoder = &mut self.devices.remove(index).decoder;
        let buttons = decoder.release_buttons();
        let keys = decoder.held.iter().map(|&code| Event::Key { code, pressed: false });
        keys.chain(buttons).filter(|event| self.counts(event, None)).for_each(emit);
    }

    /// A key is down for as long as any keyboard holds it.
    fn counts(&self, event: &Event, source: Option<usize>) -> bool {
        match event {
            Event::Key { code, .. } => {
                !self.devices.iter().enumerate().any(|(index, device)| {
                    Some(index) != source && device.decoder.held.contains(code)
                })
            }
            Event::Mouse { .. } => self.mouse,
            _ => true,
        }
    }
}
