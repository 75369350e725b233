use vtring_adapter::{AdapterKind, Mode};

use crate::{CRTC, get, read, vga};

#[test]
fn every_modes_registers_give_its_resolution() {
    for &mode in Mode::ALL {
        let (card, name) = (vga(mode), mode.name());
        let bitmap = card.scan_out();
        assert_eq!((bitmap.width, bitmap.height), mode.resolution(), "{name}");
        assert_eq!(card.shows_grid_of(mode), mode.is_text(), "{name}");
        assert_eq!((Mode::from_number(mode.number()), name.parse()), (Some(mode), Ok(mode)));
    }
}

#[test]
fn adapters_have_the_modes_that_display_7_gives_them() {
    let numbers = |kind: AdapterKind| -> Vec<u8> {
        Mode::ALL.iter().filter(|&&mode| kind.has_mode(mode)).map(|mode| mode.number()).collect()
    };
    assert_eq!(numbers(AdapterKind::Mda), [0xFF]);
    assert_eq!(numbers(AdapterKind::Cga), [0, 1, 2, 3, 4, 5, 6]);
    assert_eq!(
        numbers(AdapterKind::Ega),
        Vec::from_iter((0..=7).chain(13..=22).chain([0x70, 0x71]))
    );
}

/// Debian's `seabios` package, which QEMU depends on, has the standard tables in its VGA BIOS.
fn bios_has(table: &[u8]) -> bool {
    let path = "/usr/share/seabios/vgabios-stdvga.bin";
    let bios = std::fs::read(path).expect("install the seabios package, or run `make test`");
    bios.windows(table.len()).any(|bytes| bytes == table)
}

#[test]
fn the_timings_are_a_bios_s() {
    use Mode::*;
    for mode in [Vga80x25, Vga40x25, Cg320, Bg640, Cg320D, Cg640E, EnhCg640, Vga12, Vga13] {
        let card = vga(mode);
        let table: Vec<u8> = (0..25).map(|index| get(&card, CRTC, index)).collect();
        assert!(bios_has(&table), "{mode}: {table:02x?}");
    }
}

#[test]
fn the_palettes_are_a_bios_s() {
    use Mode::*;
    for (mode, entries) in [(Vga13, 256), (Vga12, 64), (Cg320D, 64)] {
        let card = vga(mode);
        card.write_port(0x3C7, 0);
        let table: Vec<u8> = (0..3 * entries).map(|_| read(&card, 0x3C9)).collect();
        assert!(bios_has(&table), "{mode}: {table:02x?}");
    }
}
