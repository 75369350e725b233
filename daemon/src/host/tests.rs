use super::*;
use crate::{store::StateFile, sys::memory::memory_file};

fn headless_host() -> Host {
    let parts = Parts {
        poller: Rc::new(Poller::new().unwrap()),
        store: DescriptorStore::default(),
        journal: Journal::open(memory_file("test").unwrap()).unwrap(),
        saver: Saver::new(StateFile(None)),
        devices: Devices::Headless(vtring_hardware::Display::headless()),
        config_file: None,
        spool: Spool::new("/nonexistent".into(), None),
    };
    Host::new(parts, Config::default()).unwrap()
}

#[tokio::test]
async fn a_panic_resets_one_screen_and_its_login_goes_on() {
    let mut host = headless_host();
    let me = process::identify(std::process::id() as i32).unwrap();
    let screens = [1, 2].map(|number| ScreenNumber::new(number).unwrap());
    let slaves = screens.map(|screen| host.begin_login(screen, None, me).unwrap().1);
    let write_to_both = |host: &mut Host| {
        for (screen, slave) in screens.into_iter().zip(&slaves) {
            nix::unistd::write(slave, b"text").unwrap();
            host.drain(screen);
        }
    };
    write_to_both(&mut host);
    assert_eq!(host.on_screen(screens[0], |_| panic!("a bug")), None::<()>);
    write_to_both(&mut host);
    assert_eq!(screens.map(|screen| host.ring.screen(screen).emulator().cursor().col), [4, 8]);
    assert!(host.ring.screen(screens[0]).is_open());
}
