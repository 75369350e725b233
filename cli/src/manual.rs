//! Manual pages and shell completions, made from the command line's own definition.

use std::{fs, io::Write, path::Path};

use anyhow::Context;
use clap::CommandFactory;

use crate::arguments::Arguments;

pub fn write_pages(directory: &Path) -> anyhow::Result<()> {
    fs::create_dir_all(directory)
        .and_then(|()| clap_mangen::generate_to(Arguments::command(), directory))
        .with_context(|| format!("cannot write to {}", directory.display()))
}

pub fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "vtctl", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
