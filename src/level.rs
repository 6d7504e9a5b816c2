//! The levels, and the one table that says what each does. No other code compares levels.

use crate::lz::{Greedy, Lazy, Search, Thorough};

/// How hard to try, from 1 to 9. Decompression needs no level.
///
/// ```
/// use huff::Level;
///
/// assert_eq!(Level::from_number(9), Some(Level::Best));
/// assert_eq!(Level::Default.number(), 6);
/// assert_eq!(Level::from_number(0), None);
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Level 1: plain Huffman coding of bytes.
    Fast,
    /// Level 6: finds repeats, or applies a transform where that does better.
    #[default]
    Default,
    /// Level 9: block sorting or the parse of level 8, whichever is smaller.
    Best,
    /// Cheap transforms, and no search for repeats.
    Two,
    /// The quickest search for repeats.
    Three,
    /// Like level 3, with a longer memory.
    Four,
    /// Like the default, with a shorter memory.
    Five,
    /// A deeper search for repeats.
    Seven,
    /// The cheapest way through all the repeats that a thorough search finds.
    Eight,
}

/// What a level does.
pub(crate) struct Effort {
    level: Level,
    /// The input that a thread takes at a time, and so the longest block.
    pub span_len: usize,
    pub transforms: bool,
    /// Fitted prediction, which is several times slower than the other transforms.
    pub sound: bool,
    pub search: Option<Search>,
    /// Whether it trusts estimates in a close call, and keeps the chunks of repeats even.
    pub hurries: bool,
    #[cfg_attr(not(feature = "gzip"), expect(dead_code))]
    pub gzip_search: Option<Search>,
    /// Block sorting is tried too, and first set against what this quicker level makes of a block.
    pub sorts_against: Option<Level>,
    /// Beyond eight threads, reading and writing set the pace. Slow levels are held back for memory.
    pub default_threads: usize,
    /// The most memory that a thread takes.
    pub memory: usize,
}

const MIB: usize = 1 << 20;

/// Whole pages that nearly fill 18 long chunks, so that the thirds of a span waste no chunk.
/// With 3 MiB, two threads would pass 48 MiB on a mixture of noise and programs.
const USUAL_SPAN: usize = 2636 << 10;

const fn greedy(short_bytes: u32, short_bits: u32, long_bits: u32) -> Option<Search> {
    Some(Search::Greedy(Greedy {
        short_bytes,
        short_bits,
        long_bits,
        patience: Greedy::MOST_PATIENCE,
    }))
}

/// A greedy search that soon looks at only every other place.
const fn hasty(short_bytes: u32, short_bits: u32) -> Option<Search> {
    Some(Search::Greedy(Greedy { short_bytes, short_bits, long_bits: 0, patience: 8 }))
}

const fn lazy(bytes: u32, row_bits: u32, depth: usize) -> Option<Search> {
    // A search that does not try whole rows is meant to be quick, and is so in all else too.
    let (next_depth, good_len) = if depth < 16 { (depth / 3, 16) } else { (depth, 64) };
    Some(Search::Lazy(Lazy { bytes, row_bits, depth, next_depth, good_len }))
}

const fn thorough(depth: usize, passes: usize) -> Option<Search> {
    Some(Search::Thorough(Thorough { depth, passes }))
}

const PLAIN: Effort = Effort {
    level: Level::Fast,
    span_len: MIB,
    transforms: false,
    sound: false,
    search: None,
    hurries: false,
    gzip_search: None,
    sorts_against: None,
    default_threads: 8,
    memory: 6 * MIB,
};
const CHEAP: Effort = Effort { transforms: true, memory: 10 * MIB, ..PLAIN };
const QUICK: Effort = Effort { span_len: 2 * MIB, sound: true, memory: 18 * MIB, ..CHEAP };
const HURRIED: Effort = Effort { hurries: true, ..USUAL };
const USUAL: Effort = Effort { span_len: USUAL_SPAN, memory: 9 * USUAL_SPAN, ..QUICK };
const DEEP: Effort = Effort { span_len: 8 * MIB, memory: 64 * MIB, ..QUICK };
const SLOW: Effort = Effort { span_len: 16 * MIB, default_threads: 4, memory: 176 * MIB, ..QUICK };
const SORTING: Effort = Effort { sorts_against: Some(Level::Default), ..SLOW };

#[rustfmt::skip]
static TABLE: [Effort; 9] = [
    Effort { level: Level::Fast,    search: None,              gzip_search: None,              ..PLAIN },
    Effort { level: Level::Two,     search: None,              gzip_search: greedy(6, 13, 0),  ..CHEAP },
    Effort { level: Level::Three,   search: hasty(7, 14),      gzip_search: greedy(5, 14, 0),  ..HURRIED },
    Effort { level: Level::Four,    search: greedy(6, 15, 0),  gzip_search: greedy(4, 14, 14), ..QUICK },
    Effort { level: Level::Five,    search: greedy(5, 13, 14), gzip_search: lazy(5, 11, 3),    ..QUICK },
    Effort { level: Level::Default, search: greedy(5, 14, 16), gzip_search: lazy(5, 12, 12),   ..USUAL },
    Effort { level: Level::Seven,   search: lazy(5, 16, 16),   gzip_search: thorough(6, 1),    ..DEEP },
    Effort { level: Level::Eight,   search: thorough(24, 1),   gzip_search: thorough(24, 1),   ..SLOW },
    Effort { level: Level::Best,    search: thorough(24, 1),   gzip_search: thorough(48, 2),   ..SORTING },
];

impl Effort {
    /// In a block of up to this length, tables weigh so much that every match counts.
    const SHORT_BLOCK: usize = 32 << 10;

    pub fn search_for(&self, block_len: usize) -> Option<Search> {
        match self.search? {
            Search::Greedy(Greedy { long_bits: 1.., .. }) | Search::Lazy(_)
                if block_len <= Self::SHORT_BLOCK =>
            {
                lazy(4, 16, 16)
            }
            search => Some(search),
        }
    }
}

impl Level {
    /// The level with this number, if it is from 1 to 9.
    pub fn from_number(number: u8) -> Option<Self> {
        TABLE.get(usize::from(number.checked_sub(1)?)).map(|effort| effort.level)
    }

    /// Its number, from 1 to 9.
    pub fn number(self) -> u8 {
        1 + TABLE.iter().take_while(|effort| effort.level != self).count() as u8
    }

    pub(crate) fn effort(self) -> &'static Effort {
        &TABLE[usize::from(self.number() - 1)]
    }
}
