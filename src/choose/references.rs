//! The bodies that refer to something outside their block: far copies, or a dictionary.
//!
//! Each has two candidates: one that uses its reference, and one of *pieces*, which are the blocks that
//! the bytes would have become without it.

use std::cell::OnceCell;

use super::Chooser;
use super::best::Best;
use super::cost::{Cost, percent_of, scaled};
use super::regions::find_regions;
use crate::base::block::Block;
use crate::base::varint::put_size;
use crate::kernel::accelerated;
use crate::method::list::{self, DICTIONARY, PIECES_FOLLOW};
use crate::method::short::MAX_BLOCK_LEN;
use crate::reference::FarMatches;
use crate::reference::far::{self, FarCopy};

/// Pieces that are so much longer than their bytes give way to one plain piece.
const MOST_GROWTH: usize = 16;

/// Far copies must cover more than one byte in so many to be worth writing a span twice.
const LEAST_COPIED_ONE_IN: usize = 64;

/// A shorter span is soon written both with its copies and without.
const LEAST_LEN_FOR_ESTIMATE: usize = 128 << 10;

/// Without its far copy, a byte still takes at least one part in so many of what one between the copies does.
const UNCOPIED_ONE_IN: usize = 6;

/// To gain one part in so many of its size, a span is not written twice.
const NEGLIGIBLE_GAIN_ONE_IN: usize = 128;

/// From this length on, a block may do better with codes of its own than with a dictionary's.
const LEAST_LEN_FOR_OWN_CODES: usize = 4 << 10;

/// Without a dictionary, a shorter block keeps at least this of its length.
const LOW_WITHOUT_DICTIONARY_PERCENT: usize = 75;

impl Chooser {
    /// Appends the body of a whole span that has a far header, and returns its method.
    pub(super) fn write_with_far_copies(
        &mut self,
        span: Block,
        far: &FarMatches,
        output: &mut Vec<u8>,
    ) -> u8 {
        let method = list::far_method(far.header.old.is_some(), far.header.window.is_some());
        let span_len = span.bytes.len();
        let copied_len = far::copied_len(&far.copies);
        far.header.write(output);
        let mut best = Best::new(self.params.cost, span_len, output);
        let mut without_copies = Cost::UNKNOWN;
        if copied_len > span_len / LEAST_COPIED_ONE_IN {
            best.consider(Cost::UNKNOWN, |output| {
                let rest_len = self.write_copies(span, &far.copies, output);
                if span_len >= LEAST_LEN_FOR_ESTIMATE
                    && (2 * copied_len >= span_len || self.gets_only_searches(span))
                {
                    without_copies = cost_without_copies(span_len, copied_len, rest_len);
                }
                Some(method)
            });
        }
        best.consider(without_copies, |output| {
            put_size(output, 0);
            self.write_pieces(span, output);
            Some(method)
        });
        method
    }

    /// Whether nothing in the span is detected as records or measurements. Copies would cut those to shreds,
    /// so that the bytes between them would not show what the whole span takes.
    fn gets_only_searches(&mut self, span: Block) -> bool {
        let regions = find_regions(span, self.params, &OnceCell::new(), &mut self.parts[0]);
        regions.iter().all(|region| region.estimates.is_empty())
            && !self.has_promising_records(span)
    }

    /// Returns what the bytes between the copies took.
    fn write_copies(&mut self, span: Block, copies: &[FarCopy], output: &mut Vec<u8>) -> usize {
        put_size(output, copies.len());
        for (index, bytes) in far::list::encode(copies, span.offset).iter().enumerate() {
            if far::list::has_own_len(index) {
                put_size(output, bytes.len());
            }
            self.write_pieces(Block { bytes, offset: 0 }, output);
        }
        let rest_start = output.len();
        let gaps = Vec::from_iter(far::gaps(copies, span.bytes.len()).map(|gap| &span.bytes[gap]));
        self.write_pieces(Block { bytes: &gaps.concat(), offset: span.offset }, output);
        output.len() - rest_start
    }

    /// Appends the body of a whole span that names the dictionary, and returns its method.
    pub(super) fn write_with_dictionary(&mut self, span: Block, output: &mut Vec<u8>) -> u8 {
        let len = span.bytes.len();
        let mut best = Best::new(self.params.cost, len, output);
        if let Some((dictionary, matcher)) = &mut self.dictionary
            && len <= MAX_BLOCK_LEN
        {
            best.consider(Cost::UNKNOWN, |output| {
                let tables = dictionary.index();
                let matches = accelerated!(self.parts[0].kernel, matcher.parse(tables, span.bytes));
                self.short.write(span.bytes, matches, dictionary.codes(), &mut self.chunks, output);
                Some(DICTIONARY.number)
            });
        }
        best.consider(cost_without_dictionary(len), |output| {
            output.push(PIECES_FOLLOW);
            self.write_pieces(span, output);
            Some(DICTIONARY.number)
        });
        DICTIONARY.number
    }

    /// Appends the bytes as the blocks that they would become, each with only its length and method.
    fn write_pieces(&mut self, span: Block, output: &mut Vec<u8>) {
        let start = output.len();
        let len = span.bytes.len();
        if len == 0 {
            return;
        }
        for choice in self.split_without_references(span) {
            write_piece(choice.range().len(), output, |output| {
                self.write_choice(span, choice, output)
            });
        }
        if output.len() - start > len + MOST_GROWTH {
            output.truncate(start);
            write_piece(len, output, |output| self.writer(span).write_plain(span.bytes, output));
        }
    }
}

fn write_piece(len: usize, output: &mut Vec<u8>, write_body: impl FnOnce(&mut Vec<u8>) -> u8) {
    put_size(output, len);
    let method_position = output.len();
    output.push(0);
    let method = write_body(output);
    output[method_position] = method;
}

/// A low estimate for a span without its far copies, by what the bytes between them took.
fn cost_without_copies(span_len: usize, copied_len: usize, rest_len: usize) -> Cost {
    let uncopied_len = span_len - copied_len;
    let copied_cost = scaled(rest_len, copied_len, uncopied_len) / UNCOPIED_ONE_IN;
    let low_len = copied_cost.saturating_add(rest_len + rest_len / NEGLIGIBLE_GAIN_ONE_IN);
    // A body that comes near the length of its bytes always gets a rival, so that none exceeds its limit.
    Cost::of_len(low_len.min(span_len / 2))
}

fn cost_without_dictionary(len: usize) -> Cost {
    if len >= LEAST_LEN_FOR_OWN_CODES {
        return Cost::UNKNOWN;
    }
    Cost::of_len(percent_of(len, LOW_WITHOUT_DICTIONARY_PERCENT))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_written_without_its_far_copies_unless_they_are_cheap() {
        const MB: usize = 1_000_000;
        for (copied_len, list_len, expected) in
            [(MB, 20, false), (900_000, 9000, false), (900_000, 90_000, true), (40_000, 9000, true)]
        {
            // What is left shrinks to a quarter.
            let rest_len = (MB - copied_len) / 4;
            let low = cost_without_copies(MB, copied_len, rest_len);
            assert_eq!(low.len < list_len + rest_len, expected, "{copied_len} {list_len}");
        }
    }

    #[test]
    fn a_dictionary_has_a_rival_only_for_long_blocks_and_those_that_it_does_not_suit() {
        for (len, coded_len, expected) in [(300, 60, false), (300, 280, true), (9000, 900, true)] {
            assert_eq!(cost_without_dictionary(len).len < coded_len, expected, "{len} {coded_len}");
        }
    }
}
