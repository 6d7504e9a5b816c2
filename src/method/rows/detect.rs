//! Detects rows in a block: first their length, by autocorrelation, and then their cheapest fields.

use super::cost::{FieldCost, RUN_ROWS, RUNS, SAMPLED_ROWS, field_cost};
use super::{Field, Layout, MAX_FIELD_WIDTH, load};
use crate::kernel::{accelerated, capped_abs_diff_sum};
use crate::lz::hash::MULTIPLIER_32;
use crate::method::{Estimate, Parts, Sample, sample_positions};

/// Shorter rows are pixels or audio samples, which have methods of their own.
const MIN_ROW_LEN: usize = 4;
const MAX_ROW_LEN: usize = 256;

/// Fewer rows do not pay for their sequences' Huffman tables.
const MIN_ROWS: usize = 256;

/// A multiple of the true row length looks a little cheaper, as it has more fields to fit the
/// sample with. So the longer of two lengths must save one part in this many.
const LONGER_ROW_SAVING_ONE_IN: u64 = 8;

/// For a like reason, a longer lead must save one part in this many.
const LONGER_LEAD_SAVING_ONE_IN: u64 = 16;

/// What each field adds to the sample's cost, for its time and so that fewer fields win a tie.
const FIELD_PENALTY_BITS: u64 = SAMPLED_ROWS as u64 / 4;

/// Rows take longer to write than the other transforms, so they must promise more before they are
/// tried: their estimate is raised by one part in this many.
const ESTIMATE_MARGIN_ONE_IN: u64 = 4;

/// The best lag must be this share below the mean to be more than noise.
const MIN_CONTRAST_ONE_IN: u32 = 16;

/// A lag is a loose or a tight match if it is within this share of the way from the best to the mean.
const LOOSE_MATCH_ONE_IN: u32 = 4;
const TIGHT_MATCH_ONE_IN: u32 = 16;

/// How many multiples of a lag are averaged.
const LAG_MULTIPLES: usize = 4;

pub fn estimate(sample: &Sample, scratch: &mut Parts) -> Option<Estimate> {
    let bytes = sample.block.bytes;
    if sample.is_ascii_text || bytes.len() < MAX_FIELD_WIDTH * MIN_ROWS {
        return None;
    }
    let row_lens = match accelerated!(scratch.kernel, find_row_lens(bytes)) {
        Some([short, _]) if short < MIN_ROW_LEN => return None,
        Some([short, long]) if short != long => vec![short, long],
        Some([only, _]) => vec![only],
        None if has_recurring_words(sample) => vec![MAX_FIELD_WIDTH],
        None => return None,
    };
    let mut best: Option<(Layout, u64)> = None;
    for row_len in row_lens {
        let (layout, bits) = accelerated!(scratch.kernel, cheapest_layout(bytes, row_len));
        let bits = bits * sample.bytes().len() as u64 / (SAMPLED_ROWS * row_len) as u64;
        if best.as_ref().is_none_or(|&(_, rival)| bits < rival - rival / LONGER_ROW_SAVING_ONE_IN) {
            best = Some((layout, bits));
        }
    }
    let (layout, bits) = best?;
    Some(Estimate::new(layout, bits + bits / ESTIMATE_MARGIN_ONE_IN))
}

/// Two candidates for the row length: the shortest lag that matches loosely, and the shortest that
/// matches tightly. They differ where a row has several fields of one size. Returns `None` if no
/// lag stands out.
#[inline(always)]
fn find_row_lens(bytes: &[u8]) -> Option<[usize; 2]> {
    let max_lag = MAX_ROW_LEN.min(bytes.len() / MIN_ROWS);
    let differences = differences_by_lag(bytes, max_lag)?;
    let min = *differences[1..].iter().min()?;
    let mean = differences.iter().sum::<u32>() / max_lag as u32;
    if MIN_CONTRAST_ONE_IN * min >= (MIN_CONTRAST_ONE_IN - 1) * mean {
        return None;
    }
    // Any multiple of a short row does as well, and the best of so many is partly luck.
    let mean_of_multiples = |lag: usize| {
        let multiples = differences[lag..].iter().step_by(lag).take(LAG_MULTIPLES);
        multiples.clone().sum::<u32>() / multiples.len() as u32
    };
    let shortest_match = |one_in: u32| {
        let limit = min + (mean - min) / one_in;
        (2..=max_lag).find(|&lag| differences[lag].min(mean_of_multiples(lag)) <= limit)
    };
    let loose = shortest_match(LOOSE_MATCH_ONE_IN)?;
    // A second search for fields is worth its time only if the best lag differs a quarter less.
    let is_clearly_beaten = 4 * min < 3 * mean_of_multiples(loose);
    let tight = if is_clearly_beaten { shortest_match(TIGHT_MATCH_ONE_IN)? } else { loose };
    Some([loose, tight])
}

