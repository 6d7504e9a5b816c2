//! Every search gives true matches, and finds those that it is for.

use fastrand::Rng;

use super::*;
use crate::Level;

/// Takes matches within a window, at prices that never change.
#[derive(Default)]
struct List<const WINDOW: usize>(Vec<Match>);

#[derive(Clone)]
struct Fixed;

impl Prices for Fixed {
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

impl<const WINDOW: usize> Sink for List<WINDOW> {
    const MAX_OFFSET: usize = WINDOW;
    const REUSES_OFFSETS: bool = WINDOW > 1 << 16;

    fn put(&mut self, matches: &[Match]) {
        self.0.extend(matches);
    }
}

impl<const WINDOW: usize> Format for List<WINDOW> {
    type Prices = Fixed;

    fn prices(&self) -> Fixed {
        Fixed
    }
}

/// Checks each match, and returns the bytes that they leave.
fn literals_left<const WINDOW: usize>(search: Search, bytes: &[u8]) -> usize {
    let (mut list, mut at, mut left) = (List::<WINDOW>::default(), 0, bytes.len());
    MatchFinder::new(Kernel::default()).parse(search, bytes, 0, &mut list);
    for found in list.0 {
        let [literals, len, offset] =
            [found.literals, found.len, found.offset].map(|it| it as usize);
        at += literals;
        assert!(len >= MIN_MATCH && (1..=WINDOW.min(at)).contains(&offset), "{search:?}");
        assert!(bytes[at..][..len] == bytes[at - offset..][..len], "{search:?}");
        (at, left) = (at + len, left - len);
    }
    left
}

fn noise(rng: &mut Rng, len: usize) -> Vec<u8> {
    Vec::from_iter((0..len).map(|_| rng.u8(..)))
}

fn all_params() -> impl Iterator<Item = &'static crate::choose::level::LevelParams> {
    (1..=9).filter_map(Level::from_number).map(Level::params)
}

#[test]
fn matches_are_true_and_within_the_window() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..40 {
        let (len, mut bytes) = ((rng.f64() * 16.0).exp2() as usize, vec![0]);
        while bytes.len() < len {
            let offset = rng.usize(1..=bytes.len());
            (0..rng.usize(..2000) >> rng.u32(..9))
                .for_each(|_| bytes.push(bytes[bytes.len() - offset]));
            bytes.extend((0..rng.usize(..30)).map(|_| rng.u8(..)));
        }
        literals_left::<MAX_LEN>(Search::Far, &bytes);
        for effort in all_params() {
            effort.searches.iter().for_each(|&it| _ = literals_left::<MAX_LEN>(it, &bytes));
            effort.gzip_searches.iter().for_each(|&it| _ = literals_left::<1000>(it, &bytes));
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
fn the_thorough_search_keeps_finding_copies_of_a_page_in_a_short_window() {
    let page = noise(&mut Rng::with_seed(5), 24_000);
    let search = Search::Optimal(Optimal { depth: 8, root_bytes: 4, passes: 1 });
    assert!(literals_left::<{ 32 << 10 }>(search, &page.repeat(9)) < page.len() + 100);
}

#[test]
fn anchors_tell_long_repeats_from_short_ones_and_from_none() {
    let mut rng = Rng::with_seed(6);
    let unique = noise(&mut rng, 400_000);
    let pieces = Vec::from_iter(unique.chunks(100).take(20));
    let short = Vec::from_iter((0..4000).map(|_| pieces[rng.usize(..20)])).concat();
    let repeated = |bytes: &[u8]| RepeatProbe::new(bytes).repeated(0..bytes.len());
    assert_eq!(repeated(&unique), Repeated { any: 0, long: 0 });
    assert_eq!(repeated(&short), Repeated { any: 100, long: 0 });
    assert!(repeated(&unique.repeat(2)).long >= 80);
}
