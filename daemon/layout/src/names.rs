//! The names that choose an XKB layout.

use std::{fmt, str::FromStr};

use crate::LayoutError;

/// Written as layouts, each with its variant in brackets, and then options:
/// `us,de(nodeadkeys) grp:alt_shift_toggle`. Each field is a list with commas, as XKB takes it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Names {
    pub model: String,
    pub layouts: String,
    pub variants: String,
    pub options: String,
}

impl Names {
    pub(crate) fn is_plain_us(&self) -> bool {
        matches!(self.layouts.as_str(), "" | "us")
            && self.variants.trim_matches(',').is_empty()
            && self.options.is_empty()
    }
}

/// XKB opens files by these names, so they must not be paths.
fn is_name(name: &str, signs: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || signs.contains(c))
}

fn layout_and_variant(text: &str) -> Option<(String, &str)> {
    let (layout, variant) = match text.split_once('(') {
        Some((layout, rest)) => {
            (layout, rest.strip_suffix(')').filter(|name| is_name(name, "_-"))?)
        }
        None => (text, ""),
    };
    is_name(layout, "_-").then(|| (layout.to_ascii_lowercase(), variant))
}

impl FromStr for Names {
    type Err = LayoutError;

    fn from_str(text: &str) -> Result<Self, LayoutError> {
        let words = text.split([' ', '\t', ',']).filter(|word| !word.is_empty());
        let (options, layouts): (Vec<&str>, Vec<&str>) = words.partition(|word| word.contains(':'));
        let pairs: Option<Vec<_>> = layouts.into_iter().map(layout_and_variant).collect();
        let valid = |pairs: &Vec<_>| {
            !pairs.is_empty() && options.iter().all(|option| is_name(option, "_-:"))
        };
        let pairs = pairs.filter(valid).ok_or_else(|| LayoutError::Malformed(text.to_owned()))?;
        let (layouts, variants): (Vec<String>, Vec<&str>) = pairs.into_iter().unzip();
        Ok(Self {
            model: String::new(),
            layouts: layouts.join(","),
            variants: variants.join(","),
            options: options.join(",").to_ascii_lowercase(),
        })
    }
}

impl fmt::Display for Names {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut variants = self.variants.split(',');
        let layouts = self.layouts.split(',').map(|layout| match variants.next() {
            None | Some("") => layout.to_owned(),
            Some(variant) => format!("{layout}({variant})"),
        });
        let text = format!("{} {}", layouts.collect::<Vec<_>>().join(","), self.options);
        write!(f, "{}", text.trim_end().escape_debug())
    }
}