/// For each lag, how much some sampled bytes differ from those that far before them.
#[inline(always)]
fn differences_by_lag(bytes: &[u8], max_lag: usize) -> Option<Vec<u32>> {
    const WINDOW_LEN: usize = 128;
    const WINDOWS: usize = 8;
    /// A byte's difference counts up to this, so that it is mostly equal bytes that are counted.
    const CAP: u8 = 4;
    let mut differences = vec![0; max_lag + 1];
    for start in sample_positions(max_lag..bytes.len() - WINDOW_LEN, WINDOWS) {
        let window = bytes[start..].first_chunk::<WINDOW_LEN>()?;
        for (lag, sum) in differences.iter_mut().enumerate().skip(1) {
            *sum += capped_abs_diff_sum(window, bytes[start - lag..].first_chunk()?, CAP);
        }
    }
    Some(differences)
}

/// Whether strings of four bytes recur. Numbers from a small set, such as hashes, show in this way
/// even if no byte is like the one a row before.
fn has_recurring_words(sample: &Sample) -> bool {
    const SCANNED_LEN: usize = 512;
    /// About two would be chance.
    const MIN_RECURRING: usize = 12;
    // A bit for each 16-bit hash.
    let mut seen = [0_u64; 1024];
    let mut recurring = 0;
    for &word in sample.bytes()[..SCANNED_LEN].array_windows() {
        let hash = u32::from_le_bytes(word).wrapping_mul(MULTIPLIER_32) as usize >> 16;
        recurring += (seen[hash / 64] >> (hash % 64)) as usize & 1;
        seen[hash / 64] |= 1 << (hash % 64);
    }
    recurring >= MIN_RECURRING
}

/// The sampled rows, with a cache of what each possible field costs in them.
struct RowSample<'a> {
    bytes: &'a [u8],
    row_starts: Vec<usize>,
    /// Indexed by a field's offset in the row, and then by log2 of its width.
    costs: Vec<[Option<FieldCost>; 4]>,
}

impl<'a> RowSample<'a> {
    #[inline(always)]
    fn new(bytes: &'a [u8], row_len: usize) -> Self {
        // Two rows are left over, since a field may reach beyond the end of its row.
        let first_rows = sample_positions(0..bytes.len() / row_len - RUN_ROWS - 2, RUNS);
        let rows = first_rows.flat_map(|first| first..first + RUN_ROWS);
        let row_starts = Vec::from_iter(rows.map(|row| row * row_len));
        Self { bytes, row_starts, costs: vec![[None; 4]; row_len] }
    }

    #[inline(always)]
    fn cost(&mut self, offset: usize, width: usize) -> FieldCost {
        let cached = &mut self.costs[offset][width.ilog2() as usize];
        if let Some(cost) = *cached {
            return cost;
        }
        let values =
            std::array::from_fn(|row| load(&self.bytes[self.row_starts[row] + offset..], width));
        *cached.insert(field_cost(values, width))
    }
}

/// The cheapest way to cover the start of a row with fields.
#[derive(Clone, Copy)]
struct Prefix {
    bits: u64,
    last_field: Field,
}

/// The cheapest layout, and the bits that the sampled rows take in it.
#[inline(always)]
fn cheapest_layout(bytes: &[u8], row_len: usize) -> (Layout, u64) {
    let mut sample = RowSample::new(bytes, row_len);
    let mut best: Option<(Layout, u64)> = None;
    // Some field starts within any eight bytes, so no longer lead is needed.
    for prefix_len in 0..row_len.min(MAX_FIELD_WIDTH) {
        let prefixes = cheapest_prefixes(&mut sample, row_len, prefix_len);
        let bits = prefixes[row_len].bits;
        if best.as_ref().is_none_or(|&(_, rival)| bits + rival / LONGER_LEAD_SAVING_ONE_IN < rival)
        {
            best = Some((Layout { prefix_len, fields: trace_back(&prefixes) }, bits));
        }
    }
    best.expect("a row has a first byte")
}

/// The cheapest prefix of each length from 0 to `row_len`, by dynamic programming.
#[inline(always)]
fn cheapest_prefixes(sample: &mut RowSample, row_len: usize, prefix_len: usize) -> Vec<Prefix> {
    // In rows of whole words, fields are taken to be aligned.
    let alignment = if row_len.is_multiple_of(4) { 4 } else { 1 };
    let empty = Prefix { bits: 0, last_field: Field { width: 0, decimals: None } };
    let mut prefixes = vec![empty; row_len + 1];
    for end in 1..=row_len {
        prefixes[end].bits = u64::MAX;
        for width in [8, 4, 2, 1] {
            if width > end || end % alignment.min(width) != 0 {
                continue;
            }
            let cost = sample.cost((prefix_len + end - width) % row_len, width);
            let bits = prefixes[end - width].bits + cost.bits + FIELD_PENALTY_BITS;
            if bits < prefixes[end].bits {
                let last_field = Field { width, decimals: cost.decimals };
                prefixes[end] = Prefix { bits, last_field };
            }
        }
    }
    prefixes
}

/// The fields of the longest prefix, which is the whole row.
fn trace_back(prefixes: &[Prefix]) -> Vec<Field> {
    let mut fields = Vec::new();
    let mut end = prefixes.len() - 1;
    while end > 0 {
        let field = prefixes[end].last_field;
        fields.push(field);
        end -= field.width;
    }
    fields.reverse();
    fields
}
