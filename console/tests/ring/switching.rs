use std::time::Duration;

use vtring_abi::{
    Dialect::{self, Linux, Sco, Solaris, Unixware},
    Errno, Permission, Reply,
    SwitchRequest::*,
    VtMode,
};
use vtring_console::{
    Outcome, RELEASE_TIMEOUT, Ring, Switch, SwitchRefusal, SwitchTarget, SwitchTicket,
};

use crate::rig::*;

fn to(screen: u64) -> SwitchTarget {
    SwitchTarget::Screen(n(screen))
}

fn asked(ring: &mut Ring, screen: u64) -> SwitchTicket {
    match ring.switch(to(screen), START) {
        Ok(Switch::Asked(ticket)) => ticket,
        other => panic!("the owner was not asked: {other:?}"),
    }
}

#[test]
fn next_and_previous_go_round_the_open_screens() {
    let mut ring = ring_with_logins(&[1, 5, 24]);
    let mut go = |target| ring.switch(target, START).map(|_| ring.active().get()).unwrap();
    assert_eq!([SwitchTarget::Next; 3].map(&mut go), [5, 24, 1]);
    assert_eq!([SwitchTarget::Previous; 3].map(&mut go), [24, 5, 1]);
    assert_eq!(
        [to(9), SwitchTarget::LastUsed, SwitchTarget::LastUsed, SwitchTarget::Next].map(&mut go),
        [9, 1, 9, 24]
    );
}

#[test]
fn an_owner_refuses_one_switch_and_grants_the_next() {
    for &dialect in Dialect::ALL {
        let (mut ring, first, second) =
            (ring_with_logins(&[1, 2]), user(1, dialect), user(2, dialect));
        own(&mut ring, &first);
        own(&mut ring, &second);
        let ticket = asked(&mut ring, 2);
        assert_eq!((signals(&mut ring), ring.switch_result(ticket)), (vec![(1, RELSIG)], None));
        ask(&mut ring, &first, Release(0)).unwrap();
        assert_eq!(ring.switch_result(ticket), Some(Err(SwitchRefusal::Refused(n(1)))));

        let ticket = asked(&mut ring, 2);
        ask(&mut ring, &first, Release(1)).unwrap();
        assert_eq!((ring.switch_result(ticket), ring.active()), (Some(Ok(())), n(2)));
        assert_eq!(signals(&mut ring), [(1, RELSIG), (2, ACQSIG)]);
        assert_eq!(ask(&mut ring, &second, Release(2)), Ok(Reply::Done), "{dialect}");
    }
}

#[test]
fn a_silent_owner_holds_the_console_for_ten_seconds_and_only_once() {
    let mut ring = ring_with_logins(&[1, 2]);
    own(&mut ring, &user(1, Unixware));
    let ticket = asked(&mut ring, 2);
    ring.switch(to(2), START + Duration::from_secs(9)).unwrap();
    assert_eq!(ring.deadline(), Some(START + Duration::from_secs(10)));
    ring.tick(START + RELEASE_TIMEOUT - Duration::from_millis(1));
    assert_eq!(ring.switch_result(ticket), None);
    ring.tick(START + RELEASE_TIMEOUT);
    assert_eq!(ring.switch_result(ticket), Some(Ok(())));

    ring.switch(to(1), START).unwrap();
    assert_eq!(ring.switch(to(2), START), Ok(Switch::Done));
    ring.switch(to(1), START).unwrap();
    ask(&mut ring, &user(1, Unixware), Release(2)).unwrap();
    asked(&mut ring, 2);
}

#[test]
fn a_dead_owner_lets_the_switch_go_ahead_in_text_mode() {
    let (mut ring, owner) = (ring_with_logins(&[1, 2]), user(1, Sco));
    own(&mut ring, &owner);
    ask(&mut ring, &owner, SetDisplayMode(1)).unwrap();
    let ticket = asked(&mut ring, 2);
    ring.process_ended(owner.caller.process, START);
    assert_eq!(ring.switch_result(ticket), Some(Ok(())));
    assert_eq!((ring.screen(n(1)).in_graphics(), ring.screen(n(1)).switch_owner()), (false, None));
}

#[test]
fn a_forced_switch_sends_frsig_where_the_dialect_has_it() {
    for (dialect, expected) in
        [(Unixware, vec![(1, FRSIG)]), (Sco, vec![(1, FRSIG)]), (Solaris, vec![]), (Linux, vec![])]
    {
        let mut ring = ring_with_logins(&[1]);
        own(&mut ring, &user(1, dialect));
        ring.force_switch(to(3), false, START).unwrap();
        assert_eq!((ring.active(), signals(&mut ring)), (n(3), expected), "{dialect}");
    }
}

