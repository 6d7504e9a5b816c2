//! Puts headers and checksums around the bodies that the chooser makes.

use std::ops::Range;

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

    /// Whether a frame of this length goes through [`Self::encode_frame`]. Only for so short a frame
    /// are the few bytes of an end marker worth saving.
    pub fn is_short(frame_len: u64) -> bool {
        frame_len <= WHOLE_UP_TO as u64
    }

    /// Appends a whole frame: as a sole block if the bytes stay in one piece.
    pub fn encode_frame(&mut self, bytes: &[u8], output: &mut Vec<u8>) {
        let span = Block { bytes, offset: 0 };
        output.extend(MAGIC);
        match <[Choice; 1]>::try_from(self.cut(span)) {
            Ok([sole]) => _ = self.write_block(span, sole, true, output),
            Err(several) => self.write_blocks(span, several, output).write(output),
        }
    }

    /// Appends a span of a frame that will get an end marker, behind the magic number if it is the
    /// first. Returns the sum of its blocks' checksums.
    pub fn encode(&mut self, span: Block, output: &mut Vec<u8>) -> u32 {
        if span.offset == 0 {
            output.extend(MAGIC);
        }
        let choices = self.cut(span);
        self.write_blocks(span, choices, output).digest
    }

    /// A gap would lose bytes in silence, and `--rm` would trust the result.
    fn cut(&mut self, span: Block) -> Vec<Choice> {
        let choices = self.chooser.cut(span);
        let follows = |end: usize, range: Range<usize>| (range.start == end).then_some(range.end);
        let end = choices.iter().map(Choice::range).try_fold(0, follows);
        assert_eq!(end, Some(span.bytes.len()), "the blocks make up their span");
        choices
    }

    fn write_blocks(&mut self, span: Block, choices: Vec<Choice>, output: &mut Vec<u8>) -> End {
        let mut sums = End::default();
        for choice in choices {
            sums.add(choice.range().len(), self.write_block(span, choice, false, output));
        }
        sums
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_frame_that_is_cut_into_blocks_gets_an_end_marker() {
        let mut rng = fastrand::Rng::with_seed(1);
        let numbers = (0..100_000).flat_map(|_| rng.u32(..5000).to_le_bytes());
        let input = Vec::from_iter(b"some text, ".repeat(30_000).into_iter().chain(numbers));
        let mut file = Vec::new();
        BlockEncoder::new(&Options::new().level(crate::Level::Two)).encode_frame(&input, &mut file);
        assert!(crate::info(std::io::Cursor::new(&file)).unwrap().blocks > 1);
        assert!(crate::decompress(&file).unwrap() == input);
    }
}
