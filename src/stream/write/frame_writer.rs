//! Turns spans into one frame, without any I/O. Every way to compress drives these four steps:
//!
//! 1. [`InputSide::begin`] takes the spans in order. It checks for cancellation and memory, gives the
//!    span its offset, and finds its copies from the window.
//! 2. [`SpanEncoder::encode`] makes the span's blocks. It may run on any thread, in any order.
//! 3. [`OutputSide::commit`] takes the spans in order again, as their blocks go out.
//! 4. [`OutputSide::finish`] ends the frame.
//!
//! The driver owns the input and output buffers, so that none of these steps copies them.

use super::splitter::{NextSpan, SpanSplitter};
use crate::base::block::Block;
use crate::error::Result;
use crate::frame::{BlockEncoder, EncodedSpan, EndMarker, Extent};
use crate::reference::FarMatches;
use crate::reference::far::{FarHeader, FarMatcher, OldVersion};
use crate::stream::options::Options;
use crate::stream::planner::ThreadPlanner;

/// The state of one frame. It has two sides so that one thread can begin a span while another commits.
pub struct FrameWriter {
    pub input: InputSide,
    pub output: OutputSide,
}

/// Whether cancellation, or too little memory for a thread, makes the frame fail.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Limits {
    Enforced,
    /// For the caller that has no way to return an error.
    Ignored,
}

/// What the steps for one span pass on to each other. A job can be used again for a later span.
#[derive(Default)]
pub struct SpanJob {
    /// The number of original bytes before the span.
    offset: u64,
    extent: Extent,
    far: FarMatches,
    encoded: EncodedSpan,
}

impl SpanJob {
    /// Whether the span is known to be all of its frame.
    pub fn is_whole_frame(&self) -> bool {
        self.extent == Extent::WholeFrame
    }
}

impl FrameWriter {
    pub fn new(splitter: SpanSplitter, limits: Limits) -> Self {
        Self {
            input: InputSide { splitter, limits, offset: 0, window_matcher: None },
            output: OutputSide { totals: EndMarker::default(), has_sole_block: false },
        }
    }
}

pub struct InputSide {
    splitter: SpanSplitter,
    limits: Limits,
    /// The number of original bytes in the spans that have begun.
    offset: u64,
    /// Finds copies from the window and the old file. It must see the spans in order.
    window_matcher: Option<FarMatcher>,
}

impl InputSide {
    /// Whether the spans so far, if any, had no bytes.
    pub fn is_at_start(&self) -> bool {
        self.offset == 0
    }

    /// Prepares the job for the next span. Only the sole span of a frame may be empty.
    pub fn begin(
        &mut self,
        options: &Options,
        planner: &mut ThreadPlanner,
        next: NextSpan,
        job: &mut SpanJob,
    ) -> Result<()> {
        if self.limits == Limits::Enforced {
            options.check_cancelled()?;
            self.splitter.check_memory(options, planner, next)?;
        }
        let span = Block { bytes: next.bytes, offset: self.offset };
        self.offset += span.bytes.len() as u64;
        job.offset = span.offset;
        job.extent = Extent::of(span, next.is_last);
        job.far.header = FarHeader::default();
        if !options.has_far_copies() {
            return Ok(());
        }

        // A frame of one span has nothing earlier to copy from.
        let window = if job.is_whole_frame() { None } else { options.window };
        let old = options.old_version()?;
        let memory = |frame_len| FarMatcher::shared_memory(old.as_ref(), window, frame_len);
        planner.check_shared(options, memory(self.offset), memory(u64::MAX))?;
        if window.is_some() {
            let matcher =
                self.window_matcher.get_or_insert_with(|| far_matcher(options, old, window));
            job.far.header = matcher.find(span.bytes, span.offset, &mut job.far.copies)?;
            if !next.is_last {
                matcher.add_to_window(span.bytes, span.offset, job.far.header)?;
            }
        }
        Ok(())
    }
}

