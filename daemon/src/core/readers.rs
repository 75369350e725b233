//! Programs that take keys or the mouse from the event manager, `/dev/kbd` or `/dev/mouse`.

use anyhow::Context;
use vtring_abi::{Call, Errno};
use vtring_console::{Caller, Delivery, InputDevice, MouseEvent, Origin, Outcome, ScreenNumber};

use super::{Core, Peer};
use crate::sys::{now, pidfd::Pidfd};

impl Core {
    /// The model cannot tell whether a descriptor is fit to be an event queue.
    pub(super) fn start_events(
        &mut self,
        call: &Call,
        origin: &Origin,
        descriptor: i32,
    ) -> Result<Outcome, Errno> {
        origin.must_reach(origin.screen)?;
        let pidfd = Pidfd::open(origin.caller.process.pid).map_err(|_| Errno::ESRCH)?;
        let socket =
            self.out.event_sockets.fetch(origin.screen, origin.caller, pidfd, descriptor)?;
        let outcome = self
            .on_screen(origin.screen, |ring| {
                ring.request(&call.request, call.permission, origin, now())
            })
            .unwrap_or(Err(Errno::EIO))?;
        self.out.event_sockets.insert(origin.screen, socket);
        Ok(outcome)
    }

    pub(super) fn deliver(&mut self, screen: ScreenNumber, delivery: Delivery) {
        let unread = &mut self.out.unread;
        match delivery {
            Delivery::Events(reader, events) => {
                let pidfd = self.processes.pidfd(reader.owner.process);
                if !self.out.event_sockets.send(screen, reader, pidfd, &events) {
                    self.ring.stop_events(screen);
                }
                return;
            }
            Delivery::Characters(bytes) => unread.push(screen, InputDevice::Keyboard, &bytes),
            Delivery::Firm { device, id, value } => unread.push_event(screen, device, id, value),
        }
        self.dirty.insert(screen);
    }

    pub fn device_opened(&mut self, screen: ScreenNumber, device: InputDevice) {
        self.out.unread.open(screen, device);
        if device == InputDevice::Mouse {
            self.ring.set_mouse_open(screen, true);
        }
    }

    /// Whether any file of this device is still open for the screen.
    pub fn set_device_open(&mut self, screen: ScreenNumber, device: InputDevice, open: bool) {
        if self.out.unread.is_open(screen, device) == open {
            return;
        }
        if open {
            return self.device_opened(screen, device);
        }
        self.out.unread.close(screen, device);
        match device {
            InputDevice::Keyboard => self.durably(|core| core.ring.keyboard_closed(screen)),
            InputDevice::Mouse => self.ring.set_mouse_open(screen, false),
        }
    }

    /// The screen whose keys or mouse a caller means. An X server takes a screen other than its
    /// terminal's, or has left its terminal.
    pub fn input_screen(&self, caller: Option<Caller>) -> ScreenNumber {
        let own = caller.and_then(|caller| {
            let owns =
                |&screen: &_| self.ring.screen(screen).switch_owner() == Some(caller.process.pid);
            ScreenNumber::all().find(owns).or(caller.terminal)
        });
        own.unwrap_or(self.ring.active())
    }

    pub fn read_device(
        &mut self,
        screen: ScreenNumber,
        device: InputDevice,
        most: usize,
    ) -> Vec<u8> {
        self.out.unread.take(screen, device, most)
    }

    pub fn device_has_input(&self, screen: ScreenNumber, device: InputDevice) -> bool {
        self.out.unread.has_any(screen, device)
    }

    /// `vtctl mouse`.
    pub(super) fn move_mouse(
        &mut self,
        peer: Peer,
        [right, down]: [i32; 2],
        pressed: [bool; 3],
    ) -> anyhow::Result<()> {
        let screen = self.ring.active();
        self.must_own(peer, screen)?;
        self.drain(screen);
        self.mouse_event(MouseEvent { right, down, pressed })
            .context("the screen was reset after an internal error; try again")
    }
}
