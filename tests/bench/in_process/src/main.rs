//! usage: vtring-bench emulator|repaint STREAM
//!
//! Prints a line for each measurement: its names and its median time in seconds, between tabs.

mod emulators;
mod repaint;

use std::{env, error::Error, fs, time::Instant};

fn main() -> Result<(), Box<dyn Error>> {
    match Vec::from_iter(env::args().skip(1)).as_slice() {
        [part, stream] if part == "emulator" => emulators::run(&fs::read(stream)?),
        [part, stream] if part == "repaint" => repaint::run(&fs::read(stream)?),
        _ => Err("usage: vtring-bench emulator|repaint STREAM".into()),
    }
}

/// The median seconds of each contestant, by number. They take turns, to share the machine's moods.
fn race(contestants: usize, rounds: usize, mut work: impl FnMut(usize)) -> Vec<f64> {
    let mut times = vec![Vec::new(); contestants];
    for _ in 0..rounds {
        for (contestant, times) in times.iter_mut().enumerate() {
            let start = Instant::now();
            work(contestant);
            times.push(start.elapsed().as_secs_f64());
        }
    }
    let median = |mut times: Vec<f64>| *times.select_nth_unstable_by(rounds / 2, f64::total_cmp).1;
    times.into_iter().map(median).collect()
}
