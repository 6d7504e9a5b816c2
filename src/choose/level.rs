//! The levels, and the one table that says what each does. No other code compares levels.

use super::cost::CostModel;
use crate::lz::{Greedy, Lazy, Optimal, Search};
use crate::method::repeats::Repeats;
use crate::method::{Chunking, Kind};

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
    /// Level 6: finds repeats, or applies a transform where that does better. Logs, tables and JSON
    /// are split into columns.
    #[default]
    Default,
    /// Level 9: adds block sorting, and runs level 8's parse only where that has a chance to beat it.
    Best,
    /// Cheap transforms, and no search for repeats.
    Two,
    /// The quickest search for repeats.
    Three,
    /// Like level 3, with a longer memory.
    Four,
    /// Nearly the default's search, without the methods for records.
    Five,
    /// A deeper search for repeats.
    Seven,
    /// Optimal parsing of all the repeats that binary trees find.
    Eight,
}

/// What a level does.
pub(crate) struct LevelParams {
    level: Level,
    /// The input that a thread takes at a time, and so the longest block.
    pub span_len: usize,
    /// The kinds of transform that it looks for.
    pub kinds: &'static [Kind],
    /// Quickest first, and at most three. Each runs only if its estimate leaves it a chance.
    pub searches: &'static [Search],
    /// The same for a short block or stream, where every match counts.
    short_searches: &'static [Search],
    #[cfg_attr(not(feature = "gzip"), allow(dead_code))]
    pub gzip_searches: &'static [Search],
    pub cost: CostModel,
    pub detection: Detection,
    /// How the streams of repeats are cut into chunks.
    chunking: Chunking,
    pub sorts: bool,
    /// Beyond eight threads, reading and writing set the pace. Slow levels are held back for memory.
    pub default_threads: usize,
    /// The most memory that a thread takes.
    pub memory: usize,
}

/// How hard a level looks for what a block holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detection {
    /// It goes by probes and trials on pieces, and looks only where a method is likely.
    Quick,
    /// It asks every transform about every block and stream, and searches whatever the probes say.
    Thorough,
}

const MIB: usize = 1 << 20;

/// Whole pages, just under 18 long chunks, so that each third of a span fills six.
/// With 3 MiB, two threads would pass 64 MiB on a column of short numbers.
const USUAL_SPAN: usize = 2636 << 10;

const fn greedy(short_bytes: u32, short_bits: u32, long_bits: u32) -> Search {
    Search::Greedy(Greedy {
        short_bytes,
        short_bits,
        long_bits,
        skip_after: Greedy::MAX_SKIP_AFTER,
    })
}

const fn lazy(bytes: u32) -> Search {
    Search::Lazy(Lazy {
        bytes,
        row_bits: 16,
        depth: 16,
        next_depth: 16,
        good_len: 64,
        finds_triples: false,
    })
}

/// It is meant to be as quick as libdeflate, so it tries only a part of each row.
const fn gzip_lazy(row_bits: u32, depth: usize) -> Search {
    let next_depth = depth / 3;
    let good_len = if next_depth > 0 { 16 } else { 0 };
    Search::Lazy(Lazy { bytes: 4, row_bits, depth, next_depth, good_len, finds_triples: true })
}

const fn optimal(root_bytes: u32) -> Search {
    Search::Optimal(Optimal { depth: 24, root_bytes, passes: 1 })
}

const fn gzip_optimal(depth: usize, passes: usize) -> Search {
    Search::Optimal(Optimal { depth, root_bytes: 4, passes })
}

/// A greedy search that soon looks at only every other place.
const SKIPPING: Search =
    Search::Greedy(Greedy { short_bytes: 7, short_bits: 14, long_bits: 0, skip_after: 8 });
const ONE_TABLE: Search = greedy(6, 15, 0);
/// The same two for long text, where few and long matches are as small, and quicker to write and read.
const SKIPPING_IN_TEXT: Search =
    Search::Greedy(Greedy { short_bytes: 8, short_bits: 15, long_bits: 0, skip_after: 2 });