#[test]
fn graphics_without_process_mode_means_something_else_in_each_dialect() {
    let graphics = |dialect| {
        let mut ring = ring_with_logins(&[1]);
        let set = ask(&mut ring, &user(1, dialect), SetDisplayMode(1)).map(drop);
        ring.output(n(1), b"text", START);
        (set, ring.switch(to(2), START), top_line(&ring, 1))
    };
    let blocked = Err(SwitchRefusal::Graphics(n(1)));
    assert_eq!(graphics(Unixware), (Ok(()), blocked, "text".into()));
    assert_eq!(graphics(Linux), (Ok(()), blocked, "text".into()));
    assert_eq!(graphics(Solaris), (Ok(()), Ok(Switch::Done), String::new()));
    assert_eq!(graphics(Sco), (Err(Errno::EACCES), Ok(Switch::Done), "text".into()));
}

#[test]
fn each_dialect_numbers_the_screens_its_own_way() {
    let state = |active, open| Ok(Reply::VtState { active, open });
    let mut ring = ring_with_logins(&[3, 4]);
    ring.switch(to(3), START).unwrap();
    let mut each = |request| {
        [Unixware, Solaris, Linux].map(|dialect| ask(&mut ring, &root(3, dialect), request))
    };
    assert_eq!(each(GetState), [state(2, 0b1100), state(3, 0b11011), state(3, 0b11001)]);
    assert_eq!(each(FindUnopened), [0, 2, 1].map(|number| Ok(Reply::Number(number))));
    assert_eq!(each(Activate(9)), [Err(Errno::ENXIO), Err(Errno::ENXIO), Ok(Reply::Done)]);
    assert_eq!(ask(&mut ring, &root(3, Sco), Activate(24)), Err(Errno::EINVAL));
    ask(&mut ring, &root(3, Sco), Activate(23)).unwrap();
    assert_eq!(ring.active(), n(24));
}

#[test]
fn unset_signals_take_each_dialect_s_default() {
    let stored = |dialect| {
        let (mut ring, origin) = (ring_with_logins(&[1]), user(1, dialect));
        ask(&mut ring, &origin, SetMode(VtMode { mode: VtMode::AUTO, ..PROCESS_MODE })).unwrap();
        ask(&mut ring, &origin, SetMode(VtMode { mode: VtMode::PROCESS, ..VtMode::default() }))
            .unwrap();
        let Ok(Reply::VtMode(mode)) = ask(&mut ring, &origin, GetMode) else { panic!() };
        [mode.relsig, mode.acqsig, mode.frsig].map(i32::from)
    };
    assert_eq!(
        [Sco, Unixware, Solaris, Linux].map(stored),
        [[10, 10, 12], [RELSIG, ACQSIG, FRSIG], [10, 10, 0], [0, 0, 0]]
    );
}

#[test]
fn a_wait_is_not_missed_when_its_screen_is_active_only_briefly() {
    let mut ring = ring_with_logins(&[1, 2]);
    let waiting = ring.request(&WaitActive(2).into(), Permission::Anyone, &root(1, Solaris), START);
    let Ok(Outcome::Wait(wait)) = waiting else { panic!("{waiting:?}") };
    ring.switch(to(3), START).unwrap();
    assert_eq!(ring.check_wait(wait), None);
    ring.switch(to(2), START).unwrap();
    ring.switch(to(1), START).unwrap();
    assert_eq!(ring.check_wait(wait), Some(Reply::Done));
}

#[test]
fn waitv_stops_output_only_while_hidden_and_not_on_solaris() {
    for (dialect, hangs) in [(Unixware, true), (Solaris, false)] {
        let mut ring = ring_with_logins(&[1, 2]);
        ask(&mut ring, &user(2, dialect), SetMode(VtMode { waitv: 1, ..PROCESS_MODE })).unwrap();
        assert_eq!(ring.line(n(2)).stopped, hangs);
        ring.switch(to(2), START).unwrap();
        assert!(!ring.line(n(2)).stopped);
    }
}

#[test]
fn a_user_cannot_signal_or_take_over_another_s_screen() {
    let (mut ring, mallory) = (ring_with_logins(&[1, 2]), user(2, Unixware));
    assert_eq!(
        ask(&mut ring, &mallory, SendSignal { signal: 9, screens: 0b11 }),
        Err(Errno::EPERM)
    );
    let takeover = SetModeAndActivate { screen: 1, mode: PROCESS_MODE };
    assert_eq!(ask(&mut ring, &user(2, Linux), takeover), Err(Errno::EPERM));
    let through_the_manager = vtring_console::Origin { screen: n(1), ..user(2, Solaris) };
    assert_eq!(ask(&mut ring, &through_the_manager, SetDisplayMode(1)), Err(Errno::EPERM));
    assert_eq!(ask(&mut ring, &through_the_manager, Enabled), Ok(Reply::Number(1)));
    assert_eq!(ring.next_effect(), None);
}

#[test]
fn only_root_forces_its_way_past_a_lock() {
    let mut ring = ring_with_logins(&[1]);
    ask(&mut ring, &root(1, Linux), LockSwitching(true)).unwrap();
    assert_eq!(ring.switch(to(2), START), Err(SwitchRefusal::Locked));
    assert_eq!(ring.force_switch(to(2), false, START), Err(SwitchRefusal::Locked));
    assert_eq!(ring.force_switch(to(2), true, START), Ok(()));
}
