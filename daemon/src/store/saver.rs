//! When the ring is saved.

use std::time::Duration;

use vtring_console::{Ring, Screen, ScreenNumber};

use super::{
    key_changes::KeyChange,
    state::{Part, StateFile},
};

/// After `kill -9` the picture is at most this much older than the output.
const SAVE_DELAY: Duration = Duration::from_millis(250);
/// The list is written whole for each change, so it is kept short.
const MAX_KEY_CHANGES: usize = 128;

pub type Revisions = [u64; ScreenNumber::COUNT];

pub fn revisions(ring: &Ring) -> Revisions {
    let mut screens = ScreenNumber::all();
    std::array::from_fn(|_| screens.next().map_or(0, |screen| ring.screen(screen).revision()))
}

/// A predecessor's ring. What it did not save, or cannot be read, is fresh.
pub struct Restored {
    pub ring: Ring,
    /// The part that all screens share came back.
    pub has_shared: bool,
    /// The screens that came back.
    pub screens: Vec<ScreenNumber>,
}

pub struct Saver {
    file: StateFile,
    saved: Revisions,
    /// What each saved screen has yet to type on its pty.
    saved_input: [Vec<u8>; ScreenNumber::COUNT],
    due: Option<Duration>,
    /// Made since the keymap was last saved.
    key_changes: Vec<KeyChange>,
}

impl Saver {
    pub fn new(file: StateFile) -> Self {
        let key_changes = file.load(Part::KeyChanges).unwrap_or_default();
        let saved_input = Default::default();
        Self { file, saved: [0; ScreenNumber::COUNT], saved_input, due: None, key_changes }
    }

    pub fn restore(&mut self) -> Restored {
        let (shared, mut restored) = (self.file.load(Part::Ring), Vec::new());
        let has_shared = shared.is_some();
        let screen = |number| {
            self.file
                .load::<Screen>(Part::Screen(number))
                .inspect(|_| restored.push(number))
                .unwrap_or_default()
        };
        let mut ring = Ring::restore(shared.unwrap_or_default(), screen);
        self.key_changes.iter().for_each(|change| change.apply(&mut ring));
        for &number in &restored {
            self.saved_input[number.index()] = ring.screen(number).input().pending().to_vec();
        }
        Restored { ring, has_shared, screens: restored }
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.due
    }

    /// Saves what has been changed for a while. Call it when the ptys have taken what input they can.
    pub fn keep_up(&mut self, ring: &Ring, now: Duration) {
        self.save_waiting_input(ring);
        match self.due {
            Some(due) if due <= now => self.save_all(ring),
            None if self.file.is_kept() && self.saved != revisions(ring) => {
                self.due = Some(now + SAVE_DELAY)
            }
            _ => {}
        }
    }

    /// A successor types whatever input was saved, so an old copy would lose keys or repeat them.
    fn save_waiting_input(&mut self, ring: &Ring) {
        for number in ScreenNumber::all() {
            let (screen, index) = (ring.screen(number), number.index());
            if screen.revision() != self.saved[index]
                && screen.input().pending() != self.saved_input[index]
                && self.file.is_kept()
            {
                self.empty_log(ring);
                self.save_screen(number, screen);
            }
        }
    }

    fn save_screen(&mut self, number: ScreenNumber, screen: &Screen) {
        self.file.save(Part::Screen(number), screen);
        self.saved[number.index()] = screen.revision();
        self.saved_input[number.index()] = screen.input().pending().to_vec();
    }

    pub fn save_all(&mut self, ring: &Ring) {
        self.due = None;
        self.save_changed_since(ring, self.saved);
        if !std::mem::take(&mut self.key_changes).is_empty() {
            self.file.save(Part::KeyChanges, &self.key_changes);
        }
    }

    /// Saves a change that has been made to `ring`.
    pub fn log(&mut self, change: KeyChange, ring: &Ring) {
        self.key_changes.push(change);
        if self.key_changes.len() < MAX_KEY_CHANGES {
            self.file.save(Part::KeyChanges, &self.key_changes);
        } else {
            self.save_all(ring);
        }
    }

    /// Call it before another kind of change, which a successor must not apply the list to.
    pub fn empty_log(&mut self, ring: &Ring) {
        if !self.key_changes.is_empty() {
            self.save_all(ring);
        }
    }

    /// Saves the shared part and the screens that differ from `before`.
    pub fn save_changed_since(&mut self, ring: &Ring, before: Revisions) {
        for number in ScreenNumber::all() {
            let screen = ring.screen(number);
            if screen.revision() != before[number.index()] {
                self.save_screen(number, screen);
            }
        }
        self.save_shared(ring);
    }

    pub fn save_shared(&self, ring: &Ring) {
        self.file.save(Part::Ring, ring.shared());
    }
}

#[cfg(test)]
mod tests {
    use vtring_abi::KeyboardRequest::SetKeysym;
    use vtring_console::keyboard::KeyEvent;

    use super::*;
    use crate::sys::memory::memory_file;

    #[test]
    fn a_successor_has_exactly_the_input_that_the_pty_has_not_taken() {
        let (file, screen) = (StateFile::new(memory_file("test").unwrap()), ScreenNumber::FIRST);
        let steps = [("abc", 0, "abc"), ("d", 1, "bcd"), ("", 2, "d"), ("e", 2, ""), ("f", 1, "")];
        for (typed, taken, waiting) in steps {
            let mut saver = Saver::new(file.clone());
            let mut ring = saver.restore().ring;
            ring.set_nodes_open(screen, true);
            ring.type_text(screen, typed).unwrap();
            ring.screen_mut(screen).input_mut().consume(taken);
            saver.keep_up(&ring, Duration::ZERO);
            let ring = Saver::new(file.clone()).restore().ring;
            assert_eq!(ring.screen(screen).input().pending(), waiting.as_bytes());
        }
    }

    #[test]
    fn a_key_that_the_pty_takes_at_once_costs_no_save() {
        let (file, screen) = (StateFile::new(memory_file("test").unwrap()), ScreenNumber::FIRST);
        let mut saver = Saver::new(file.clone());
        let mut ring = saver.restore().ring;
        ring.set_nodes_open(screen, true);
        ring.type_text(screen, "a").unwrap();
        ring.screen_mut(screen).input_mut().consume(1);
        saver.keep_up(&ring, Duration::ZERO);
        assert!(Saver::new(file).restore().screens.is_empty());
    }

    #[test]
    fn a_successor_has_the_last_key_change_wherever_the_list_was_cut() {
        const KEY_A: u8 = 30;
        for count in [1, MAX_KEY_CHANGES - 1, MAX_KEY_CHANGES, MAX_KEY_CHANGES + 1, 300] {
            let file = StateFile::new(memory_file("test").unwrap());
            let mut saver = Saver::new(file.clone());
            let (mut ring, screen) = (saver.restore().ring, ScreenNumber::FIRST);
            ring.screen_mut(screen).set(&[("personality".into(), "linux".into())], true).unwrap();
            ring.set_nodes_open(screen, true);
            saver.save_all(&ring);
            let digit = |step| b'0' + (step % 10) as u8;
            for step in 1..=count {
                let request = SetKeysym { table: 0, keycode: KEY_A, value: digit(step).into() };
                let change = KeyChange::of(&request.into(), screen).unwrap();
                change.apply(&mut ring);
                saver.log(change, &ring);
            }
            let mut ring = Saver::new(file).restore().ring;
            ring.key(KeyEvent { code: KEY_A.into(), pressed: true }, Duration::ZERO);
            assert_eq!(ring.screen(screen).input().pending(), [digit(count)]);
        }
    }
}
