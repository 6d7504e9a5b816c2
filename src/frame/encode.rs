//! Turns original bytes into blocks, each by the method that suits it.

use super::record::{BlockHeader, End, KEYED, MAGIC, MAX_BLOCK_LEN, PLAIN, start_checksum};
use crate::chunk::{ChunkWriter, LONG_CHUNK};
use crate::key::Key;
use crate::options::{Level, Options};
use crate::transform::{self, Block, Parts, Plan};

/// Small enough to stay in a core's cache, and to lose little when it is damaged.
pub const BLOCK_LEN: usize = 1 << 20;

/// Up to this length the bytes that a table or an end marker takes are worth saving.
const SHORT: usize = 64 << 10;

/// The input that one call of [`BlockEncoder::encode`] should get, unless it is the last.
pub fn span_len(level: Level) -> usize {
    if level == Level::Best { MAX_BLOCK_LEN } else { BLOCK_LEN }
}

pub struct BlockEncoder {
    options: Options,
    chunks: ChunkWriter,
    parts: Parts,
    header: Vec<u8>,
}

impl BlockEncoder {
    pub fn new(options: &Options) -> Self {
        let (chunks, parts) = (ChunkWriter::new(options.kernel), Parts::new(options.kernel));
        Self { options: options.clone(), chunks, parts, header: Vec::new() }
    }

    /// Whether a frame of this length is written as a sole block, without an end marker.
    pub fn is_sole(frame_len: u64) -> bool {
        frame_len <= SHORT as u64
    }

    /// Appends the span as one block or several, behind the magic number if it is the first.
    /// Returns the sum of their checksums.
    pub fn encode(&mut self, span: Block, sole: bool, output: &mut Vec<u8>) -> u32 {
        if span.offset == 0 {
            output.extend(MAGIC);
        }
        let start = output.len();
        let mut sums = End::default();
        for index in 0..span.bytes.len().div_ceil(BLOCK_LEN).max(1) {
            let rest = &span.bytes[index * BLOCK_LEN..];
            let bytes = &rest[..rest.len().min(BLOCK_LEN)];
            let block = Block { bytes, offset: span.offset + sums.len, ..span };
            sums.add(bytes.len(), self.write_quick_block(block, sole, output));
        }
        if self.options.level == Level::Best {
            let second = output.len();
            let checksum = self.write_block(span, sole, output, |this, output| {
                this.write_transformed(span, &transform::block_sorting(), output)
            });
            if keep_smaller(output, start, second) {
                return checksum;
            }
        }
        sums.digest
    }

    fn write_quick_block(&mut self, block: Block, sole: bool, output: &mut Vec<u8>) -> u32 {
        self.write_block(block, sole, output, |this, output| {
            let start = output.len();
            let mut method = PLAIN;
            if this.options.level != Level::Fast
                && let Some(plan) = transform::choose(block, &mut this.parts)
                && let Some(transform) = this.write_transformed(block, &plan, output)
            {
                method = transform;
            }
            // A plan is only a guess. Unless it beat plain coding by a wide margin, try both.
            let second = output.len();
            if method == PLAIN || second - start > transform::surely_below_plain(block.bytes) {
                this.chunks.write(block.bytes, LONG_CHUNK, output);
                if method != PLAIN && keep_smaller(output, start, second) {
                    method = PLAIN;
                }
            }
            if let Some(key) = this.options.key.as_ref().filter(|_| block.bytes.len() <= SHORT) {
                let second = output.len();
                key.encode(block.bytes, output);
                if keep_smaller(output, start, second) {
                    method = KEYED;
                }
            }
            Some(method)
        })
    }

    fn write_transformed(&mut self, block: Block, plan: &Plan, output: &mut Vec<u8>) -> Option<u8> {
        let method = plan.apply(block.bytes, &mut self.parts)?;
        self.parts.write(&mut self.chunks, output);
        Some(method)
    }

    /// Appends a header and the body that `write_body` makes, or nothing if that gives no method.
    /// Returns the checksum.
    fn write_block(
        &mut self,
        block: Block,
        sole: bool,
        output: &mut Vec<u8>,
        write_body: impl FnOnce(&mut Self, &mut Vec<u8>) -> Option<u8>,
    ) -> u32 {
        let mut hasher = start_checksum(block.offset);
        hasher.update(block.bytes);
        let (offset, len, checksum) = (block.offset, block.bytes.len(), hasher.finalize());
        let key = self.options.key.as_ref().map(Key::id);
        let guess =
            BlockHeader { sole, method: PLAIN, offset, len, body_len: len / 2, key, checksum };

        // The true header nearly always has the length of the guess, so the body need not move.
        let start = output.len();
        guess.write(output);
        let body = output.len();
        self.header.clear();
        if let Some(method) = write_body(self, output) {
            BlockHeader { method, body_len: output.len() - body, ..guess }.write(&mut self.header);
        }
        output.splice(start..body, self.header.iter().copied());
        checksum
    }
}

/// Of two encodings at the end of the output, removes the larger. Tells whether the second stays,
/// which an empty one never does.
fn keep_smaller(output: &mut Vec<u8>, first: usize, second: usize) -> bool {
    let second_wins = (1..second - first).contains(&(output.len() - second));
    output.drain(if second_wins { first..second } else { second..output.len() });
    second_wins
}
