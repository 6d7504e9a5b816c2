//! Decompresses a whole input, on this thread or through the pipeline.

use std::io::{self, BufReader, Read, Seek, Write};
use std::ops::Range;

use super::codec::Sizes;
use super::decoding::{ALL, Job, LARGE_BLOCK};
use super::memory::ThreadPlanner;
use super::options::Options;
use crate::base::buffer::try_grow_to;
use crate::base::pipeline::{self, Filled, Steps};
use crate::error::{Error, Result};
use crate::frame::{BackReferences, BlockDecoder, Coded, FrameReader, Parser};
use crate::reference::far::History;

/// Fills a buffer from so many bytes before the end of what has been written.
pub type ReadBack<W> = fn(&mut W, u64, &mut [u8]) -> io::Result<()>;

pub fn read_back(output: &mut (impl Read + Seek), back: u64, buffer: &mut [u8]) -> io::Result<()> {
    output.seek_relative(-(back as i64))?;
    output.read_exact(buffer)?;
    output.seek_relative(back as i64 - buffer.len() as i64)
}

/// Memory that blocks are decoded straight into.
pub trait Room {
    fn first(&mut self, len: usize) -> Result<&mut [u8]>;
}

impl Room for Vec<u8> {
    fn first(&mut self, len: usize) -> Result<&mut [u8]> {
        try_grow_to(self, len)
    }
}

impl Room for [u8] {
    fn first(&mut self, len: usize) -> Result<&mut [u8]> {
        self.get_mut(..len).ok_or(Error::OutputTooShort)
    }
}

pub struct Decompressor {
    pub options: Options,
    pub decoder: BlockDecoder,
    pub budget: ThreadPlanner,
}

impl Decompressor {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            decoder: BlockDecoder::new(options),
            budget: ThreadPlanner::default(),
        }
    }

    /// Whether an input of this length is worth the copying that threads take.
    pub fn suits_threads(&self, len: usize) -> bool {
        len > LARGE_BLOCK / 4 && self.options.thread_count() > 1
    }

    /// Decodes straight from the input into the output, over whatever that holds.
    pub fn in_place(
        &mut self,
        mut input: &[u8],
        output: &mut (impl Room + ?Sized),
    ) -> Result<Sizes> {
        let (mut parser, mut ties, mut len) =
            (Parser::new(self.options.single_frame), BackReferences::default(), 0);
        while let Some((header, place)) = parser.feed(&mut input)? {
            self.options.check_size(parser.next.start)?;
            self.budget.check(&self.options, header.memory(), header.body_len + header.len)?;
            let Some(body) = input.split_off(..header.body_len) else {
                return Err(Error::Truncated(place));
            };
            let (earlier, room) = output.first(len + header.len)?.split_at_mut(len);
            let block = Coded { header: &header, place, body };
            self.decoder.decode(block, room, &mut ties)?;
            if !ties.copies.is_empty() {
                let frame = &earlier[len - header.offset as usize..];
                for copy in &ties.copies {
                    room[copy.range()].copy_from_slice(&frame[copy.source as usize..][..copy.len]);
                }
                block.verify(room)?;
            }
            len += header.len;
        }
        parser.end()?;
        Ok(Sizes { original: len as u64, compressed: parser.consumed })
    }

    pub fn stream<W: Write + Send>(
        &mut self,
        input: impl Read + Send,
        output: W,
        read_back: Option<ReadBack<W>>,
    ) -> Result<Sizes> {
        // A buffer of one byte takes nothing that follows the frame, and bodies go past it.
        let single_frame = self.options.single_frame;
        let input =
            if single_frame { BufReader::with_capacity(1, input) } else { BufReader::new(input) };
        let mut frames = FrameReader::new(input, single_frame);
        let fill = |job: &mut Job, options: &Options| {
            let Some((header, place)) = frames.next_block()? else { return Ok(false) };
            options.check_size(frames.parser.next.start)?;
            job.load(&mut frames, header, place).map(|()| true)
        };
        let original = self.pump(fill, ALL, output, read_back)?;
        Ok(Sizes { original, compressed: frames.parser.consumed })
    }

    /// Decodes the blocks that `fill` brings, and writes what they have of the range. Without a way to
    /// read that back, it holds their window in memory. Returns the number of bytes written.
    pub fn pump<W: Write + Send>(
        &mut self,
        mut fill: impl FnMut(&mut Job, &Options) -> Result<bool> + Send,
        range: Range<u64>,
        mut output: W,
        read_back: Option<ReadBack<W>>,
    ) -> Result<u64> {
        let (options, budget) = (&self.options, &mut self.budget);
        let (mut history, mut written) = (History::default(), 0);
        let steps = Steps {
            new_worker: &|| BlockDecoder::new(options),
            fill: &mut |job: &mut Job| {
                if !fill(job, options)? {
                    return Ok(Filled::Nothing);
                }
                job.check_memory(options, budget, read_back.is_none())?;
                let is_large = job.header.len >= LARGE_BLOCK;
                Ok(if is_large {
                    Filled::Large { threads: budget.threads(options) }
                } else {
                    Filled::Small
                })
            },
            work: &|decoder, job: &mut Job| {
                job.decode(decoder).inspect(|()| options.report(job.header.body_len))
            },
            drain: &mut |job| {
                match read_back {
                    Some(read) => job.complete_by(|back, buffer| {
                        read(&mut output, back, buffer).map_err(Error::Write)
                    })?,
                    None => job.settle(&mut history)?,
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
