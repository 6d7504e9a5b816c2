//! Times two coders in alternating runs, and checks what they return.

use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::coders::Coder;

const ENOUGH: Duration = Duration::from_secs(1);

/// The medians of a race. Each pair has compression first, then decompression.
pub struct Outcome {
    /// Our speed over the peer's, from the runs next to each other.
    pub ratios: [f64; 2],
    /// Ours in MB/s.
    pub speeds: [f64; 2],
    /// Our compressed bytes, then the peer's.
    pub sizes: [usize; 2],
}

/// Each input is compressed on its own. With `cold`, the caches are emptied before every run.
pub fn race(coders: [&mut dyn Coder; 2], inputs: &[&[u8]], cold: bool) -> Outcome {
    let mut sweep = vec![1_u8; if cold { 256 << 20 } else { 0 }];
    let mut timed = |work: &mut dyn FnMut()| {
        black_box(&mut sweep).iter_mut().step_by(64).for_each(|byte| *byte ^= 1);
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    let buffers =
        || Vec::from_iter(inputs.iter().map(|input| (Vec::new(), 0, vec![0; input.len()])));
    let mut lanes = coders.map(|coder| (coder, buffers()));
    let mut rounds: Vec<[[f64; 2]; 2]> = Vec::new();
    let start = Instant::now();
    // Slow levels get few rounds, and quick ones many.
    while rounds.len() < 2
        || (rounds.len() < 4 && start.elapsed() < 4 * ENOUGH)
        || (rounds.len() < 42 && start.elapsed() < ENOUGH)
    {
        rounds.push(lanes.each_mut().map(|(coder, buffers)| {
            let compress = timed(&mut || {
                for (input, (packed, len, _)) in inputs.iter().zip(&mut *buffers) {
                    *len = coder.compress(input, packed);
                }
            });
            buffers.iter_mut().for_each(|(_, _, output)| output.fill(0xAA));
            let decompress = timed(&mut || {
                for (packed, len, output) in &mut *buffers {
                    coder.decompress(&packed[..*len], output);
                }
            });
            assert!(buffers.iter().map(|(_, _, output)| &output[..]).eq(inputs.iter().copied()));
            [compress, decompress]
        }));
    }
    // The first round paid for the buffers.
    let median = |value: &dyn Fn(&[[f64; 2]; 2]) -> f64| {
        let mut values = Vec::from_iter(rounds[1..].iter().map(value));
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    };
    let megabytes = inputs.iter().map(|input| input.len()).sum::<usize>() as f64 / 1e6;
    Outcome {
        ratios: [0, 1].map(|way| median(&|[ours, peer]| peer[way] / ours[way])),
        speeds: [0, 1].map(|way| median(&|[ours, _]| megabytes / ours[way])),
        sizes: lanes.map(|(_, buffers)| buffers.iter().map(|(_, len, _)| len).sum()),
    }
}
