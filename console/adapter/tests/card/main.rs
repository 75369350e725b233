//! The card against IBM's descriptions of the VGA. The guest tests compare it with QEMU's.

mod memory;
mod modes;

use std::time::Duration;

use proptest::{prelude::*, test_runner::RngSeed};
use vtring_adapter::{AdapterKind, Card, Mode, PortAccess, PortChange, PortList};

const SEQUENCER: u16 = 0x3C4;
const GRAPHICS: u16 = 0x3CE;
const CRTC: u16 = 0x3D4;

fn vga(mode: Mode) -> Box<Card> {
    Card::boxed(AdapterKind::Vga, mode)
}

fn set(card: &Card, port: u16, index: u8, value: u8) {
    card.write_port(port, index);
    card.write_port(port + 1, value);
}

fn get(card: &Card, port: u16, index: u8) -> u8 {
    card.write_port(port, index);
    read(card, port + 1)
}

fn read(card: &Card, port: u16) -> u8 {
    card.read_port(port, Duration::ZERO)
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Default::default()
    }
}

#[test]
fn the_dac_takes_and_gives_three_levels_an_entry() {
    let card = vga(Mode::Vga13);
    card.write_port(0x3C8, 255);
    [1, 2, 0xC3, 4, 5, 6, 7].into_iter().for_each(|level| card.write_port(0x3C9, level));
    assert_eq!(read(&card, 0x3C8), 1);
    card.write_port(0x3C7, 255);
    // Six bits each; the index wraps; entry 1 is still blue, as its third level never came.
    assert_eq!([(); 9].map(|()| read(&card, 0x3C9)), [1, 2, 3, 4, 5, 6, 0, 0, 42]);
}

#[test]
fn reading_the_status_makes_the_attribute_port_expect_an_index() {
    let card = vga(Mode::Vga12);
    card.write_port(0x3C0, 0x01);
    assert!(card.is_blank());
    read(&card, 0x3DA);
    card.write_port(0x3C0, 0x22);
    assert!(!card.is_blank());
    assert_eq!(read(&card, 0x3C1), 2);
}

#[test]
fn the_vga_protects_its_timing_until_told_otherwise() {
    let card = vga(Mode::Vga12);
    set(&card, CRTC, 1, 39);
    set(&card, CRTC, 7, 0);
    assert_eq!((get(&card, CRTC, 1), get(&card, CRTC, 7)), (79, 0x2E));
    set(&card, CRTC, 0x11, 0x0C);
    set(&card, CRTC, 1, 39);
    assert_eq!(card.scan_out().width, 320);
}

#[test]
fn an_adapter_answers_only_at_its_own_ports() {
    let answers = |kind: AdapterKind| {
        let card = Card::boxed(kind, kind.default_mode());
        [0x3BA, 0x3DA, 0x3CC, 0x3C8].map(|port| read(&card, port) != 0xFF)
    };
    assert_eq!(answers(AdapterKind::Mda), [true, false, false, false]);
    assert_eq!(answers(AdapterKind::Cga), [false, true, false, false]);
    assert_eq!(answers(AdapterKind::Ega), [false, true, true, false]);
    assert_eq!(answers(AdapterKind::Vga), [false, true, true, true]);
}

#[test]
fn retrace_comes_at_the_monitors_rate() {
    for (mode, hertz) in [(Mode::Vga13, 70), (Mode::Vga12, 60)] {
        let card = vga(mode);
        let second = (0..10_000).map(|step| Duration::from_micros(50 + step * 100));
        let bits: Vec<u8> = second.map(|now| card.read_port(0x3DA, now) & 8).collect();
        assert_eq!(bits.windows(2).filter(|pair| pair == &[8, 0]).count(), hertz);
    }
}

#[test]
fn panning_shifts_the_picture_left() {
    let card = vga(Mode::Vga12);
    card.data_path().write(1, 0x80);
    [0x33, 3].into_iter().for_each(|byte| card.write_port(0x3C0, byte));
    assert_eq!(card.scan_out().pixels.iter().position(|&pixel| pixel == 15), Some(5));
}

#[test]
fn a_cgas_start_address_counts_words_in_both_graphics_modes() {
    for mode in [Mode::Cg320, Mode::Bg640] {
        let card = Card::boxed(AdapterKind::Cga, mode);
        card.data_path().write(80, 0xFF);
        set(&card, CRTC, 13, 40);
        assert_ne!(card.scan_out().pixels[0], 0, "{mode}");
    }
}

#[test]
fn port_access_follows_the_list_as_it_changes() {
    let (card, mut list) = (vga(Mode::Vga13), PortList::of(AdapterKind::Vga));
    let mut access = PortAccess::NONE;
    card.list_ports(&list);
    assert!(!access.allows(0x3C0, &card));
    access.apply(PortChange::Listed { allow: true });
    assert_eq!([0x3C0, 0x61, 0].map(|port| access.allows(port, &card)), [true, false, false]);
    list.set(0x61, true).unwrap();
    list.set(0x3C0, false).unwrap();
    card.list_ports(&list);
    assert_eq!([0x3C0, 0x61].map(|port| access.allows(port, &card)), [false, true]);
}

proptest! {
    #![proptest_config(seeded(60))]

    /// A client can write any byte of the shared card.
    #[test]
    fn a_card_of_any_bytes_can_be_used(
        registers in prop::collection::vec(prop_oneof![any::<u8>(), Just(0), Just(255)], 1100),
        writes in prop::collection::vec((0x3B0..0x3E0_u16, any::<u8>(), 0..0x2_0000_usize), 30),
    ) {
        let mut bytes = vec![0x5A; 4 * vtring_adapter::PLANE_SIZE];
        bytes.extend(registers);
        let card = Box::new(<Card as zerocopy::FromBytes>::read_from_prefix(&bytes).ok().unwrap().0);
        for (port, value, address) in writes {
            read(&card, port);
            card.write_port(port, value);
            card.data_path().write(address, card.data_path().read(address / 2));
        }
        let bitmap = card.scan_out();
        prop_assert!(!bitmap.pixels.is_empty());
        prop_assert_eq!(bitmap.pixels.len(), usize::from(bitmap.width) * usize::from(bitmap.height));
        prop_assert_eq!(card.font().len(), 256 * vtring_adapter::GLYPH_SIZE);
    }
}
