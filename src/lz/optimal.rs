//! Optimal parsing finds the cheapest sequence of literals and matches.
//!
//! That is a shortest path in a graph whose nodes are the positions, and whose edges are literals
//! and matches at their prices. The parser works on one segment of the input at a time: it collects
//! the matches from a [`TreeFinder`], finds the path, and learns new prices from that path.

use std::ops::Range;

use super::compare::{WORD_LEN, match_len, word_at};
use super::matches::{MIN_MATCH, Match, RECENT_OFFSETS, Sink};
use super::prices::{Format, Prices};
use super::recent::RecentOffsets;
use super::trees::{Candidate, NICE_LEN, TreeFinder};
use crate::base::buffer::Workspace;
use crate::kernel::{Kernel, accelerated};

/// The parameters of optimal parsing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Optimal {
    /// The most nodes of a tree to compare with.
    pub depth: usize,
    /// The bytes whose hash picks the tree. With more, the trees are lower but miss short matches.
    pub root_bytes: u32,
    /// How often each segment is parsed, each time at the prices of the pass before.
    pub passes: usize,
}

/// Long enough to learn prices from, and short enough for its graph to stay in the L2 cache.
const SEGMENT_LEN: usize = 32 << 10;

/// The first segment starts from guessed prices, and so gets this many passes more.
const WARM_UP_PASSES: usize = 3;

/// A run with a short period has all its suffixes within one period. So only its last period is
/// inserted, and so many positions more.
const PERIOD_MARGIN: usize = 16;

/// The offset of an edge that is a literal.
const LITERAL: u32 = 0;

/// The candidates at each position of a segment. They are found once, for all passes.
#[derive(Default)]
struct MatchCache {
    candidates: Vec<Candidate>,
    /// The index of each position's first candidate, and then the number of all candidates.
    starts: Vec<u32>,
}

impl MatchCache {
    #[inline(always)]
    fn fill<S: Sink>(&mut self, finder: &mut TreeFinder, bytes: &[u8], segment: Range<usize>) {
        self.candidates.clear();
        self.starts.clear();
        let mut pos = segment.start;
        while pos < segment.end {
            let first = self.candidates.len();
            self.starts.push(first as u32);
            finder.find_and_insert(pos, |candidate| self.candidates.push(candidate));
            let mut next = pos + 1;
            if let Some(longest) = self.candidates[first..].last_mut()
                && longest.len as usize == NICE_LEN
            {
                // This match will be taken whole, so the positions within it get no candidates.
                let offset = longest.offset as usize;
                let len = match_len(&bytes[..segment.end], pos - offset, pos);
                longest.len = S::trimmed(len) as u32;
                next = pos + longest.len as usize;
                let tail_len = finder.inserted_tail_len().min(offset + PERIOD_MARGIN);
                insert_all(finder, next.saturating_sub(tail_len).max(pos + 1)..next);
                self.starts.resize(next - segment.start, self.candidates.len() as u32);
            }
            pos = next;
        }
        self.starts.push(self.candidates.len() as u32);
    }

    /// The candidates at this index of the segment, shortest first.
    #[inline(always)]
    fn at(&self, index: usize) -> &[Candidate] {
        &self.candidates[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}

#[inline(always)]
fn insert_all(finder: &mut TreeFinder, positions: Range<usize>) {
    for pos in positions {
        finder.insert(pos);
    }
}

/// What the price of the next match depends on, at the end of a path.
#[derive(Clone, Copy)]
struct State {
    /// The literals since the last match.
    literals: u32,
    recent: RecentOffsets<u32, { 1 + RECENT_OFFSETS }>,
}

impl State {
    #[inline(always)]
    fn after_edge(&self, offset: u32) -> Self {
        if offset == LITERAL {
            return Self { literals: self.literals + 1, ..*self };
        }
        let mut recent = self.recent;
        recent.push(offset);
        Self { literals: 0, recent }
    }
}

/// The price of a path that ends with a match: `base`, and an amount for the match's length.
#[derive(Clone, Copy)]
struct MatchPrice<'a> {
    base: u32,
    by_len: &'a [u32],
}

impl MatchPrice<'_> {
    #[inline(always)]
    fn plus(self, offset_price: u32) -> Self {
        Self { base: self.base + offset_price, ..self }
    }
}

