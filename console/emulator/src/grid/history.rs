//! The rows that have scrolled off the top, at little more than a byte a character.
//!
//! A line is a series of runs, the last of which stands for the rest of the row. A run is four
//! bytes, the count of its cells less one and then the three bytes they share, followed by each
//! cell's low byte. Tints are left out, so exact colours come back as the nearest of the sixteen.

use std::{collections::VecDeque, mem};

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::{Cell, Row};

const SHARED_BITS: u64 = 0xFFFF_FF00;
const LONGEST_RUN: usize = 256;
const MOST_UNPACKED: usize = 512;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(try_from = "(ByteBuf, ByteBuf)", into = "(ByteBuf, ByteBuf)")]
pub struct History {
    bytes: VecDeque<u8>,
    /// The bytes in each packed line, oldest first.
    lengths: VecDeque<u16>,
    /// The newest lines. Most of a flood's are forgotten again before they need packing.
    unpacked: VecDeque<Row>,
    scratch: Vec<u8>,
}

impl History {
    pub fn len(&self) -> usize {
        self.lengths.len() + self.unpacked.len()
    }

    /// Takes `row` as the newest line, leaving any cells in it, and keeps `limit` lines, at least 1.
    pub fn push(&mut self, row: &mut Row, limit: usize) {
        let mut spare = if self.len() >= limit { self.forget_oldest() } else { None };
        if self.unpacked.len() >= MOST_UNPACKED {
            spare = self.pack_oldest();
        }
        self.unpacked.push_back(mem::replace(row, spare.unwrap_or_default()));
    }

    pub fn keep_newest(&mut self, lines: usize) {
        while self.len() > lines {
            self.forget_oldest();
        }
    }

    pub fn pack(&mut self) {
        while self.pack_oldest().is_some() {}
        self.unpacked = VecDeque::new();
    }

    /// This and [`Self::pack_oldest`] give back the row that they free.
    fn forget_oldest(&mut self) -> Option<Row> {
        let Some(length) = self.lengths.pop_front() else { return self.unpacked.pop_front() };
        self.bytes.drain(..usize::from(length));
        None
    }

    fn pack_oldest(&mut self) -> Option<Row> {
        let row = self.unpacked.pop_front()?;
        encode(&row, &mut self.scratch);
        self.bytes.extend(&self.scratch);
        self.lengths.push_back(self.scratch.len() as u16);
        Some(row)
    }

    /// The newest `lines` lines, oldest first.
    pub fn newest(&self, lines: usize) -> impl Iterator<Item = Row> {
        let skipped = self.len().saturating_sub(lines);
        let lengths = self.lengths.range(skipped.min(self.lengths.len())..);
        let mut start = self.bytes.len() - total(lengths.clone());
        let packed = lengths.map(move |&length| {
            let line = start..start + usize::from(length);
            start = line.end;
            self.bytes.range(line).copied().collect::<Vec<u8>>()
        });
        // These are packed too, so that a line looks the same before and after.
        let unpacked =
            self.unpacked.range(skipped.saturating_sub(self.lengths.len())..).map(|row| {
                let mut line = Vec::new();
                encode(row, &mut line);
                line
            });
        packed.chain(unpacked).map(|line| decode(&line))
    }
}

fn total<'a>(lengths: impl Iterator<Item = &'a u16>) -> usize {
    lengths.map(|&length| usize::from(length)).sum()
}

fn encode(row: &Row, out: &mut Vec<u8>) {
    out.clear();
    let (written, rest) = row.parts();
    for piece in written.chunks(LONGEST_RUN) {
        // Most lines are one run, and this test of that has no branch to mispredict.
        if piece.iter().fold(0, |bits, cell| bits | (cell.0 ^ piece[0].0)) & SHARED_BITS == 0 {
            encode_run(piece, out);
        } else {
            for run in piece.chunk_by(|a, b| (a.0 ^ b.0) & SHARED_BITS == 0) {
                encode_run(run, out);
            }
        }
    }
    encode_run(&[rest], out);
}

#[inline]
fn encode_run(run: &[Cell], out: &mut Vec<u8>) {
    let header = (run[0].0 & SHARED_BITS) as u32 | (run.len() - 1) as u32;
    out.extend_from_slice(&header.to_le_bytes());
    out.extend(run.iter().map(|cell| cell.0 as u8));
}

fn decode(mut line: &[u8]) -> Row {
    let mut cells = Vec::new();
    while let Some((&header, after)) = line.split_first_chunk::<4>() {
        let shared = Cell(u64::from(u32::from_le_bytes(header)) & SHARED_BITS);
        let (low_bytes, rest) = after.split_at(after.len().min(usize::from(header[0]) + 1));
        cells.extend(low_bytes.iter().map(|&byte| shared.with_byte(byte)));
        line = rest;
    }
    let rest = cells.pop().unwrap_or_default();
    Row::from_parts(cells, rest)
}

impl From<History> for (ByteBuf, ByteBuf) {
    fn from(mut history: History) -> Self {
        history.pack();
        let lengths: Vec<u8> = history.lengths.iter().flat_map(|n| n.to_le_bytes()).collect();
        (lengths.into(), Vec::from(history.bytes).into())
    }
}

impl TryFrom<(ByteBuf, ByteBuf)> for History {
    type Error = &'static str;

    fn try_from((lengths, bytes): (ByteBuf, ByteBuf)) -> Result<Self, Self::Error> {
        let lengths: VecDeque<u16> =
            lengths.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect();
        if total(lengths.iter()) != bytes.len() {
            return Err("the history's lines do not add up to its length");
        }
        Ok(Self { bytes: bytes.into_vec().into(), lengths, ..Self::default() })
    }
}
