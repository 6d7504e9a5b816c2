//! Finding rows from their bytes: first their length, and then the fields that cost least.

use super::decimals::Decimals;
use super::{Field, Layout, load};
use crate::base::zigzag::Zigzag;
use crate::huffman::bytes::counts::{LOG_FRACTION_BITS, log2};
use crate::kernel::{accelerated, distance};
use crate::method::sequence::bits_of;
use crate::method::{Estimate, Parts, Sample, sample_positions};

const MAX_ROW_LEN: usize = 256;

/// Fewer rows do not pay for their sequences' tables.
const FEWEST_ROWS: usize = 256;

/// Fields are judged by runs of rows, from all over the block.
const RUNS: usize = 8;
const RUN_ROWS: usize = 16;
const SAMPLED_ROWS: usize = RUNS * RUN_ROWS;

/// What a field adds to the sample's price, for its time and so that fewer win a tie.
const FIELD_TOLL_BITS: u64 = SAMPLED_ROWS as u64 / 4;

/// Rows are slower than the other transforms, and so promise one part in so many more than they expect.
const SLOWNESS_ONE_IN: u64 = 4;

pub fn guess(sample: &Sample, scratch: &mut Parts) -> Option<Estimate> {
    let bytes = sample.block.bytes;
    if sample.is_ascii_text || bytes.len() < 8 * FEWEST_ROWS {
        return None;
    }
    let mut row_lens = match accelerated!(scratch.kernel, row_lens(bytes)) {
        // Pixels and samples have methods of their own.
        Some(lens) => Vec::from_iter(lens.into_iter().filter(|_| lens[0] >= 4)),
        None => Vec::from_iter(has_recurring_words(sample).then_some(8)),
    };
    row_lens.dedup();
    let priced = row_lens.into_iter().map(|row_len| {
        let (layout, bits) = accelerated!(scratch.kernel, cheapest_fields(bytes, row_len));
        (layout, bits * sample.bytes().len() as u64 / (SAMPLED_ROWS * row_len) as u64)
    });
    // A multiple of the true length looks a little cheaper, for it has more tables to fit its sample.
    let (layout, bits) =
        priced.reduce(|short, long| if long.1 < short.1 - short.1 / 8 { long } else { short })?;
    Some(Estimate::new(layout, bits + bits / SLOWNESS_ONE_IN))
}

/// The shortest distances at which bytes are about as alike as at any, and very nearly so, if that
/// stands out. They differ where a row has several fields of one size.
#[inline(always)]
fn row_lens(bytes: &[u8]) -> Option<[usize; 2]> {
    const PIECE: usize = 128;
    const PIECES: usize = 8;
    /// A difference counts up to this, so that it is mostly equal bytes that are counted.
    const CAP: u8 = 4;
    let most = MAX_ROW_LEN.min(bytes.len() / FEWEST_ROWS);
    let mut unlike = vec![0; most + 1];
    for start in sample_positions(most..bytes.len() - PIECE, PIECES) {
        let piece = bytes[start..].first_chunk::<PIECE>()?;
        for (lag, sum) in unlike.iter_mut().enumerate().skip(1) {
            *sum += distance(piece, bytes[start - lag..].first_chunk()?, CAP);
        }
    }
    let (least, mean) = (*unlike[1..].iter().min()?, unlike.iter().sum::<u32>() / most as u32);
    // Any multiple of a short row does as well, and the best of so many is partly luck.
    let mean_at = |lag: usize| {
        let multiples = unlike[lag..].iter().step_by(lag).take(4);
        multiples.clone().sum::<u32>() / multiples.len() as u32
    };
    let shortest =
        |within: u32| (2..=most).find(|&lag| unlike[lag].min(mean_at(lag)) <= least + within);
    (16 * least < 15 * mean).then_some(())?;
    let about = shortest((mean - least) / 4)?;
    let is_clearly_better = 4 * least < 3 * mean_at(about);
    Some([about, if is_clearly_better { shortest((mean - least) / 16)? } else { about }])
}

/// Numbers from a small set, such as hashes, need have no byte that is like the one a row before.
fn has_recurring_words(sample: &Sample) -> bool {
    /// About two would be chance.
    const FEWEST: usize = 12;
    let (mut seen, mut recurring) = ([0_u64; 1024], 0);
    for word in sample.bytes()[..512].array_windows().map(|&word| u32::from_le_bytes(word)) {
        let hash = word.wrapping_mul(0x9E37_79B1) as usize >> 16;
        recurring += (seen[hash / 64] >> (hash % 64)) as usize & 1;
        seen[hash / 64] |= 1 << (hash % 64);
    }
    recurring >= FEWEST
}

