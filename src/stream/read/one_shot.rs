//! Decompresses a whole input in one call: a slice on this thread, or a reader through the pipeline.

use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::ops::{ControlFlow, Range};

use super::job::{BlockJob, LARGE_BLOCK_LEN, WindowStorage};
use super::resolve::{EarlierBytes, resolve_copies};
use crate::base::buffer::try_grow_to;
use crate::base::pipeline::{self, Filled, Steps};
use crate::error::{Error, Result};
use crate::frame::{BlockDecoder, CodedBlock, FrameReader, Parser};
use crate::reference::BackReferences;
use crate::reference::far::History;
use crate::stream::options::Options;
use crate::stream::planner::ThreadPlanner;
use crate::stream::pool::Worker;
use crate::stream::sizes::Sizes;

/// At a usual ratio, a slice of no more compressed bytes than this holds no large block.
const MAX_SINGLE_THREAD_LEN: usize = LARGE_BLOCK_LEN / 4;

/// Fills a buffer from so many bytes before the end of what has been written.
pub type ReadBack<W> = fn(&mut W, u64, &mut [u8]) -> io::Result<()>;

/// The [`ReadBack`] for a file.
pub fn read_back_by_seeking(
    output: &mut (impl Read + Seek),
    distance: u64,
    buffer: &mut [u8],
) -> io::Result<()> {
    output.seek_relative(-(distance as i64))?;
    output.read_exact(buffer)?;
    output.seek_relative(distance as i64 - buffer.len() as i64)
}

/// Memory that blocks are decoded straight into.
pub trait OutputBuffer {
    /// The first `len` bytes, which keep what they hold.
    fn prefix(&mut self, len: usize) -> Result<&mut [u8]>;
}

impl OutputBuffer for Vec<u8> {
    fn prefix(&mut self, len: usize) -> Result<&mut [u8]> {
        try_grow_to(self, len)
    }
}

impl OutputBuffer for [u8] {
    fn prefix(&mut self, len: usize) -> Result<&mut [u8]> {
        self.get_mut(..len).ok_or(Error::OutputTooShort)
    }
}

/// What is kept from one input to the next.
pub struct Decompressor {
    pub options: Options,
    /// The decoder of the caller's thread.
    pub decoder: BlockDecoder,
    pub planner: ThreadPlanner,
}

