//! Drives the frame writer for a caller that hands over input and takes output.

use std::fmt;

use super::frame_writer::{FrameWriter, Limits, SpanEncoder, SpanJob};
use super::splitter::{NextSpan, SpanSplitter};
use crate::error::{Error, Result};
use crate::stream::failure::Failure;
use crate::stream::options::Options;
use crate::stream::planner::ThreadPlanner;
use crate::stream::pool::{Wait, Worker, WorkerPool};

/// Compresses one frame without reading or writing anything, so that any kind of I/O can drive it.
///
/// [`put`](Self::put) only copies. The work is done in [`output`](Self::output), or by threads that
/// it starts and that stay until this is dropped. All of them keep to [`Options::max_memory`].
/// Since `output` takes as long as a block does, async code should call it where it may block.
///
/// ```
/// let mut input = &b"hello, world"[..];
/// let mut compressed = Vec::new();
/// let mut compression = huff::Compression::new(huff::Options::new());
/// while !compression.is_done() {
///     input = &input[compression.put(input)?..];
///     if input.is_empty() {
///         compression.finish();
///     }
///     let output = compression.output()?;
///     compressed.extend_from_slice(output);
///     let len = output.len();
///     compression.consume(len);
/// }
/// assert_eq!(compressed, huff::compress(b"hello, world"));
/// # Ok::<(), huff::Error>(())
/// ```
pub struct Compression {
    options: Options,
    splitter: SpanSplitter,
    planner: ThreadPlanner,
    writer: FrameWriter,
    pool: WorkerPool<SpanEncoder>,
    /// The input that no job has yet.
    input: Vec<u8>,
    /// The job whose output the caller is taking.
    current: PoolJob,
    /// How many bytes of that output the caller has taken.
    consumed: usize,
    stage: Stage,
    failure: Failure,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// Input is accepted, and is encoded once there is a full span.
    Open,
    /// All input so far is to be encoded, and then the stage is `Open` again.
    Flushing,
    /// All input is to be encoded, and then the frame ends.
    Finishing,
    /// The current output is the last of the frame.
    Ended,
}

/// A span with its own buffers, so that it can move to another thread.
#[derive(Default)]
pub struct PoolJob {
    input: Vec<u8>,
    span: SpanJob,
    output: Vec<u8>,
}

impl Worker for SpanEncoder {
    type Job = PoolJob;

    fn new(options: &Options) -> Self {
        Self::new(options)
    }

    fn work(&mut self, options: &Options, job: &mut PoolJob) -> Result<()> {
        self.encode_to_buffer(options, &job.input, &mut job.span, &mut job.output)
    }
}

impl Compression {
    /// Starts a frame. It reserves memory only when it needs it.
    pub fn new(options: Options) -> Self {
        let splitter = SpanSplitter::for_frames(&options);
        Self {
            options,
            splitter,
            planner: ThreadPlanner::default(),
            writer: FrameWriter::new(splitter, Limits::Enforced),
            pool: WorkerPool::new(),
            input: Vec::new(),
            current: PoolJob::default(),
            consumed: 0,
            stage: Stage::Open,
            failure: Failure::default(),
        }
    }

    /// Takes the first bytes of the input, and returns how many. If that is none, the output must be
    /// taken first, until it is empty. After [`finish`](Self::finish) it is always none.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], or that it has failed before.
    pub fn put(&mut self, input: &[u8]) -> Result<usize> {
        self.failure.check()?;
        if self.stage != Stage::Open {
            return Ok(0);
        }
        let len = input.len().min(self.splitter.max_len - self.input.len());
        let new_len = self.input.len() + len;
        if new_len > self.input.capacity() {
            let capacity = (2 * new_len).min(self.splitter.max_len);
            self.input
                .try_reserve_exact(capacity - self.input.len())
                .map_err(|_| Error::OutOfMemory(capacity as u64))?;
        }
        self.input.extend_from_slice(&input[..len]);
        Ok(len)
    }

