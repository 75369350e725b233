use proptest::prelude::*;
use vtring_adapter::{Card, Mode};

use crate::{CRTC, GRAPHICS, SEQUENCER, seeded, set, vga};

const LATCHED: [u8; 4] = [0x0F, 0x33, 0x55, 0xFF];

fn planes_at(card: &Card, address: usize) -> [u8; 4] {
    set(card, GRAPHICS, 5, 0);
    [0, 1, 2, 3].map(|plane| {
        set(card, GRAPHICS, 4, plane);
        card.data_path().peek(address)
    })
}

fn with_latches_loaded() -> Box<Card> {
    let card = vga(Mode::Vga12);
    for (plane, byte) in LATCHED.into_iter().enumerate() {
        set(&card, SEQUENCER, 2, 1 << plane);
        card.data_path().write(0, byte);
    }
    set(&card, SEQUENCER, 2, 0x0F);
    card.data_path().read(0);
    card
}

fn written(registers: &[(u8, u8)], byte: u8) -> [u8; 4] {
    let card = with_latches_loaded();
    registers.iter().for_each(|&(index, value)| set(&card, GRAPHICS, index, value));
    card.data_path().write(1, byte);
    planes_at(&card, 1)
}

#[test]
fn write_mode_0_rotates_forces_combines_and_masks() {
    assert_eq!(written(&[(3, 1)], 0x03), [0x81; 4]);
    assert_eq!(written(&[(0, 0b0001), (1, 0b0011)], 0x12), [0xFF, 0x00, 0x12, 0x12]);
    assert_eq!(written(&[(3, 0x08)], 0x3C), [0x0C, 0x30, 0x14, 0x3C]);
    assert_eq!(written(&[(3, 0x10)], 0x3C), [0x3F, 0x3F, 0x7D, 0xFF]);
    assert_eq!(written(&[(3, 0x18)], 0x3C), [0x33, 0x0F, 0x69, 0xC3]);
    assert_eq!(written(&[(8, 0xF0)], 0xAA), [0xAF, 0xA3, 0xA5, 0xAF]);
}

#[test]
fn write_modes_1_to_3() {
    assert_eq!(written(&[(5, 1), (8, 0x01), (3, 0x18)], 0), LATCHED);
    assert_eq!(written(&[(5, 2), (8, 0xC0)], 0b0101), [0xCF, 0x33, 0xD5, 0x3F]);
    assert_eq!(written(&[(5, 3), (0, 0b0011), (8, 0xF0)], 0x3C), [0x3F, 0x33, 0x45, 0xCF]);
}

#[test]
fn read_mode_1_finds_a_colour() {
    let card = with_latches_loaded();
    set(&card, GRAPHICS, 5, 8);
    set(&card, GRAPHICS, 2, 0b1101);
    assert_eq!(card.data_path().read(0), 0b0000_0100);
    set(&card, GRAPHICS, 7, 0b0001);
    assert_eq!(card.data_path().read(0), 0x0F);
}

#[test]
fn unchaining_mode_13h_gives_four_pixels_an_address() {
    let card = vga(Mode::Vga13);
    (4..8).for_each(|address| card.data_path().write(address, address as u8));
    set(&card, SEQUENCER, 4, 0x06);
    assert!(!card.data_path().is_plain());
    assert_eq!(card.scan_out().pixels[4..8], [4, 5, 6, 7]);

    set(&card, CRTC, 0x14, 0);
    set(&card, CRTC, 0x17, 0xE3);
    set(&card, SEQUENCER, 2, 0b0110);
    card.data_path().write(80, 9);
    assert_eq!(card.scan_out().pixels[320..324], [0, 9, 9, 0]);
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn the_planes_keep_their_bytes_whatever_the_addressing(
        address in 0..0x1_0000_usize,
        bytes: [u8; 4],
        memory_modes in prop::collection::vec(0..16_u8, 3),
    ) {
        let card = vga(Mode::Vga12);
        for (plane, byte) in bytes.into_iter().enumerate() {
            set(&card, SEQUENCER, 2, 1 << plane);
            card.data_path().write(address, byte);
        }
        memory_modes.into_iter().chain([6]).for_each(|mode| set(&card, SEQUENCER, 4, mode));
        prop_assert_eq!(planes_at(&card, address), bytes);
    }
}
