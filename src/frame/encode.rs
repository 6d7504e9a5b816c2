//! Puts headers and checksums around the bodies that the chooser makes.

use super::header::{BlockHeader, EndMarker, MAGIC, start_checksum};
use crate::base::block::Block;
use crate::choose::{self, Choice, Chooser, WHOLE_UP_TO};
use crate::reference::FarMatches;
use crate::reference::key::KeyId;

/// Room for a header is reserved as if the body were this many times shorter than its block.
const GUESSED_RATIO: usize = 3;

/// The most that a frame of so many bytes comes to, if it is not flushed.
pub fn frame_bound(len: usize) -> usize {
    // Every span but the last has half a MiB or more, so the further share of 1 in 2048 covers the
    // fixed part of the next one's bound.
    len.saturating_add(len / 1024).saturating_add(128)
}

/// The most that a span's blocks may come to. One plain block stays below that.
fn span_bound(len: usize) -> usize {
    len + len / 2048 + 96
}

/// How much of its frame a span is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Extent {
    /// The frame may have other spans, and gets an end marker in any case.
    #[default]
    PartOfFrame,
    /// The span is all of a short frame. If it stays one block, the frame needs no end marker.
    WholeFrame,
}

impl Extent {
    /// Only for a short frame are the few bytes of an end marker worth saving.
    pub fn of(span: Block, is_last: bool) -> Self {
        if is_last && span.offset == 0 && span.bytes.len() <= WHOLE_UP_TO {
            Self::WholeFrame
        } else {
            Self::PartOfFrame
        }
    }
}

/// What the end of a frame depends on, of the blocks that one span has become.
#[derive(Clone, Copy, Default)]
pub struct EncodedSpan {
    /// Their original length, and the sum of their checksums.
    pub totals: EndMarker,
    /// Whether the span became a sole block, which no end marker may follow.
    pub is_sole: bool,
}

/// One thread's state for encoding blocks.
pub struct BlockEncoder {
    chooser: Chooser,
    /// The id of the key or the dictionary, which every header carries.
    key_id: Option<KeyId>,
    has_dictionary: bool,
    /// Scratch space for one header.
    header_bytes: Vec<u8>,
}

impl BlockEncoder {
    pub fn new(config: choose::Config) -> Self {
        let has_dictionary = config.dictionary.is_some();
        let chooser = Chooser::new(config);
        Self { key_id: chooser.key_id(), chooser, has_dictionary, header_bytes: Vec::new() }
    }

    /// Appends the blocks of a span, after the magic number if the span is the first of its frame.
    pub fn encode(
        &mut self,
        span: Block,
        far: &FarMatches,
        extent: Extent,
        output: &mut Vec<u8>,
    ) -> EncodedSpan {
        if span.offset == 0 {
            output.extend(MAGIC);
        }
        let start = output.len();
        let choices = self.chooser.split(span, far);
        let encoded = self.write_blocks(span, choices, far, extent, output);

        let mut written_len = output.len() - start;
        if extent == Extent::WholeFrame && !encoded.is_sole {
            written_len += encoded.totals.written_len();
        }
        // A plain block can name neither far sources nor a dictionary. A body that does is the only
        // one of its span, and keeps to the bound by itself.
        let may_be_plain = !far.has_header() && !self.has_dictionary;
        if may_be_plain && written_len > span_bound(span.bytes.len()) {
            output.truncate(start);
            let choices = vec![Choice::plain(span.bytes.len())];
            return self.write_blocks(span, choices, far, extent, output);
        }
        encoded
    }

    fn write_blocks(
        &mut self,
        span: Block,
        choices: Vec<Choice>,
        far: &FarMatches,
        extent: Extent,
        output: &mut Vec<u8>,
    ) -> EncodedSpan {
        let is_sole = extent == Extent::WholeFrame && choices.len() == 1;
        let mut totals = EndMarker::default();
        for choice in choices {
            let mut header = self.guess_header(span.part(choice.range()), is_sole);
            let header_start = output.len();
            let body_start = header_start + header.written_len();
            output.resize(body_start, 0);
            header.method = self.chooser.encode(span, choice, far, output);
            header.body_len = output.len() - body_start;

            // The true header nearly always has the length of the guess, so the body need not move.
            self.header_bytes.clear();
            header.write(&mut self.header_bytes);
            output.splice(header_start..body_start, self.header_bytes.iter().copied());
            totals.add(header.len, header.checksum);
        }
        EncodedSpan { totals, is_sole }
    }

    /// The block's header, except that its method and the length of its body are not yet known.
    fn guess_header(&self, block: Block, is_sole: bool) -> BlockHeader {
        let mut hasher = start_checksum(block.offset);
        hasher.update(block.bytes);
        BlockHeader {
            is_sole,
            method: 0,
            offset: block.offset,
            len: block.bytes.len(),
            body_len: block.bytes.len() / GUESSED_RATIO,
            key: self.key_id,
            checksum: hasher.finalize(),
        }
    }
}
