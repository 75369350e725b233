use std::time::Duration;

use vtring_abi::{Dialect, Errno, Permission, Reply, Request, SwitchRequest, VtMode};
use vtring_console::{Caller, Effect, Origin, Outcome, Process, Ring, ScreenNumber};

pub const START: Duration = Duration::from_secs(1000);
pub const RELSIG: i32 = 34;
pub const ACQSIG: i32 = 35;
pub const FRSIG: i32 = 36;
pub const PROCESS_MODE: VtMode = VtMode {
    mode: VtMode::PROCESS,
    waitv: 0,
    relsig: RELSIG as i16,
    acqsig: ACQSIG as i16,
    frsig: FRSIG as i16,
};

pub fn n(number: u64) -> ScreenNumber {
    ScreenNumber::new(number).unwrap()
}

pub fn ring_with_logins(screens: &[u64]) -> Ring {
    let mut ring = Ring::default();
    screens.iter().for_each(|&screen| ring.screen_mut(n(screen)).begin_login());
    ring
}

/// An ordinary user's program on its own screen; its pid is the screen's number.
pub fn user(screen: u64, dialect: Dialect) -> Origin {
    let process = Process { pid: screen as i32, started: 1 };
    let caller =
        Caller { process, uid: 1000 + screen as u32, privileged: false, terminal: Some(n(screen)) };
    let reachable = std::array::from_fn(|index| index == n(screen).index());
    Origin { screen: n(screen), dialect, caller, reachable, adapter: None, has_shim: false }
}

pub fn root(screen: u64, dialect: Dialect) -> Origin {
    let user = user(screen, dialect);
    Origin {
        caller: Caller { uid: 0, privileged: true, ..user.caller },
        reachable: [true; 24],
        ..user
    }
}

pub fn ask(ring: &mut Ring, origin: &Origin, request: impl Into<Request>) -> Result<Reply, Errno> {
    ring.request(&request.into(), Permission::Anyone, origin, START).map(|outcome| match outcome {
        Outcome::Reply(reply) => reply,
        Outcome::Wait(wait) => panic!("the request waits for {wait:?}"),
    })
}

pub fn own(ring: &mut Ring, origin: &Origin) {
    ask(ring, origin, SwitchRequest::SetMode(PROCESS_MODE)).unwrap();
}

/// The pid and number of each signal asked for since the last call.
pub fn signals(ring: &mut Ring) -> Vec<(i32, i32)> {
    let signal = |effect| match effect {
        Effect::Signal { to, signal } => Some((to.process.pid, signal)),
        _ => None,
    };
    std::iter::from_fn(|| ring.next_effect()).filter_map(signal).collect()
}

pub fn pairs(text: &str) -> Vec<(String, String)> {
    text.split(' ')
        .map(|pair| pair.split_once('=').unwrap())
        .map(|(key, value)| (key.into(), value.into()))
        .collect()
}

pub fn top_line(ring: &Ring, screen: u64) -> String {
    let page = ring.screen(n(screen)).page();
    page.rows()
        .next()
        .unwrap()
        .iter()
        .map(|cell| cell.symbol.to_char())
        .collect::<String>()
        .trim_end()
        .into()
}

/// What a chord sends on the active screen.
pub fn pressed(ring: &mut Ring, chord: &str) -> Vec<u8> {
    let screen = ring.active();
    ring.press(screen, chord, true, START).unwrap();
    let sent = ring.screen(screen).input().pending().to_vec();
    ring.screen_mut(screen).input_mut().consume(sent.len());
    sent
}