/// The cheapest known path to each node. Node `n` is the position `n` bytes into the segment.
///
/// Invariant: edges lead only forward, so a node's path is final once the search has reached the
/// node. Only then is its state filled in.
#[derive(Default)]
struct Paths {
    prices: Vec<u32>,
    /// The offset and the length of each path's last edge.
    offsets: Vec<u32>,
    lens: Vec<u32>,
    states: Vec<State>,
}

impl Paths {
    /// Finds the cheapest path from `start` to the end of the bytes, and returns its last state.
    #[inline(always)]
    fn search<F: Format>(
        &mut self,
        bytes: &[u8],
        start: usize,
        first_state: State,
        cache: &MatchCache,
        prices: &F::Prices,
    ) -> State {
        let last_node = bytes.len() - start;
        self.reset(last_node, first_state, prices);
        let mut node = 0;
        while node < last_node {
            let pos = start + node;
            let price = self.prices[node];
            let state = self.states[node];
            let literals = state.literals as usize;
            // The count of literals is paid for as it grows, so that paths can be compared.
            let with_literal =
                price + prices.literal(bytes[pos]) + prices.literal_count(literals + 1)
                    - prices.literal_count(literals);
            if with_literal <= self.prices[node + 1] {
                self.set_path(node + 1, with_literal, LITERAL, 1);
            }

            let base = price + prices.literal_count(0);
            let with_match = MatchPrice { base, by_len: prices.lengths(literals, false) };
            // Offsets come cheapest first, so each is tried only at lengths that none before has.
            let mut longest = MIN_MATCH - 1;
            if F::REUSES_OFFSETS && node + WORD_LEN <= last_node {
                longest = self.relax_recent(node, bytes, pos, state, with_match, prices);
            }
            for &Candidate { len, offset } in cache.at(node) {
                let lens = longest + 1..(len as usize).min(last_node - node) + 1;
                if !lens.is_empty() {
                    longest = lens.end - 1;
                    self.relax(node, lens, offset, with_match.plus(prices.offset(offset)));
                }
            }

            node += if longest >= NICE_LEN { longest } else { 1 };
            let previous = &self.states[node - self.lens[node] as usize];
            self.states[node] = previous.after_edge(self.offsets[node]);
        }
        self.states[last_node]
    }

    /// Leaves only the empty path to node 0.
    #[inline(always)]
    fn reset(&mut self, last_node: usize, first_state: State, prices: &impl Prices) {
        self.prices.clear();
        self.prices.resize(last_node + 1, u32::MAX);
        self.offsets.resize(last_node + 1, 0);
        self.lens.resize(last_node + 1, 0);
        self.states.resize(last_node + 1, first_state);
        self.prices[0] = prices.literal_count(first_state.literals as usize);
        self.states[0] = first_state;
    }

    #[inline(always)]
    fn set_path(&mut self, node: usize, price: u32, offset: u32, len: usize) {
        self.prices[node] = price;
        self.offsets[node] = offset;
        self.lens[node] = len as u32;
    }

    /// Tries a match from `node` at each of the lengths, or a very long one at its full length only.
    #[inline(always)]
    fn relax(&mut self, node: usize, lens: Range<usize>, offset: u32, price: MatchPrice) {
        let lens = if lens.end > NICE_LEN { lens.end - 1..lens.end } else { lens };
        for len in lens {
            let target = node + len;
            let price = price.base + price.by_len[len.min(NICE_LEN)];
            if price < self.prices[target] {
                self.set_path(target, price, offset, len);
            }
        }
    }

