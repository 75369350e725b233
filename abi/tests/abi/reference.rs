//! What is known of the old systems, from `tests/data`.

use vtring_abi::Dialect;

pub const REQUESTS: &str = include_str!("../data/requests.tsv");
pub const LAYOUTS: &str = include_str!("../data/layouts.tsv");
pub const CONSTANTS: &str = include_str!("../data/constants.tsv");

/// The first `N` columns of the rows whose last column names the dialect.
pub fn rows<const N: usize>(file: &'static str, dialect: Dialect) -> Vec<[&'static str; N]> {
    let lines = file.lines().filter(|line| !line.starts_with('#'));
    let rows = lines.map(|line| line.split('\t').collect::<Vec<_>>());
    rows.filter(|row| row[N].split(' ').any(|name| name == dialect.name()))
        .map(|row| std::array::from_fn(|column| row[column]))
        .collect()
}

pub fn number(text: &str) -> Option<u32> {
    u32::from_str_radix(text.strip_prefix("0x")?, 16).ok()
}

/// Linux's terminal requests, among which TIOCLINUX is the only one for the console.
pub fn is_termios(number: u32) -> bool {
    number >> 8 == 0x54 && number != 0x541C
}

/// Their struct is not known, and X servers do without them.
pub const LEFT_OUT: &[&str] = &["CONS_ADDVAS", "CONS_DELVAS"];
