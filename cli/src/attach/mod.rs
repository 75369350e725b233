//! `vtctl attach`: shows and drives the ring from any UTF-8 terminal.

mod canvas;
mod command;
mod decode;
mod event_loop;
mod key;
mod link;
mod terminal;
mod view;
mod viewer;

use std::path::Path;

use anyhow::bail;
use vtring_base::ScreenNumber;
use vtring_protocol::{Client, Reply, Request};

use self::{event_loop::EventLoop, key::Prefix, terminal::Terminal};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Stay on this screen whichever is active; the prefix key then changes only what you see
    #[arg(long, short, value_name = "N")]
    pub screen: Option<ScreenNumber>,
    /// Watch without sending keys or switching the ring
    #[arg(long, short)]
    pub read_only: bool,
    /// The key that starts a command: after it, a digit switches screens, d detaches and ? helps
    #[arg(long, value_name = "KEY", default_value_t = Prefix::USUAL)]
    pub prefix: Prefix,
}

/// As `vtctl attach` without options.
impl Default for Args {
    fn default() -> Self {
        Self { screen: None, read_only: false, prefix: Prefix::USUAL }
    }
}

pub fn run(socket: &Path, args: &Args) -> anyhow::Result<()> {
    Terminal::require()?;
    check_screen(socket, args.screen)?;
    // The terminal may have no row to spare for saying this later.
    println!("Attaching: {0} then d detaches, {0} then ? helps.", args.prefix);
    EventLoop::start(socket, args)?.run()
}

/// Refuses what can never be shown, while an error can still be printed plainly.
fn check_screen(socket: &Path, screen: Option<ScreenNumber>) -> anyhow::Result<()> {
    let mut client = Client::connect(socket)?;
    if let Reply::Screen(Some(own)) = client.call(&Request::Whereami)?
        && screen.is_none_or(|screen| screen == own)
    {
        bail!("this terminal is screen {own}, which would show itself; name another with --screen");
    }
    if screen.is_some()
        && let Reply::Hidden(screen) = client.call(&Request::Watch { screen })?
    {
        bail!("screen {screen} belongs to another user; attach as that user or as root");
    }
    Ok(())
}
