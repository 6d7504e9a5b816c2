//! Arrays of little-endian numbers, split into byte planes.
//!
//! The high bytes of numbers are much alike and the low ones are noise, so each gets a code of its
//! own. Before that a filter moves what can be predicted into the high bytes.

use super::parts::{Chunking, Guess, Parts, WRONG_STREAM_COUNT};
use super::sample::{PIECE_LEN, Sample, coded_bits};
use super::zigzag::Zigzag;
use crate::chunk::LONG_CHUNK;
use crate::error::{Fault, check};
use crate::huffman::count_bytes;
use crate::kernel::accelerated;

const UNCHANGED: usize = 0;
/// Moves a float's sign to the bottom, so that its exponent fills the top byte.
const ROTATE: usize = 1;
/// The difference from the number before.
const DELTA: usize = 2;
const STEREO_DELTA: usize = 3;
/// The difference from the line through the two numbers before.
const SLOPE: usize = 4;
const STEREO_SLOPE: usize = 5;

/// The numbers that a filter may look back at. The first so many are kept as they are.
const HISTORY: usize = 4;

/// Numbers go through in tiles that stay in the L1 cache.
const TILE: usize = 1024;

pub fn guess(sample: &Sample, _: &mut Parts) -> Option<Guess> {
    if sample.is_ascii_text {
        return None;
    }
    // Numbers show as a pattern of smooth and rough bytes.
    let [even, odd] = [0, 1].map(|first| roughness(sample.pieces[first..].iter().step_by(2)));
    let rough: [i32; 8] = std::array::from_fn(|at| even[at] + odd[at]);
    let (least, most) = (*rough.iter().min()?, *rough.iter().max()?);
    // What half of the pieces show, the other half must bear out.
    let bears_out = |shown: [i32; 8], other: [i32; 8]| {
        let mut order = [0, 1, 2, 3, 4, 5, 6, 7];
        order.sort_by_key(|&at| shown[at]);
        8 * other[order[0]] < 7 * other[order[7]]
    };
    if 8 * least >= 7 * most
        || sample.pieces.len() > 1 && !(bears_out(even, odd) && bears_out(odd, even))
    {
        return None;
    }
    let mut best: Option<Guess> = None;
    // A plane needs some length to pay for its table.
    for width in [2, 4, 8].into_iter().filter(|width| sample.block.bytes.len() >= 512 * width) {
        // The lowest byte follows the highest, so a number starts where the roughness jumps.
        let rise = |start: usize| {
            (start..8).step_by(width).map(|at| rough[at] - rough[(at + 7) % 8]).sum::<i32>()
        };
        let likely = (0..width).max_by_key(|&start| rise(start))?;
        let aligned = sample.block.offset.wrapping_neg() as usize % width;
        let filters = if width == 8 { UNCHANGED..=DELTA } else { UNCHANGED..=STEREO_SLOPE };
        for start in [aligned].into_iter().chain((likely != aligned).then_some(likely)) {
            for filter in filters.clone() {
                let bits = by_width!(width, sample_bits(sample, start, filter));
                // The simpler choice stays unless the other is clearly better.
                if best.as_ref().is_none_or(|best| bits + bits / 256 < best.bits) {
                    best = Some(Guess {
                        settings: vec![filter, start + HISTORY * width, width],
                        bits,
                    });
                }
            }
        }
        if (0..8).all(|at| (rough[at] - rough[at % width]).abs() <= (most - least) / 8) {
            break;
        }
    }
    best
}

/// How much the bytes at each position modulo 8 differ from those eight before.
fn roughness<'a>(pieces: impl Iterator<Item = &'a [u8; PIECE_LEN]>) -> [i32; 8] {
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

pub fn split(bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let [filter, lead, width] = parts.settings().ok()?;
    let count = bytes.len().checked_sub(lead)? / width;
    let kernel = parts.kernel;
    // Signals change as they go, and weights do not.
    let chunking = if filter < DELTA { Chunking::Even(LONG_CHUNK) } else { Chunking::Fitted };
    let (edges, planes) = parts.start(1 + width, chunking).split_first_mut()?;
    *edges = [&bytes[..lead], &bytes[lead + count * width..]].concat();
    planes.iter_mut().for_each(|plane| plane.resize(count, 0));
    let numbers = &bytes[lead - HISTORY * width..];
    accelerated!(kernel, by_width!(width, split_planes(filter, numbers, planes)));
    Some(())
}

pub fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let [filter, lead, width] = parts.settings()?;
    let (edges, planes) = parts.streams.split_first().ok_or(WRONG_STREAM_COUNT)?;
    check(filter <= STEREO_SLOPE && [2, 4, 8].contains(&width), "its numbers are of no known kind")?;
    check(planes.len() == width, WRONG_STREAM_COUNT.0)?;
    let count = planes[0].len();
    check(planes.iter().all(|plane| plane.len() == count), "its planes differ in length")?;
    check((HISTORY * width..=edges.len()).contains(&lead), "its lead is out of range")?;
    check(edges.len() + count * width == bytes.len(), "its edges and numbers do not make its length")?;
    bytes[..lead].copy_from_slice(&edges[..lead]);
    bytes[lead + count * width..].copy_from_slice(&edges[lead..]);
    let numbers = &mut bytes[lead - HISTORY * width..];
    accelerated!(parts.kernel, by_width!(width, join_planes(filter, planes, numbers)));
    Ok(())
}