const ONE_TABLE_IN_TEXT: Search = greedy(7, 16, 0);
/// Its first table is that of level 4, so that it forgets nothing which that level finds.
const TWO_SMALL_TABLES: Search = greedy(6, 15, 14);
const TWO_TABLES: Search = greedy(5, 14, 16);
const LAZY: Search = lazy(5);
/// The searches for the streams of records at a quick level. A code takes few bits, so only a long match of them pays.
pub(crate) const RECORD_CODES_SEARCH: Search = greedy(8, 13, 0);
const LONG_RECORD_TEXT_SEARCH: Search = greedy(4, 13, 14);
const SHORT_RECORD_TEXT_SEARCH: Search = Search::Lazy(Lazy {
    bytes: 5,
    row_bits: 12,
    depth: 4,
    next_depth: 4,
    good_len: 64,
    finds_triples: false,
});
const GZIP_GREEDY: Search = greedy(5, 14, 0);
const GZIP_SHALLOW: Search = gzip_lazy(11, 2);
const GZIP_LAZY: Search = gzip_lazy(12, 12);

/// The text of records gets a closer look if it is so small a part of its block that this takes little time.
pub(crate) fn record_text_search(text_len: usize, block_len: usize) -> Search {
    const SHORT_TEXT_ONE_IN: usize = 40;
    if text_len <= block_len / SHORT_TEXT_ONE_IN {
        SHORT_RECORD_TEXT_SEARCH
    } else {
        LONG_RECORD_TEXT_SEARCH
    }
}

/// Bytes that shrink to one part in so many are so regular that the luck of a search decides their
/// size. Other searches are then tried too, which is quick on such bytes.
pub(crate) const HIGHLY_REPETITIVE_ONE_IN: usize = 50;

/// Those other searches, for gzip's format.
#[cfg(feature = "gzip")]
pub(crate) const GZIP_RIVALS: [Search; 2] = [GZIP_GREEDY, GZIP_LAZY];

/// Long enough for its counts to be estimated from a sample.
const QUICKEST_CHUNK: usize = 100 << 10;

/// For the levels that are chosen for their speed too.
const BALANCED: CostModel =
    CostModel { read_weight: 100, estimate_margin: 12, skips_negligible_gains: true };

/// For those at which size alone counts.
const SMALLEST: CostModel =
    CostModel { read_weight: 0, estimate_margin: 50, skips_negligible_gains: false };

const PLAIN: LevelParams = LevelParams {
    level: Level::Fast,
    span_len: MIB,
    kinds: &[],
    searches: &[],
    short_searches: &[],
    gzip_searches: &[],
    cost: BALANCED,
    detection: Detection::Quick,
    chunking: Chunking::Fitted,
    sorts: false,
    default_threads: 8,
    memory: 6 * MIB,
};
const CHEAP: LevelParams =
    LevelParams { kinds: &[Kind::Symbols, Kind::Numbers, Kind::Pixels], memory: 10 * MIB, ..PLAIN };
const QUICK: LevelParams = LevelParams {
    span_len: USUAL_SPAN,
    short_searches: &[greedy(5, 14, 0)],
    kinds: &[Kind::Symbols, Kind::Numbers, Kind::Pixels, Kind::Sound],
    memory: 9 * USUAL_SPAN,
    ..CHEAP
};
const QUICKEST: LevelParams = LevelParams {
    cost: CostModel { estimate_margin: 0, ..BALANCED },
    chunking: Chunking::EvenOrStored(QUICKEST_CHUNK),
    ..QUICK
};
const USUAL: LevelParams = LevelParams {
    kinds: &[Kind::Symbols, Kind::Numbers, Kind::Pixels, Kind::Sound, Kind::Rows, Kind::Records],
    memory: 12 * USUAL_SPAN,
    short_searches: &[lazy(4)],
    ..QUICK
};
const DEEP: LevelParams = LevelParams {
    span_len: 8 * MIB,
    cost: SMALLEST,
    detection: Detection::Thorough,
    memory: 64 * MIB,
    ..USUAL
};
const SLOW: LevelParams = LevelParams {
    span_len: 16 * MIB,
    short_searches: &[lazy(4), optimal(6)],
    default_threads: 4,
    memory: 176 * MIB,
    ..DEEP
};
const SORTING: LevelParams =
    LevelParams { sorts: true, short_searches: &[lazy(4), optimal(5)], ..SLOW };

