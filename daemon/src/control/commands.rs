//! The requests that read or drive a screen.

use anyhow::{Context, bail, ensure};
use tokio::task;
use vtring_console::{
    ScreenNumber, Switch, SwitchTarget,
    raster::Font,
    settings::{RingSettings, Settings},
};
use vtring_protocol::{Blob, KeyDefinition, Reply, Request, ScreenDump};

use super::{Peer, logins, status};
use crate::{daemon::Handle, host::Host, process::Stat, sys::now};

const MAX_CHORDS: usize = 4096;
const MAX_SETTINGS: usize = 256;

/// Answers a request that needs no waiting.
pub fn answer(host: &mut Host, peer: Peer, request: Request) -> anyhow::Result<Reply> {
    let Some(screen) = request.screen() else { return carry_out(host, peer, request) };
    on_own_screen(host, peer, screen, |host| carry_out(host, peer, request))?
}

fn on_own_screen<T>(
    host: &mut Host,
    peer: Peer,
    screen: ScreenNumber,
    work: impl FnOnce(&mut Host) -> T,
) -> anyhow::Result<T> {
    peer.must_own(host, screen)?;
    host.drain(screen);
    host.guarding(screen, work)
        .with_context(|| format!("screen {screen} was reset after an internal error; try again"))
}

fn carry_out(host: &mut Host, peer: Peer, request: Request) -> anyhow::Result<Reply> {
    Ok(match request {
        Request::List => Reply::Listing(status::listing(host)),
        Request::Whereami => {
            Reply::Screen(Stat::of(peer.pid).and_then(|stat| host.terminals.controlling(&stat)))
        }
        Request::Dump { screen, history } => {
            let emulator = host.ring.screen(screen).emulator();
            let dump = ScreenDump::new(&host.ring.screen(screen).page(), emulator.cursor());
            Reply::Dump(ScreenDump { history: history.then(|| emulator.history()), ..dump })
        }
        Request::KeyDefinitions { screen } => {
            let definition = |(key, text): (u16, Vec<u8>)| KeyDefinition {
                key,
                text: text.into_iter().map(char::from).collect(),
            };
            Reply::KeyDefinitions(
                (1..).zip(host.ring.key_definitions(screen)).map(definition).collect(),
            )
        }
        Request::Messages => {
            peer.must_own(host, host.ring.message_screen())?;
            Reply::Messages(host.messages.kept())
        }
        Request::Type { screen, text } => {
            type_text(host, peer, screen, &text).map(|()| Reply::Done)?
        }
        Request::Key { chords, screen } => {
            press(host, peer, screen, &chords).map(|()| Reply::Done)?
        }
        lasting => host.durably(|host| change(host, peer, lasting))?,
    })
}

fn change(host: &mut Host, peer: Peer, request: Request) -> anyhow::Result<Reply> {
    let privileged = peer.is_privileged();
    match request {
        Request::Set { screen, settings } => set(host, peer, screen, settings)?,
        Request::Reset { screen } => {
            host.ring.screen_mut(screen).reset_fully(privileged);
            let configured = host.config.screen(screen).font.as_ref();
            host.ring
                .screen_mut(screen)
                .load_font(configured.map(|configured| &configured.font), privileged);
            host.terminals.forget_line(screen);
        }
        Request::DefineKey { screen, key, text } => {
            let index = usize::from(key).checked_sub(1).context("function keys count from 1")?;
            let bytes: Option<Vec<u8>> = text.chars().map(|c| c.try_into().ok()).collect();
            host.ring
                .screen_mut(screen)
                .define_key(index, &bytes.context("a key's text is bytes, one to a character")?)?;
        }
        Request::LoadFont { screen, psf } => {
            let font = psf.map(|Blob(file)| Font::from_psf(&file)).transpose()?;
            host.ring.screen_mut(screen).load_font(font.as_ref(), privileged);
        }
        Request::Reload => {
            peer.must_be_privileged("reload the configuration")?;
            host.reload()?;
        }
        other => return logins::answer(host, peer, other),
    }
    Ok(Reply::Done)
}

fn set(
    host: &mut Host,
    peer: Peer,
    screen: Option<ScreenNumber>,
    changes: Vec<(String, String)>,
) -> anyhow::Result<()> {
    ensure!(changes.len() <= MAX_SETTINGS, "give at most {MAX_SETTINGS} settings at a time");
    let (of_ring, of_screen): (Vec<_>, Vec<_>) =
        changes.into_iter().partition(|(key, _)| RingSettings::has_key(key));
    screen
        .map_or(&Settings::default(), |screen| host.ring.screen(screen).settings())
        .with(&of_screen)?
        .check()?;
    if let (None, Some((key, _))) = (screen, of_screen.first()) {
        bail!("{key} is a setting of one screen; say which with --screen N");
    }
    if let Some((key, _)) = of_ring.first() {
        peer.must_be_privileged(&format!("set {key}, which holds for every screen"))?;
        host.set_ring(&of_ring)?;
    }
    if let Some(screen) = screen {
        host.ring.screen_mut(screen).set(&of_screen, peer.is_privileged())?;
    }
    Ok(())
}

fn type_text(
    host: &mut Host,
    peer: Peer,
    screen: Option<ScreenNumber>,
    text: &str,
) -> anyhow::Result<()> {
    let screen = screen.unwrap_or(host.ring.active());
    peer.must_own(host, screen)?;
    host.drain(screen);
    host.presenter.pace.key_pressed();
    host.ring
        .type_text(screen, text)
        .with_context(|| format!("nothing was typed on screen {screen}"))
}

fn press(
    host: &mut Host,
    peer: Peer,
    named: Option<ScreenNumber>,
    chords: &[String],
) -> anyhow::Result<()> {
    ensure!(chords.len() <= MAX_CHORDS, "give at most {MAX_CHORDS} keys at a time");
    let mut screen = named.unwrap_or(host.ring.active());
    peer.must_own(host, screen)?;
    // A program's last output may have changed what the keys send.
    host.drain(screen);
    chords.iter().try_for_each(|chord| host.ring.check_chord(screen, chord))?;
    host.presenter.pace.key_pressed();
    for chord in chords {
        // A hot key among them may have led to somebody else's screen.
        screen = named.unwrap_or(host.ring.active());
        peer.must_own(host, screen)?;
        host.ring.press(screen, chord, peer.is_privileged(), now())?;
    }
    Ok(())
}

/// Only whoever may drive the screen that is showing may take it off the monitor.
pub async fn switch(
    daemon: &Handle,
    peer: Peer,
    target: SwitchTarget,
    force: bool,
) -> anyhow::Result<Reply> {
    let started = daemon.change(|daemon| {
        let host = &mut daemon.host;
        peer.must_own(host, host.ring.active())?;
        if force {
            host.ring.force_switch(target, peer.is_privileged(), now())?;
            return anyhow::Ok(Switch::Done);
        }
        Ok(host.ring.switch(target, now())?)
    })?;
    if let Switch::Asked(ticket) = started {
        daemon.until(|daemon| daemon.host.ring.switch_result(ticket)).await?;
    }
    Ok(Reply::Done)
}

pub async fn screenshot(
    daemon: &Handle,
    peer: Peer,
    screen: ScreenNumber,
) -> anyhow::Result<Reply> {
    let picture = daemon.change(|daemon| {
        on_own_screen(&mut daemon.host, peer, screen, |host| host.ring.screen(screen).picture())
    })?;
    Ok(Reply::Png(Blob(task::spawn_blocking(move || picture.png()).await?)))
}