/// Here and below, `numbers` starts with the history.
#[inline(always)]
fn split_planes<T: Number>(filter: usize, numbers: &[u8], planes: &mut [Vec<u8>]) {
    let (count, mut tile) = (planes[0].len(), [T::default(); TILE]);
    for start in (0..count).step_by(TILE) {
        let tile = &mut tile[..TILE.min(count - start)];
        apply_filter(filter, &numbers[start * T::WIDTH..], tile);
        for (index, plane) in planes[..T::WIDTH].iter_mut().enumerate() {
            for (byte, number) in plane[start..].iter_mut().zip(&*tile) {
                *byte = number.byte(index);
            }
        }
    }
}

#[inline(always)]
fn join_planes<T: Number>(filter: usize, planes: &[Vec<u8>], numbers: &mut [u8]) {
    let (count, mut tile) = (planes[0].len(), [T::default(); TILE]);
    for start in (0..count).step_by(TILE) {
        let tile = &mut tile[..TILE.min(count - start)];
        // Whatever the tile held is shifted out by the end.
        for plane in planes.iter().rev() {
            for (number, &byte) in tile.iter_mut().zip(&plane[start..]) {
                *number = number.push_low(byte);
            }
        }
        let numbers = &mut numbers[start * T::WIDTH..];
        match filter {
            UNCHANGED => restore(tile, numbers, |value, _| value),
            ROTATE => restore(tile, numbers, |value, _| value.rotated(8 * T::WIDTH as u32 - 1)),
            DELTA => restore(tile, numbers, |miss, [.., last]| miss.unfolded().plus(last)),
            STEREO_DELTA => {
                restore(tile, numbers, |miss, [.., last, _]| miss.unfolded().plus(last))
            }
            SLOPE => restore(tile, numbers, |miss, [.., old, last]| {
                miss.unfolded().plus(line(old, last))
            }),
            _ => restore(tile, numbers, |miss, [old, _, last, _]| {
                miss.unfolded().plus(line(old, last))
            }),
        }
    }
}

#[inline(always)]
fn apply_filter<T: Number>(filter: usize, numbers: &[u8], output: &mut [T]) {
    match filter {
        UNCHANGED => map(numbers, output, |value, _| value),
        ROTATE => map(numbers, output, |value, _| value.rotated(1)),
        DELTA => map(numbers, output, |value, [.., last]| value.minus(last).folded()),
        STEREO_DELTA => map(numbers, output, |value, [.., last, _]| value.minus(last).folded()),
        SLOPE => {
            map(numbers, output, |value, [.., old, last]| value.minus(line(old, last)).folded())
        }
        _ => map(numbers, output, |value, [old, _, last, _]| value.minus(line(old, last)).folded()),
    }
}

#[inline(always)]
fn line<T: Number>(old: T, last: T) -> T {
    last.plus(last.minus(old))
}

#[inline(always)]
fn map<T: Number>(numbers: &[u8], output: &mut [T], filter: impl Fn(T, [T; HISTORY]) -> T) {
    let numbers = &T::view(numbers)[..output.len() + HISTORY];
    for (output, window) in output.iter_mut().zip(numbers.windows(HISTORY + 1)) {
        let at = |index: usize| T::load(window[index]);
        *output = filter(at(HISTORY), [at(0), at(1), at(2), at(3)]);
    }
}

#[inline(always)]
fn restore<T: Number>(filtered: &[T], numbers: &mut [u8], unfilter: impl Fn(T, [T; HISTORY]) -> T) {
    let (known, unknown) = T::view_mut(numbers).split_at_mut(HISTORY);
    let mut history = std::array::from_fn(|index| T::load(known[index]));
    for (place, &value) in unknown.iter_mut().zip(filtered) {
        let number = unfilter(value, history);
        *place = number.stored();
        history = [history[1], history[2], history[3], number];
    }
}

/// Calls a function for the type of number with this many bytes.
macro_rules! by_width {
    ($width:expr, $function:ident $arguments:tt) => {
        match $width {
            2 => $function::<u16> $arguments,
            4 => $function::<u32> $arguments,
            _ => $function::<u64> $arguments,
        }
    };
}
use by_width;

/// An unsigned number with wrapping arithmetic.
trait Number: Copy + Default + Zigzag {
    const WIDTH: usize = size_of::<Self>();
    type Bytes: Copy;

    fn view(bytes: &[u8]) -> &[Self::Bytes];
    fn view_mut(bytes: &mut [u8]) -> &mut [Self::Bytes];
    fn load(bytes: Self::Bytes) -> Self;
    fn stored(self) -> Self::Bytes;
    fn byte(self, index: usize) -> u8;
    fn push_low(self, byte: u8) -> Self;
    fn rotated(self, bits: u32) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
}

macro_rules! impl_number {
    ($($type:ty)*) => {$(
        impl Number for $type {
            type Bytes = [u8; size_of::<$type>()];

            fn view(bytes: &[u8]) -> &[Self::Bytes] { bytes.as_chunks().0 }
            fn view_mut(bytes: &mut [u8]) -> &mut [Self::Bytes] { bytes.as_chunks_mut().0 }
            fn load(bytes: Self::Bytes) -> Self { Self::from_le_bytes(bytes) }
            fn stored(self) -> Self::Bytes { self.to_le_bytes() }
            fn byte(self, index: usize) -> u8 { (self >> (8 * index)) as u8 }
            fn push_low(self, byte: u8) -> Self { self << 8 | Self::from(byte) }
            fn rotated(self, bits: u32) -> Self { self.rotate_left(bits) }
            fn plus(self, other: Self) -> Self { self.wrapping_add(other) }
            fn minus(self, other: Self) -> Self { self.wrapping_sub(other) }
        }
    )*};
}
impl_number!(u16 u32 u64);
