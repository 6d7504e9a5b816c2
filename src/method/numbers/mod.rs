//! Arrays of little-endian numbers, split into byte planes.
//!
//! The high bytes of numbers are much alike and the low ones are noise, so each gets a code of its
//! own. Before that a filter moves what can be predicted into the high bytes.

mod find;
mod number;

use find::guess;
use number::{Number, by_width};

use super::descriptor::{Body, Kind, Method, Transform};
use super::parts::{Chunking, Parts, WRONG_STREAM_COUNT};
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::packing::LONG_CHUNK;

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

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Numbers,
    estimate: Some(guess),
    ..Method::new(2, "numbers", Body::Streams(join))
}];

#[derive(Clone, Copy)]
pub struct Layout {
    pub filter: usize,
    /// The bytes before the array, which end in its history.
    pub lead: usize,
    pub width: usize,
}

impl Transform for Layout {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        split(*self, bytes, parts)
    }
}

fn split(Layout { filter, lead, width }: Layout, bytes: &[u8], parts: &mut Parts) -> Option<()> {
    parts.settings = vec![filter, lead, width];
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

fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let [filter, lead, width] = parts.settings()?;
    let (edges, planes) = parts.streams.split_first().ok_or(WRONG_STREAM_COUNT)?;
    check(
        filter <= STEREO_SLOPE && [2, 4, 8].contains(&width),
        "its numbers are of no known kind",
    )?;
    check(planes.len() == width, WRONG_STREAM_COUNT.0)?;
    let count = planes[0].len();
    check(planes.iter().all(|plane| plane.len() == count), "its planes differ in length")?;
    check((HISTORY * width..=edges.len()).contains(&lead), "its lead is out of range")?;
    check(
        edges.len() + count * width == bytes.len(),
        "its edges and numbers do not make its length",
    )?;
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
            DELTA => restore(tile, numbers, |miss, [.., last]| miss.unzigzag().plus(last)),
            STEREO_DELTA => {
                restore(tile, numbers, |miss, [.., last, _]| miss.unzigzag().plus(last))
            }
            SLOPE => restore(tile, numbers, |miss, [.., old, last]| {
                miss.unzigzag().plus(line(old, last))
            }),
            _ => restore(tile, numbers, |miss, [old, _, last, _]| {
                miss.unzigzag().plus(line(old, last))
            }),
        }
    }
}

#[inline(always)]
fn apply_filter<T: Number>(filter: usize, numbers: &[u8], output: &mut [T]) {
    match filter {
        UNCHANGED => map(numbers, output, |value, _| value),
        ROTATE => map(numbers, output, |value, _| value.rotated(1)),
        DELTA => map(numbers, output, |value, [.., last]| value.minus(last).zigzag()),
        STEREO_DELTA => map(numbers, output, |value, [.., last, _]| value.minus(last).zigzag()),
        SLOPE => {
            map(numbers, output, |value, [.., old, last]| value.minus(line(old, last)).zigzag())
        }
        _ => map(numbers, output, |value, [old, _, last, _]| value.minus(line(old, last)).zigzag()),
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
