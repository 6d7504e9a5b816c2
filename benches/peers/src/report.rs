//! A table with a row for each race.

use crate::coders::Coder;
use crate::race::{Outcome, race};

/// Each row's ratios: the two speeds, and the size.
pub struct Report(Vec<[f64; 3]>);

impl Report {
    pub fn start(title: &str) -> Self {
        println!("\n{title:<38} compress    MB/s  decompress    MB/s    size  over peer");
        Self(Vec::new())
    }

    pub fn row(&mut self, name: &str, coders: [&mut dyn Coder; 2], inputs: &[&[u8]], cold: bool) {
        let Outcome { ratios, speeds, sizes } = race(coders, inputs, cold);
        let total: usize = inputs.iter().map(|input| input.len()).sum();
        let percent = 100.0 * sizes[0] as f64 / total as f64;
        let over_peer = sizes[0] as f64 / sizes[1] as f64;
        println!(
            "{name:<38} {:>7.2}x {:>7.0} {:>10.2}x {:>7.0} {percent:>6.2}% {over_peer:>9.3}x",
            ratios[0], speeds[0], ratios[1], speeds[1]
        );
        self.0.push([ratios[0], ratios[1], over_peer]);
    }

    pub fn end(self) {
        let mean = |column: usize| {
            let logs: f64 = self.0.iter().map(|row| row[column].ln()).sum();
            (logs / self.0.len() as f64).exp()
        };
        let [compress, decompress, size] = [0, 1, 2].map(mean);
        println!("{:<38} {compress:>7.2}x {decompress:>18.2}x {size:>25.3}x", "geometric mean");
    }
}
