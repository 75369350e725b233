//! `vtctl trace`.

use vtring_base::ScreenNumber;
use vtring_protocol::{Reply, Request, TraceEntry};

use crate::{link::Link, output};

pub fn run(link: &mut Link, screen: Option<ScreenNumber>, json: bool) -> anyhow::Result<()> {
    link.order(&Request::Trace { screen })?;
    eprintln!("vtctl: tracing; interrupt to stop");
    loop {
        match link.0.next_reply()? {
            Reply::Trace(entry) if json => output::json(&entry)?,
            Reply::Trace(entry) => output::lines([output::printable(&line(&entry))])?,
            Reply::Missed(count) => eprintln!("vtctl: {count} requests went by too fast to show"),
            _ => {}
        }
    }
}

fn line(entry: &TraceEntry) -> String {
    let TraceEntry {
        screen,
        pid,
        uid,
        program,
        route,
        dialect,
        number,
        name,
        arguments,
        result,
        ..
    } = entry;
    let name = name.clone().unwrap_or_else(|| format!("unknown {number:#x}"));
    format!(
        "screen {screen} {program}[{pid}] uid {uid} {route} {dialect} {name}: {arguments} -> {result}"
    )
}
