//! Reads one span after another, straight into the buffers of the threads that compress them.

use std::io::Read;

use super::splitter::{NextSpan, SpanSplitter};
use crate::base::buffer::PageAlignedBuffer;
use crate::base::pipeline::Filled;
use crate::error::Result;
use crate::stream::input::read_up_to;
use crate::stream::options::Options;
use crate::stream::planner::ThreadPlanner;

/// A span, after its history: the bytes before it that its matches may refer to.
#[derive(Default)]
pub struct SpanBuffer {
    buffer: PageAlignedBuffer,
    pub history_len: usize,
    len: usize,
    /// The span's length, and that of what was read beyond it.
    available_len: usize,
    pub is_first: bool,
    pub is_last: bool,
}

impl SpanBuffer {
    pub fn bytes(&self) -> &[u8] {
        &self.with_history()[self.history_len..]
    }

    pub fn with_history(&self) -> &[u8] {
        self.buffer.first(self.history_len + self.len)
    }

    pub fn as_next_span(&self) -> NextSpan<'_> {
        NextSpan { bytes: self.bytes(), available_len: self.available_len, is_last: self.is_last }
    }

    /// What to tell the pipeline of this span. A further thread is of use only if more spans follow.
    pub fn as_filled(&self, options: &Options, planner: &mut ThreadPlanner) -> Filled {
        if self.is_last {
            Filled::Small
        } else {
            Filled::Large { threads: planner.threads(options) }
        }
    }
}

pub struct SpanReader<R> {
    input: R,
    splitter: SpanSplitter,
    max_history_len: usize,
    /// The next span's history, and then what has already been read of that span.
    carried: Vec<u8>,
    history_len: usize,
    has_started: bool,
    has_ended: bool,
}

impl<R: Read> SpanReader<R> {
    pub fn new(input: R, splitter: SpanSplitter, max_history_len: usize) -> Self {
        Self {
            input,
            splitter,
            max_history_len,
            carried: Vec::new(),
            history_len: 0,
            has_started: false,
            has_ended: false,
        }
    }

    /// Reads the next span, and returns whether there was one. The last span may be empty.
    pub fn read_into(&mut self, span: &mut SpanBuffer) -> Result<bool> {
        if self.has_ended {
            return Ok(false);
        }
        let limit = self.history_len + self.splitter.max_len;
        let mut input = self.carried.chain(&mut self.input);
        let read_len = read_up_to(&mut input, &mut span.buffer, limit)?;
        let bytes = span.buffer.first(read_len);
        span.history_len = self.history_len;
        span.available_len = read_len - span.history_len;
        span.len = self.splitter.first_span_len(&bytes[span.history_len..]);
        span.is_first = !self.has_started;
        span.is_last = read_len < limit;

        let span_end = span.history_len + span.len;
        self.history_len = self.max_history_len.min(span_end);
        bytes[span_end - self.history_len..].clone_into(&mut self.carried);
        self.has_started = true;
        self.has_ended = span.is_last;
        Ok(true)
    }
}
