//! Unpacking with machine words.
//!
//! Each look-up must wait for the one before, which tells where its code starts. So several lanes
//! decode different runs in turn, and the CPU overlaps their waiting.

use super::Kernel;
use super::lookup::{Lookup, Single, Tables};
use super::runs::{self, Run};
use crate::huffman::{ByteCode, MAX_CODE_BITS};

/// As many as have their state in the sixteen registers of x86-64.
const LANES: usize = 5;

/// A load yields 56 bits beside the seven that it may skip and the marker.
const LOOKUPS_PER_LOAD: usize = 56 / MAX_CODE_BITS;

/// Filling the table of multiple symbols pays from this many symbols on.
const MULTIPLE_PAYS_FROM: usize = 12_000;

/// Decodes what is left of each run, and leaves it at the bit where it ended.
pub fn unpack(
    kernel: Kernel,
    code: &ByteCode,
    tables: &mut Tables,
    input: &[u8],
    runs: &mut [Run],
    output: &mut [u8],
) {
    runs::assert_in_bounds(runs, input, output);
    if runs.iter().map(|run| run.symbols.len()).sum::<usize>() >= MULTIPLE_PAYS_FROM {
        let table = kernel.accelerate(
            #[inline(always)]
            || tables.multiple(code),
        );
        // SAFETY: the runs were checked above.
        kernel.accelerate(
            #[inline(always)]
            || unsafe { advance(table, input, runs, output) },
        );
    }
    let table = kernel.accelerate(
        #[inline(always)]
        || tables.single(code),
    );
    // SAFETY: the runs were checked above, and advancing keeps them within those bounds.
    kernel.accelerate(
        #[inline(always)]
        || unsafe { advance(table, input, runs, output) },
    );
    finish(table, input, runs, output);
}

/// Decodes the last few symbols of each run, one at a time.
fn finish(table: &Single, input: &[u8], runs: &mut [Run], output: &mut [u8]) {
    for run in runs {
        for symbol in &mut output[std::mem::take(&mut run.symbols)] {
            let word =
                input[run.bit / 8..].first_chunk().map_or(0, |word| u64::from_be_bytes(*word));
            let decoded = table.decode(word << (run.bit % 8));
            *symbol = decoded.symbols;
            run.bit += decoded.bits as usize;
        }
    }
}

/// Decodes each run until less than a round's worth of symbols is left of it.
///
/// # Safety
/// The runs must pass [`runs::assert_in_bounds`].
#[inline(always)]
unsafe fn advance<T: Lookup>(table: &T, input: &[u8], runs: &mut [Run], output: &mut [u8]) {
    let round_bytes = LOOKUPS_PER_LOAD * size_of::<T::Symbols>();
    let (input, output) = (input.as_ptr(), output.as_mut_ptr());
    let next_run = |runs: &[Run], from: usize| {
        (from..runs.len()).find(|&run| runs[run].symbols.len() >= round_bytes)
    };
    let Some(first) = next_run(runs, 0) else { return };
    let mut latest = first;
    let mut jobs = [first; LANES];
    let mut idle = [true; LANES];
    idle[0] = false;
    loop {
        // An idle lane takes the next run. When none is left it shadows a busy lane, writing the
        // same bytes to the same place, so that one loop serves to the end.
        for lane in 0..LANES {
            if idle[lane]
                && let Some(run) = next_run(runs, latest + 1)
            {
                (latest, jobs[lane], idle[lane]) = (run, run, false);
            }
        }
        let Some(busy) = idle.iter().position(|&idle| !idle) else { return };
        jobs = std::array::from_fn(|lane| jobs[if idle[lane] { busy } else { lane }]);

        let mut lanes = jobs.map(|job| Lane {
            input: input.wrapping_add(runs[job].bit / 8),
            window: 1 << (runs[job].bit % 8),
            output: output.wrapping_add(runs[job].symbols.start),
            last_round: output.wrapping_add(runs[job].symbols.end - round_bytes),
        });
        // SAFETY: each lane has room for a round, and its input is within reach.
        unsafe { decode_rounds(table, &mut lanes) };

        for (index, lane) in lanes.iter().enumerate() {
            let run = &mut runs[jobs[index]];
            run.bit =
                8 * (lane.input.addr() - input.addr()) + lane.window.trailing_zeros() as usize;
            run.symbols.start = lane.output.addr() - output.addr();
            idle[index] = lane.output > lane.last_round;
        }
    }
}

#[derive(Clone, Copy)]
struct Lane {
    input: *const u8,
    /// The coming bits, from the top. Below them a marker bit moves up as they are used, so the
    /// zeros under it count the bits that were used since `input`.
    window: u64,
    output: *mut u8,
    /// The last place in the run at which a whole round fits.
    last_round: *mut u8,
}

/// Gives every lane one load and its look-ups, until one of them has no room for that.
///
/// # Safety
/// Each lane must start with `output <= last_round`, on a run that is in bounds.
#[inline(always)]
unsafe fn decode_rounds<T: Lookup>(table: &T, lanes: &mut [Lane; LANES]) {
    let mut windows = lanes.map(|lane| lane.window);
    let mut outputs = lanes.map(|lane| lane.output);
    loop {
        for (lane, window) in lanes.iter_mut().zip(&mut windows) {
            let used = window.trailing_zeros();
            // SAFETY: no more symbols were decoded than the run has, at 11 bits each at most,
            // which `runs::reach` allows for along with this load.
            let word = unsafe {
                lane.input = lane.input.add(used as usize / 8);
                lane.input.cast::<u64>().read_unaligned()
            };
            *window = (u64::from_be(word) | 1) << (used % 8);
        }
        for _ in 0..LOOKUPS_PER_LOAD {
            for (window, output) in windows.iter_mut().zip(&mut outputs) {
                let decoded = table.decode(*window);
                // SAFETY: a round had room, and no look-up moves on by more than it writes.
                unsafe {
                    output.cast::<T::Symbols>().write_unaligned(decoded.symbols);
                    *output = output.add(decoded.count);
                }
                *window = window.wrapping_shl(decoded.bits);
            }
        }
        if lanes.iter().zip(&outputs).any(|(lane, &output)| output > lane.last_round) {
            break;
        }
    }
    for (index, lane) in lanes.iter_mut().enumerate() {
        (lane.window, lane.output) = (windows[index], outputs[index]);
    }
}
