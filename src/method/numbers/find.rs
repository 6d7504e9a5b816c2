//! Detects an array of numbers in a sample, and picks its width, alignment and filter.
//!
//! The high bytes of numbers change slowly and the low ones at random, so an array shows as a
//! repeating pattern of smooth and rough byte positions.

use super::Layout;
use super::filters::{self, DELTA, DOUBLE_DELTA, FILTER_COUNT, HISTORY, ROTATE, UNCHANGED};
use super::number::{Number, by_width};
use crate::huffman::bytes::counts::count_bytes;
use crate::method::sample::{PIECE_LEN, Sample, coded_bits};
use crate::method::{Estimate, Parts};

/// A plane needs this many numbers to pay for its symbol table.
const MIN_NUMBERS: usize = 512;

/// The simpler choice stays unless another is better by one part in so many.
const MARGIN_ONE_IN: u64 = 256;

/// Two positions are about equally rough if they differ by one part in so many, which may be chance.
const TOLERANCE_ONE_IN: i32 = 8;

/// For each position modulo 8, how much its bytes differ from those eight before.
type Roughness = [i32; 8];

pub fn estimate(sample: &Sample, _: &mut Parts) -> Option<Estimate> {
    let roughness = pattern(sample)?;
    let spread = roughness.iter().max()? - roughness.iter().min()?;
    let mut best: Option<Estimate> = None;
    for width in [2, 4, 8] {
        if sample.block.bytes.len() < MIN_NUMBERS * width {
            break;
        }
        let bits_at =
            |start: usize, filter: usize| by_width!(width, sample_bits(sample, start, filter));
        // All filters are tried where the numbers seem to start, and the best also where aligned
        // numbers would.
        let aligned_start = sample.block.offset.wrapping_neg() as usize % width;
        let apparent_start = apparent_start(roughness, width).unwrap_or(aligned_start);
        let (filter, apparent_bits) = best_filter(width, |filter| bits_at(apparent_start, filter));
        let mut offer = |start: usize, bits: u64| {
            if best.as_ref().is_none_or(|best| beats(filter, bits, best.bits)) {
                let layout = Layout { filter, prefix_len: start + HISTORY * width, width };
                best = Some(Estimate::new(layout, bits));
            }
        };
        if aligned_start != apparent_start {
            offer(aligned_start, bits_at(aligned_start, filter));
        }
        offer(apparent_start, apparent_bits);

        // If the pattern repeats at this width, wider numbers would show nothing new.
        let tolerance = spread / TOLERANCE_ONE_IN;
        if (0..8).all(|lane| (roughness[lane] - roughness[lane % width]).abs() <= tolerance) {
            break;
        }
    }
    best
}

fn beats(filter: usize, bits: u64, simpler_bits: u64) -> bool {
    // Rotating costs no time, and a sample is too small to show all that it gains.
    let margin = if filter == ROTATE { 0 } else { bits / MARGIN_ONE_IN };
    bits + margin < simpler_bits
}

/// The filter that leaves the fewest bits, and how many it leaves.
fn best_filter(width: usize, bits_with: impl Fn(usize) -> u64) -> (usize, u64) {
    let last_filter = if width == 8 { DELTA } else { FILTER_COUNT - 1 };
    let mut bits = [0; FILTER_COUNT];
    bits[UNCHANGED] = bits_with(UNCHANGED);
    let mut best = UNCHANGED;
    for filter in ROTATE..=last_filter {
        // A double delta is no use where its single delta is none.
        if filter >= DOUBLE_DELTA && bits[filter - (DOUBLE_DELTA - DELTA)] > bits[UNCHANGED] {
            continue;
        }
        bits[filter] = bits_with(filter);
        if beats(filter, bits[filter], bits[best]) {
            best = filter;
        }
    }
    (best, bits[best])
}

/// The sample's roughness, if it has a pattern. The even and odd pieces must confirm each other.
fn pattern(sample: &Sample) -> Option<Roughness> {
    if sample.is_ascii_text {
        return None;
    }
    let even = roughness(sample.pieces.iter().step_by(2));
    let odd = roughness(sample.pieces[1..].iter().step_by(2));
    let whole = std::array::from_fn(|lane| even[lane] + odd[lane]);
    let halves_agree = sample.pieces.len() == 1 || confirms(odd, even) && confirms(even, odd);
    (confirms(whole, whole) && halves_agree).then_some(whole)
}

/// Whether the smoothest position of `claim` is clearly smoother than its roughest in `evidence`.
fn confirms(evidence: Roughness, claim: Roughness) -> bool {
    let mut lanes = [0, 1, 2, 3, 4, 5, 6, 7];
    lanes.sort_by_key(|&lane| claim[lane]);
    let [smoothest, .., roughest] = lanes;
    TOLERANCE_ONE_IN * evidence[smoothest] < (TOLERANCE_ONE_IN - 1) * evidence[roughest]
}

/// Where the roughness rises most, as it does from one number's highest byte to the next's lowest.
fn apparent_start(roughness: Roughness, width: usize) -> Option<usize> {
    let rise = |lane: usize| roughness[lane] - roughness[(lane + 7) % 8];
    (0..width).max_by_key(|&start| (start..8).step_by(width).map(rise).sum::<i32>())
}

fn roughness<'a>(pieces: impl Iterator<Item = &'a [u8; PIECE_LEN]>) -> Roughness {
    let mut with_top_bit = [0_i32; 8];
    let mut without_top_bit = [0_i32; 8];
    for piece in pieces {
        let mut sums = [[0_u16; 8]; 2];
        for pair in piece.as_chunks::<8>().0.windows(2) {
            for lane in 0..8 {
                let step = pair[1][lane].wrapping_sub(pair[0][lane]) as i8;
                sums[0][lane] += u16::from(step.unsigned_abs());
                // Doubling drops the top bit, which in a float is a sign that flips at random.
                sums[1][lane] += u16::from((step << 1).unsigned_abs());
            }
        }
        for lane in 0..8 {
            with_top_bit[lane] += i32::from(sums[0][lane]);
            without_top_bit[lane] += i32::from(sums[1][lane]);
        }
    }
    std::array::from_fn(|lane| with_top_bit[lane].min(without_top_bit[lane]))
}

/// The bits that the sample would take as numbers of type `T`, from `start` on in each piece.
fn sample_bits<T: Number>(sample: &Sample, start: usize, filter: usize) -> u64 {
    let per_piece = PIECE_LEN / T::WIDTH - HISTORY - 1;
    let count = per_piece * sample.pieces.len();
    let mut filtered = vec![T::default(); count];
    for (piece, filtered) in sample.pieces.iter().zip(filtered.chunks_mut(per_piece)) {
        filters::apply(filter, &piece[start..], filtered);
    }
    let plane_bits = |index: usize| {
        let plane: Vec<u8> = filtered.iter().map(|number| number.byte(index)).collect();
        coded_bits(&count_bytes([&plane[..]]))
    };
    let bits: u64 = (0..T::WIDTH).map(plane_bits).sum();
    bits * sample.bytes().len() as u64 / (count * T::WIDTH) as u64
}
