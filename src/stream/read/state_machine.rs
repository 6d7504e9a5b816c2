//! Decodes blocks for a caller that hands over input and takes output.

use std::fmt;

use super::job::{BlockJob, WindowStorage};
use crate::base::buffer::try_grow_to;
use crate::error::{Error, Result};
use crate::frame::{BlockDecoder, Parser};
use crate::reference::far::History;
use crate::stream::failure::Failure;
use crate::stream::options::Options;
use crate::stream::planner::ThreadPlanner;
use crate::stream::pool::{Wait, WorkerPool};

/// Decompresses without reading or writing anything, so that any kind of I/O can drive it.
///
/// It gives out only verified bytes, and all that the input so far holds. With several threads it
/// works on as many blocks as it has been given. They stay until this is dropped, and all keep to
/// [`Options::max_memory`]. Since a call takes as long as a block does, async code should make it
/// where it may block.
///
/// ```
/// let compressed = huff::compress(b"hello, world");
/// let mut input = &compressed[..];
/// let mut text = Vec::new();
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
    planner: ThreadPlanner,
    parser: Parser,
    // A job goes from `incoming` through `pool` to `outgoing`, and waits in `spare` to be used again.
    incoming: Option<Incoming>,
    pool: WorkerPool<BlockDecoder>,
    outgoing: Option<Outgoing>,
    spare: Option<BlockJob>,
    history: History,
    input_state: InputState,
    failure: Failure,
}

/// The block whose body is arriving.
struct Incoming {
    job: BlockJob,
    /// How many bytes of the body have arrived.
    filled: usize,
}

/// The verified block whose bytes the caller is taking.
struct Outgoing {
    job: BlockJob,
    /// How many of them the caller has taken, which is less than all.
    consumed: usize,
}

enum InputState {
    Open,
    Ended,
    /// The caller gets this error after the last good byte.
    Failed(Error),
}

impl Decompression {
    /// Starts before the first frame. It reserves memory only when it needs it.
    pub fn new(options: Options) -> Self {
        Self {
            parser: Parser::new(options.stop_at()),
            options,
            planner: ThreadPlanner::default(),
            incoming: None,
            pool: WorkerPool::new(),
            outgoing: None,
            spare: None,
            history: History::default(),
            input_state: InputState::Open,
            failure: Failure::default(),
        }
    }

    /// Takes the first bytes of the input, and returns how many. If that is none, the output must be
    /// taken first. With [`Options::single_frame`] it takes nothing that follows the frame.
    /// A fault in the input comes out of [`output`](Self::output) in its turn.
    pub fn put(&mut self, input: &[u8]) -> usize {
        let mut rest = input;
        if self.is_open()
            && !self.failure.has_occurred()
            && let Err(error) = self.accept_blocks(&mut rest)
        {
            self.input_state = InputState::Failed(error);
        }
        input.len() - rest.len()
    }

    /// Says that no more input comes.
    pub fn finish(&mut self) {
        if !self.is_open() {
            return;
        }
        let outcome = match &self.incoming {
            Some(incoming) => Err(Error::Truncated(incoming.job.place)),
            None => self.parser.check_end(),
        };
        self.input_state = match outcome {
            Ok(()) => InputState::Ended,
            Err(error) => InputState::Failed(error),
        };
    }

    /// The next original bytes. There are none if it needs more input, or is done.
    ///
    /// # Errors
    /// As [`Codec::decompress`](crate::Codec::decompress). Then it keeps failing.
    pub fn output(&mut self) -> Result<&[u8]> {
        self.failure.check()?;
        let outcome = self.advance();
        self.failure.remember(outcome)?;
        Ok(self.pending_output())
    }

    /// Says that so many bytes of the output have been dealt with.
    pub fn consume(&mut self, len: usize) {
        let Some(outgoing) = &mut self.outgoing else { return };
        outgoing.consumed = outgoing.consumed.saturating_add(len);
        if outgoing.consumed >= outgoing.job.header.len {
            self.spare = self.outgoing.take().map(|outgoing| outgoing.job);
        }
    }

    /// Whether the input has ended well, and all of the output has been consumed.
    pub fn is_done(&self) -> bool {
        matches!(self.input_state, InputState::Ended)
            && self.pool.is_empty()
            && self.outgoing.is_none()
            && !self.failure.has_occurred()
    }

