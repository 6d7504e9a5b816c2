//! Finds a picture's stride, which is the lag at which its bytes are most alike.
//!
//! Every lag is scored on a few single bytes. The best of each octave is then measured on more
//! bytes, and the winner is compared with the lags next to it.

use super::compare::{
    ColumnGradients, MAX_DIFFERENCE, PROBE_LEN, SIDE_SHIFT, difference, is_clearly_closer,
    noisy_parity,
};
use crate::method::sample::sample_positions;

/// Below this, neighbours in the same row would pass for the row above.
const MIN_STRIDE: usize = 32;
const MAX_STRIDE: usize = 32 << 10;

/// Anything with fewer rows is not taken for a picture.
pub const MIN_ROWS: usize = 8;

/// The probes by which a lag is measured: enough that no one part of the picture decides.
const PROBES: usize = 96;

#[inline(always)]
pub fn find_stride(bytes: &[u8]) -> Option<usize> {
    let max_lag = MAX_STRIDE.min(bytes.len() / MIN_ROWS);
    if max_lag < 2 * MIN_STRIDE {
        return None;
    }
    let scores = score_all_lags(bytes, max_lag);
    let positions =
        sample_positions(max_lag + 2 * SIDE_SHIFT..bytes.len() - PROBE_LEN, PROBES).collect();
    let probes = Probes { bytes, positions };
    let coarse_lag = best_of_octaves(&scores, &probes)?;
    refine(coarse_lag, max_lag, &probes)
}

/// The positions at which lags are measured.
struct Probes<'a> {
    bytes: &'a [u8],
    positions: Vec<usize>,
}

impl Probes<'_> {
    /// How much the probes differ from the bytes that come `lag` before them.
    #[inline(always)]
    fn cost(&self, lag: usize) -> u32 {
        let mut cost = 0;
        for &position in &self.positions {
            cost += difference(&self.bytes[position..], &self.bytes[position - lag..]);
        }
        cost
    }
}

/// Compares a few single bytes with all the `max_lag` bytes before each. Returns the sums of the
/// differences, in which index `i` stands for the lag `max_lag - i`.
#[inline(always)]
fn score_all_lags(bytes: &[u8], max_lag: usize) -> Vec<u16> {
    const GROUPS: usize = 8;
    /// The sum of so many capped differences fits a byte.
    const GROUP_LEN: usize = (u8::MAX / MAX_DIFFERENCE) as usize;
    /// A group's bytes lie close together, so that what comes before them is already in the cache.
    const GROUP_SPREAD: usize = 512;

    let noisy_parity = noisy_parity(bytes);
    let spread = GROUP_SPREAD.min(max_lag);
    let mut scores = vec![0_u16; max_lag];
    let mut group_sums = vec![0_u8; max_lag];
    for start in sample_positions(max_lag..bytes.len() - spread - 1, GROUPS) {
        group_sums.fill(0);
        for position in sample_positions(start..start + spread, GROUP_LEN) {
            let position = position + usize::from(noisy_parity == Some(position % 2));
            let byte = bytes[position];
            for (sum, &earlier) in group_sums.iter_mut().zip(&bytes[position - max_lag..position]) {
                *sum += byte.abs_diff(earlier).min(MAX_DIFFERENCE);
            }
        }
        for (score, &sum) in scores.iter_mut().zip(&group_sums) {
            *score += u16::from(sum);
        }
    }
    scores
}

/// The scores rest on so few bytes that they can mislead, so the best lag of each octave is measured.
#[inline(always)]
fn best_of_octaves(scores: &[u16], probes: &Probes) -> Option<usize> {
    let max_lag = scores.len();
    let mut best_lag = None;
    let mut best_cost = u32::MAX;
    for octave in MIN_STRIDE.ilog2()..=max_lag.ilog2() {
        let first_lag = 1 << octave;
        let last_lag = 2 * first_lag - 1;
        let scores = &scores[max_lag.saturating_sub(last_lag)..=max_lag - first_lag];
        let lowest = scores.iter().fold(u16::MAX, |lowest, &score| lowest.min(score));
        let lag = first_lag + scores.iter().rev().position(|&score| score == lowest)?;
        let cost = probes.cost(lag);
        if cost >= best_cost {
            continue;
        }
        // The row above must be closer than the pixels some way to either side of it.
        let shifted_cost = probes.cost(lag + SIDE_SHIFT).min(probes.cost(lag - SIDE_SHIFT));
        if is_clearly_closer(cost, shifted_cost) {
            best_lag = Some(lag);
            best_cost = cost;
        }
    }
    best_lag
}

/// Picks among the lags around `coarse_lag`.
///
/// Slanting edges favour a neighbour of the pixel above. But only the true stride brings the ends of
/// the rows into one column, so that decides between lags of about the same cost.
#[inline(always)]
fn refine(coarse_lag: usize, max_lag: usize, probes: &Probes) -> Option<usize> {
    const RADIUS: usize = 8;
    /// A lag stays a candidate if its cost is within one part in so many of the lowest.
    const TOLERANCE_ONE_IN: u32 = 4;

    let first_lag = coarse_lag - RADIUS;
    let costs: [u32; 2 * RADIUS + 1] = std::array::from_fn(|step| probes.cost(first_lag + step));
    let lowest = costs.into_iter().min()?;
    let threshold = lowest + lowest / TOLERANCE_ONE_IN;
    let candidates: Vec<(usize, u32)> =
        (first_lag..=max_lag).zip(costs).filter(|&(_, cost)| cost <= threshold).collect();
    if let [(lag, _)] = candidates[..] {
        return Some(lag);
    }
    let (lag, _) = candidates.into_iter().min_by_key(|&(lag, cost)| {
        // The sharpest possible peak halves the cost.
        let peak = ColumnGradients::of(probes.bytes, lag).peak();
        2 * cost - cost * peak / ColumnGradients::MAX
    })?;
    Some(lag)
}
