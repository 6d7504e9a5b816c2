//! Reads blocks and has them decoded, on this thread or through the pipeline.

use std::io::{BufRead, Write};
use std::ops::Range;

use super::memory::Budget;
use super::pipeline::{self, Filled, Steps};
use crate::buffer::{Pages, try_grown};
use crate::error::{Error, Place, Result};
use crate::frame::{BlockDecoder, BlockHeader, FrameReader};
use crate::options::Options;

/// A block of this length is worth starting a thread for.
pub const LARGE_BLOCK: usize = 256 << 10;

/// A block on its way from the input to the output.
#[derive(Default)]
pub struct Job {
    header: BlockHeader,
    place: Place,
    body: Vec<u8>,
    original: Pages,
}

impl Job {
    /// Takes in the block whose header was just read.
    pub fn load(
        &mut self,
        frames: &mut FrameReader<impl BufRead>,
        header: BlockHeader,
        place: Place,
    ) -> Result<()> {
        (self.header, self.place) = (header, place);
        frames.read_body(header.body_len, place, &mut self.body)
    }

    /// Takes in the next block and tells whether there was one, unless it would go beyond the limit
    /// on the output.
    pub fn load_next(
        &mut self,
        frames: &mut FrameReader<impl BufRead>,
        options: &Options,
    ) -> Result<bool> {
        let Some((header, place)) = frames.next_block()? else { return Ok(false) };
        options.check_size(frames.next.start)?;
        self.load(frames, header, place).map(|()| true)
    }

    fn decode(&mut self, decoder: &mut BlockDecoder) -> Result<()> {
        let (body, len) = (&self.body[..self.header.body_len], self.header.len);
        decoder.decode(&self.header, self.place, body, self.original.room(len)?)
    }
}

/// Every byte that there can be.
pub const ALL: Range<u64> = 0..u64::MAX;

pub struct Decompressor {
    pub options: Options,
    pub decoder: BlockDecoder,
    pub budget: Budget,
}

impl Decompressor {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            decoder: BlockDecoder::new(options),
            budget: Budget::default(),
        }
    }

    /// Decodes straight from the input into the output, over whatever that holds.
    pub fn in_place(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let mut frames = FrameReader::new(input);
        let mut len = 0;
        while let Some((header, place)) = frames.next_block()? {
            self.options.check_size(frames.next.start)?;
            self.budget.check(&self.options, header.memory(), header.body_len + header.len)?;
            let body = frames.input.split_off(..header.body_len).ok_or(Error::Truncated(place))?;
            self.decoder.decode(
                &header,
                place,
                body,
                &mut try_grown(output, len + header.len)?[len..],
            )?;
            len += header.len;
        }
        output.truncate(len);
        Ok(())
    }

    /// Decodes the blocks that `fill` brings, and writes what they have of the range.
    /// Returns the number of bytes written.
    pub fn pump(
        &mut self,
        mut fill: impl FnMut(&mut Job, &Options) -> Result<bool> + Send,
        range: Range<u64>,
        mut output: impl Write + Send,
    ) -> Result<u64> {
        let (options, budget, mut written) = (&self.options, &mut self.budget, 0);
        let steps = Steps {
            new_worker: &|| BlockDecoder::new(options),
            fill: &mut |job: &mut Job| {
                if !fill(job, options)? {
                    return Ok(Filled::Nothing);
                }
                budget.check(options, job.header.memory(), job.header.body_len)?;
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
                let index = |at: u64| {
                    at.saturating_sub(job.place.start).min(job.header.len as u64) as usize
                };
                let wanted = &job.original.first(index(range.end))[index(range.start)..];
                written += wanted.len() as u64;
                output.write_all(wanted).map_err(Error::Write)
            },
        };
        pipeline::run(&mut self.decoder, steps)?;
        output.flush().map_err(Error::Write)?;
        Ok(written)
    }
}
