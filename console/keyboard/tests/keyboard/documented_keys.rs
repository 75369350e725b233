//! The table of keys in docs/sequences.md is what each personality sends.

use vtring_base::Personality::{self, *};

use crate::Desk;

const PAGE: &str = include_str!("../../../../docs/sequences.md");
const COLUMNS: [&[Personality]; 5] = [&[Scoansi], &[Xenix], &[At386], &[Sun, SunProm], &[Linux]];

fn rows() -> Vec<Vec<&'static str>> {
    let table = PAGE.lines().skip_while(|line| !line.starts_with("| Key | Number |")).skip(2);
    let cells = |line: &'static str| line.split('|').skip(1).map(str::trim).collect();
    table.take_while(|line| line.starts_with('|')).map(cells).collect()
}

fn bytes(cell: &str) -> Vec<u8> {
    let text = cell.trim_matches('`').replace("\\E", "\x1b");
    let mut pieces = text.split("\\x");
    let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
    for piece in pieces {
        bytes.push(u8::from_str_radix(&piece[..2], 16).unwrap());
        bytes.extend(piece[2..].bytes());
    }
    bytes
}

#[test]
fn every_key_sends_what_the_page_says() {
    assert!(rows().len() > 60, "the table has moved");
    for row in rows() {
        for (personalities, cell) in COLUMNS.iter().zip(&row[2..]) {
            for &personality in *personalities {
                for chord in row[0].split(", ").map(|chord| chord.trim_matches('`')) {
                    let sent = Desk::new(personality).bytes(chord);
                    assert_eq!(sent, bytes(cell), "{chord} on {personality}");
                }
            }
        }
    }
}

#[test]
fn every_numbered_key_can_be_defined_by_that_number() {
    let numbered: Vec<_> = rows().into_iter().filter(|row| !row[1].is_empty()).collect();
    assert_eq!(numbered.len(), 60);
    for row in numbered {
        for personality in [Scoansi, Xenix, At386, Linux] {
            let mut desk = Desk::new(personality);
            desk.keys.define_key(row[1].parse::<usize>().unwrap() - 1, b"mine").unwrap();
            for chord in row[0].split(", ").map(|chord| chord.trim_matches('`')) {
                assert_eq!(desk.bytes(chord), b"mine", "{chord} on {personality}");
            }
        }
    }
}
