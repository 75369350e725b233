//! What the command finds in its environment.

use std::{
    env,
    ffi::{CString, OsString},
    path::{self, Path, PathBuf},
    process::Command,
};

use anyhow::Context;
use nix::unistd::{self, Gid};
use vtring_protocol::SOCKET_VARIABLE;

use super::terminfo;

const SHIM: &str = "libvtring_shim.so";
/// Relative to this program: a build directory, then an installation.
const SHIM_DIRECTORIES: [&str; 3] = [".", "../lib", "../lib/x86_64-linux-gnu"];
/// These describe the terminal that vtctl was started from.
const STALE_VARIABLES: [&str; 4] = ["LINES", "COLUMNS", "COLORTERM", "TERMCAP"];

pub struct User {
    pub entry: unistd::User,
    pub groups: Vec<Gid>,
}

impl User {
    pub fn named(name: &str) -> anyhow::Result<Self> {
        let entry = unistd::User::from_name(name)?
            .with_context(|| format!("there is no user {name:?}; add it with adduser"))?;
        Ok(Self { groups: unistd::getgrouplist(&CString::new(name)?, entry.gid)?, entry })
    }

    pub fn is_self(&self) -> bool {
        self.entry.uid == unistd::geteuid()
    }
}

pub fn command(
    words: &[OsString],
    socket: &Path,
    shim: bool,
    user: Option<&User>,
) -> anyhow::Result<Command> {
    let (program, arguments) = words.split_first().context("the command is empty")?;
    let mut command = Command::new(program);
    command.args(arguments).env(SOCKET_VARIABLE, path::absolute(socket)?);
    if shim {
        command.env("LD_PRELOAD", prepended(find_shim()?, "LD_PRELOAD"));
    }
    if let Some(User { entry, .. }) = user {
        command
            .env("USER", &entry.name)
            .env("LOGNAME", &entry.name)
            .env("HOME", &entry.dir)
            .env("SHELL", &entry.shell);
        command.current_dir(if entry.dir.is_dir() { &entry.dir } else { Path::new("/") });
    }
    Ok(command)
}

pub fn set_term(command: &mut Command, term: &str) {
    command.env("TERM", term);
    for variable in STALE_VARIABLES {
        command.env_remove(variable);
    }
    match terminfo::private_directory(term) {
        Ok(None) => {}
        // The empty entry that ends the list stands for the system's own directories.
        Ok(Some(directory)) => {
            command.env("TERMINFO_DIRS", prepended(directory, "TERMINFO_DIRS"));
        }
        Err(error) => eprintln!(
            "vtctl: programs will not find the terminfo entry {term}: {error}; set TMPDIR, or install vtring"
        ),
    }
}

fn prepended(path: PathBuf, variable: &str) -> OsString {
    [path.into(), env::var_os(variable).unwrap_or_default()].join(":".as_ref())
}

fn find_shim() -> anyhow::Result<PathBuf> {
    let own = env::current_exe()?;
    let mut candidates =
        SHIM_DIRECTORIES.iter().map(|directory| own.with_file_name(directory).join(SHIM));
    candidates.find_map(|candidate| candidate.canonicalize().ok()).with_context(|| {
        format!("{SHIM} is not beside vtctl or in ../lib; install the package, or build with make")
    })
}
