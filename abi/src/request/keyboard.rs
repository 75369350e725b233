//! Requests about the keyboard. Light and lock bits are scroll 1, num 2, caps 4.

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum KeyboardRequest {
    /// KDGKBTYPE -> `Number`.
    GetType,
    /// KDGETLED -> `Number`.
    GetLeds,
    /// Linux's KDSETLED: the lights alone. A bit above the three returns them to the locks.
    SetLights(u32),
    /// SCO's and UnixWare's KDSETLED: the lights and the locks. UnixWare adds kana 8, Alt lock 16.
    SetLeds(u32),
    /// KDSETLCK: the locks.
    SetLocks(u32),
    /// KDLEDCTL: true gives the lights to the program, so that locks no longer change them.
    ControlLeds(bool),
    /// KDGKBLED -> `Number`: the locks, and their defaults in the next four bits.
    GetFlags,
    /// KDSKBLED.
    SetFlags(u32),
    /// SETLOCKLOCK: whether lock keys act on every screen (0) or on each alone (1).
    SetLockScope(u32),
    /// KDGKBMODE -> `Number`.
    GetMode,
    /// KDSKBMODE.
    SetMode(u32),
    /// KDGKBMETA -> `Number`.
    GetMeta,
    /// KDSKBMETA.
    SetMeta(u32),
    /// KDGKBSTATE -> `Number`: shift 1, control 2, alt 4.
    GetModifiers,
    /// TIOCL_GETSHIFTSTATE -> `Number`: shift 1, AltGr 2, control 4, alt 8 ...
    GetShiftState,
    /// KBIO_GETMODE -> `Number`: KBM_XT 0, KBM_AT 1.
    GetProtocol,
    /// KBIO_SETMODE.
    SetProtocol(u32),
    /// TCGETSC -> `Number`: KB_XSCANCODE 4, KB_ISSCANCODE 8.
    GetScanCodeFlags,
    /// TCSETSC.
    SetScanCodeFlags(u32),
    /// KBENABLED -> `Number`, 1 or 0.
    GetExtendedKeys,
    /// TIOCKBON (true), TIOCKBOF.
    SetExtendedKeys(bool),
    /// KDSETRAD, KDSETTYPEMATICS, KBIO_SETRATE: the AT keyboard's byte, with the rate in bits 0
    /// to 4 and the delay in bits 5 and 6.
    SetTypematic(u32),
    /// KDKBDREP -> `Repeat`, as now in force. A value of 0 or less changes nothing.
    SetRepeat(Repeat),
    /// GETFKEY -> `Bytes`. Keys count from 1.
    GetFunctionKey(u16),
    /// SETFKEY, with at most 30 bytes and no NUL.
    SetFunctionKey { key: u16, text: Vec<u8> },
    /// GIO_STRMAP, GIO_STRMAP_21 -> `Bytes`: each function key's text and a NUL. The codec cuts
    /// or pads it to the caller's size.
    GetStrings,
    /// PIO_STRMAP (512 bytes), PIO_STRMAP_21 (256).
    SetStrings(Vec<u8>),
    /// KDDFLTSTRMAP -> `Bytes`: the strings that screens start with.
    GetDefaultStrings,
    /// KDDFLTSTRMAP.
    SetDefaultStrings(Vec<u8>),
    /// GIO_KEYMAP -> `Keymap`.
    GetKeymap,
    /// PIO_KEYMAP: at most 256 keys, by scan code.
    SetKeymap(Vec<KeymapKey>),
    /// KDDFLTKEYMAP -> `Keymap`: the map that screens start with.
    GetDefaultKeymap,
    /// KDDFLTKEYMAP.
    SetDefaultKeymap(Vec<KeymapKey>),
    /// SCO's and UnixWare's KDGKBENT -> `Number`, which is `kb_value`.
    GetKeymapEntry { table: u8, index: u8 },
    /// SCO's and UnixWare's KDSKBENT.
    SetKeymapEntry { table: u8, index: u8, value: u16 },
    /// Linux's KDGKBENT -> `Number`, which is `kb_value`.
    GetKeysym { table: u8, keycode: u8 },
    /// Linux's KDSKBENT.
    SetKeysym { table: u8, keycode: u8, value: u16 },
    /// KDGKBSENT -> `Bytes`, without the NUL.
    GetString(u8),
    /// KDSKBSENT, with at most 511 bytes and no NUL.
    SetString { function: u8, text: Vec<u8> },
    /// KDGKBDIACRUC, KDGKBDIACR -> `Accents`. The codec narrows the latter to Latin-1.
    GetAccents,
    /// KDSKBDIACRUC, KDSKBDIACR, with at most 255 entries.
    SetAccents(Vec<Accent>),
    /// KDGETKEYCODE -> `Number`.
    GetKeycode { scancode: u32 },
    /// KDSETKEYCODE.
    SetKeycode { scancode: u32, keycode: u32 },
}

/// One key of a `keymap_t`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct KeymapKey {
    /// By state: shift 1, control 2, alt 4.
    pub map: [u8; 8],
    /// Bit `0x80 >> state` is set where `map` holds an action and not a character.
    pub special: u8,
    /// Which locks apply: caps 1, num 2.
    pub flags: u8,
}

/// A dead key, a letter and what they make, in Unicode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Accent {
    pub diacritic: u32,
    pub base: u32,
    pub result: u32,
}

/// `struct kbd_repeat`, in milliseconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Repeat {
    pub delay: i32,
    pub period: i32,
}

impl KeyboardRequest {
    pub fn modifies(&self) -> bool {
        use KeyboardRequest::*;
        !matches!(
            self,
            GetType
                | GetLeds
                | GetFlags
                | GetMode
                | GetMeta
                | GetModifiers
                | GetShiftState
                | GetProtocol
                | GetScanCodeFlags
                | GetExtendedKeys
                | GetFunctionKey(_)
                | GetStrings
                | GetDefaultStrings
                | GetKeymap
                | GetDefaultKeymap
                | GetKeymapEntry { .. }
                | GetKeysym { .. }
                | GetString(_)
                | GetAccents
                | GetKeycode { .. }
        )
    }
}
