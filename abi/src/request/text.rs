//! Requests about a screen's text, colours and size.

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TextRequest {
    /// KIOCINFO -> `Done`; the table holds the result.
    Identify,
    /// GIO_ATTR -> `Number`.
    GetAttribute,
    /// GIO_COLOR -> `Number`, 1 or 0.
    IsColour,
    /// KDSBORDER: an EGA colour; bits 0 to 5 are blue, green, red and their secondaries.
    SetBorder(u8),
    /// CONS_GETINFO -> `VideoInfo`.
    GetInfo,
    /// CONS_BLANKTIME, in seconds; 0 is never.
    SetBlankTime(i32),
    /// GIO_SCRNMAP -> `Bytes`, 256 font positions.
    GetScreenMap,
    /// PIO_SCRNMAP.
    SetScreenMap(Box<[u8; 256]>),
    /// KDDFLTSCRNMAP -> `Bytes`: the map that screens start with.
    GetDefaultScreenMap,
    /// KDDFLTSCRNMAP.
    SetDefaultScreenMap(Box<[u8; 256]>),
    /// GIO_UNISCRNMAP -> `Unicodes`, 256 of them; U+F000 + n is font position n.
    GetUnicodeScreenMap,
    /// PIO_UNISCRNMAP.
    SetUnicodeScreenMap(Box<[u16; 256]>),
    /// GIO_CMAP -> `Bytes`: red, green and blue of 16 colours in ANSI order.
    GetColourMap,
    /// PIO_CMAP.
    SetColourMap([u8; 48]),
    /// VT_RESIZE, and VT_RESIZEX, whose sizes in pixels the codec has checked. 0 means no change.
    Resize { rows: u16, cols: u16 },
    /// KDSIGACCEPT: the signal for the caller when the Spawn_Console key is pressed.
    AcceptSignal(u32),
    /// TIOCL_SETSEL.
    Select(Selection),
    /// TIOCL_PASTESEL.
    Paste,
    /// TIOCL_SELLOADLUT: bit n % 32 of word n / 32 is set if character n belongs to words.
    SetWordCharacters([u32; 8]),
    /// TIOCL_GETMOUSEREPORTING -> `Number`: 0 off, 1 X10, 2 X11.
    GetMouseReporting,
    /// TIOCL_BLANKSCREEN (true; keys do not undo it), TIOCL_UNBLANKSCREEN.
    Blank(bool),
    /// TIOCL_BLANKEDSCREEN -> `Number`: the blanked screen from 1, or 0.
    GetBlanked,
    /// TIOCL_SETVESABLANK.
    SetPowerSaving(u8),
    /// TIOCL_SCROLLCONSOLE, in lines; negative is back into the history, 0 half a screen forward.
    Scroll(i32),
    /// TIOCL_GETKMSGREDIRECT -> `Number`: the screen for kernel messages, or 0.
    GetMessageScreen,
    /// TIOCL_SETKMSGREDIRECT.
    SetMessageScreen(u8),
}

/// `struct tiocl_selection`. Places are (column, row), from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Selection {
    pub start: (u16, u16),
    pub end: (u16, u16),
    /// 0 characters, 1 words, 2 lines, 3 pointer, 4 clear; 16 + a button asks for a mouse report.
    pub mode: u16,
}

impl TextRequest {
    pub fn modifies(&self) -> bool {
        use TextRequest::*;
        !matches!(
            self,
            Identify
                | GetAttribute
                | IsColour
                | GetInfo
                | GetScreenMap
                | GetDefaultScreenMap
                | GetUnicodeScreenMap
                | GetColourMap
                | GetMouseReporting
                | GetBlanked
                | GetMessageScreen
        )
    }
}
