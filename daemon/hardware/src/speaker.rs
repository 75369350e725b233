//! The PC speaker: by evdev, or else by the timer's ports.

use std::io;

use evdev::{EventType, InputEvent, SoundCode, raw_stream::RawDevice};
use vtring_base::Tone;

use crate::{Ports, input};

const TIMER_CHANNEL_2: u16 = 0x42;
const TIMER_COMMAND: u16 = 0x43;
/// Channel 2, low byte then high, square wave.
const SQUARE_WAVE: u8 = 0xB6;
const SYSTEM_CONTROL: u16 = 0x61;
/// The timer's gate, and its connection to the speaker.
const SPEAKER_ON: u8 = 0b11;

/// Silenced on drop.
pub struct Speaker {
    devices: Vec<RawDevice>,
    ports: Option<Ports>,
    hertz: u32,
}

impl Speaker {
    pub fn new(ports: Option<Ports>) -> Self {
        let mut speaker = Self { devices: Vec::new(), ports, hertz: 0 };
        speaker.rescan();
        speaker
    }

    /// Also ends a tone that a killed predecessor left sounding.
    pub fn rescan(&mut self) {
        self.devices = input::speakers().filter_map(|path| RawDevice::open(path).ok()).collect();
        self.apply();
    }

    pub fn sound(&mut self, hertz: u32) {
        if std::mem::replace(&mut self.hertz, hertz) != hertz {
            self.apply();
        }
    }

    fn apply(&mut self) {
        let hertz = i32::try_from(self.hertz).unwrap_or(0);
        let tone = [InputEvent::new(EventType::SOUND.0, SoundCode::SND_TONE.0, hertz)];
        self.devices.retain_mut(|device| device.send_events(&tone).is_ok());
        if let Some(ports) = self.ports.as_ref().filter(|_| self.devices.is_empty())
            && let Err(error) = sound_timer(ports, self.hertz)
        {
            tracing::warn!("cannot reach the speaker's ports: {error}");
        }
    }
}

impl Drop for Speaker {
    fn drop(&mut self) {
        self.sound(0);
    }
}

fn sound_timer(ports: &Ports, hertz: u32) -> io::Result<()> {
    let control = ports.read(SYSTEM_CONTROL)?;
    let Some(divisor) = Tone::TIMER_HERTZ.checked_div(hertz) else {
        return ports.write(SYSTEM_CONTROL, control & !SPEAKER_ON);
    };
    ports.write(TIMER_COMMAND, SQUARE_WAVE)?;
    for byte in (divisor.clamp(1, u16::MAX.into()) as u16).to_le_bytes() {
        ports.write(TIMER_CHANNEL_2, byte)?;
    }
    ports.write(SYSTEM_CONTROL, control | SPEAKER_ON)
}