/// One thread's state for encoding spans. It can be used again for a later frame.
pub struct SpanEncoder {
    blocks: BlockEncoder,
    /// Finds copies from the old file when there is no window, which needs no order.
    old_file_matcher: Option<FarMatcher>,
}

impl SpanEncoder {
    pub fn new(options: &Options) -> Self {
        Self { blocks: BlockEncoder::new(options.chooser_config()), old_file_matcher: None }
    }

    /// Appends the blocks for the bytes that the job was begun with.
    pub fn encode(
        &mut self,
        options: &Options,
        bytes: &[u8],
        job: &mut SpanJob,
        output: &mut Vec<u8>,
    ) -> Result<()> {
        if !job.far.has_header()
            && let Some(old) = options.old_version()?
        {
            let new_matcher = || far_matcher(options, Some(old), None);
            let matcher = self.old_file_matcher.get_or_insert_with(new_matcher);
            job.far.header = matcher.find(bytes, job.offset, &mut job.far.copies)?;
        }
        let span = Block { bytes, offset: job.offset };
        job.encoded = self.blocks.encode(span, &job.far, job.extent, output);
        options.add_progress(bytes.len());
        Ok(())
    }

    /// The same, but the blocks replace the contents of a buffer in which they wait for their turn.
    pub fn encode_to_buffer(
        &mut self,
        options: &Options,
        bytes: &[u8],
        job: &mut SpanJob,
        buffer: &mut Vec<u8>,
    ) -> Result<()> {
        buffer.clear();
        self.encode(options, bytes, job, buffer)?;
        // The buffer may have held two bodies while they were compared, or an earlier span that shrank less.
        let kept_len = buffer.len() + buffer.len() / 2;
        buffer.shrink_to(kept_len.min(bytes.len() + bytes.len() / 4));
        Ok(())
    }
}

fn far_matcher(options: &Options, old: Option<OldVersion>, window: Option<u64>) -> FarMatcher {
    FarMatcher::new(options.kernel, options.thread_count(), old, window)
}

pub struct OutputSide {
    /// What the committed spans add up to.
    totals: EndMarker,
    has_sole_block: bool,
}

impl OutputSide {
    /// Counts a span that has been encoded.
    pub fn commit(&mut self, job: &SpanJob) {
        let EncodedSpan { totals, is_sole } = job.encoded;
        debug_assert_eq!(job.offset, self.totals.len, "spans are committed in order");
        self.totals.add(totals.len as usize, totals.digest);
        self.has_sole_block = is_sole;
    }

    /// The number of original bytes in the committed spans.
    pub fn original_len(&self) -> u64 {
        self.totals.len
    }

    /// Appends the end marker, unless the frame is a sole block.
    pub fn finish(&self, output: &mut Vec<u8>) {
        if !self.has_sole_block {
            self.totals.write(output);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choose::level::Level;
    use crate::stream::{Codec, info};

    #[test]
    fn a_whole_frame_that_is_cut_into_blocks_gets_an_end_marker() {
        let mut rng = fastrand::Rng::with_seed(1);
        let numbers = (0..100_000).flat_map(|_| rng.u32(..5000).to_le_bytes());
        let input = Vec::from_iter(b"some text, ".repeat(30_000).into_iter().chain(numbers));
        let options = Options::new().level(Level::Two);
        let mut writer = FrameWriter::new(SpanSplitter::for_frames(&options), Limits::Enforced);
        let mut job = SpanJob { extent: Extent::WholeFrame, ..SpanJob::default() };
        let mut file = Vec::new();

        SpanEncoder::new(&options).encode(&options, &input, &mut job, &mut file).unwrap();
        writer.output.commit(&job);
        writer.output.finish(&mut file);

        assert!(info(std::io::Cursor::new(&file)).unwrap().blocks > 1);
        let mut copy = Vec::new();
        Codec::default().decompress(&file, &mut copy).unwrap();
        assert!(copy == input);
    }
}
