//! Puts headers and checksums around the bodies that the chooser makes.

use super::record::{BlockHeader, End, MAGIC, start_checksum};
use crate::key::{Key, KeyId};
use crate::method::{Choice, Chooser, WHOLE_UP_TO};
use crate::options::Options;
use crate::transform::Block;

pub struct BlockEncoder {
    key: Option<KeyId>,
    chooser: Chooser,
    header: Vec<u8>,
}

impl BlockEncoder {
    pub fn new(options: &Options) -> Self {
        let key = options.key.as_ref().map(Key::id);
        Self { key, chooser: Chooser::new(options), header: Vec::new() }
    }

    /// Whether a frame of this length is written as a sole block, without an end marker. Only
    /// for so short a frame are those few bytes worth saving.
    pub fn is_sole(frame_len: u64) -> bool {
        frame_len <= WHOLE_UP_TO as u64
    }

    /// Appends the span as one block or several, behind the magic number if it is the first.
    /// Returns the sum of their checksums.
    pub fn encode(&mut self, span: Block, sole: bool, output: &mut Vec<u8>) -> u32 {
        if span.offset == 0 {
            output.extend(MAGIC);
        }
        let mut sums = End::default();
        for choice in self.chooser.cut(span) {
            sums.add(choice.range().len(), self.write_block(span, choice, sole, output));
        }
        sums.digest
    }

    /// Returns the checksum.
    fn write_block(
        &mut self,
        span: Block,
        choice: Choice,
        sole: bool,
        output: &mut Vec<u8>,
    ) -> u32 {
        let block = span.part(choice.range());
        let mut hasher = start_checksum(block.offset);
        hasher.update(block.bytes);
        let (offset, len, checksum) = (block.offset, block.bytes.len(), hasher.finalize());
        let guess = BlockHeader {
            sole,
            method: 0,
            offset,
            len,
            body_len: len / 3,
            key: self.key,
            checksum,
        };

        // The true header nearly always has the length of the guess, so the body need not move.
        let start = output.len();
        guess.write(output);
        let body = output.len();
        let method = self.chooser.encode(span, choice, output);
        self.header.clear();
        BlockHeader { method, body_len: output.len() - body, ..guess }.write(&mut self.header);
        output.splice(start..body, self.header.iter().copied());
        checksum
    }
}