    /// Waits for the blocks that are being decoded, and lets the threads end. Later blocks start new
    /// ones. Call it before a `fork`, whose child gets no threads.
    pub fn release_threads(&mut self) {
        self.pool.release_threads();
    }

    /// The output that needs no more work.
    pub(super) fn pending_output(&self) -> &[u8] {
        match &self.outgoing {
            Some(outgoing) => &outgoing.job.bytes()[outgoing.consumed..],
            None => &[],
        }
    }

    /// The fewest bytes of input that let the work go on.
    pub(super) fn min_input_len(&self) -> usize {
        match &self.incoming {
            Some(incoming) => incoming.job.header.body_len - incoming.filled,
            None => 1,
        }
    }

    pub(super) fn options(&self) -> &Options {
        &self.options
    }

    fn is_open(&self) -> bool {
        matches!(self.input_state, InputState::Open)
    }

    /// Takes blocks off the input and submits them, until the input or the room for them runs out.
    fn accept_blocks(&mut self, input: &mut &[u8]) -> Result<()> {
        loop {
            if self.incoming.is_none() && self.has_room_for_block() {
                self.accept_header(input)?;
            }
            // A longer block than any before may have left memory for fewer threads.
            if !self.pool.has_room() {
                return Ok(());
            }
            let Some(job) = self.accept_body(input) else { return Ok(()) };
            job.check_memory(&self.options, &mut self.planner, WindowStorage::History)?;
            let is_large = job.is_large();
            self.pool.submit(&self.options, job, is_large);
        }
    }

    fn has_room_for_block(&self) -> bool {
        // With no other thread at work, the next block would be decoded within `put`. That should
        // wait for the buffers of the outgoing block.
        let waits_for_buffers = self.outgoing.is_some() && self.pool.is_empty();
        self.pool.has_room() && !waits_for_buffers
    }

    /// Sets up the incoming block, if the input has the rest of its header.
    fn accept_header(&mut self, input: &mut &[u8]) -> Result<()> {
        let Some((header, place)) = self.parser.feed(input)? else { return Ok(()) };
        self.options.check_size(self.parser.next.start)?;
        self.planner.check_per_thread(&self.options, header.memory(), 0)?;
        let mut job = self.spare.take().unwrap_or_default();
        job.header = header;
        job.place = place;
        try_grow_to(&mut job.body, header.body_len)?;
        if job.is_large() {
            self.pool.set_capacity(self.planner.threads(&self.options));
        }
        self.incoming = Some(Incoming { job, filled: 0 });
        Ok(())
    }

    /// Adds to the body of the incoming block, and returns the block once its body is complete.
    fn accept_body(&mut self, input: &mut &[u8]) -> Option<BlockJob> {
        let Incoming { job, filled } = self.incoming.as_mut()?;
        let missing = &mut job.body[*filled..job.header.body_len];
        let (bytes, rest) = input.split_at(input.len().min(missing.len()));
        missing[..bytes.len()].copy_from_slice(bytes);
        *filled += bytes.len();
        *input = rest;
        if *filled < job.header.body_len {
            return None;
        }
        self.incoming.take().map(|incoming| incoming.job)
    }

    /// Works until there is output, or nothing to do.
    fn advance(&mut self) -> Result<()> {
        while self.outgoing.is_none() {
            let Some((mut job, outcome)) = self.pool.take_oldest(Wait::UntilFinished) else {
                return self.check_input();
            };
            outcome?;
            job.resolve_and_keep(&mut self.history)?;
            if job.bytes().is_empty() {
                self.spare = Some(job);
            } else {
                self.outgoing = Some(Outgoing { job, consumed: 0 });
            }
        }
        Ok(())
    }

    /// Returns the error that ended the input, once all the blocks before it have gone out.
    fn check_input(&mut self) -> Result<()> {
        if self.parser.has_stopped() && self.incoming.is_none() {
            self.finish();
        }
        if self.is_open() {
            return Ok(());
        }
        match std::mem::replace(&mut self.input_state, InputState::Ended) {
            InputState::Failed(error) => Err(error),
            InputState::Open | InputState::Ended => Ok(()),
        }
    }
}

impl fmt::Debug for Decompression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Decompression").field(&self.options).finish()
    }
}
