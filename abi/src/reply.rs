//! What the console answers, before a dialect gives it a layout.

use crate::{Accent, Glyphs, KeymapKey, PortOperation, Repeat, UnicodePair, VtMode};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reply {
    Done,
    /// The request's row makes this the call's result, or stores it through the pointer.
    Number(i32),
    Bytes(Vec<u8>),
    /// An address in the caller.
    Address(u64),
    VtMode(VtMode),
    /// Bit n of `open` stands for screen n.
    VtState {
        active: u16,
        open: u16,
    },
    /// A switch from one screen to another.
    VtEvent {
        old: u32,
        new: u32,
    },
    /// `struct vt_dispinfo`.
    DisplayOwner {
        pid: i32,
        display: i32,
        login: i32,
    },
    VideoInfo(VideoInfo),
    Unicodes(Vec<u16>),
    /// By scan code.
    Keymap(Vec<KeymapKey>),
    Accents(Vec<Accent>),
    Repeat(Repeat),
    Font(Glyphs),
    UnicodeMap(Vec<UnicodePair>),
    /// `struct kd_disparam`: KD_MONO 1 ... KD_VGA 5, the memory's physical address, valid ports.
    DisplayType {
        kind: u32,
        physical: u32,
        ports: Vec<u16>,
    },
    /// `struct kd_dispinfo`.
    DisplayMemory {
        physical: u32,
        size: u32,
    },
    /// `struct kd_vdctype`: KD_MONO 1 ... KD_VGA 5, and KD_STAND_M 1 ... KD_MULTI_C 4.
    Controller {
        kind: u32,
        monitor: u32,
    },
    /// `struct m6845_info`: the cursor's first scan line is the high byte, its last the low.
    Crtc {
        screen_top: u16,
        cursor_type: u16,
    },
    Ports(Vec<PortOperation>),
}

/// `struct vid_info`. Colours are (foreground, background), in PC order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct VideoInfo {
    /// From 0.
    pub screen: u16,
    /// The cursor's place, from 0.
    pub cursor: vtring_base::Position,
    pub rows: u16,
    pub cols: u16,
    pub normal: (u8, u8),
    pub reverse: (u8, u8),
    pub graphic: (u8, u8),
    pub border: u8,
    pub locks: vtring_base::Leds,
}
