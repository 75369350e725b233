//! The values of the colour, cursor and bell settings.

use std::{fmt, str::FromStr, time::Duration};

use serde::{Deserialize, Serialize};
use vtring_base::{CursorShape, Tone};

super::value::textual!(ColourName, ColourPair, CursorChoice, Bell);

vtring_base::named_enum! {
    /// In PC order. The other spellings are those of SCO's `setcolor`, and the PC numbers.
    pub enum ColourName as "colour" {
        Black = "black" | "0",
        Blue = "blue" | "1",
        Green = "green" | "2",
        Cyan = "cyan" | "3",
        Red = "red" | "4",
        Magenta = "magenta" | "5",
        Brown = "brown" | "6",
        White = "white" | "7",
        Grey = "grey" | "gray" | "8",
        LightBlue = "light-blue" | "lt_blue" | "9",
        LightGreen = "light-green" | "lt_green" | "10",
        LightCyan = "light-cyan" | "lt_cyan" | "11",
        LightRed = "light-red" | "lt_red" | "12",
        LightMagenta = "light-magenta" | "lt_magenta" | "13",
        Yellow = "yellow" | "14",
        BrightWhite = "bright-white" | "hi_white" | "15",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct ColourPair {
    pub foreground: ColourName,
    pub background: ColourName,
}

impl FromStr for ColourPair {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (foreground, background) = text
            .split_once('/')
            .ok_or_else(|| format!("{text:?} is not FOREGROUND/BACKGROUND, such as white/blue"))?;
        let colour = |name: &str| name.parse::<ColourName>().map_err(|cause| cause.to_string());
        Ok(Self { foreground: colour(foreground)?, background: colour(background)? })
    }
}

impl From<ColourPair> for vtring_emulator::ColourPair {
    fn from(pair: ColourPair) -> Self {
        Self { fg: pair.foreground as u8, bg: pair.background as u8 }
    }
}

impl fmt::Display for ColourPair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.foreground, self.background)
    }
}

/// `None` hides the cursor.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct CursorChoice(pub Option<CursorShape>);

impl FromStr for CursorChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let scan_lines = || {
            let (start, end) = text.split_once('-')?;
            let (start, end) = (start.trim().parse().ok()?, end.trim().parse().ok()?);
            (start <= end && end < 32).then_some(CursorShape::ScanLines { start, end })
        };
        Ok(Self(match text.to_ascii_lowercase().as_str() {
            "none" => None,
            "underline" => Some(CursorShape::Underline),
            "block" => Some(CursorShape::Block),
            _ => Some(scan_lines().ok_or_else(|| {
                format!(
                    "{text:?} is not underline, block, none or scan lines up to 31, such as 12-15"
                )
            })?),
        }))
    }
}

impl fmt::Display for CursorChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            None => f.write_str("none"),
            Some(CursorShape::Underline) => f.write_str("underline"),
            Some(CursorShape::Block) => f.write_str("block"),
            Some(CursorShape::ScanLines { start, end }) => write!(f, "{start}-{end}"),
        }
    }
}

/// `None` keeps the bell silent, whatever programs ask for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bell(pub Option<Tone>);

impl FromStr for Bell {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.to_ascii_lowercase();
        if matches!(lower.as_str(), "off" | "false" | "none") {
            return Ok(Self(None));
        }
        let number = |part: &str, unit: &str| part.trim().strip_suffix(unit)?.trim().parse().ok();
        let tone = || {
            let (pitch, length) = lower.split_once('/')?;
            let hertz = number(pitch, "hz").filter(|hertz| (21..=20_000).contains(hertz))?;
            let length =
                number(length, "ms").filter(|length: &u32| (1..=10_000).contains(length))?;
            Some(Self(Some(Tone { hertz, duration: Duration::from_millis(length.into()) })))
        };
        tone().ok_or_else(|| {
            format!("{text:?} is neither off nor a tone such as 800Hz/200ms (21 to 20000 Hz, up to 10000 ms)")
        })
    }
}

impl fmt::Display for Bell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            None => f.write_str("off"),
            Some(tone) => write!(f, "{}Hz/{}ms", tone.hertz, tone.duration.as_millis()),
        }
    }
}
