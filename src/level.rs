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
    /// Block sorting is tried too, and first set against what this quicker level makes of a block.
    pub sorts_against: Option<Level>,
    /// Beyond eight threads, reading and writing set the pace. Slow levels are held back for memory.
    pub default_threads: usize,
    /// The most memory that a thread takes.
    pub memory: usize,
}

const MIB: usize = 1 << 20;

const fn greedy(short_bytes: u32, short_bits: u32, long_bits: u32) -> Option<Search> {
    Some(Search::Greedy(Greedy { short_bytes, short_bits, long_bits }))
}

const LAZY: Option<Search> = Some(Search::Lazy(Lazy { bytes: 5, row_bits: 16, depth: 16 }));
const THOROUGH: Option<Search> = Some(Search::Thorough(Thorough { depth: 24, passes: 1 }));

const PLAIN: Effort = Effort {
    level: Level::Fast,
    span_len: MIB,
    transforms: false,
    sound: false,
    search: None,
    sorts_against: None,
    default_threads: 8,
    memory: 8 * MIB,
};
const QUICK: Effort = Effort { span_len: 2 * MIB, transforms: true, sound: true, memory: 24 * MIB, ..PLAIN };
const SLOW: Effort = Effort { span_len: 16 * MIB, search: THOROUGH, default_threads: 4, memory: 192 * MIB, ..QUICK };

static TABLE: [Effort; 9] = [
    PLAIN,
    Effort { level: Level::Two, transforms: true, memory: 12 * MIB, ..PLAIN },
    Effort { level: Level::Three, search: greedy(7, 14, 0), ..QUICK },
    Effort { level: Level::Four, search: greedy(6, 15, 0), ..QUICK },
    Effort { level: Level::Five, search: greedy(5, 13, 14), ..QUICK },
    Effort { level: Level::Default, search: greedy(5, 14, 16), span_len: 3 * MIB, memory: 32 * MIB, ..QUICK },
    Effort { level: Level::Seven, search: LAZY, span_len: 8 * MIB, memory: 80 * MIB, ..QUICK },
    Effort { level: Level::Eight, ..SLOW },
    Effort { level: Level::Best, sorts_against: Some(Level::Default), ..SLOW },
];

impl Effort {
    /// In a block of up to this length, tables weigh so much that every match counts.
    const SHORT_BLOCK: usize = 32 << 10;

    pub fn search_for(&self, block_len: usize) -> Option<Search> {
        match self.search? {
            Search::Greedy(Greedy { long_bits: 1.., .. }) | Search::Lazy(_) if block_len <= Self::SHORT_BLOCK => {
                Some(Search::Lazy(Lazy { bytes: 4, row_bits: 16, depth: 16 }))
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
