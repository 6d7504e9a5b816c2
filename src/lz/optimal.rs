//! The cheapest parse: a shortest path, whose nodes are the places and whose edges are literals and
//! matches at their prices. It works on a piece at a time, and learns the prices from each.

use std::ops::Range;

use super::text::{match_len, word_at};
use super::trees::{Found, NICE_LEN, Trees};
use super::{Format, MIN_MATCH, Match, Optimal, Prices, RECENT_OFFSETS};
use crate::base::buffer::Workspace;
use crate::kernel::{Kernel, accelerated};

/// Long enough to learn prices from, and short enough for its steps to stay in the L2 cache.
const PIECE_LEN: usize = 32 << 10;

/// The first piece has only guesses to go by, and so gets this many passes more.
const WARM_UP_PASSES: usize = 3;

/// The last offset, and the recent ones before it.
type History = [u32; 1 + RECENT_OFFSETS];

/// The matches at each place of a piece.
#[derive(Default)]
struct Choices {
    found: Vec<Found>,
    /// Where each place's matches start in `found`, and then where the last one's end.
    starts: Vec<u32>,
}

impl Choices {
    #[inline(always)]
    fn gather<F: Format>(&mut self, trees: &mut Trees, bytes: &[u8], piece: Range<usize>) {
        self.found.clear();
        self.starts.clear();
        let mut at = piece.start;
        while at < piece.end {
            let first = self.found.len();
            self.starts.push(first as u32);
            trees.insert(at, |found| self.found.push(found));
            let mut next = at + 1;
            if let Some(last) =
                self.found[first..].last_mut().filter(|last| last.len as usize == NICE_LEN)
            {
                last.len = F::trimmed(match_len(&bytes[..piece.end], at - last.offset as usize, at))
                    as u32;
                next = at + last.len as usize;
                // In a run of a short period, one period has all the texts that there are.
                let tail = trees.remembered_tail().min(last.offset as usize + 16);
                (next.saturating_sub(tail).max(at + 1)..next)
                    .for_each(|at| trees.insert(at, |_| ()));
                self.starts.resize(next - piece.start, self.found.len() as u32);
            }
            at = next;
        }
        self.starts.push(self.found.len() as u32);
    }

