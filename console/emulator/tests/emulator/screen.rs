//! An emulator with a host that records, and short ways to look at both.

use std::time::Duration;

use vtring_base::{
    Colour, Leds,
    Personality::{self, At386, Scoansi, Sun, SunProm, Xenix},
    ScreenNumber, ShownCell, Size, Tone,
};
use vtring_emulator::{Emulator, Host, Options, default_size};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Effect {
    Bell { hertz: u32, milliseconds: u128 },
    DefineKey(usize, Vec<u8>),
    Switch { screen: u8, only_if_open: bool },
    SwitchToLast,
    PrintJob(Vec<u8>),
    Leds(Option<Leds>),
    BlankAfter(Duration),
    Unblank,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Recorder {
    pub effects: Vec<Effect>,
    pub reply: Vec<u8>,
    pub printed: Vec<u8>,
}

impl Host for Recorder {
    fn bell(&mut self, Tone { hertz, duration }: Tone) {
        self.effects.push(Effect::Bell { hertz, milliseconds: duration.as_millis() });
    }

    fn reply(&mut self, bytes: &[u8]) {
        self.reply.extend(bytes);
    }

    fn wants_screen(&mut self) -> bool {
        true
    }

    fn send_screen(&mut self, bytes: &[u8]) {
        self.reply.extend(bytes);
    }

    fn define_key(&mut self, index: usize, text: &[u8]) {
        self.effects.push(Effect::DefineKey(index, text.to_vec()));
    }

    fn switch_screen(&mut self, screen: ScreenNumber, only_if_open: bool) {
        self.effects.push(Effect::Switch { screen: screen.get(), only_if_open });
    }

    fn switch_to_last(&mut self) {
        self.effects.push(Effect::SwitchToLast);
    }

    fn print(&mut self, bytes: &[u8]) {
        self.printed.extend(bytes);
    }

    fn end_print_job(&mut self) {
        self.effects.push(Effect::PrintJob(std::mem::take(&mut self.printed)));
    }

    fn show_leds(&mut self, leds: Option<Leds>) {
        self.effects.push(Effect::Leds(leds));
    }

    fn set_blank_interval(&mut self, interval: Duration) {
        self.effects.push(Effect::BlankAfter(interval));
    }

    fn unblank(&mut self) {
        self.effects.push(Effect::Unblank);
    }
}

/// Each character is one byte, and `~` is ESC.
pub fn bytes(text: &str) -> Vec<u8> {
    text.chars().map(|c| if c == '~' { 0x1B } else { u8::try_from(c).unwrap() }).collect()
}

#[derive(Debug, Clone)]
pub struct Screen {
    pub emulator: Emulator,
    pub host: Recorder,
}

impl Screen {
    pub fn new(personality: Personality) -> Self {
        Self::with(personality, default_size(personality), Options::default())
    }

    pub fn with(personality: Personality, size: Size, options: Options) -> Self {
        Self { emulator: Emulator::new(personality, size, options), host: Recorder::default() }
    }

    pub fn feed_bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.emulator.feed(bytes, &mut self.host);
        self
    }

    /// See [`bytes`].
    pub fn feed(&mut self, text: &str) -> &mut Self {
        self.feed_bytes(&bytes(text))
    }

    pub fn lines(&self) -> Vec<String> {
        let text = |row: &[ShownCell]| row.iter().map(|cell| cell.symbol.to_char()).collect();
        let rows = self.emulator.page(0).rows().map(text).collect::<Vec<String>>();
        rows.iter().map(|row| row.trim_end_matches(' ').to_owned()).collect()
    }

    /// Row and column, from 1.
    pub fn cursor(&self) -> (u16, u16) {
        (self.emulator.cursor().row + 1, self.emulator.cursor().col + 1)
    }

    /// From 1.
    pub fn cell(&self, row: usize, col: usize) -> ShownCell {
        self.emulator.page(0).rows().nth(row - 1).unwrap()[col - 1]
    }

    /// Of the first cells of the first row.
    pub fn looks(&self, count: usize) -> String {
        (1..=count).map(|col| self.look(1, col)).collect::<Vec<_>>().join(" ")
    }

    /// As `fg/bg` in ANSI order, then `*` for blink and `_` for underline.
    pub fn look(&self, row: usize, col: usize) -> String {
        let name = |colour| match colour {
            Colour::Indexed(index) => index.to_string(),
            Colour::Rgb(rgb) => rgb.to_string(),
        };
        let ShownCell { fg, bg, blink, underline, .. } = self.cell(row, col);
        let (blink, underline) = ("*".repeat(blink.into()), "_".repeat(underline.into()));
        format!("{}/{}{blink}{underline}", name(fg), name(bg))
    }
}

/// A screen of 4 rows and 12 columns, with a tab stop in column 9.
pub fn small(personality: Personality, options: Options) -> Screen {
    Screen::with(personality, Size::new(4, 12).unwrap(), options)
}

pub fn after(personality: Personality, input: &str) -> Screen {
    small(personality, Options::default()).feed(input).clone()
}

/// `rows` are those of a [`small`] screen, joined by `|`.
#[track_caller]
pub fn assert_text(personalities: &[Personality], input: &str, rows: &str, cursor: (u16, u16)) {
    for &personality in personalities {
        let screen = after(personality, input);
        let found = (screen.lines().join("|"), screen.cursor());
        assert_eq!(found, (rows.to_owned(), cursor), "{personality}: {input:?}");
    }
}

/// `looks` are those of the first cells of the first row, joined by spaces.
#[track_caller]
pub fn assert_looks(personalities: &[Personality], input: &str, looks: &str) {
    for &personality in personalities {
        let found = after(personality, input).looks(looks.split(' ').count());
        assert_eq!(found, looks, "{personality}: {input:?}");
    }
}

#[track_caller]
pub fn assert_effects(personalities: &[Personality], input: &str, effects: &[Effect]) {
    for &personality in personalities {
        assert_eq!(after(personality, input).host.effects, effects, "{personality}: {input:?}");
    }
}

pub const SCO: &[Personality] = &[Xenix, Scoansi];
pub const PC: &[Personality] = &[Xenix, Scoansi, At386];
pub const SUNS: &[Personality] = &[Sun, SunProm];
pub const LEGACY: &[Personality] = &[Xenix, Scoansi, At386, Sun, SunProm];
