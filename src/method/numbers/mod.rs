//! Splits an array of little-endian numbers into byte planes.
//!
//! The high bytes of numbers are much alike and the low ones are noise, so each plane gets a code of
//! its own. Before that, one of the [`filters`] moves what can be predicted into the high bytes.
//! [`find`] picks the layout from a sample, and [`number`] hides the differences between widths.

mod filters;
mod find;
mod number;

use filters::{DELTA, FILTER_COUNT, HISTORY};
use find::estimate;
use number::{Number, by_width};

use super::descriptor::{Body, Kind, Method, Transform};
use super::parts::{Chunking, Parts, WRONG_STREAM_COUNT};
use crate::base::buffer::CACHE_LINE;
use crate::error::{Fault, check};
use crate::kernel::{accelerated, prefetch};
use crate::packing::LONG_CHUNK_LEN;

/// Numbers go through in tiles that stay in the L1 cache.
const TILE: usize = 1024;

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Numbers,
    estimate: Some(estimate),
    ..Method::new(2, "numbers", Body::Streams(join))
}];

#[derive(Clone, Copy)]
pub struct Layout {
    pub filter: usize,
    /// The bytes before the array, which end in its history.
    pub prefix_len: usize,
    /// The bytes in a number.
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

fn split(layout: Layout, bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let Layout { filter, prefix_len, width } = layout;
    parts.settings = vec![filter, prefix_len, width];
    let count = bytes.len().checked_sub(prefix_len)? / width;
    let kernel = parts.kernel;
    // A signal, which deltas suit, changes as it goes. Numbers in no order, such as weights, do not.
    let chunking = if filter < DELTA { Chunking::Even(LONG_CHUNK_LEN) } else { Chunking::Fitted };
    let (prefix_and_suffix, planes) = parts.start(1 + width, chunking).split_first_mut()?;
    *prefix_and_suffix = [&bytes[..prefix_len], &bytes[prefix_len + count * width..]].concat();
    for plane in &mut *planes {
        plane.resize(count, 0);
    }
    let numbers = &bytes[prefix_len - HISTORY * width..];
    accelerated!(kernel, by_width!(width, split_planes(filter, numbers, planes)));
    Some(())
}

fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let [filter, prefix_len, width] = parts.settings()?;
    let (prefix_and_suffix, planes) = parts.streams.split_first().ok_or(WRONG_STREAM_COUNT)?;
    check(filter < FILTER_COUNT && [2, 4, 8].contains(&width), "its numbers are of no known kind")?;
    check(planes.len() == width, WRONG_STREAM_COUNT.0)?;
    let count = planes[0].len();
    check(planes.iter().all(|plane| plane.len() == count), "its planes differ in length")?;
    check(
        (HISTORY * width..=prefix_and_suffix.len()).contains(&prefix_len),
        "its lead is out of range",
    )?;
    check(
        prefix_and_suffix.len() + count * width == bytes.len(),
        "its edges and numbers do not make its length",
    )?;
    let (prefix, suffix) = prefix_and_suffix.split_at(prefix_len);
    bytes[..prefix_len].copy_from_slice(prefix);
    bytes[prefix_len + count * width..].copy_from_slice(suffix);
    let numbers = &mut bytes[prefix_len - HISTORY * width..];
    accelerated!(parts.kernel, by_width!(width, join_planes(filter, planes, numbers)));
    Ok(())
}

/// Fills the planes from `numbers`, which starts with the history.
#[inline(always)]
fn split_planes<T: Number>(filter: usize, numbers: &[u8], planes: &mut [Vec<u8>]) {
    let count = planes[0].len();
    let mut tile = [T::default(); TILE];
    for start in (0..count).step_by(TILE) {
        let tile = &mut tile[..TILE.min(count - start)];
        prefetch_next_tile::<T>(numbers, start);
        filters::apply(filter, &numbers[start * T::WIDTH..], tile);
        for (index, plane) in planes[..T::WIDTH].iter_mut().enumerate() {
            for (byte, number) in plane[start..].iter_mut().zip(&*tile) {
                *byte = number.byte(index);
            }
        }
    }
}

/// Fills `numbers`, which starts with the history, from the planes.
#[inline(always)]
fn join_planes<T: Number>(filter: usize, planes: &[Vec<u8>], numbers: &mut [u8]) {
    let count = planes[0].len();
    let mut tile = [T::default(); TILE];
    for start in (0..count).step_by(TILE) {
        let tile = &mut tile[..TILE.min(count - start)];
        prefetch_next_tile::<T>(numbers, start);
        // Whatever the tile held is shifted out by the end.
        for plane in planes.iter().rev() {
            for (number, &byte) in tile.iter_mut().zip(&plane[start..]) {
                *number = number.push_low(byte);
            }
        }
        filters::undo(filter, tile, &mut numbers[start * T::WIDTH..]);
    }
}

/// The block is touched only in one of a tile's passes, so the CPU does not fetch it during the others.
#[inline(always)]
fn prefetch_next_tile<T: Number>(numbers: &[u8], start: usize) {
    for offset in (0..TILE * T::WIDTH).step_by(CACHE_LINE) {
        prefetch(numbers.as_ptr(), (start + TILE) * T::WIDTH + offset);
    }
}
