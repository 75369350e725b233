//! What `vtctl list` shows. It holds nothing of any screen's contents, so anyone may ask.

use std::collections::BTreeMap;

use vtring_console::{ScreenNumber, settings::Shown};
use vtring_protocol::{Listing, ScreenStatus};

use crate::host::Host;

pub fn listing(host: &Host) -> Listing {
    Listing {
        active: host.ring.active(),
        headless: host.devices.hardware().is_none(),
        settings: json(host.ring.settings().shown()),
        screens: ScreenNumber::all().map(|number| status(host, number)).collect(),
    }
}

fn status(host: &Host, number: ScreenNumber) -> ScreenStatus {
    let screen = host.ring.screen(number);
    let (settings, size) = (screen.settings(), screen.emulator().size());
    ScreenStatus {
        number,
        open: screen.is_open(),
        personality: settings.personality,
        dialect: settings.dialect().to_string(),
        adapter: screen.adapter().to_string(),
        mode: screen.mode().to_string(),
        size: size.to_string(),
        rows: size.rows(),
        cols: size.cols(),
        term: settings.term().to_owned(),
        graphics: screen.in_graphics(),
        switch_owner: screen.switch_owner(),
        tty: host.terminals.pty(number).path.clone(),
        owner: host.terminals.owner(number),
        pid: host.terminals.login(number).map(|login| login.leader.pid),
        session: host.config.screen(number).session(),
        settings: json(settings.shown()),
    }
}

fn json(settings: Vec<(&str, Shown)>) -> BTreeMap<String, serde_json::Value> {
    settings.into_iter().map(|(key, value)| (key.to_owned(), serde_json::json!(value))).collect()
}
