//! Every search gives true matches, and finds those that it is for.

use fastrand::Rng;

use super::*;
use crate::kernel::Kernel;

const fn greedy(short_bytes: u32, short_bits: u32, long_bits: u32) -> Greedy {
    Greedy { short_bytes, short_bits, long_bits, skip_after: Greedy::MAX_SKIP_AFTER }
}

const fn lazy(bytes: u32) -> Lazy {
    Lazy { bytes, row_bits: 16, depth: 16, next_depth: 16, good_len: 64, finds_triples: false }
}

const fn lazy_with_triples(row_bits: u32, depth: usize, good_len: usize) -> Lazy {
    Lazy { bytes: 4, row_bits, depth, next_depth: depth / 3, good_len, finds_triples: true }
}

/// Searches for a format that has no window, and reuses offsets.
const UNLIMITED_SEARCHES: &[Search] = &[
    Search::Far,
    Search::Greedy(Greedy { skip_after: 8, ..greedy(7, 14, 0) }),
    Search::Greedy(Greedy { skip_after: 2, ..greedy(8, 15, 0) }),
    Search::Greedy(greedy(6, 15, 0)),
    Search::Greedy(greedy(7, 16, 0)),
    Search::Greedy(greedy(6, 15, 14)),
    Search::Greedy(greedy(5, 14, 16)),
    Search::Lazy(lazy(4)),
    Search::Lazy(lazy(5)),
    Search::Optimal(Optimal { depth: 24, root_bytes: 6, passes: 1 }),
    Search::Optimal(Optimal { depth: 24, root_bytes: 5, passes: 1 }),
];

/// Searches for a format like deflate, which has a short window and reuses no offsets.
const WINDOWED_SEARCHES: &[Search] = &[
    Search::Greedy(greedy(5, 14, 0)),
    Search::Greedy(greedy(4, 14, 14)),
    Search::Lazy(lazy_with_triples(11, 2, 0)),
    Search::Lazy(lazy_with_triples(11, 5, 16)),
    Search::Lazy(lazy_with_triples(12, 12, 16)),
    Search::Lazy(Lazy { finds_triples: false, ..lazy_with_triples(12, 12, 16) }),
    Search::Optimal(Optimal { depth: 6, root_bytes: 4, passes: 1 }),
    Search::Optimal(Optimal { depth: 24, root_bytes: 4, passes: 1 }),
    Search::Optimal(Optimal { depth: 48, root_bytes: 4, passes: 2 }),
];

/// Takes matches within a window, at prices that never change.
#[derive(Default)]
struct Collector<const WINDOW: usize>(Vec<Match>);

#[derive(Clone)]
struct FixedPrices;

impl Prices for FixedPrices {
    fn learn(&mut self, _: &[u8], _: &[Match]) {}

    fn literal(&self, _: u8) -> u32 {
        8
    }

    fn lengths(&self, _: usize, _: bool) -> &[u32] {
        &[8; 259]
    }

    fn offset(&self, _: u32) -> u32 {
        12
    }
}

impl<const WINDOW: usize> Sink for Collector<WINDOW> {
    const MAX_OFFSET: usize = WINDOW;
    const REUSES_OFFSETS: bool = WINDOW > 1 << 16;

    fn put(&mut self, matches: &[Match]) {
        self.0.extend(matches);
    }
}

impl<const WINDOW: usize> Format for Collector<WINDOW> {
    type Prices = FixedPrices;

    fn prices(&self) -> FixedPrices {
        FixedPrices
    }
}

/// Checks each match, and returns the bytes that they leave.
fn literals_left<const WINDOW: usize>(search: Search, bytes: &[u8]) -> usize {
    let mut matches = Collector::<WINDOW>::default();
    MatchFinder::new(Kernel::default()).parse(search, bytes, 0, &mut matches);
    let mut pos = 0;
    let mut left = bytes.len();
    for found in matches.0 {
        let len = found.len as usize;
        let offset = found.offset as usize;
        pos += found.literals as usize;
        assert!(len >= MIN_MATCH && (1..=WINDOW.min(pos)).contains(&offset), "{search:?}");
        assert!(bytes[pos..][..len] == bytes[pos - offset..][..len], "{search:?}");
        pos += len;
        left -= len;
    }
    left
}

fn noise(rng: &mut Rng, len: usize) -> Vec<u8> {
    Vec::from_iter((0..len).map(|_| rng.u8(..)))
}

/// Up to about 64 KiB of matches, of all lengths and offsets, with literals between them.
fn random_repeats(rng: &mut Rng) -> Vec<u8> {
    let len = (rng.f64() * 16.0).exp2() as usize;
    let mut bytes = vec![0];
    while bytes.len() < len {
        let offset = rng.usize(1..=bytes.len());
        let match_len = rng.usize(..2000) >> rng.u32(..9);
        for _ in 0..match_len {
            bytes.push(bytes[bytes.len() - offset]);
        }
        let literals = rng.usize(..30);
        bytes.extend(noise(rng, literals));
    }
    bytes
}

#[test]
fn matches_are_true_and_within_the_window() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..40 {
        let bytes = random_repeats(&mut rng);
        for &search in UNLIMITED_SEARCHES {
            literals_left::<MAX_LEN>(search, &bytes);
        }
        for &search in WINDOWED_SEARCHES {
            literals_left::<1000>(search, &bytes);
        }
    }
}

#[test]
fn the_far_search_finds_shuffled_pages_and_leaves_whole_numbers() {
    let mut rng = Rng::with_seed(4);
    let mut pages = Vec::from_iter((0..100).map(|_| noise(&mut rng, 4096)));
    let first = pages.concat();
    rng.shuffle(&mut pages);
    let bytes = [first, pages.concat()].concat();
    let left = literals_left::<MAX_LEN>(Search::Far, &bytes);
    assert!(left < bytes.len() / 2 + 100 * 24 && (bytes.len() - left).is_multiple_of(24));
}

#[test]
fn optimal_parsing_keeps_finding_copies_of_a_page_in_a_short_window() {
    let page = noise(&mut Rng::with_seed(5), 24_000);
    let search = Search::Optimal(Optimal { depth: 8, root_bytes: 4, passes: 1 });
    assert!(literals_left::<{ 32 << 10 }>(search, &page.repeat(9)) < page.len() + 100);
}

#[test]
fn the_probe_tells_long_repeats_from_short_ones_and_from_none() {
    let mut rng = Rng::with_seed(6);
    let unique = noise(&mut rng, 400_000);
    let pieces = Vec::from_iter(unique.chunks(100).take(20));
    let short = Vec::from_iter((0..4000).map(|_| pieces[rng.usize(..20)])).concat();
    let repeated = |bytes: &[u8]| RepeatProbe::new(bytes).repeated(0..bytes.len());
    assert_eq!(repeated(&unique), super::probe::Repeated { any: 0, long: 0 });
    assert_eq!(repeated(&short), super::probe::Repeated { any: 100, long: 0 });
    assert!(repeated(&unique.repeat(2)).long >= 80);
}
