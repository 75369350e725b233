//! How the value of a setting is read and shown.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A value as JSON or TOML holds it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum Shown {
    Switch(bool),
    Number(u32),
    Text(String),
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch(on) => on.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

pub trait Value: Sized {
    fn parse(text: &str) -> Result<Self, String>;
    fn show(&self) -> Shown;
}

/// Makes a [`Value`] of a type's `FromStr` and `Display`.
macro_rules! textual {
    ($($type:ty),+) => {
        $(impl super::value::Value for $type {
            fn parse(text: &str) -> Result<Self, String> {
                text.parse::<Self>().map_err(|cause| cause.to_string())
            }

            fn show(&self) -> super::Shown {
                super::Shown::Text(self.to_string())
            }
        })+
    };
}
pub(super) use textual;

impl Value for bool {
    fn parse(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => Ok(true),
            "false" | "no" | "off" | "0" => Ok(false),
            _ => Err(format!("{text:?} is neither true nor false")),
        }
    }

    fn show(&self) -> Shown {
        Shown::Switch(*self)
    }
}

/// `None` is written `auto`: the value follows from other settings.
pub type Auto<T> = Option<T>;

impl<T: Value> Value for Auto<T> {
    fn parse(text: &str) -> Result<Self, String> {
        if text.eq_ignore_ascii_case("auto") { Ok(None) } else { T::parse(text).map(Some) }
    }

    fn show(&self) -> Shown {
        self.as_ref().map_or_else(|| Shown::Text("auto".into()), T::show)
    }
}

/// A whole number from `MIN` to `MAX`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32")]
pub struct Within<const MIN: u32, const MAX: u32>(pub(super) u32);

impl<const MIN: u32, const MAX: u32> Within<MIN, MAX> {
    pub fn nearest(number: u64) -> Self {
        Self(number.clamp(MIN.into(), MAX.into()) as u32)
    }

    pub fn get(self) -> u32 {
        self.0
    }
}

impl<const MIN: u32, const MAX: u32> TryFrom<u32> for Within<MIN, MAX> {
    type Error = String;

    fn try_from(number: u32) -> Result<Self, String> {
        Self::parse(&number.to_string())
    }
}

impl<const MIN: u32, const MAX: u32> Value for Within<MIN, MAX> {
    fn parse(text: &str) -> Result<Self, String> {
        let number = text.parse().ok().filter(|number| (MIN..=MAX).contains(number));
        number
            .map(Self)
            .ok_or_else(|| format!("{text:?} is not a whole number from {MIN} to {MAX}"))
    }

    fn show(&self) -> Shown {
        Shown::Number(self.0)
    }
}

/// A short name that is safe in a file name, a log and an environment variable. Its letter case is
/// kept, as other systems tell `AT386-ie` from `at386-ie`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Word(pub(super) String);

impl Word {
    const MAX_LENGTH: usize = 128;

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Value for Word {
    fn parse(text: &str) -> Result<Self, String> {
        let allowed = |c: char| c.is_ascii_alphanumeric() || "+-_.,:() ".contains(c);
        let starts_well = text.starts_with(|c: char| c.is_ascii_alphanumeric());
        if starts_well && text.len() <= Self::MAX_LENGTH && text.chars().all(allowed) {
            Ok(Self(text.to_owned()))
        } else {
            Err(format!(
                "{text:?} is not a name: use up to {} letters, digits, spaces and +-_.,:()",
                Self::MAX_LENGTH
            ))
        }
    }

    fn show(&self) -> Shown {
        Shown::Text(self.0.clone())
    }
}