    #[inline(always)]
    fn at(&self, index: usize) -> &[Found] {
        &self.found[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}

/// What a way to a place leaves behind for the prices of later matches.
#[derive(Clone, Copy)]
struct State {
    literals: u32,
    history: History,
}

impl State {
    #[inline(always)]
    fn after_match(&self, offset: u32) -> Self {
        let mut history = self.history;
        if offset != history[0] {
            history = std::array::from_fn(|age| if age == 0 { offset } else { history[age - 1] });
        }
        Self { literals: 0, history }
    }
}

/// The cheapest known way to each place of a piece: its price, and its last edge.
#[derive(Default)]
struct Ways {
    prices: Vec<u32>,
    /// 0 for a literal.
    offsets: Vec<u32>,
    lens: Vec<u32>,
    states: Vec<State>,
}

impl Ways {
    /// Tries a match from place `from` at each of the lengths.
    #[inline(always)]
    fn relax(&mut self, from: usize, lens: Range<usize>, offset: u32, base: u32, by_len: &[u32]) {
        let lens = if lens.end > NICE_LEN { lens.end - 1..lens.end } else { lens };
        for len in lens {
            let (to, price) = (from + len, base + by_len[len.min(NICE_LEN)]);
            if price < self.prices[to] {
                (self.prices[to], self.offsets[to], self.lens[to]) = (price, offset, len as u32);
            }
        }
    }

    /// Finds the cheapest way through the piece, which ends where the bytes do.
    #[inline(always)]
    fn explore<F: Format>(
        &mut self,
        bytes: &[u8],
        start: usize,
        first: State,
        choices: &Choices,
        prices: &F::Prices,
    ) -> State {
        let len = bytes.len() - start;
        self.prices.clear();
        self.prices.resize(len + 1, u32::MAX);
        self.offsets.resize(len + 1, 0);
        self.lens.resize(len + 1, 0);
        self.states.resize(len + 1, first);
        (self.prices[0], self.states[0]) = (prices.literal_count(first.literals as usize), first);
        let mut index = 0;
        while index < len {
            let (at, price, state) = (start + index, self.prices[index], self.states[index]);
            let literals = state.literals as usize;
            let with_literal =
                price + prices.literal(bytes[at]) + prices.literal_count(literals + 1)
                    - prices.literal_count(literals);
            if with_literal <= self.prices[index + 1] {
                (self.prices[index + 1], self.offsets[index + 1], self.lens[index + 1]) =
                    (with_literal, 0, 1);
            }

            let (base, by_len) = (price + prices.literal_count(0), prices.lengths(literals, false));
            // A dearer offset is worth trying only at lengths that no cheaper one has.
            let mut longest = MIN_MATCH - 1;
            if F::REUSES_OFFSETS && index + 8 <= len {
                let word = word_at(bytes, at);
                for (age, offset) in state.history.into_iter().enumerate() {
                    let earlier = at.wrapping_sub(offset as usize);
                    if earlier >= at
                        || (word_at(bytes, earlier) ^ word) << (64 - 8 * MIN_MATCH) != 0
                    {
                        continue;
                    }
                    let lens = longest + 1..match_len(bytes, earlier, at) + 1;
                    if !lens.is_empty() {
                        longest = lens.end - 1;
                        let (base, by_len) = match age.checked_sub(1) {
                            None => (base, prices.lengths(literals, true)),
                            Some(age) => (base + prices.recent_offset(age), by_len),
                        };
                        self.relax(index, lens, offset, base, by_len);
                    }
                }
            }
            for &Found { len: found_len, offset } in choices.at(index) {
                let lens = longest + 1..(found_len as usize).min(len - index) + 1;
                if !lens.is_empty() {
                    longest = lens.end - 1;
                    self.relax(index, lens, offset, base + prices.offset(offset), by_len);
                }
            }

            index += if longest >= NICE_LEN { longest } else { 1 };
            let before = &self.states[index - self.lens[index] as usize];
            self.states[index] = match self.offsets[index] {
                0 => State { literals: before.literals + 1, ..*before },
                offset => before.after_match(offset),
            };
        }
        self.states[len]
    }

    /// Follows the cheapest way back from its end.
    fn trace(&self, matches: &mut Vec<Match>) {
        matches.clear();
        let mut index = self.prices.len() - 1;
        while index > 0 {
            let (len, offset) = (self.lens[index], self.offsets[index]);
            index -= len as usize;
            if offset > 0 {
                matches.push(Match { literals: self.states[index].literals, len, offset });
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
        let mut memory = Workspace::default();
        let mut trees = Trees::new(bytes, self, F::MAX_OFFSET, &mut memory);
        (0..start).for_each(|at| trees.insert(at, |_| ()));
        let (mut choices, mut ways, mut matches) =
            (Choices::default(), Ways::default(), Vec::new());
        let (mut prices, mut state) = (format.prices(), State { literals: 0, history: [1; _] });
        // The last match so far, which the next piece may carry on.
        let mut held: Option<Match> = None;
        for piece_start in (start..bytes.len()).step_by(PIECE_LEN) {
            let piece = piece_start..bytes.len().min(piece_start + PIECE_LEN);
            accelerated!(kernel, choices.gather::<F>(&mut trees, bytes, piece.clone()));
            let (text, first, known) = (&bytes[..piece.end], state, prices.clone());
            for _ in 0..self.passes + if piece.start == start { WARM_UP_PASSES } else { 0 } {
                state = accelerated!(
                    kernel,
                    ways.explore::<F>(text, piece.start, first, &choices, &prices)
                );
                ways.trace(&mut matches);
                prices.clone_from(&known);
                prices.learn(&text[piece.start - first.literals as usize..], &matches);
            }
            match (held, matches.first_mut()) {
                (Some(last), Some(next)) if next.literals == 0 && next.offset == last.offset => {
                    *next = Match { len: last.len + next.len, ..last };
                }
                _ => format.put(held.as_slice()),
            }
            held = matches.pop();
            format.put(&matches);
        }
        format.put(held.as_slice());
    }
}
