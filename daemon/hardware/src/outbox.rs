//! The bounded queue of events for the daemon, which never blocks its sender.

use tokio::sync::mpsc;

use crate::Event;

/// Places in the event queue that input may not take, so that `Showing` always finds one.
const RESERVED_EVENTS: usize = 256;

pub struct Outbox {
    events: mpsc::Sender<Event>,
    overflowed: bool,
}

impl Outbox {
    pub fn new(events: mpsc::Sender<Event>) -> Self {
        Self { events, overflowed: false }
    }

    pub fn send(&self, event: Event) {
        // The receiver may be gone while the daemon ends.
        let _ = self.events.try_send(event);
    }

    pub fn send_input(&mut self, event: Event) {
        // Going on at the first free place would let through keys without their modifiers.
        let kept_free =
            if self.overflowed { self.events.max_capacity() / 2 } else { RESERVED_EVENTS };
        if self.events.capacity() > kept_free {
            self.overflowed = false;
            self.send(event);
        } else if !std::mem::replace(&mut self.overflowed, true) {
            self.send(Event::KeysLost);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_overflow_is_one_gap_that_lasts_until_half_the_queue_is_free() {
        let (sender, mut receiver) = mpsc::channel(crate::EVENT_QUEUE);
        let mut outbox = Outbox::new(sender);
        let key = |code| Event::Key { code, pressed: true };
        let mut received = Vec::new();
        (0..4000).for_each(|_| outbox.send_input(key(1)));
        outbox.send(Event::Showing(false));
        for (count, code) in [(1700, 2), (100, 3), (usize::MAX, 4)] {
            received.extend(std::iter::from_fn(|| receiver.try_recv().ok()).take(count));
            outbox.send_input(key(code));
        }
        assert_eq!(received[..3840], [key(1); 3840]);
        assert_eq!(received[3840..], [Event::KeysLost, Event::Showing(false), key(3)]);
    }
}
