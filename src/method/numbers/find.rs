//! Telling numbers from their bytes: they show as a pattern of smooth and rough ones.

use super::number::{Number, by_width};
use super::{DELTA, HISTORY, Layout, ROTATE, SLOPE, STEREO_SLOPE, UNCHANGED, apply_filter};
use crate::huffman::bytes::counts::count_bytes;
use crate::method::sample::{PIECE_LEN, Sample, coded_bits};
use crate::method::{Estimate, Parts};

/// A plane needs this many numbers to pay for its table.
const MIN_NUMBERS: usize = 512;

/// The simpler choice stays unless another is better by one part in so many.
const CLEARLY_ONE_IN: u64 = 256;

/// How rough the bytes are at each position modulo 8.
type Roughness = [i32; 8];

/// Less than an eighth between two positions may be chance.
fn is_smoother(this: i32, that: i32) -> bool {
    8 * this < 7 * that
}

pub fn guess(sample: &Sample, _: &mut Parts) -> Option<Estimate> {
    let rough = pattern(sample)?;
    let spread = rough.iter().max()? - rough.iter().min()?;
    let mut best: Option<Estimate> = None;
    for width in
        [2, 4, 8].into_iter().filter(|width| sample.block.bytes.len() >= MIN_NUMBERS * width)
    {
        // The filters are tried where the numbers seem to start, and the best of them where they should.
        let (aligned, seeming) = likely_starts(rough, width, sample.block.offset);
        let bits_at =
            |start: usize, filter: usize| by_width!(width, sample_bits(sample, start, filter));
        let (filter, bits) = best_filter(width, |filter| bits_at(seeming, filter));
        let at_aligned = (aligned != seeming).then(|| (aligned, bits_at(aligned, filter)));
        for (start, bits) in at_aligned.into_iter().chain([(seeming, bits)]) {
            if best.as_ref().is_none_or(|best| beats(filter, bits, best.bits)) {
                best = Some(Estimate::new(
                    Layout { filter, lead: start + HISTORY * width, width },
                    bits,
                ));
            }
        }
        // If the pattern repeats at this width, wider numbers would show nothing new.
        if (0..8).all(|at| (rough[at] - rough[at % width]).abs() <= spread / 8) {
            break;
        }
    }
    best
}

fn beats(filter: usize, bits: u64, simpler_bits: u64) -> bool {
    // Rotating costs no time, and a sample is too small to show all that it gains.
    let margin = if filter == ROTATE { 0 } else { bits / CLEARLY_ONE_IN };
    bits + margin < simpler_bits
}

/// The filter that leaves the fewest bits, and those.
fn best_filter(width: usize, bits_with: impl Fn(usize) -> u64) -> (usize, u64) {
    let (mut best, mut tried) = ((UNCHANGED, bits_with(UNCHANGED)), [0; STEREO_SLOPE + 1]);
    tried[UNCHANGED] = best.1;
    for filter in ROTATE..=if width == 8 { DELTA } else { STEREO_SLOPE } {
        // A slope is a difference of differences, and is no use where those are none.
        if filter >= SLOPE && tried[filter - (SLOPE - DELTA)] > tried[UNCHANGED] {
            continue;
        }
        tried[filter] = bits_with(filter);
        if beats(filter, tried[filter], best.1) {
            best = (filter, tried[filter]);
        }
    }
    best
}

/// The roughness, if it has a pattern. What half of the pieces show, the other half must bear out.
fn pattern(sample: &Sample) -> Option<Roughness> {
    if sample.is_ascii_text {
        return None;
    }
    let [even, odd] = [0, 1].map(|first| roughness(sample.pieces[first..].iter().step_by(2)));
    let bears_out = |shown: Roughness, other: Roughness| {
        let mut order = [0, 1, 2, 3, 4, 5, 6, 7];
        order.sort_by_key(|&at| shown[at]);
        is_smoother(other[order[0]], other[order[7]])
    };
    let whole = std::array::from_fn(|at| even[at] + odd[at]);
    let is_borne_out = sample.pieces.len() == 1 || bears_out(even, odd) && bears_out(odd, even);
    (bears_out(whole, whole) && is_borne_out).then_some(whole)
}

/// Where an aligned number starts, and where the roughness jumps: the lowest byte follows the highest.
fn likely_starts(rough: Roughness, width: usize, offset: u64) -> (usize, usize) {
    let rise = |start: usize| {
        (start..8).step_by(width).map(|at| rough[at] - rough[(at + 7) % 8]).sum::<i32>()
    };
    let aligned = offset.wrapping_neg() as usize % width;
    (aligned, (0..width).max_by_key(|&start| rise(start)).unwrap_or(aligned))
}

/// How much the bytes at each position modulo 8 differ from those eight before.
fn roughness<'a>(pieces: impl Iterator<Item = &'a [u8; PIECE_LEN]>) -> Roughness {
    let (mut whole, mut unsigned) = ([0_i32; 8], [0_i32; 8]);
    for piece in pieces {
        let mut sums = [[0_u16; 8]; 2];
        for pair in piece.as_chunks::<8>().0.windows(2) {
            for at in 0..8 {
                let step = pair[1][at].wrapping_sub(pair[0][at]) as i8;
                sums[0][at] += u16::from(step.unsigned_abs());
                // Doubling drops the top bit, which in a float is a sign that flips at random.
                sums[1][at] += u16::from((step << 1).unsigned_abs());
            }
        }
        for at in 0..8 {
            whole[at] += i32::from(sums[0][at]);
            unsigned[at] += i32::from(sums[1][at]);
        }
    }
    std::array::from_fn(|at| whole[at].min(unsigned[at]))
}

fn sample_bits<T: Number>(sample: &Sample, start: usize, filter: usize) -> u64 {
    let per_piece = PIECE_LEN / T::WIDTH - HISTORY - 1;
    let count = per_piece * sample.pieces.len();
    let mut filtered = vec![T::default(); count];
    for (piece, filtered) in sample.pieces.iter().zip(filtered.chunks_mut(per_piece)) {
        apply_filter(filter, &piece[start..], filtered);
    }
    let plane_bits = |index: usize| {
        let plane: Vec<u8> = filtered.iter().map(|number| number.byte(index)).collect();
        coded_bits(&count_bytes([&plane[..]]))
    };
    (0..T::WIDTH).map(plane_bits).sum::<u64>() * sample.bytes().len() as u64
        / (count * T::WIDTH) as u64
}
