//! A screen's display adapter.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use vtring_abi::{AdapterRequest, Errno, Reply};
use vtring_adapter::{AdapterKind, Mode};
use vtring_base::Rgb;
use vtring_raster::{Font, Layout, Picture, TextPicture};

use crate::{
    Origin, Ring, Screen,
    settings::{Settings, SizeChoice},
};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Video {
    adapter: AdapterKind,
    mode: Mode,
    /// KDSBORDER's colour, and the emulator's border that it stands in for.
    overscan: Option<(Rgb, u8)>,
}

impl Video {
    pub fn new(settings: &Settings) -> Self {
        Self { adapter: settings.adapter, mode: settings.mode(), overscan: None }
    }
}

impl Screen {
    pub fn adapter(&self) -> AdapterKind {
        self.video.adapter
    }

    pub fn mode(&self) -> Mode {
        self.video.mode
    }

    pub fn is_installed(&self, adapter: AdapterKind) -> bool {
        adapter == self.settings().adapter || self.settings().adapters.0.contains(&adapter)
    }

    /// Whether the adapter in use is the one that CONS_CURRENT gives this number.
    pub(crate) fn has_card(&self, card: u32) -> bool {
        use AdapterKind::{Cga, Ega, Mda, Pga, Vga};
        (1..).zip([Mda, Cga, Pga, Ega, Vga]).any(|known| known == (card, self.video.adapter))
    }

    pub(crate) fn font(&self) -> Arc<Font> {
        self.setup.fonts.current(self.video.mode.cell_height())
    }

    /// The adapter and mode that the settings give.
    pub(crate) fn reset_video(&mut self) {
        self.video = Video::new(self.settings());
        self.emulator.set_monochrome(self.video.mode.is_monochrome());
    }

    /// KDSETMODE asks for text.
    pub(crate) fn leave_graphics_mode(&mut self) -> Result<(), Errno> {
        self.restore_text_mode();
        Ok(())
    }

    /// The program that left text mode has ended, or its login has.
    pub(crate) fn restore_text_mode(&mut self) {
        self.control.return_to_text();
    }

    /// KDSBORDER: bits 0 to 2 are two thirds of blue, green and red, and bits 3 to 5 one third.
    pub(crate) fn set_overscan(&mut self, colour: u8) {
        let level = |bit: u8| (colour >> bit & 1) * 0xAA + (colour >> (bit + 3) & 1) * 0x55;
        let nearest =
            vtring_base::swap_colour_order(colour & 7) | if colour & 0x38 == 0x38 { 8 } else { 0 };
        self.emulator.set_border(nearest);
        self.video.overscan = Some((Rgb(level(2), level(1), level(0)), nearest));
    }

    /// The program draws on the real display itself.
    pub(crate) fn cedes_display(&self) -> bool {
        self.in_graphics()
    }

    pub fn picture(&self) -> Picture {
        let (palette, border) = (*self.emulator.palette(), self.emulator.border());
        let overscan = self.video.overscan.filter(|&(_, stands_for)| stands_for == border);
        Picture::Text(TextPicture {
            page: self.page(),
            font: self.font(),
            palette,
            border: overscan.map_or(palette[usize::from(border & 15)], |(colour, _)| colour),
            layout: match self.settings().size {
                Some(SizeChoice::Fill) => Layout::Native,
                _ => Layout::Pc { nine_dots: self.video.mode.nine_dots() },
            },
        })
    }
}

impl Ring {
    pub(crate) fn adapter_request(
        &mut self,
        request: &AdapterRequest,
        origin: &Origin,
    ) -> Result<Reply, Errno> {
        match request {
            AdapterRequest::GetMode(None) => {
                Ok(Reply::Number(self.screen(origin.screen).mode().number().into()))
            }
            _ => Err(Errno::EOPNOTSUPP),
        }
    }
}
