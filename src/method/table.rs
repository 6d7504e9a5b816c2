//! Every method, by its number in a block's header.

use crate::error::{Error, Result};
use crate::filter::Filter;
use crate::transform::{Join, block_sort, characters, numbers, picture, repeats, runs, sound};

pub const PLAIN: u8 = 0;
pub const KEYED: u8 = 1;
pub const NUMBERS: u8 = 2;
pub const PICTURE: u8 = 3;
pub const CHARACTERS: u8 = 4;
pub const RUNS: u8 = 5;
pub const BLOCK_SORT: u8 = 6;
pub const REPEATS: u8 = 7;
pub const SOUND: u8 = 12;
pub const PICTURE_LOW_FIRST: u8 = 13;

/// What a body consists of.
#[derive(Clone, Copy)]
pub enum Body {
    Chunks,
    KeyCodes,
    Streams(Join),
}

pub struct Method {
    name: &'static str,
    pub body: Body,
    /// What the block went through before its body was made.
    pub filter: Option<Filter>,
}

const fn transform(name: &'static str, join: Join, filter: Option<Filter>) -> Method {
    Method { name, body: Body::Streams(join), filter }
}

static METHODS: [Method; 14] = [
    Method { name: "plain", body: Body::Chunks, filter: None },
    Method { name: "key", body: Body::KeyCodes, filter: None },
    transform("numbers", numbers::join, None),
    transform("picture", picture::join::<false>, None),
    transform("characters", characters::join, None),
    transform("runs", runs::join, None),
    transform("block-sort", block_sort::join, None),
    transform("repeats", repeats::join, None),
    transform("x86+block-sort", block_sort::join, Some(Filter::X86)),
    transform("x86+repeats", repeats::join, Some(Filter::X86)),
    transform("arm64+block-sort", block_sort::join, Some(Filter::Arm64)),
    transform("arm64+repeats", repeats::join, Some(Filter::Arm64)),
    transform("sound", sound::join, None),
    transform("picture", picture::join::<true>, None),
];

/// The number for block sorting or repeats behind a filter.
pub fn behind(filter: Option<Filter>, method: u8) -> u8 {
    debug_assert!([BLOCK_SORT, REPEATS].contains(&method));
    match filter {
        None => method,
        Some(Filter::X86) => method + 2,
        Some(Filter::Arm64) => method + 4,
    }
}

pub fn find(number: u8) -> Result<&'static Method> {
    METHODS.get(usize::from(number)).ok_or(Error::UnknownMethod(number))
}

pub fn name(number: u8) -> Result<&'static str> {
    find(number).map(|method| method.name)
}

/// The block, its streams, and a share of the blocks that wait their turn. Unsorting adds its links.
pub fn decoding_memory_per_byte(number: u8) -> usize {
    let is_sorted = [None, Some(Filter::X86), Some(Filter::Arm64)]
        .iter()
        .any(|&filter| behind(filter, BLOCK_SORT) == number);
    if is_sorted { 7 } else { 4 }
}
