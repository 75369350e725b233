use std::time::Duration;

use proptest::{prelude::*, sample::select, test_runner::RngSeed};
use vtring_abi::{Dialect, Permission, SwitchRequest, VtMode};
use vtring_console::{RELEASE_TIMEOUT, Ring, Switch, SwitchTarget};

use crate::rig::*;

#[derive(Debug, Clone)]
enum Event {
    Request(u64, Dialect, SwitchRequest),
    Switch(u64),
    Dies(u64),
    Logout(u64),
    Wait(u64),
}

fn events() -> impl Strategy<Value = Vec<Event>> {
    let screen = || 1..4_u64;
    let request = prop_oneof![
        (0..2_u8, 0..2_u8).prop_map(|(mode, waitv)| SwitchRequest::SetMode(VtMode {
            mode,
            waitv,
            ..PROCESS_MODE
        })),
        (0..3_u32).prop_map(SwitchRequest::Release),
        (0..4_u32).prop_map(SwitchRequest::Activate),
        (0..4_u32).prop_map(SwitchRequest::SetDisplayMode),
    ];
    let event = prop_oneof![
        6 => (screen(), select(Dialect::ALL), request).prop_map(|(screen, dialect, request)| Event::Request(screen, dialect, request)),
        2 => screen().prop_map(Event::Switch),
        1 => screen().prop_map(Event::Dies),
        1 => screen().prop_map(Event::Logout),
        1 => (0..12_u64).prop_map(Event::Wait),
    ];
    prop::collection::vec(event, 0..40)
}

fn play(ring: &mut Ring, event: &Event, now: &mut Duration) -> Option<Switch> {
    match *event {
        Event::Request(screen, dialect, request) => {
            drop(ring.request(&request.into(), Permission::Anyone, &user(screen, dialect), *now))
        }
        Event::Switch(screen) => return ring.switch(SwitchTarget::Screen(n(screen)), *now).ok(),
        Event::Dies(screen) => ring.process_ended(user(screen, Dialect::Sco).caller.process, *now),
        Event::Logout(screen) => ring.end_login(n(screen), *now),
        Event::Wait(seconds) => {
            *now += Duration::from_secs(seconds);
            ring.tick(*now);
        }
    }
    None
}

fn saved_and_restored(ring: &Ring) -> Ring {
    fn copy<T: serde::Serialize + serde::de::DeserializeOwned>(part: &T) -> T {
        rmp_serde::from_slice(&rmp_serde::to_vec_named(part).unwrap()).unwrap()
    }
    Ring::restore(copy(ring.shared()), |screen| {
        if screen.get() < 4 { copy(ring.screen(screen)) } else { Default::default() }
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_switch_is_settled_in_time_and_the_dead_hold_nothing(events in events()) {
        let (mut ring, mut now) = (ring_with_logins(&[1, 2, 3]), START);
        let switches: Vec<_> = events.iter().filter_map(|event| play(&mut ring, event, &mut now)).collect();
        ring.tick(now + RELEASE_TIMEOUT);
        for switch in switches {
            if let Switch::Asked(ticket) = switch {
                prop_assert!(ring.switch_result(ticket).is_some());
            }
        }
        (1..4).for_each(|screen| { play(&mut ring, &Event::Dies(screen), &mut now); });
        prop_assert_eq!(ring.switch(SwitchTarget::Screen(n(9)), now), Ok(Switch::Done));
        prop_assert!((1..4).all(|screen| !ring.line(n(screen)).stopped));
    }

    #[test]
    fn a_restored_ring_goes_on_as_the_first_would(before in events(), after in events()) {
        let (mut ring, mut now) = (ring_with_logins(&[1, 2, 3]), START);
        before.iter().for_each(|event| { play(&mut ring, event, &mut now); });
        signals(&mut ring);
        let (mut restored, mut also_now) = (saved_and_restored(&ring), now);
        for event in &after {
            prop_assert_eq!(play(&mut ring, event, &mut now), play(&mut restored, event, &mut also_now));
            prop_assert_eq!((ring.active(), signals(&mut ring)), (restored.active(), signals(&mut restored)));
        }
        prop_assert!(ring.view() == restored.view());
    }
}
