//! The table in docs/requests.md is the tables in the code.

use std::collections::BTreeSet;

use vtring_abi::{Dialect, Entry, entries};

const MANUAL: &str = include_str!("../../../docs/requests.md");

/// The modes share one row, with nn for the number's last byte.
fn as_written(row: &Entry) -> (String, String) {
    match (row.name.starts_with("SW_"), row.renumbered) {
        (true, _) => ("SW_*".into(), format!("{:X}nn", row.number >> 8)),
        (_, true) => (row.name.into(), format!("{:X}†", row.number)),
        _ => (row.name.into(), format!("{:X}", row.number)),
    }
}

#[test]
fn the_manual_lists_every_request_with_its_numbers() {
    for (column, &dialect) in Dialect::ALL.iter().enumerate() {
        let section = MANUAL.split("\n## ").find(|it| it.starts_with("The requests")).unwrap();
        let mut listed = BTreeSet::new();
        for line in section.lines().filter(|line| line.starts_with("| `")) {
            let cells: Vec<_> = line.split('|').map(|cell| cell.trim_matches([' ', '`'])).collect();
            let numbers = cells[2 + column].split(", ").filter(|number| !number.is_empty());
            listed.extend(numbers.map(|number| (cells[1].to_owned(), number.to_owned())));
        }
        let served = entries(dialect).iter().map(as_written).collect();
        let differing: Vec<_> = listed.symmetric_difference(&served).collect();
        assert!(differing.is_empty(), "{dialect}: {differing:?}");
    }
}