impl Decompressor {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            decoder: BlockDecoder::new(options.decoder_config()),
            planner: ThreadPlanner::default(),
        }
    }

    /// Whether a slice of this length is worth the copying that threads take.
    pub fn is_worth_threads(&self, len: usize) -> bool {
        len > MAX_SINGLE_THREAD_LEN && self.options.thread_count() > 1
    }

    /// Decodes straight from the input into the output, over whatever that holds.
    pub fn slice(
        &mut self,
        mut input: &[u8],
        output: &mut (impl OutputBuffer + ?Sized),
    ) -> Result<Sizes> {
        let mut parser = Parser::new(self.options.stop_at());
        let mut references = BackReferences::default();
        let mut written = 0;
        while let Some((header, place)) = parser.feed(&mut input)? {
            self.options.check_size(parser.next.start)?;
            let held = header.body_len + header.len;
            self.planner.check_per_thread(&self.options, header.memory(), held)?;
            let Some(body) = input.split_off(..header.body_len) else {
                return Err(Error::Truncated(place));
            };
            let block = CodedBlock { header: &header, place, body };
            let (earlier, original) = output.prefix(written + header.len)?.split_at_mut(written);
            self.decoder.decode(block, original, &mut references)?;
            resolve_copies(block, &mut references.copies, EarlierBytes::Slice(earlier), original)?;
            self.options.add_progress(header.body_len);
            written += header.len;
        }
        parser.check_end()?;
        Ok(Sizes { original: written as u64, compressed: parser.consumed })
    }

    /// Decodes all of the input, on as many threads as fit.
    pub fn stream<W: Write + Send>(
        &mut self,
        input: impl Read + Send,
        output: W,
        read_back: Option<ReadBack<W>>,
    ) -> Result<Sizes> {
        let mut frames = frame_reader(input, &self.options);
        let load_next = |job: &mut _, options: &_| load_next_block(&mut frames, job, options);
        let original = self.decode_blocks(load_next, 0..u64::MAX, output, read_back)?;
        Ok(Sizes { original, compressed: frames.parser.consumed })
    }

    /// Calls `map` on each block's bytes, and `consume` on the results in order.
    pub fn map_blocks<T: Send>(
        &mut self,
        input: impl Read + Send,
        map: impl Fn(&[u8]) -> T + Sync,
        mut consume: impl FnMut(&[u8], T) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        let options = &self.options;
        let planner = &mut self.planner;
        let mut frames = frame_reader(input, options);
        let mut history = History::default();
        let mut has_stopped = false;
        let steps = Steps {
            new_worker: &|| BlockDecoder::new(options.decoder_config()),
            fill: &mut |(job, _): &mut (BlockJob, Option<T>)| {
                if !load_next_block(&mut frames, job, options)? {
                    return Ok(Filled::Nothing);
                }
                plan(job, options, planner, WindowStorage::History)
            },
            work: &|decoder, (job, mapped)| {
                decoder.work(options, job)?;
                // A block with copies from earlier ones is complete only in its turn.
                if job.references.copies.is_empty() {
                    *mapped = Some(map(job.bytes()));
                }
                Ok(())
            },
            drain: &mut |(job, mapped)| {
                job.resolve_and_keep(&mut history)?;
                let mapped = mapped.take().unwrap_or_else(|| map(job.bytes()));
                has_stopped = consume(job.bytes(), mapped).is_break();
                // Only an error ends the pipeline early.
                if has_stopped { Err(Error::Cancelled) } else { Ok(()) }
            },
        };
        let outcome = pipeline::run(&mut self.decoder, steps);
        if has_stopped { Ok(()) } else { outcome }
    }

    /// Decodes blocks until `load_next` returns false, and writes those of their bytes that are in the
    /// range. Without a way to read these back, it keeps the window in memory. Returns the number of
    /// bytes written.
    pub fn decode_blocks<W: Write + Send>(
        &mut self,
        mut load_next: impl FnMut(&mut BlockJob, &Options) -> Result<bool> + Send,
        range: Range<u64>,
        mut output: W,
        read_back: Option<ReadBack<W>>,
    ) -> Result<u64> {
        let options = &self.options;
        let planner = &mut self.planner;
        let storage =
            if read_back.is_some() { WindowStorage::Output } else { WindowStorage::History };
        let mut history = History::default();
        let mut written = 0;
        let steps = Steps {
            new_worker: &|| BlockDecoder::new(options.decoder_config()),
            fill: &mut |job: &mut BlockJob| {
                if !load_next(job, options)? {
                    return Ok(Filled::Nothing);
                }
                plan(job, options, planner, storage)
            },
            work: &|decoder, job| decoder.work(options, job),
            drain: &mut |job| {
                if let Some(read_back) = read_back {
                    let mut read =
                        |distance, buffer: &mut [u8]| read_back(&mut output, distance, buffer);
                    job.resolve_copies(EarlierBytes::ReadBack(&mut read))?;
                } else {
                    job.resolve_and_keep(&mut history)?;
                }
                let wanted = job.bytes_in(&range);
                written += wanted.len() as u64;
                output.write_all(wanted).map_err(Error::Write)
            },
        };
        pipeline::run(&mut self.decoder, steps)?;
        output.flush().map_err(Error::Write)?;
        Ok(written)
    }
}

pub fn frame_reader<R: Read>(input: R, options: &Options) -> FrameReader<BufReader<R>> {
    let input = if options.single_frame {
        // A buffer of one byte takes nothing that follows the frame, and bodies bypass it.
        BufReader::with_capacity(1, input)
    } else {
        BufReader::new(input)
    };
    FrameReader::new(input, options.stop_at())
}

/// Reads the next block into the job, and returns false if there is none.
fn load_next_block(
    frames: &mut FrameReader<impl BufRead>,
    job: &mut BlockJob,
    options: &Options,
) -> Result<bool> {
    let Some((header, place)) = frames.next_block()? else { return Ok(false) };
    options.check_size(frames.parser.next.start)?;
    job.load(frames, header, place)?;
    Ok(true)
}

/// Makes sure that there is memory for a loaded job, and tells how many threads it is worth.
fn plan(
    job: &BlockJob,
    options: &Options,
    planner: &mut ThreadPlanner,
    storage: WindowStorage,
) -> Result<Filled> {
    job.check_memory(options, planner, storage)?;
    if job.is_large() {
        Ok(Filled::Large { threads: planner.threads(options) })
    } else {
        Ok(Filled::Small)
    }
}
