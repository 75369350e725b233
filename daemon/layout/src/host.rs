//! The layout that the rest of the machine uses.

use std::{fs, io, path::Path};

use crate::{LayoutError, Names};

/// Debian's file, then systemd's.
const FILES: [&str; 2] = ["etc/default/keyboard", "etc/vconsole.conf"];
/// systemd's table from the names of console keymaps to XKB's.
const MODEL_MAP: &str = "usr/share/systemd/kbd-model-map";

/// Reads the choice of the system under `root`. With none made, the names are empty, which is US.
pub fn host_names(root: &Path) -> Result<Names, LayoutError> {
    for file in FILES {
        let text = read(&root.join(file))?;
        let value = |name| variable(&text, name).to_owned();
        if !value("XKBLAYOUT").is_empty() {
            return Ok(Names {
                model: value("XKBMODEL"),
                layouts: value("XKBLAYOUT"),
                variants: value("XKBVARIANT"),
                options: value("XKBOPTIONS"),
            });
        }
        if !value("KEYMAP").is_empty() {
            return Ok(names_of_keymap(&value("KEYMAP"), &read(&root.join(MODEL_MAP))?));
        }
    }
    Ok(Names::default())
}

/// A file that does not exist is empty.
fn read(path: &Path) -> Result<String, LayoutError> {
    match fs::read(path) {
        Ok(bytes) => Ok(String::from_utf8_lossy(&bytes).replace('\u{FEFF}', "")),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(String::new()),
        Err(cause) => Err(LayoutError::Unreadable { path: path.to_owned(), cause }),
    }
}

/// The last value that a shell would give the variable.
fn variable<'a>(text: &'a str, name: &str) -> &'a str {
    let assigned = text.lines().rev().find_map(|line| {
        line.trim().trim_start_matches("export ").strip_prefix(name)?.strip_prefix('=')
    });
    let value = assigned.unwrap_or_default().split('#').next().unwrap_or_default();
    value.trim().trim_matches(['"', '\''])
}

fn names_of_keymap(keymap: &str, model_map: &str) -> Names {
    let rows = model_map.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let field = |text: &str| if text == "-" { String::new() } else { text.to_owned() };
    for row in rows {
        if let [name, layouts, model, variants, options, ..] = row[..]
            && name == keymap
        {
            return Names {
                model: field(model),
                layouts: field(layouts),
                variants: field(variants),
                options: field(options),
            };
        }
    }
    // Most keymaps are named for their country, as XKB's layouts are.
    let country = keymap.split(['-', '_', '.']).next().unwrap_or_default();
    let variant = if keymap.ends_with("nodeadkeys") { "nodeadkeys" } else { "" };
    Names {
        layouts: if country == "uk" { "gb" } else { country }.to_owned(),
        variants: variant.to_owned(),
        ..Names::default()
    }
}