/// The layout, and the bits that the sampled rows take in it.
#[inline(always)]
fn cheapest_fields(bytes: &[u8], row_len: usize) -> (Layout, u64) {
    let runs = sample_positions(0..bytes.len() / row_len - RUN_ROWS - 2, RUNS);
    let rows =
        Vec::from_iter(runs.flat_map(|first| first..first + RUN_ROWS).map(|row| row * row_len));
    let step = if row_len.is_multiple_of(4) { 4 } else { 1 };
    let mut prices = vec![[None; 4]; row_len];
    let mut price_of = |place: usize, width: usize| {
        *prices[place][width.ilog2() as usize].get_or_insert_with(
            #[inline(always)]
            || price(std::array::from_fn(|row| load(&bytes[rows[row] + place..], width)), width),
        )
    };
    let mut best: Option<(Layout, u64)> = None;
    for lead in 0..row_len.min(8) {
        // For each place in the row, the cheapest way there: its bits and its last field.
        let mut ways = vec![(0, Field { width: 0, decimals: None }); row_len + 1];
        for end in 1..=row_len {
            ways[end].0 = u64::MAX;
            // In rows of whole words, fields are taken to be aligned.
            for width in
                [8, 4, 2, 1].into_iter().filter(|&width| width <= end && end % step.min(width) == 0)
            {
                let (bits, decimals) = price_of((lead + end - width) % row_len, width);
                let bits = ways[end - width].0 + bits + FIELD_TOLL_BITS;
                if bits < ways[end].0 {
                    ways[end] = (bits, Field { width, decimals });
                }
            }
        }
        if best.as_ref().is_none_or(|&(_, bits)| ways[row_len].0 + bits / 16 < bits) {
            let ends = std::iter::successors(Some(row_len), |&end| {
                Some(end - ways[end].1.width).filter(|&it| it > 0)
            });
            let mut fields = Vec::from_iter(ends.map(|end| ways[end].1));
            fields.reverse();
            best = Some((Layout { lead, fields }, ways[row_len].0));
        }
    }
    best.expect("a row has a first byte")
}

/// The bits that a field's sample takes, and its decimals if that is as a decimal.
#[inline(always)]
fn price(values: [u64; SAMPLED_ROWS], width: usize) -> (u64, Option<usize>) {
    if values.iter().all(|&value| value == values[0]) {
        return (0, None);
    }
    let bits = number_bits(&values, width).min(table_bits(&values, width));
    // Two fields that a sample finds as cheap as one do better apart, with all their rows to learn from.
    let bits = if width == 8 { bits + bits / 10 } else { bits };
    let as_decimals = || {
        let count = decimals_in(&values, width)?;
        let (mut numbers, mut exceptions) = (values, Vec::new());
        Decimals::new(width, count).split(&mut numbers, &mut exceptions);
        exceptions.retain(|&exception| exception != 0);
        let exception_bits = 8 * exceptions.len() as u64;
        exceptions.dedup();
        let bits = number_bits(&numbers, 8).min(table_bits(&values, width));
        Some((bits + exception_bits + (8 * width * exceptions.len()) as u64, Some(count)))
    };
    as_decimals().filter(|&(own, _)| own <= bits + bits / 16).unwrap_or((bits, None))
}

/// As they are, or as differences.
#[inline(always)]
fn number_bits(values: &[u64; SAMPLED_ROWS], width: usize) -> u64 {
    let signed = |number: u64| ((number << (64 - 8 * width)) as i64 >> (64 - 8 * width)) as u64;
    let mut steps = [0; SAMPLED_ROWS];
    for (steps, run) in steps.chunks_mut(RUN_ROWS).zip(values.chunks(RUN_ROWS)) {
        for row in 0..RUN_ROWS {
            steps[row] = signed(run[row.max(1)].wrapping_sub(run[row.max(1) - 1])).zigzag();
        }
    }
    let above_least = |numbers: &[u64; SAMPLED_ROWS]| {
        let least = numbers.iter().fold(u64::MAX, |least, &number| least.min(number));
        bits_of(numbers.iter().map(|number| number - least))
    };
    above_least(&steps).min(above_least(values))
}

/// As indexes into a table, whose length follows from how often two values are the same.
#[inline(always)]
fn table_bits(values: &[u64; SAMPLED_ROWS], width: usize) -> u64 {
    /// Fewer pairs may be chance.
    const FEWEST_PAIRS: u32 = 6;
    if width < 4 {
        return u64::MAX;
    }
    let (mut counts, mut pairs, mut alone, mut most) = ([0_u8; 1 << 13], 0, 0, 0);
    for value in values {
        let count =
            &mut counts[((value ^ value >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 51) as usize];
        pairs += u32::from(*count);
        alone = alone + usize::from(*count == 0) - usize::from(*count == 1);
        *count += 1;
        most = u32::from(*count).max(most);
    }
    // One common value, such as 0, says nothing of the others.
    let pairs = pairs - most * (most - 1) / 2;
    let others = SAMPLED_ROWS as u32 - most;
    if pairs < FEWEST_PAIRS {
        return if alone < 4 { 2 * SAMPLED_ROWS as u64 } else { u64::MAX };
    }
    let index_bits = u64::from(log2(others * others / 2 / pairs + 1)) * u64::from(others);
    // Neighbours are often the same, which makes the table look shorter than it is.
    (index_bits >> LOG_FRACTION_BITS) + (SAMPLED_ROWS + 4 * alone) as u64
}

/// The fewest decimals that three quarters of the floats have, and nearly all of those that have any.
#[inline(always)]
fn decimals_in(values: &[u64; SAMPLED_ROWS], width: usize) -> Option<usize> {
    // With more, any float passes for a decimal.
    let most = [(4, 5), (8, 10)].into_iter().find(|&(it, _)| it == width)?.1;
    let passing = |count: usize, one_in: usize| {
        let decimals = Decimals::new(width, count);
        values
            .iter()
            .step_by(one_in)
            .filter(|&&bits| bits != 0 && decimals.number(bits).is_some())
            .count()
            * one_in
    };
    let floats = values.iter().filter(|&&bits| bits != 0).count();
    if passing(most, 8).max(passing(2, 8)) <= floats / 2 {
        return None;
    }
    let all = passing(most, 1).max(passing(2, 1));
    (0..=most).find(|&count| passing(count, 1) >= all - all / 64).filter(|_| 4 * all >= 3 * floats)
}
