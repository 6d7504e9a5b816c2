//! From a block to its bitstream.

use super::codes::for_each_field;
use super::search::{Searcher, Tables};
use super::{Dictionary, MAX_BLOCK_LEN};
use crate::huffman::MAX_CODE_BITS;
use crate::kernel::{Kernel, accelerated};
use crate::low_bits::{BitWriter, Split, Waiting};

/// What a count, a length and an offset take at most, with their raw bits.
const MOST_MATCH_BITS: usize = 3 * 32;

pub struct Writer {
    kernel: Kernel,
    dictionary: Dictionary,
    searcher: Searcher,
}

impl Writer {
    pub fn new(kernel: Kernel, dictionary: &Dictionary) -> Self {
        Self { kernel, dictionary: dictionary.clone(), searcher: Searcher::new(&dictionary.0.text) }
    }

    /// Appends a 0 bit and the block's codes.
    pub fn write(&mut self, block: &[u8], output: &mut Vec<u8>) {
        debug_assert!(block.len() <= MAX_BLOCK_LEN);
        let contents = &*self.dictionary.0;
        let tables = contents.tables.get_or_init(|| Tables::new(&contents.text));
        let matches = accelerated!(self.kernel, self.searcher.parse(tables, block));
        let most_bits = MAX_CODE_BITS * block.len() + MOST_MATCH_BITS * (matches.len() + 1);
        BitWriter::append(output, &mut Waiting::default(), most_bits as u64, |writer| {
            writer.put(0, 1);
            for_each_field(
                block,
                matches,
                #[inline(always)]
                |field, Split { symbol, width, raw }| {
                    let (bits, length) = contents.codes.of(field).of_symbol(symbol as u8);
                    writer.put(bits, length);
                    writer.put(raw, width);
                    writer.flush();
                },
            );
            writer.align();
        });
    }
}
