//! Puts headers and checksums around the bodies that the chooser makes.

use super::header::{BlockHeader, EndMarker, MAGIC, start_checksum};
use crate::base::block::Block;
use crate::choose::{Choice, Chooser, WHOLE_UP_TO};
use crate::reference::dictionary::{Dictionary, Searcher};
use crate::reference::far::{FarCopy, FarHeader};
use crate::reference::key::{Key, KeyId};
use crate::stream::options::Options;

/// A span's far copies, and the sources that were searched for them.
#[derive(Default)]
pub struct FarMatches {
    pub reach: FarHeader,
    pub copies: Vec<FarCopy>,
}

pub struct BlockEncoder {
    /// That of the key or the dictionary.
    id: Option<KeyId>,
    chooser: Chooser,
    dictionary: Option<(Dictionary, Searcher)>,
    header: Vec<u8>,
}

/// How to get a block's body.
enum Source<'a> {
    Chosen(Choice),
    Far(&'a FarMatches),
    Dictionary,
    Plain,
}

/// The most that a frame of so many bytes comes to, if it is not flushed.
pub fn frame_bound(len: usize) -> usize {
    // A span has half a MiB or more, so its header is within the share of the next.
    len.saturating_add(len / 1024).saturating_add(128)
}

/// What a span's blocks may come to. One plain block stays below that.
fn span_bound(len: usize) -> usize {
    len + len / 2048 + 96
}

impl BlockEncoder {
    pub fn new(options: &Options) -> Self {
        let dictionary = options.dictionary_for_writing();
        Self {
            id: dictionary.map(Dictionary::header_id).or(options.key_for_writing().map(Key::id)),
            chooser: Chooser::new(options),
            dictionary: dictionary.map(|it| (it.clone(), Searcher::new(it.text()))),
            header: Vec::new(),
        }
    }

    /// Whether a frame of this length is written as a sole block. Only for so short a frame are the few
    /// bytes of an end marker worth saving.
    pub fn is_short(frame_len: u64) -> bool {
        frame_len <= WHOLE_UP_TO as u64
    }

    /// Appends a span, behind the magic number if it is the first. If it `is_frame`, nothing need
    /// follow. Otherwise it returns the sum of its blocks' checksums, for the end marker.
    pub fn encode(
        &mut self,
        span: Block,
        found: &FarMatches,
        is_frame: bool,
        output: &mut Vec<u8>,
    ) -> u32 {
        if span.offset == 0 {
            output.extend(MAGIC);
        }
        let start = output.len();
        let mut sums = EndMarker::default();
        if found.reach != FarHeader::default() {
            return self.write_block(span, Source::Far(found), is_frame, output);
        } else if self.dictionary.is_some() {
            return self.write_block(span, Source::Dictionary, is_frame, output);
        }
        let choices = self.chooser.cut(span);
        let is_sole = is_frame && choices.len() == 1;
        for choice in choices {
            sums.add(
                choice.range().len(),
                self.write_block(span, Source::Chosen(choice), is_sole, output),
            );
        }
        if is_frame && !is_sole {
            sums.write(output);
        }
        if output.len() - start > span_bound(span.bytes.len()) {
            output.truncate(start);
            return self.write_block(span, Source::Plain, is_frame, output);
        }
        sums.digest
    }

    /// Returns the checksum.
    fn write_block(
        &mut self,
        span: Block,
        source: Source,
        sole: bool,
        output: &mut Vec<u8>,
    ) -> u32 {
        let block =
            if let Source::Chosen(choice) = &source { span.part(choice.range()) } else { span };
        let mut hasher = start_checksum(block.offset);
        hasher.update(block.bytes);
        let (offset, len, checksum) = (block.offset, block.bytes.len(), hasher.finalize());
        let guess =
            BlockHeader { sole, method: 0, offset, len, body_len: len / 3, key: self.id, checksum };

        // The true header nearly always has the length of the guess, so the body need not move.
        let start = output.len();
        output.resize(start + guess.written_len(), 0);
        let body = output.len();
        let method = match (source, &mut self.dictionary) {
            (Source::Chosen(choice), _) => self.chooser.encode(span, choice, output),
            (Source::Far(found), _) => {
                self.chooser.encode_far(span, found.reach, &found.copies, output)
            }
            (Source::Dictionary, Some((dictionary, searcher))) => {
                self.chooser.encode_from(dictionary, searcher, span, output)
            }
            _ => self.chooser.encode_plainly(span.bytes, output),
        };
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
        let (span, mut file) = (Block { bytes: &input, offset: 0 }, Vec::new());
        let mut encoder = BlockEncoder::new(&Options::new().level(crate::Level::Two));
        encoder.encode(span, &FarMatches::default(), true, &mut file);
        assert!(crate::info(std::io::Cursor::new(&file)).unwrap().blocks > 1);
        assert!(crate::decompress(&file).unwrap() == input);
    }
}
