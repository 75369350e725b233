//! Emulators alone: 25x80, without history.

use std::error::Error;

use alacritty_terminal::{
    Term,
    event::VoidListener,
    index::Line,
    term::{Config, test::TermSize},
    vte::ansi::Processor,
};
use vtring_base::{Personality, ShownCell, Size};
use vtring_emulator::{Emulator, NoHost, Options};

const SIZE: Size = Size::PC;
/// The most that one read of a pty gives.
const READ_BYTES: usize = 4095;
const ROUNDS: usize = 9;

trait Terminal {
    fn take(&mut self, bytes: &[u8]);
    fn lines(&self) -> Vec<String>;
}

impl Terminal for Emulator {
    fn take(&mut self, bytes: &[u8]) {
        self.feed(bytes, &mut NoHost);
    }

    fn lines(&self) -> Vec<String> {
        let line = |row: &[ShownCell]| row.iter().map(|cell| cell.symbol.to_char()).collect();
        self.page(0).rows().map(line).collect()
    }
}

struct Alacritty(Term<VoidListener>, Processor);

impl Terminal for Alacritty {
    fn take(&mut self, bytes: &[u8]) {
        self.1.advance(&mut self.0, bytes);
    }

    fn lines(&self) -> Vec<String> {
        let line = |row| self.0.grid()[Line(row)].into_iter().map(|cell| cell.c).collect();
        (0..SIZE.rows().into()).map(line).collect()
    }
}

impl Terminal for vt100::Parser {
    fn take(&mut self, bytes: &[u8]) {
        self.process(bytes);
    }

    fn lines(&self) -> Vec<String> {
        self.screen().rows(0, SIZE.cols()).collect()
    }
}

pub fn run(stream: &[u8]) -> Result<(), Box<dyn Error>> {
    let ours = |personality| Box::new(Emulator::new(personality, SIZE, Options::default()));
    let config = Config { scrolling_history: 0, ..Config::default() };
    let alacritty =
        Term::new(config, &TermSize::new(SIZE.cols().into(), SIZE.rows().into()), VoidListener);
    let mut terminals: [(&str, Box<dyn Terminal>); 4] = [
        ("scoansi", ours(Personality::Scoansi)),
        ("linux", ours(Personality::Linux)),
        ("alacritty_terminal", Box::new(Alacritty(alacritty, Processor::new()))),
        (
            "vt100",
            Box::new(vt100::Parser::new(SIZE.rows().try_into()?, SIZE.cols().try_into()?, 0)),
        ),
    ];
    let times = crate::race(terminals.len(), ROUNDS, |index| {
        stream.chunks(READ_BYTES).for_each(|bytes| terminals[index].1.take(bytes));
    });

    let text = |terminal: &dyn Terminal| {
        Vec::from_iter(terminal.lines().iter().map(|line| line.trim_end().to_owned()))
    };
    for ((name, terminal), seconds) in terminals.iter().zip(times) {
        if text(&**terminal) != text(&*terminals[2].1) {
            return Err(format!("{name} and alacritty_terminal end with different text").into());
        }
        println!("{name}\t{seconds}");
    }
    Ok(())
}
