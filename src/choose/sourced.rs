//! Bodies with far copies, and bodies that start from a dictionary.

use super::Chooser;
use super::best::Best;
use super::decide;
use crate::base::block::Block;
use crate::base::varint::put_size;
use crate::kernel::accelerated;
use crate::method::list::{self, DICTIONARY, PIECES_FOLLOW};
use crate::method::short::MAX_BLOCK_LEN;
use crate::reference::dictionary::{Dictionary, DictionaryMatcher};
use crate::reference::far::{self, FarCopy, FarHeader};

/// Pieces that are so much longer than their bytes give way to one plain piece.
const MOST_GROWTH: usize = 16;

impl Chooser {
    /// Appends the body of a whole span with these copies, or without if that is smaller. Returns its method.
    pub fn encode_far(
        &mut self,
        span: Block,
        reach: FarHeader,
        copies: &[FarCopy],
        output: &mut Vec<u8>,
    ) -> u8 {
        let (len, copied_len, method) = (
            span.bytes.len(),
            far::copied_len(copies),
            list::far_method(reach.old.is_some(), reach.window.is_some()),
        );
        reach.write(output);
        let (mut best, mut is_trusted) = (Best::new(output), false);
        if decide::tries_far_copies(len, copied_len) {
            best.offer(|output| {
                let [list_len, rest_len] = self.write_copies(span, copies, output);
                is_trusted = decide::trusts_far_copies(len, copied_len, list_len, rest_len);
                Some(method)
            });
        }
        if !is_trusted || best.len() > len {
            best.offer(|output| {
                put_size(output, 0);
                self.write_pieces(span, output);
                Some(method)
            });
        }
        method
    }

    /// Returns what the copies took, and what the bytes between them did.
    fn write_copies(
        &mut self,
        span: Block,
        copies: &[FarCopy],
        output: &mut Vec<u8>,
    ) -> [usize; 2] {
        let start = output.len();
        put_size(output, copies.len());
        for (index, bytes) in far::list::encode(copies, span.offset).iter().enumerate() {
            if far::list::has_own_len(index) {
                put_size(output, bytes.len());
            }
            self.write_pieces(Block { bytes, offset: 0 }, output);
        }
        let middle = output.len();
        let gaps = Vec::from_iter(far::gaps(copies, span.bytes.len()).map(|gap| &span.bytes[gap]));
        self.write_pieces(Block { bytes: &gaps.concat(), offset: span.offset }, output);
        [middle - start, output.len() - middle]
    }

    /// Appends the bytes as the blocks that they would become, each with only its length and method.
    fn write_pieces(&mut self, span: Block, output: &mut Vec<u8>) {
        let (start, len) = (output.len(), span.bytes.len());
        if len == 0 {
            return;
        }
        for choice in self.cut(span) {
            write_piece(choice.range().len(), output, |output| {
                self.encode_block(span, choice, output)
            });
        }
        if output.len() - start > len + MOST_GROWTH {
            output.truncate(start);
            write_piece(len, output, |output| self.encode_plainly(span.bytes, output));
        }
    }

    /// Appends the body of a whole span that names a dictionary, and returns its method.
    pub fn encode_from(
        &mut self,
        dictionary: &Dictionary,
        matcher: &mut DictionaryMatcher,
        span: Block,
        output: &mut Vec<u8>,
    ) -> u8 {
        let (len, mut best) = (span.bytes.len(), Best::new(output));
        if len <= MAX_BLOCK_LEN {
            best.offer(|output| {
                let (kernel, tables) = (self.parts[0].kernel, dictionary.index());
                let matches = accelerated!(kernel, matcher.parse(tables, span.bytes));
                self.short.write(span.bytes, matches, dictionary.codes(), &mut self.chunks, output);
                Some(DICTIONARY.number)
            });
        }
        if decide::rivals_dictionary(len, best.len()) {
            best.offer(|output| {
                output.push(PIECES_FOLLOW);
                self.write_pieces(span, output);
                Some(DICTIONARY.number)
            });
        }
        DICTIONARY.number
    }
}

fn write_piece(len: usize, output: &mut Vec<u8>, write_body: impl FnOnce(&mut Vec<u8>) -> u8) {
    put_size(output, len);
    let place = output.len();
    output.push(0);
    let method = write_body(output);
    output[place] = method;
}
