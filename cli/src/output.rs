//! Standard output.

use std::{
    fmt::Display,
    fs,
    io::{self, BufWriter, Write},
    path::Path,
};

use anyhow::Context;
use serde::Serialize;
use vtring_protocol::ScreenDump;

pub fn lines(lines: impl IntoIterator<Item = impl Display>) -> anyhow::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    lines.into_iter().try_for_each(|line| writeln!(out, "{line}"))?;
    Ok(out.flush()?)
}

pub fn json(value: &impl Serialize) -> anyhow::Result<()> {
    lines([serde_json::to_string(value)?])
}

pub fn screen(dump: &ScreenDump, as_json: bool) -> anyhow::Result<()> {
    if as_json { json(dump) } else { lines(dump.history.iter().flatten().chain(&dump.lines)) }
}

pub fn file(path: &Path, contents: &[u8]) -> anyhow::Result<()> {
    fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

/// Text that cannot drive the terminal that shows it.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() })
        .collect()
}
