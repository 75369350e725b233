use vtring_abi::*;

use crate::{
    caller::{BASE, Caller, WORD_SIZES, entry},
    reference::{self, LEFT_OUT, REQUESTS, is_termios},
};

fn decode(entry: &Entry, argument: u64) -> Result<Call, DecodeError> {
    entry.decode(argument, WordSize::Bits64, &mut Caller::with([0; 8192]))
}

#[test]
fn every_known_request_has_its_historical_number_or_a_marked_one() {
    for &dialect in Dialect::ALL {
        for [name, number] in reference_names(dialect) {
            match reference::number(number).filter(|&number| !is_termios(number)) {
                Some(number) => {
                    let row = lookup(dialect, number).expect(name);
                    assert!(row.dialect == dialect && !row.renumbered, "{dialect} {name}");
                }
                None if LEFT_OUT.contains(&name) => {}
                None => assert!(entry(dialect, name).renumbered, "{dialect} {name}"),
            }
        }
    }
}

fn reference_names(dialect: Dialect) -> Vec<[&'static str; 2]> {
    let rows = reference::rows(REQUESTS, dialect).into_iter();
    rows.map(|[name, number, _]| [name, number]).collect()
}

#[test]
fn every_row_is_a_known_request_under_its_own_name() {
    for &dialect in Dialect::ALL {
        let known = reference_names(dialect);
        for row in entries(dialect).iter().filter(|row| !row.renumbered) {
            let number = match row.number {
                old @ 0x7800..=0x78FF => 0x6978_0000 | old & 0xFF,
                number => number,
            };
            let same = |&[name, text]: &[&str; 2]| {
                name == row.name && reference::number(text) == Some(number)
            };
            assert!(known.iter().any(same), "{dialect} {}", row.name);
        }
    }
}

#[test]
fn numbers_are_unique_in_a_dialect_and_spare_termios() {
    for &dialect in Dialect::ALL {
        assert!(entries(dialect).is_sorted_by(|a, b| a.number < b.number), "{dialect}");
    }
    assert!(!all_numbers().into_iter().any(is_termios));
}

#[test]
fn a_dialect_comes_before_linux() {
    let name = |dialect, number| lookup(dialect, number).map(|row| (row.name, row.dialect));
    assert_eq!(name(Dialect::Sco, 0x4B40), Some(("KDGKBTYPE", Dialect::Sco)));
    assert_eq!(name(Dialect::Linux, 0x4B40), Some(("GIO_SCRNMAP", Dialect::Linux)));
    assert_eq!(name(Dialect::Sco, 0x5606), Some(("VT_ACTIVATE", Dialect::Linux)));
    assert_eq!(name(Dialect::Solaris, 0x5606), Some(("VT_WAITACTIVE", Dialect::Solaris)));
    assert_eq!(name(Dialect::Linux, 0x7605), None);
}

#[test]
fn simple_arguments_move_exactly_their_known_size() {
    for &dialect in Dialect::ALL {
        for [name, number, argument] in reference::rows(REQUESTS, dialect) {
            let Some(row) = reference::number(number).and_then(|it| lookup(dialect, it)) else {
                continue;
            };
            let expected = match (dialect, name, argument.split_once(':')) {
                (Dialect::Unixware, "KDGETMODE", _) => (0, 4),
                (Dialect::Sco, "KDMAPDISP", _) => continue,
                (_, _, None) => (0, 0),
                (_, _, Some((direction, kind))) => match (direction, plain_size(kind)) {
                    ("in", Some(size)) => (size, 0),
                    ("out", Some(size)) => (0, size),
                    _ => continue,
                },
            };
            for word_size in WORD_SIZES {
                let mut caller = Caller::new(word_size, [1; 8192]);
                let outputs = row.decode(BASE, word_size, &mut caller).map(|call| call.outputs());
                let total = |regions: &[Region]| regions.iter().map(|it| it.len).sum::<usize>();
                let moved = (total(&caller.reads), total(&outputs.unwrap_or_default()));
                assert_eq!(moved, expected, "{dialect} {name}");
            }
        }
    }
}

fn plain_size(kind: &str) -> Option<usize> {
    let (element, count) = kind.trim_end_matches(']').split_once('[').unwrap_or((kind, "1"));
    let bytes = match element {
        "u8" => 1,
        "u16" => 2,
        "i32" => 4,
        "vt_mode" => 8,
        _ => return None,
    };
    Some(bytes * count.parse::<usize>().ok()?)
}

#[test]
fn a_mode_request_carries_the_low_byte_of_its_number() {
    let rows = Dialect::ALL.iter().flat_map(|&dialect| entries(dialect));
    for row in rows.filter(|row| row.name.starts_with("SW_")) {
        assert_eq!(
            decode(row, 0).unwrap().request,
            AdapterRequest::SetMode(row.number as u8).into()
        );
    }
}

#[test]
fn the_shim_knows_exactly_the_adapter_numbers() {
    let is_adapter = |number| {
        let rows = Dialect::ALL.iter().filter_map(|&dialect| lookup(dialect, number));
        rows.flat_map(|row| [decode(row, BASE), decode(row, 0x3C0)])
            .any(|call| matches!(call, Ok(Call { request: Request::Adapter(_), .. })))
    };
    for number in all_numbers().into_iter().chain(0..0x8000).chain(0x6978_0000..0x6978_0100) {
        assert_eq!(is_adapter_number(number), is_adapter(number), "{number:#x}");
    }
}

#[test]
fn solaris_checks_the_callers_that_its_manual_names() {
    let needs = |name| decode(entry(Dialect::Solaris, name), BASE).unwrap().permission;
    for name in ["VT_SETMODE", "VT_RELDISP", "VT_WAITACTIVE", "KDSETMODE"] {
        assert_eq!(needs(name), Permission::Controlling, "{name}");
    }
    assert_eq!(needs("VT_ACTIVATE"), Permission::Privileged);
    for name in ["VT_ENABLED", "VT_OPENQRY", "VT_GETMODE", "VT_GETSTATE", "KDGETMODE"] {
        assert_eq!(needs(name), Permission::Anyone, "{name}");
    }
}

#[test]
fn unknown_requests_fail_as_each_system_fails_them() {
    assert_eq!(unknown_request(Dialect::Linux, 0x4BEE), Errno::ENOTTY);
    assert_eq!(unknown_request(Dialect::Sco, 0x4BEE), Errno::EINVAL);
    assert_eq!(unknown_request(Dialect::Unixware, 0x76EE), Errno::ENXIO);
    assert_eq!(unknown_request(Dialect::Unixware, 0x6978_0050), Errno::ENXIO);
    assert_eq!(unknown_request(Dialect::Solaris, 0x56EE), Errno::ENXIO);
}
