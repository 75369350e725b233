//! Requests about display adapters: modes, memory and ports.

/// A display adapter, with the number that CONS_CURRENT gives it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Card {
    Mono = 1,
    Cga = 2,
    Pga = 3,
    Ega = 4,
    Vga = 5,
}

/// Where a card is optional, `None` is the CONS form, for the screen's own adapter.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum AdapterRequest {
    /// CONS_CURRENT -> `Number`.
    Current,
    /// SWAPMONO ... SWAPVGA.
    Swap(Card),
    /// CONS_GET, MCA_GET ... VGA_GET -> `Number`.
    GetMode(Option<Card>),
    /// SW_*, with the mode's M_* number.
    SetMode(u8),
    /// KDDISPTYPE -> `DisplayType`.
    GetDisplayType,
    /// KDDISPINFO -> `DisplayMemory`.
    GetDisplayMemory,
    /// KDVDCTYPE -> `Controller`.
    GetController,
    /// CONS_6845INFO -> `Crtc`.
    GetCrtc,
    /// CONSIO, MCAIO ... VGAIO -> `Ports`: the same operations, with the bytes read. There are at
    /// most four, those before the first with port 0.
    PortIo { card: Option<Card>, operations: Vec<PortOperation> },
    /// VTRING_PORTIO -> `Ports`: `in` and `out` instructions that the shim passes on.
    ForwardedPortIo(Vec<PortOperation>),
    /// KDADDIO.
    AddPort(u32),
    /// KDDELIO.
    DeletePort(u32),
    /// KDENABIO, KDDISABIO (no card); EGA_IOPRIVL, VGA_IOPRIVL.
    AllowPorts { card: Option<Card>, allow: bool },
    /// MAPCONS, MAPMONO ... MAPVGA -> `Number`, the address.
    Map(Option<Card>),
    /// MAPPGA1K.
    MapPgaChannel,
    /// MAP_CLASS -> `Number`, the address.
    MapClass(String),
    /// KDMAPDISP.
    MapDisplay { address: u64, physical: u64, length: u64, allow_ports: bool },
    /// KDUNMAPDISP.
    UnmapDisplay,
    /// CON_MEM_MAPPED. A length of 0 means that the caller has unmapped.
    AnnounceMapping { physical: u64, length: u64, pid: i32 },
    /// KDQUEMODE -> `Address`, of the queue.
    OpenQueue { size: i32, signal: i32 },
    /// KDQUEMODE with a null pointer.
    CloseQueue,
}

/// `struct port_io_struct`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PortOperation {
    pub direction: PortDirection,
    pub port: u16,
    pub data: u8,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PortDirection {
    Out = 0,
    In = 1,
}

impl AdapterRequest {
    pub fn modifies(&self) -> bool {
        use AdapterRequest::*;
        !matches!(
            self,
            Current | GetMode(_) | GetDisplayType | GetDisplayMemory | GetController | GetCrtc
        )
    }
}
