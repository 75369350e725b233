//! KDQUEMODE: keys and mouse events go to a ring in one program's memory.

use serde::{Deserialize, Serialize};
use vtring_abi::{Errno, Reply};
use vtring_adapter::Deed;
use vtring_base::ScreenNumber;

use super::NO_SHIM;
use crate::{Caller, Effect, Origin, Ring, Screen, dialect::MAX_SIGNAL, screen::QueueFull};

const MAX_EVENTS: u32 = 65_536;

/// Bits 0, 1 and 2 of a mouse event's code are clear while the right, middle and left are down.
const NO_BUTTONS: u8 = 0b111;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Queue {
    pub owner: Caller,
    /// 0 is none.
    signal: i32,
    /// As in the last mouse event.
    buttons: u8,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum QueueEvent {
    Button { buttons: u8 },
    Motion { buttons: u8, right: i8, down: i8 },
    Key { scan_code: u8 },
}

impl Screen {
    /// Who reads the event queue, and the signal they asked for, while there is one.
    pub fn queue_reader(&self) -> Option<(Caller, i32)> {
        self.video.queue.map(|queue| (queue.owner, queue.signal))
    }

    pub(super) fn close_queue(&mut self) {
        self.video.queue = None;
        self.keys.set_queued(false);
    }
}

impl Ring {
    pub(super) fn open_queue(
        &mut self,
        size: i32,
        signal: i32,
        origin: &Origin,
    ) -> Result<Reply, Errno> {
        let events = u32::try_from(size).ok().filter(|size| (1..=MAX_EVENTS).contains(size));
        let events =
            events.filter(|_| (0..=MAX_SIGNAL.into()).contains(&signal)).ok_or(Errno::EINVAL)?;
        let screen = self.screen_mut(origin.screen);
        if screen.video.queue.is_some() {
            return Err(Errno::EBUSY);
        }
        if !origin.has_shim {
            return Err(NO_SHIM);
        }
        screen.video.queue = Some(Queue { owner: origin.caller, signal, buttons: NO_BUTTONS });
        screen.keys.set_queued(true);
        self.effects.push_back(Effect::Watch(origin.caller.process));
        self.offer(Some(Deed::OpenQueue { events }), None, origin);
        // The shim puts the address in its place.
        Ok(Reply::Address(0))
    }

    pub(super) fn release_queue(&mut self, origin: &Origin) -> Result<(), Errno> {
        let screen = self.screen_mut(origin.screen);
        if screen.video.queue.is_some_and(|queue| queue.owner.process != origin.caller.process) {
            return Err(Errno::EACCES);
        }
        screen.close_queue();
        Ok(())
    }

    /// Sends what a key gives to the screen's event queue, or else to its tty.
    pub(crate) fn deliver_key(
        &mut self,
        number: ScreenNumber,
        bytes: &[u8],
    ) -> Result<(), QueueFull> {
        if self.screen(number).video.queue.is_none() {
            return self.screen_mut(number).input.push_key(bytes);
        }
        let events = bytes.iter().map(|&scan_code| QueueEvent::Key { scan_code });
        self.effects.extend(events.map(|event| Effect::Queue { screen: number, event }));
        Ok(())
    }

    /// The mouse has moved or its buttons have changed. `pressed` is left, middle and right.
    pub fn mouse(&mut self, right: i32, down: i32, pressed: [bool; 3]) {
        let screen = self.active();
        let Some(queue) = &mut self.screens[screen.index()].video.queue else { return };
        let before = queue.buttons;
        queue.buttons = pressed.into_iter().fold(0, |code, pressed| code << 1 | u8::from(!pressed));
        let buttons = queue.buttons;
        let mut post = |event| self.effects.push_back(Effect::Queue { screen, event });
        // An event holds a byte each way, so a long movement takes several.
        let mut rest =
            [right, down].map(|distance| distance.clamp(i16::MIN.into(), i16::MAX.into()));
        while rest != [0, 0] {
            let step = rest.map(|distance| distance.clamp(-127, 127));
            post(QueueEvent::Motion { buttons: before, right: step[0] as i8, down: step[1] as i8 });
            rest = [rest[0] - step[0], rest[1] - step[1]];
        }
        if buttons != before {
            post(QueueEvent::Button { buttons });
        }
    }
}
