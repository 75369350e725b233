//! Which ports a screen's programs may use.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use vtring_abi::Errno;

use crate::{AdapterKind, Card};

/// The ports that the Linux requests deal in.
const LINUX_PORTS: RangeInclusive<u16> = 0x3B4..=0x3DF;

/// A screen's valid ports, which KDADDIO and KDDELIO edit.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<u16>")]
pub struct PortList(Vec<u16>);

impl PortList {
    /// MKDIOADDR.
    pub const LIMIT: usize = 64;

    pub fn of(kind: AdapterKind) -> Self {
        let ranges: &[RangeInclusive<u16>] = match kind {
            AdapterKind::Mda => &[0x3B4..=0x3B5, 0x3B8..=0x3B8, 0x3BA..=0x3BA],
            AdapterKind::Cga | AdapterKind::Pga => &[0x3D4..=0x3D5, 0x3D8..=0x3DC],
            AdapterKind::Ega | AdapterKind::Vga => &[
                0x1CE..=0x1CF,
                0x3B4..=0x3B5,
                0x3B8..=0x3B8,
                0x3BA..=0x3BB,
                0x3BF..=0x3D1,
                0x3D4..=0x3D5,
                0x3D8..=0x3DC,
                0x3DE..=0x3DE,
            ],
        };
        Self(ranges.iter().cloned().flatten().collect())
    }

    pub fn as_slice(&self) -> &[u16] {
        &self.0
    }

    pub fn set(&mut self, port: u32, listed: bool) -> Result<(), Errno> {
        let port = u16::try_from(port).ok().filter(|&port| port != 0).ok_or(Errno::EINVAL)?;
        if !listed {
            self.0.retain(|&other| other != port);
        } else if !self.0.contains(&port) {
            if self.0.len() == Self::LIMIT {
                return Err(Errno::ENOSPC);
            }
            self.0.push(port);
        }
        Ok(())
    }
}

impl TryFrom<Vec<u16>> for PortList {
    type Error = &'static str;

    fn try_from(ports: Vec<u16>) -> Result<Self, Self::Error> {
        (ports.len() <= Self::LIMIT).then_some(Self(ports)).ok_or("too many ports")
    }
}

/// A request's effect on where its caller may use `in` and `out`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PortChange {
    /// Every port of the screen's list, now and as it changes.
    Listed { allow: bool },
    /// One of Linux's video ports, or all of them.
    Linux { port: Option<u16>, allow: bool },
}

/// Where one program may use `in` and `out`. Only its own memory holds this, so `exec` ends it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PortAccess {
    listed: bool,
    /// A bit for each of Linux's video ports.
    linux: u64,
}

impl PortAccess {
    pub const NONE: Self = Self { listed: false, linux: 0 };

    pub fn allows(self, port: u16, card: &Card) -> bool {
        self.linux & linux_bit(port) != 0 || self.listed && card.lists_port(port)
    }

    pub fn apply(&mut self, change: PortChange) {
        match change {
            PortChange::Listed { allow } => self.listed = allow,
            PortChange::Linux { port, allow } => {
                let bits = port.map_or(u64::MAX, linux_bit);
                self.linux = if allow { self.linux | bits } else { self.linux & !bits };
            }
        }
    }
}

fn linux_bit(port: u16) -> u64 {
    if LINUX_PORTS.contains(&port) { 1 << (port - LINUX_PORTS.start()) } else { 0 }
}