    /// Tries each recent offset from `node`, which is at `pos`. Returns the length of the longest
    /// match, and at least `MIN_MATCH - 1`.
    #[inline(always)]
    fn relax_recent(
        &mut self,
        node: usize,
        bytes: &[u8],
        pos: usize,
        state: State,
        with_match: MatchPrice,
        prices: &impl Prices,
    ) -> usize {
        /// Shifts out all but a word's first `MIN_MATCH` bytes.
        const OTHER_BITS: usize = 8 * (WORD_LEN - MIN_MATCH);
        let word = word_at(bytes, pos);
        let mut longest = MIN_MATCH - 1;
        for (age, offset) in state.recent.0.into_iter().enumerate() {
            let source = pos.wrapping_sub(offset as usize);
            if source >= pos || (word_at(bytes, source) ^ word) << OTHER_BITS != 0 {
                continue;
            }
            let lens = longest + 1..match_len(bytes, source, pos) + 1;
            if !lens.is_empty() {
                longest = lens.end - 1;
                let is_last_offset = age == 0;
                let price = if is_last_offset {
                    let by_len = prices.lengths(state.literals as usize, is_last_offset);
                    MatchPrice { by_len, ..with_match }
                } else {
                    with_match.plus(prices.recent_offset(age - 1))
                };
                self.relax(node, lens, offset, price);
            }
        }
        longest
    }

    /// Collects the matches of the cheapest path, by following it back from its end.
    fn backtrack(&self, matches: &mut Vec<Match>) {
        matches.clear();
        let mut node = self.prices.len() - 1;
        while node > 0 {
            let len = self.lens[node];
            let offset = self.offsets[node];
            node -= len as usize;
            if offset != LITERAL {
                matches.push(Match { literals: self.states[node].literals, len, offset });
            }
        }
        matches.reverse();
    }
}

impl Optimal {
    pub(super) fn parse<F: Format>(
        self,
        kernel: Kernel,
        bytes: &[u8],
        start: usize,
        format: &mut F,
    ) {
        let memory = &mut Workspace::default();
        let mut finder = TreeFinder::new(bytes, self.depth, self.root_bytes, F::MAX_OFFSET, memory);
        insert_all(&mut finder, 0..start);
        let mut cache = MatchCache::default();
        let mut paths = Paths::default();
        let mut matches = Vec::new();
        let mut prices = format.prices();
        let mut state = State { literals: 0, recent: RecentOffsets::filled_with(1) };
        let mut held = None;
        for segment_start in (start..bytes.len()).step_by(SEGMENT_LEN) {
            let segment_end = bytes.len().min(segment_start + SEGMENT_LEN);
            accelerated!(kernel, cache.fill::<F>(&mut finder, bytes, segment_start..segment_end));
            let bytes = &bytes[..segment_end];
            let first_state = state;
            let anchor = segment_start - first_state.literals as usize;
            let earlier_prices = prices.clone();
            let warm_up_passes = if segment_start == start { WARM_UP_PASSES } else { 0 };
            for _ in 0..self.passes + warm_up_passes {
                state = accelerated!(
                    kernel,
                    paths.search::<F>(bytes, segment_start, first_state, &cache, &prices)
                );
                paths.backtrack(&mut matches);
                // Only the latest pass over a segment counts towards the prices.
                prices.clone_from(&earlier_prices);
                prices.learn(&bytes[anchor..], &matches);
            }
            held = put_all_but_last(held, &mut matches, format);
        }
        format.put(held.as_slice());
    }
}

/// Hands on the match that was held back, and a segment's matches but the last, which it returns.
/// A match is held back so that it can be merged with its continuation in the next segment.
fn put_all_but_last(
    held: Option<Match>,
    matches: &mut Vec<Match>,
    sink: &mut impl Sink,
) -> Option<Match> {
    match (held, matches.first_mut()) {
        (Some(held), Some(first)) if first.literals == 0 && first.offset == held.offset => {
            *first = Match { len: held.len + first.len, ..held };
        }
        _ => sink.put(held.as_slice()),
    }
    let last = matches.pop();
    sink.put(matches);
    last
}
