//! The five display adapters.

use crate::Mode;

vtring_base::named_enum! {
    /// A kind of display card.
    #[derive(Default)]
    pub enum AdapterKind as "adapter" {
        Mda = "mda" | "mono" | "monochrome",
        Cga = "cga" | "color",
        Ega = "ega",
        #[default]
        Vga = "vga",
        Pga = "pga",
    }
}

impl AdapterKind {
    /// The text mode that the adapter starts in.
    pub const fn default_mode(self) -> Mode {
        match self {
            Self::Mda => Mode::Mca,
            Self::Cga | Self::Pga => Mode::C80x25,
            Self::Ega => Mode::EnhC80x25,
            Self::Vga => Mode::Vga80x25,
        }
    }

    pub fn has_mode(self, mode: Mode) -> bool {
        let first = mode.first_adapter();
        match self {
            Self::Mda => first == Self::Mda,
            Self::Cga | Self::Pga => first == Self::Cga,
            Self::Ega => matches!(first, Self::Cga | Self::Ega),
            Self::Vga => first != Self::Mda,
        }
    }

    /// Whether it serves the mapping and port requests that are named after `other`.
    pub fn answers_for(self, other: Self) -> bool {
        self == other || matches!((self, other), (Self::Vga, Self::Ega) | (Self::Pga, Self::Cga))
    }

    /// Whether programs can reach a sequencer, a graphics controller and an attribute controller.
    pub(crate) const fn has_planes(self) -> bool {
        matches!(self, Self::Ega | Self::Vga)
    }
}