    /// Ends the current block, so that the output, once it is empty, has had all the input so far.
    /// [`Encoder`](crate::Encoder) tells what that costs.
    pub fn flush(&mut self) {
        self.stage = self.stage.max(Stage::Flushing);
    }

    /// Says that no more input comes. The rest of the output then ends the frame.
    pub fn finish(&mut self) {
        self.stage = self.stage.max(Stage::Finishing);
    }

    /// The next compressed bytes. There are none if it needs more input, or is done.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], [`Error::ReadOldFile`] or [`Error::Cancelled`]. Then it keeps failing.
    pub fn output(&mut self) -> Result<&[u8]> {
        self.failure.check()?;
        let outcome = self.advance();
        self.failure.remember(outcome)?;
        Ok(&self.current.output[self.consumed..])
    }

    /// Says that so many bytes of the output have been dealt with.
    pub fn consume(&mut self, len: usize) {
        self.consumed = self.consumed.saturating_add(len).min(self.current.output.len());
    }

    /// Whether all of the frame has been consumed.
    pub fn is_done(&self) -> bool {
        self.stage == Stage::Ended && self.is_output_consumed()
    }

    /// Waits for the blocks that are being encoded, and lets the threads end. Later blocks start new
    /// ones, and the output is the same. Call it before a `fork`, whose child gets no threads.
    pub fn release_threads(&mut self) {
        self.pool.release_threads();
    }

    pub(super) fn options(&self) -> &Options {
        &self.options
    }

    fn is_output_consumed(&self) -> bool {
        self.consumed == self.current.output.len()
    }

    /// Works until there is output, or nothing to do.
    fn advance(&mut self) -> Result<()> {
        while self.is_output_consumed() && self.stage != Stage::Ended {
            let has_span = self.has_span();
            if has_span && self.pool.has_room() {
                self.submit_span()?;
                continue;
            }
            // A caller that can bring more input should do that rather than wait.
            let accepts_input = self.stage == Stage::Open && !has_span;
            let wait = if accepts_input { Wait::Never } else { Wait::UntilFinished };
            if let Some((job, outcome)) = self.pool.take_oldest(wait) {
                outcome?;
                self.commit(job);
            } else if self.stage == Stage::Finishing {
                self.end_frame();
            } else {
                self.stage = Stage::Open;
                break;
            }
        }
        Ok(())
    }

    /// Whether the input that is held should be encoded now.
    fn has_span(&self) -> bool {
        match self.stage {
            Stage::Open => self.input.len() == self.splitter.max_len,
            // Even an empty frame has a block.
            Stage::Finishing if self.writer.input.is_at_start() => self.pool.is_empty(),
            _ => !self.input.is_empty(),
        }
    }

    fn submit_span(&mut self) -> Result<()> {
        // The current job has been consumed, so its buffers are free.
        let mut job = std::mem::take(&mut self.current);
        self.consumed = 0;

        let available_len = self.input.len();
        let len = self.splitter.first_span_len(&self.input);
        let is_last = self.stage == Stage::Finishing && len == available_len;
        let next = NextSpan { bytes: &self.input[..len], available_len, is_last };
        self.writer.input.begin(&self.options, &mut self.planner, next, &mut job.span)?;

        // The job takes the whole buffer, so that only what follows the span is copied.
        std::mem::swap(&mut job.input, &mut self.input);
        job.input[len..].clone_into(&mut self.input);
        job.input.truncate(len);

        let is_large = available_len == self.splitter.max_len;
        if is_large {
            self.pool.set_capacity(self.planner.threads(&self.options));
        }
        self.pool.submit(&self.options, job, is_large);
        Ok(())
    }

    /// Makes an encoded span the current output.
    fn commit(&mut self, job: PoolJob) {
        self.writer.output.commit(&job.span);
        self.current = job;
        self.consumed = 0;
        if self.current.span.is_whole_frame() {
            self.end_frame();
        }
    }

    fn end_frame(&mut self) {
        self.writer.output.finish(&mut self.current.output);
        self.stage = Stage::Ended;
    }
}

impl fmt::Debug for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Compression").field(&self.options).finish()
    }
}