#[rustfmt::skip]
static TABLE: [LevelParams; 9] = [
    LevelParams { level: Level::Fast,    searches: &[],                              gzip_searches: &[GZIP_GREEDY],                     ..PLAIN },
    LevelParams { level: Level::Two,     searches: &[],                              gzip_searches: &[GZIP_GREEDY],                     ..CHEAP },
    LevelParams { level: Level::Three,   searches: &[SKIPPING],                         gzip_searches: &[greedy(4, 14, 14)],               ..QUICKEST },
    LevelParams { level: Level::Four,    searches: &[ONE_TABLE],                     gzip_searches: &[GZIP_SHALLOW],                    ..QUICK },
    LevelParams { level: Level::Five,    searches: &[TWO_SMALL_TABLES],              gzip_searches: &[gzip_lazy(11, 5)],                ..QUICK },
    LevelParams { level: Level::Default, searches: &[TWO_TABLES],                    gzip_searches: &[GZIP_LAZY],                       ..USUAL },
    LevelParams { level: Level::Seven,   searches: &[TWO_TABLES, LAZY],              gzip_searches: &[GZIP_LAZY, gzip_optimal(6, 1)],  ..DEEP },
    LevelParams { level: Level::Eight,   searches: &[TWO_TABLES, LAZY, optimal(6)], gzip_searches: &[GZIP_LAZY, gzip_optimal(24, 1)], ..SLOW },
    LevelParams { level: Level::Best,    searches: &[TWO_TABLES, LAZY, optimal(5)], gzip_searches: &[GZIP_LAZY, gzip_optimal(48, 2)], ..SORTING },
];

impl LevelParams {
    /// In a block of up to this length, tables weigh so much that every match counts. A whole span
    /// of this length has a method of its own.
    pub const SHORT_BLOCK: usize = 32 << 10;

    /// In a block of at least this length, the lazy search beats the greedy ones unless luck decides.
    const LONG_BLOCK: usize = MIB;

    /// Text of this length has enough long matches to do without the short ones.
    const LONG_TEXT: usize = MIB;

    /// The level's searches, as they suit a block. Where a transform was detected, a quick search may
    /// show that a slower one is not needed.
    pub fn searches_for(
        &self,
        block_len: usize,
        is_text: bool,
        is_detected: bool,
    ) -> &'static [Search] {
        let is_long_text = is_text && block_len >= Self::LONG_TEXT;
        match *self.searches {
            [SKIPPING] if is_long_text => &[SKIPPING_IN_TEXT],
            [ONE_TABLE] if is_long_text => &[ONE_TABLE_IN_TEXT],
            [TWO_TABLES, LAZY] if block_len >= Self::LONG_BLOCK && !is_detected => &[LAZY],
            _ if block_len > Self::SHORT_BLOCK => self.searches,
            _ => self.short_searches,
        }
    }

    /// The transform for one of its searches.
    pub fn repeats(&self, search: Search) -> Repeats {
        Repeats { search, chunking: self.chunking }
    }

    /// Tables of numbers repeat in threes and fours of bytes, which the greedy search does not see.
    /// In text a match of three bytes hardly ever pays.
    #[cfg(feature = "gzip")]
    pub fn gzip_searches_for(&self, is_text: bool) -> impl Iterator<Item = Search> {
        self.gzip_searches.iter().map(move |&search| match search {
            Search::Greedy(_) if !is_text => GZIP_SHALLOW,
            Search::Lazy(lazy) if is_text => Search::Lazy(Lazy { finds_triples: false, ..lazy }),
            _ => search,
        })
    }

    /// The greedy searches of lower levels, for a block that has had this quick search.
    pub fn lower_searches(&self, quick: Search) -> impl Iterator<Item = Search> {
        // A block that started with the lazy search has missed this level's greedy one too.
        let first_not_lower = if quick == LAZY { LAZY } else { self.searches[0] };
        [SKIPPING, ONE_TABLE, TWO_SMALL_TABLES, TWO_TABLES]
            .into_iter()
            .take_while(move |&search| search != first_not_lower)
    }
}

impl Level {
    /// The level with this number, if it is from 1 to 9.
    pub fn from_number(number: u8) -> Option<Self> {
        TABLE.get(usize::from(number.checked_sub(1)?)).map(|params| params.level)
    }

    /// Its number, from 1 to 9.
    pub fn number(self) -> u8 {
        1 + TABLE.iter().take_while(|params| params.level != self).count() as u8
    }

    pub(crate) fn params(self) -> &'static LevelParams {
        &TABLE[usize::from(self.number() - 1)]
    }
}
