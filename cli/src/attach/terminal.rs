//! The user's terminal, taken over for as long as this value lives.

use std::{
    io::{self, IsTerminal, Write},
    os::fd::AsRawFd,
};

use anyhow::{Context, ensure};
use nix::sys::termios::{self, SetArg, SpecialCharacterIndices, Termios};

/// The alternate screen, without wrapping: writing the last cell must not scroll.
const ENTER: &str = "\x1b[?1049h\x1b[?7l";
const LEAVE: &str = "\x1b[0m\x1b[H\x1b[2J\x1b[?7h\x1b[?25h\x1b[?1049l";

nix::ioctl_read_bad!(window_size, libc::TIOCGWINSZ, libc::winsize);

pub struct Terminal {
    saved: Termios,
    /// Whether the cursor has a shape that we gave it.
    block_cursor: bool,
}

impl Terminal {
    pub fn require() -> anyhow::Result<()> {
        ensure!(
            io::stdin().is_terminal() && io::stdout().is_terminal(),
            "attach needs a terminal as its input and output; use `ssh -t`, or `vtctl dump` in a script"
        );
        Ok(())
    }

    pub fn take() -> anyhow::Result<Self> {
        let saved = termios::tcgetattr(io::stdin()).context("cannot read the terminal's modes")?;
        let terminal = Self { saved, block_cursor: false };
        terminal.enter()?;
        Ok(terminal)
    }

    pub fn enter(&self) -> anyhow::Result<()> {
        let mut raw = self.saved.clone();
        termios::cfmakeraw(&mut raw);
        termios::tcsetattr(io::stdin(), SetArg::TCSANOW, &raw)
            .context("cannot set the terminal's modes")?;
        self.write(ENTER)
    }

    /// Errors are ignored: a terminal that has gone needs no restoring.
    pub fn leave(&mut self) {
        let _ = self.set_block_cursor(false);
        let _ = self.write(LEAVE);
        let _ = termios::tcsetattr(io::stdin(), SetArg::TCSANOW, &self.saved);
    }

    /// The ordinary cursor is left as the user likes it.
    pub fn set_block_cursor(&mut self, block: bool) -> anyhow::Result<()> {
        if std::mem::replace(&mut self.block_cursor, block) == block {
            return Ok(());
        }
        self.write(if block { "\x1b[1 q" } else { "\x1b[0 q" })
    }

    pub fn erase_byte(&self) -> u8 {
        self.saved.control_chars[SpecialCharacterIndices::VERASE as usize]
    }

    /// Rows and columns, if the terminal knows them.
    pub fn size(&self) -> Option<(usize, usize)> {
        let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: TIOCGWINSZ writes one `winsize`, and `size` is one.
        unsafe { window_size(io::stdout().as_raw_fd(), &mut size) }.ok()?;
        (size.ws_row > 0 && size.ws_col > 0).then_some((size.ws_row.into(), size.ws_col.into()))
    }

    pub fn write(&self, text: &str) -> anyhow::Result<()> {
        let mut output = io::stdout().lock();
        let written = output.write_all(text.as_bytes()).and_then(|()| output.flush());
        written.context("cannot write to the terminal")
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.leave();
    }
}
