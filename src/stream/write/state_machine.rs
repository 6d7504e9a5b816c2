//! Compression as a state machine, which is given input and gives output.

use std::fmt;

use super::encoding::{self, Input, SpanEncoder, WindowMatcher};
use super::memory::ThreadPlanner;
use super::options::Options;
use super::pool::{Failure, Worker, WorkerPool};
use super::spans::Spanning;
use crate::base::block::Block;
use crate::error::{Error, Result};
use crate::frame::{EndMarker, FarMatches};

/// Compresses one frame without reading or writing anything, so that any kind of I/O can drive it.
///
/// [`put`](Self::put) only copies. The work is done in [`output`](Self::output), or by threads that
/// it starts and that stay until this is dropped. All of them keep to [`Options::max_memory`].
/// Since `output` takes as long as a block does, async code should call it where it may block.
///
/// ```
/// let (mut input, mut compressed) = (&b"hello, world"[..], Vec::new());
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
    spanning: Spanning,
    budget: ThreadPlanner,
    leader: WindowMatcher,
    pool: WorkerPool<SpanEncoder>,
    /// The input that no job has yet, and the bytes before it.
    input: Vec<u8>,
    offset: u64,
    /// The job whose output is due. The caller has had the first `given` bytes of that.
    due: Job,
    given: usize,
    sums: EndMarker,
    stage: Stage,
    failure: Failure,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Open,
    Flushing,
    Finishing,
    /// What is due is the last of the frame.
    Ended,
}

#[derive(Default)]
pub struct Job {
    bytes: Vec<u8>,
    offset: u64,
    is_last: bool,
    found: FarMatches,
    output: Vec<u8>,
    digest: u32,
}

impl Job {
    fn parts(&mut self) -> (Input<'_>, &mut FarMatches, &mut Vec<u8>) {
        let span = Block { bytes: &self.bytes, offset: self.offset };
        (Input { span, is_last: self.is_last }, &mut self.found, &mut self.output)
    }
}

impl Worker for SpanEncoder {
    type Job = Job;

    fn new(options: &Options) -> Self {
        Self::new(options)
    }

    fn work(&mut self, job: &mut Job) -> Result<()> {
        let (input, found, output) = job.parts();
        job.digest = self.encode_aside(input, found, output)?;
        Ok(())
    }
}

impl Compression {
    /// Starts a frame. It reserves memory only when it needs it.
    pub fn new(options: Options) -> Self {
        Self {
            spanning: encoding::spanning(&options),
            options,
            budget: ThreadPlanner::default(),
            leader: WindowMatcher::default(),
            pool: WorkerPool::new(),
            input: Vec::new(),
            offset: 0,
            due: Job::default(),
            given: 0,
            sums: EndMarker::default(),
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
        let (held, most) = (self.input.len(), self.spanning.max_len);
        let len = if self.stage == Stage::Open { input.len().min(most - held) } else { 0 };
        if held + len > self.input.capacity() {
            let room = (2 * (held + len)).min(most);
            self.input
                .try_reserve_exact(room - held)
                .map_err(|_| Error::OutOfMemory(room as u64))?;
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
        self.advance().inspect_err(|error| self.failure.note(error))?;
        Ok(&self.due.output[self.given..])
    }

    /// Says that so many bytes of the output have been dealt with.
    pub fn consume(&mut self, len: usize) {
        self.given = self.given.saturating_add(len).min(self.due.output.len());
    }

    /// Whether all of the frame has been consumed.
    pub fn is_done(&self) -> bool {
        self.stage == Stage::Ended && self.given == self.due.output.len()
    }

    pub(super) fn options(&self) -> &Options {
        &self.options
    }

    /// Works until there is output, or nothing to do.
    fn advance(&mut self) -> Result<()> {
        while self.given == self.due.output.len() && self.stage != Stage::Ended {
            let has_span = self.has_span();
            if has_span && self.pool.has_room() {
                self.start_job()?;
            } else if let Some((job, outcome)) =
                self.pool.take(has_span || self.stage != Stage::Open)
            {
                outcome?;
                self.make_due(job);
            } else if self.stage == Stage::Finishing {
                self.sums.write(&mut self.due.output);
                self.stage = Stage::Ended;
            } else {
                self.stage = Stage::Open;
                break;
            }
        }
        Ok(())
    }

    fn has_span(&self) -> bool {
        match self.stage {
            Stage::Open => self.input.len() == self.spanning.max_len,
            // Even an empty frame has a block.
            Stage::Finishing if self.offset == 0 => self.pool.is_idle(),
            _ => !self.input.is_empty(),
        }
    }

    fn start_job(&mut self) -> Result<()> {
        let (options, held) = (&self.options, self.input.len());
        options.check_cancelled()?;
        self.budget.check(options, self.spanning.memory_for(held), held)?;
        // The job that was due has been consumed, so its buffers are free.
        let mut job = std::mem::take(&mut self.due);
        self.given = 0;
        let len = self.spanning.first_len(&self.input);
        std::mem::swap(&mut job.bytes, &mut self.input);
        job.bytes[len..].clone_into(&mut self.input);
        job.bytes.truncate(len);
        (job.offset, job.is_last) = (self.offset, self.stage == Stage::Finishing && len == held);
        self.offset += len as u64;

        let (input, found, _) = job.parts();
        self.leader.prepare(options, &mut self.budget, input, found)?;
        let is_large = held == self.spanning.max_len;
        if is_large {
            self.pool.resize(self.budget.threads(options));
        }
        self.pool.give(options, job, is_large);
        Ok(())
    }

    fn make_due(&mut self, mut job: Job) {
        self.sums.add(job.bytes.len(), job.digest);
        if job.parts().0.is_frame() {
            self.stage = Stage::Ended;
        }
        (self.due, self.given) = (job, 0);
    }
}

impl fmt::Debug for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Compression").field(&self.options).finish()
    }
}
