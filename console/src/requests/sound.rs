//! KIOCSOUND and KDMKTONE.

use std::time::Duration;

use vtring_abi::{Reply, SoundRequest};
use vtring_base::Tone;

use super::{Origin, Outcome, Wait};
use crate::Ring;

impl Ring {
    pub(super) fn sound_request(
        &mut self,
        request: SoundRequest,
        origin: &Origin,
        now: Duration,
    ) -> Outcome {
        let (screen, rules) = (origin.screen, origin.rules());
        if screen != self.active() && !rules.sounds_in_background {
            return Reply::Done.into();
        }
        let literal = origin.takes_manual_literally(self.screen(screen));
        let hertz = |pitch| if literal { pitch } else { Tone::hertz_of_divisor(pitch) };
        let speaker = &mut self.shared.speaker;
        match request {
            SoundRequest::Start { pitch } => speaker.start(screen, hertz(pitch)),
            SoundRequest::Tone { pitch: 0, .. } | SoundRequest::Tone { milliseconds: 0, .. }
                if rules.tones_queue => {}
            SoundRequest::Tone { .. }
                if rules.tones_queue && speaker.ends().is_some_and(|end| end > now) =>
            {
                return Outcome::Wait(Wait::Silence);
            }
            SoundRequest::Tone { pitch, milliseconds } => {
                let duration = Duration::from_millis(milliseconds.into());
                speaker.play(screen, Tone { hertz: hertz(pitch.into()), duration }, now);
            }
        }
        Reply::Done.into()
    }
}
