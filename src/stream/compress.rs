//! Has spans of input encoded, on this thread or through the pipeline.

use std::io::{Read, Write};

use super::memory::Budget;
use super::pipeline::{self, Steps};
use super::spans::{Span, SpanReader, Spanning};
use crate::error::{Error, Result};
use crate::frame::{BlockEncoder, End};
use crate::options::Options;
use crate::transform::Block;

pub struct Compressor {
    pub options: Options,
    pub spanning: Spanning,
    encoder: BlockEncoder,
    budget: Budget,
}

#[derive(Default)]
struct Job {
    span: Span,
    output: Vec<u8>,
    digest: u32,
}

impl Compressor {
    pub fn new(options: &Options) -> Self {
        let effort = options.effort();
        let spanning = Spanning::new(options, effort.span_len, effort.memory);
        Self {
            options: options.clone(),
            spanning,
            encoder: BlockEncoder::new(options),
            budget: Budget::default(),
        }
    }

    /// Makes sure that there is memory to append so many bytes, which the caller holds.
    pub fn check_memory(&mut self, len: usize) -> Result<()> {
        self.budget.check(
            &self.options,
            self.spanning.memory_for(len),
            len.min(self.spanning.max_len),
        )
    }

    /// Appends the next bytes of a frame, of which `sums` tells what has been written. Unless it
    /// `must_take_all`, it leaves the bytes whose span may still grow. Returns how many it took.
    pub fn append(
        &mut self,
        sums: &mut End,
        input: &[u8],
        must_take_all: bool,
        output: &mut Vec<u8>,
    ) -> usize {
        let first = sums.len;
        if input.len() > self.spanning.max_len && self.options.thread_count() > 1 {
            // Only memory can fail here. Then this thread goes on from the last span that was written.
            drop(self.pump(sums, input, &mut *output, |span| !span.is_last, false));
        }
        while let rest = &input[(sums.len - first) as usize..]
            && (rest.len() >= self.spanning.max_len || must_take_all && !rest.is_empty())
        {
            let span = Block { bytes: &rest[..self.spanning.first_len(rest)], offset: sums.len };
            sums.add(span.bytes.len(), self.encoder.encode(span, output));
        }
        (sums.len - first) as usize
    }

    /// Appends the last bytes of a frame, and its end.
    pub fn finish(&mut self, sums: &mut End, input: &[u8], output: &mut Vec<u8>) {
        if sums.len == 0 && BlockEncoder::is_short(input.len() as u64) {
            self.encoder.encode_frame(input, output);
        } else {
            self.append(sums, input, true, output);
            sums.write(output);
        }
    }

    /// Writes all of the input as one frame. Returns the original and the compressed length.
    pub fn stream(
        &mut self,
        input: impl Read + Send,
        mut output: impl Write + Send,
    ) -> Result<(u64, u64)> {
        let (mut sums, mut end) = (End::default(), Vec::new());
        let written = self.pump(
            &mut sums,
            input,
            &mut output,
            |span| span.len > 0 || span.offset == 0,
            true,
        )?;
        if !BlockEncoder::is_short(sums.len) {
            sums.write(&mut end);
        }
        output.write_all(&end).and_then(|()| output.flush()).map_err(Error::Write)?;
        Ok((sums.len, written + end.len() as u64))
    }

    /// Writes the spans of the input that are `wanted` as blocks of the frame.
    fn pump(
        &mut self,
        sums: &mut End,
        input: impl Read + Send,
        mut output: impl Write + Send,
        wanted: fn(&Span) -> bool,
        reports: bool,
    ) -> Result<u64> {
        let (options, first, mut written) = (&self.options, sums.len, 0);
        let mut spans = SpanReader::new(input, self.spanning, options, &mut self.budget);
        let steps = Steps {
            new_worker: &|| BlockEncoder::new(options),
            fill: &mut |job: &mut Job| {
                let filled = spans.fill(&mut job.span)?;
                Ok(if wanted(&job.span) { filled } else { pipeline::Filled::Nothing })
            },
            work: &|encoder, Job { span, output, digest }| {
                let block = Block { bytes: span.bytes(), offset: first + span.offset };
                output.clear();
                if span.is_last && block.offset == 0 && BlockEncoder::is_short(span.len as u64) {
                    encoder.encode_frame(block.bytes, output);
                } else {
                    *digest = encoder.encode(block, output);
                }
                // While two methods were compared it held both their bodies.
                output.shrink_to(span.len + span.len / 4);
                if reports {
                    options.report(span.len);
                }
                Ok(())
            },
            drain: &mut |job| {
                sums.add(job.span.len, job.digest);
                written += job.output.len() as u64;
                output.write_all(&job.output).map_err(Error::Write)
            },
        };
        pipeline::run(&mut self.encoder, steps)?;
        Ok(written)
    }
}
