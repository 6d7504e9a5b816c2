//! A span's way to its blocks: one step that takes the spans in order, and one for any thread.

use super::memory::ThreadPlanner;
use super::options::Options;
use super::spans::Spanning;
use crate::base::block::Block;
use crate::error::Result;
use crate::frame::{BlockEncoder, FarMatches};
use crate::reference::far::{FarHeader, FarMatcher};

pub fn spanning(options: &Options) -> Spanning {
    let effort = options.params();
    let far =
        if options.has_far_copies() { FarMatcher::memory_per_thread(effort.span_len) } else { 0 };
    Spanning::new(options, effort.span_len, effort.memory + far)
}

/// A span, and whether it is the last of its frame.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub span: Block<'a>,
    pub is_last: bool,
}

impl Input<'_> {
    /// Whether it is written as a whole frame, which needs no end marker from the caller.
    pub fn is_frame(self) -> bool {
        self.is_last
            && self.span.offset == 0
            && BlockEncoder::is_short(self.span.bytes.len() as u64)
    }
}

fn finder(options: &Options, window: Option<u64>) -> FarMatcher {
    FarMatcher::new(options.kernel, options.thread_count(), options.old.clone(), window)
}

/// The step in order, for one frame. Copies from the window can only be found here.
#[derive(Default)]
pub struct WindowMatcher(Option<FarMatcher>);

impl WindowMatcher {
    pub fn prepare(
        &mut self,
        options: &Options,
        budget: &mut ThreadPlanner,
        input: Input,
        found: &mut FarMatches,
    ) -> Result<()> {
        found.reach = FarHeader::default();
        // A frame of one span has nothing earlier to copy from.
        let window = options.window.filter(|_| !input.is_frame());
        let Block { bytes, offset } = input.span;
        let shared = |frame_len| FarMatcher::shared_memory(options.old.as_ref(), window, frame_len);
        budget.check_shared(options, shared(offset + bytes.len() as u64), shared(u64::MAX))?;
        if window.is_some() {
            let finder = self.0.get_or_insert_with(|| finder(options, window));
            found.reach = finder.find(bytes, offset, &mut found.copies)?;
        }
        Ok(())
    }
}

/// The step for any thread.
pub struct SpanEncoder {
    blocks: BlockEncoder,
    /// For the old file alone.
    finder: Option<FarMatcher>,
}

impl SpanEncoder {
    pub fn new(options: &Options) -> Self {
        let finder = options.old.as_ref().map(|_| finder(options, None));
        Self { blocks: BlockEncoder::new(options), finder }
    }

    /// Appends the span's blocks, and returns the sum of their checksums.
    pub fn encode(
        &mut self,
        input: Input,
        found: &mut FarMatches,
        output: &mut Vec<u8>,
    ) -> Result<u32> {
        let span = input.span;
        if let Some(finder) = self.finder.as_mut().filter(|_| found.reach == FarHeader::default()) {
            found.reach = finder.find(span.bytes, span.offset, &mut found.copies)?;
        }
        Ok(self.blocks.encode(span, found, input.is_frame(), output))
    }

    /// The same in place of what a buffer held, which then waits for its turn.
    pub fn encode_aside(
        &mut self,
        input: Input,
        found: &mut FarMatches,
        buffer: &mut Vec<u8>,
    ) -> Result<u32> {
        buffer.clear();
        let digest = self.encode(input, found, buffer)?;
        // While two methods were compared it held both their bodies.
        buffer.shrink_to(input.span.bytes.len() + input.span.bytes.len() / 4);
        Ok(digest)
    }
}
