//! The settings of the whole ring.

use super::{Within, Word};

super::value::textual!(MessageLevel);

super::settings! {
    pub struct RingSettings {
        /// The XKB keyboard layout, such as de or de(nodeadkeys); host takes the machine's
        layout: Word = Word("host".into()),
        /// Milliseconds until a held key repeats
        repeat_delay: Within<50, 5000> = Within(250),
        /// Repeats a second
        repeat_rate: Within<1, 100> = Within(30),
        /// Opening an unused /dev/vtNN switches to it
        autofocus: bool = true,
        /// The least urgent kernel messages that screen 1 shows: none, critical, error, warning, info
        kernel_messages: MessageLevel = MessageLevel::Error,
    }
}

vtring_base::named_enum! {
    pub enum MessageLevel as "message level" {
        None = "none" | "off" | "false",
        Critical = "critical",
        Error = "error",
        Warning = "warning",
        Info = "info",
    }
}

impl MessageLevel {
    /// Whether a message of this syslog priority (0 is the most urgent) is shown.
    pub fn shows(self, priority: u8) -> bool {
        match self {
            Self::None => false,
            Self::Critical => priority <= 2,
            Self::Error => priority <= 3,
            Self::Warning => priority <= 4,
            Self::Info => priority <= 6,
        }
    }
}
