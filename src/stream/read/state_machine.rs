//! Decompression as a state machine, which is given input and gives output.

use std::fmt;

use super::decoding::{Job, LARGE_BLOCK};
use super::memory::ThreadPlanner;
use super::options::Options;
use super::pool::{Failure, Worker, WorkerPool};
use crate::base::buffer::try_grow_to;
use crate::error::{Error, Result};
use crate::frame::{BlockDecoder, Parser};
use crate::reference::far::History;

/// Decompresses without reading or writing anything, so that any kind of I/O can drive it.
///
/// It gives out only verified bytes, and all that the input so far holds. With several threads it
/// works on as many blocks as it has been given. They stay until this is dropped, and all keep to
/// [`Options::max_memory`]. Since a call takes as long as a block does, async code should make it
/// where it may block.
///
/// ```
/// let compressed = huff::compress(b"hello, world");
/// let (mut input, mut text) = (&compressed[..], Vec::new());
/// let mut decompression = huff::Decompression::new(huff::Options::new());
/// while !decompression.is_done() {
///     input = &input[decompression.put(input)..];
///     if input.is_empty() {
///         decompression.finish();
///     }
///     let output = decompression.output()?;
///     text.extend_from_slice(output);
///     let len = output.len();
///     decompression.consume(len);
/// }
/// assert_eq!(text, b"hello, world");
/// # Ok::<(), huff::Error>(())
/// ```
pub struct Decompression {
    options: Options,
    budget: ThreadPlanner,
    parser: Parser,
    pool: WorkerPool<BlockDecoder>,
    history: History,
    /// The block whose body is coming in, and how much of that is here.
    coming: Option<(Job, usize)>,
    /// The block whose bytes are due, and how many of them the caller has had.
    due: Option<(Job, usize)>,
    spare: Option<Job>,
    /// How the input ended, which the caller learns after the last good byte.
    end: Option<Result<()>>,
    failure: Failure,
}

impl Worker for BlockDecoder {
    type Job = Job;

    fn new(options: &Options) -> Self {
        Self::new(options)
    }

    fn work(&mut self, job: &mut Job) -> Result<()> {
        job.decode(self)
    }
}

impl Decompression {
    /// Starts before the first frame. It reserves memory only when it needs it.
    pub fn new(options: Options) -> Self {
        Self {
            parser: Parser::new(options.single_frame),
            options,
            budget: ThreadPlanner::default(),
            pool: WorkerPool::new(),
            history: History::default(),
            coming: None,
            due: None,
            spare: None,
            end: None,
            failure: Failure::default(),
        }
    }

    /// Takes the first bytes of the input, and returns how many. If that is none, the output must be
    /// taken first. With [`Options::single_frame`] it takes nothing that follows the frame.
    /// A fault in the input comes out of [`output`](Self::output) in its turn.
    pub fn put(&mut self, input: &[u8]) -> usize {
        let mut rest = input;
        if self.end.is_none() && self.failure.check().is_ok() {
            self.end = self.take_in(&mut rest).err().map(Err);
        }
        input.len() - rest.len()
    }

    /// Says that no more input comes.
    pub fn finish(&mut self) {
        self.end.get_or_insert_with(|| match &self.coming {
            Some((job, _)) => Err(Error::Truncated(job.place)),
            None => self.parser.end(),
        });
    }

    /// The next original bytes. There are none if it needs more input, or is done.
    ///
    /// # Errors
    /// As [`Codec::decompress`](crate::Codec::decompress). Then it keeps failing.
    pub fn output(&mut self) -> Result<&[u8]> {
        self.failure.check()?;
        self.advance().inspect_err(|error| self.failure.note(error))?;
        Ok(self.ready())
    }

    /// Says that so many bytes of the output have been dealt with.
    pub fn consume(&mut self, len: usize) {
        if let Some((job, given)) = &mut self.due {
            *given = given.saturating_add(len).min(job.header.len);
            if *given == job.header.len {
                self.spare = self.due.take().map(|(job, _)| job);
            }
        }
    }

    /// Whether the input has ended well, and all of the output has been consumed.
    pub fn is_done(&self) -> bool {
        matches!(self.end, Some(Ok(())))
            && self.pool.is_idle()
            && self.due.is_none()
            && self.failure.check().is_ok()
    }

    /// The output that needs no more work.
    pub(super) fn ready(&self) -> &[u8] {
        self.due.as_ref().map_or(&[], |(job, given)| &job.bytes()[*given..])
    }

    /// The fewest bytes that it must be given before it can go on.
    pub(super) fn needed(&self) -> usize {
        self.coming.as_ref().map_or(1, |(job, filled)| job.header.body_len - filled)
    }

    pub(super) fn options(&self) -> &Options {
        &self.options
    }

    fn take_in(&mut self, input: &mut &[u8]) -> Result<()> {
        loop {
            if self.coming.is_none() {
                // One thread decodes in this call, and needs the buffers of the block that is due.
                let has_room = self.pool.has_room() && (self.due.is_none() || !self.pool.is_idle());
                if !has_room || !self.take_header(input)? {
                    break;
                }
            }
            // A longer block than any before may leave memory for fewer threads.
            if !self.pool.has_room() || !self.take_body(input)? {
                break;
            }
        }
        Ok(())
    }

    fn take_header(&mut self, input: &mut &[u8]) -> Result<bool> {
        let Some((header, place)) = self.parser.feed(input)? else { return Ok(false) };
        self.options.check_size(self.parser.next.start)?;
        self.budget.check(&self.options, header.memory(), 0)?;
        let mut job = self.spare.take().unwrap_or_default();
        (job.header, job.place) = (header, place);
        try_grow_to(&mut job.body, header.body_len)?;
        if header.len >= LARGE_BLOCK {
            self.pool.resize(self.budget.threads(&self.options));
        }
        self.coming = Some((job, 0));
        Ok(true)
    }

    /// Tells whether the block was complete, and has been started on.
    fn take_body(&mut self, input: &mut &[u8]) -> Result<bool> {
        let Some((job, filled)) = &mut self.coming else { return Ok(false) };
        let (taken, rest) = input.split_at(input.len().min(job.header.body_len - *filled));
        job.body[*filled..][..taken.len()].copy_from_slice(taken);
        (*filled, *input) = (*filled + taken.len(), rest);
        let Some((job, _)) = self.coming.take_if(|(job, filled)| *filled == job.header.body_len)
        else {
            return Ok(false);
        };
        job.check_memory(&self.options, &mut self.budget, true)?;
        let is_large = job.header.len >= LARGE_BLOCK;
        self.pool.give(&self.options, job, is_large);
        Ok(true)
    }

    /// Works until there is output, or nothing to do.
    fn advance(&mut self) -> Result<()> {
        while self.due.is_none() {
            let Some((mut job, outcome)) = self.pool.take(true) else {
                if self.parser.has_stopped() && self.coming.is_none() {
                    self.finish();
                }
                return self.end.take_if(|end| end.is_err()).unwrap_or(Ok(()));
            };
            outcome?;
            job.settle(&mut self.history)?;
            self.due = Some((job, 0));
            self.consume(0);
        }
        Ok(())
    }
}

impl fmt::Debug for Decompression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Decompression").field(&self.options).finish()
    }
}
