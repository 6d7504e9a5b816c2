//! Turns sorted bytes into streams of small symbols, and back.
//!
//! Each byte is replaced by its rank in a variant of move-to-front: bytes are ordered by the mean of
//! their last two positions, so that a stray byte passes without upsetting the order.
//!
//! | Symbol | Meaning |
//! |---|---|
//! | 0, 1 | A digit of the length of a zero run, as bzip2's RUNA and RUNB |
//! | 2 to 254 | The rank, plus 1 |
//! | 255 | An escape: the same, but the next symbol is added to it |

use std::hint::select_unpredictable;

use crate::error::{Fault, check};

pub const STREAMS: usize = 12;

/// The symbols below this are the digits of a zero run.
const FIRST_RANK_SYMBOL: usize = 2;
const ESCAPE: u8 = 255;

/// A zero run of up to this length is written with one store.
const SHORT_RUN: usize = 16;

/// A byte of a higher rank finds its new one by binary search.
const MAX_LINEAR_RANK: usize = 16;

/// Picks the stream for each symbol, by how large the symbols before it were.
#[derive(Default)]
struct StreamSelector {
    /// A moving average of the symbols' logarithms, times 256.
    average: u32,
}

impl StreamSelector {
    /// There are two streams for each bit of the average.
    #[inline(always)]
    fn stream(&self) -> usize {
        (self.average as usize >> 7).min(STREAMS - 1)
    }

    /// The new symbol has a weight of 1/8.
    #[inline(always)]
    fn update(&mut self, symbol: u8) {
        self.average = self.average - (self.average >> 3) + 32 * u32::from(symbol).max(1).ilog2();
    }
}

/// The position at which each byte was last seen.
///
/// A byte's priority is the mean of its last two positions, above the byte itself in the low eight
/// bits. So no two priorities are equal, and the highest has rank 0.
struct LastPositions([u32; 256]);

impl LastPositions {
    /// Notes that the byte is at this position, and returns its new priority.
    #[inline(always)]
    fn update(&mut self, byte: u8, position: usize) -> u32 {
        let before = std::mem::replace(&mut self.0[usize::from(byte)], position as u32);
        ((before + position as u32) / 2) << 8 | u32::from(byte)
    }

    /// The same for a run of the byte, from `start` up to `end`.
    #[inline(always)]
    fn update_run(&mut self, byte: u8, start: usize, end: usize) -> u32 {
        let last = &mut self.0[usize::from(byte)];
        *last = select_unpredictable(end - start > 1, (end as u32).wrapping_sub(2), *last);
        self.update(byte, end - 1)
    }
}

/// The encoder keeps no sorted list: a rank is the number of higher priorities, counted on vectors.
#[inline(always)]
pub fn encode(sorted: &[u8], streams: &mut [Vec<u8>]) {
    let mut last_positions = LastPositions([0; 256]);
    let mut selector = StreamSelector::default();
    let mut put = |symbol: u8| {
        streams[selector.stream()].push(symbol);
        selector.update(symbol);
    };
    let mut priorities: [u32; 256] = std::array::from_fn(|byte| byte as u32);
    let mut top_priority = 255;
    let mut position = 0;
    while let Some(&byte) = sorted.get(position) {
        let priority = priorities[usize::from(byte)];
        let start = position;
        position += 1;
        if priority == top_priority {
            position += sorted[position..].iter().take_while(|&&next| next == byte).count();
            // The length plus one in binary, lowest digit first, without its leading 1.
            let mut digits = position - start + 1;
            while digits > 1 {
                put(digits as u8 & 1);
                digits >>= 1;
            }
        } else {
            let rank: u32 = priorities.iter().map(|&other| u32::from(other > priority)).sum();
            let symbol = rank + 1;
            put(symbol.min(ESCAPE.into()) as u8);
            if let Some(excess) = symbol.checked_sub(ESCAPE.into()) {
                put(excess as u8);
            }
        }
        priorities[usize::from(byte)] = last_positions.update_run(byte, start, position);
        top_priority = top_priority.max(priorities[usize::from(byte)]);
    }
}

#[inline(always)]
pub fn decode(streams: &[Vec<u8>; STREAMS], sorted: &mut [u8]) -> Result<(), Fault> {
    let mut last_positions = LastPositions([0; 256]);
    let mut selector = StreamSelector::default();
    let mut taken = [0; STREAMS];
    let mut take = || {
        let stream = selector.stream();
        let symbol = *streams[stream].get(taken[stream]).ok_or(Fault("a symbol is missing"))?;
        taken[stream] += 1;
        selector.update(symbol);
        Ok(usize::from(symbol))
    };
    // The priorities, always in falling order.
    let mut ranking: [u32; 256] = std::array::from_fn(|rank| 255 - rank as u32);
    let mut position = 0;
    let mut digit_weight = 1;
    while position < sorted.len() {
        let symbol = take()?;
        if symbol < FIRST_RANK_SYMBOL {
            let byte = ranking[0] as u8;
            let len = digit_weight << symbol;
            fill_run(sorted, position, len, byte)?;
            ranking[0] = last_positions.update_run(byte, position, position + len);
            position += len;
            digit_weight *= 2;
            continue;
        }
        let excess = if symbol == usize::from(ESCAPE) { take()? } else { 0 };
        let rank = symbol - 1 + excess;
        let byte = *ranking.get(rank).ok_or(Fault("a rank is out of range"))? as u8;
        promote(&mut ranking, rank, last_positions.update(byte, position));
        sorted[position] = byte;
        position += 1;
        digit_weight = 1;
    }
    check(streams.iter().map(Vec::len).eq(taken), "a symbol is left over")
}

/// Writes a run at `position`. It may overwrite some of the bytes after the run.
#[inline(always)]
fn fill_run(sorted: &mut [u8], position: usize, len: usize, byte: u8) -> Result<(), Fault> {
    match sorted[position..].first_chunk_mut::<SHORT_RUN>() {
        Some(output) if len <= SHORT_RUN => output.fill(byte),
        _ => sorted
            .get_mut(position..position + len)
            .ok_or(Fault("a streak goes beyond the block"))?
            .fill(byte),
    }
    Ok(())
}

/// Gives the byte at `rank` its new priority, and moves it forward to keep the ranking in order.
#[inline(always)]
fn promote(ranking: &mut [u32; 256], mut rank: usize, priority: u32) {
    if rank > MAX_LINEAR_RANK {
        let new_rank = ranking[..rank].partition_point(|&other| other > priority);
        ranking.copy_within(new_rank..rank, new_rank + 1);
        rank = new_rank;
    }
    while rank > 0 && ranking[rank - 1] < priority {
        ranking[rank] = ranking[rank - 1];
        rank -= 1;
    }
    ranking[rank] = priority;
}
