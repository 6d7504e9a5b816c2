//! Compresses a whole input, on this thread or through the pipeline.

use std::io::{Read, Write};

use super::encoding::{self, Input, SpanEncoder, WindowMatcher};
use super::memory::ThreadPlanner;
use super::options::Options;
use super::spans::{Span, SpanReader, Spanning};
use crate::base::block::Block;
use crate::base::pipeline::{self, Filled, Steps};
use crate::error::{Error, Result};
use crate::frame::{BlockEncoder, EndMarker, FarMatches};

pub struct Compressor {
    pub options: Options,
    spanning: Spanning,
    encoder: SpanEncoder,
    budget: ThreadPlanner,
}

#[derive(Default)]
struct Job {
    span: Span,
    found: FarMatches,
    output: Vec<u8>,
    digest: u32,
}

fn input_of(span: &Span) -> Input<'_> {
    Input { span: Block { bytes: span.bytes(), offset: span.offset }, is_last: span.is_last }
}

impl Compressor {
    pub fn new(options: &Options) -> Self {
        let (spanning, encoder) = (encoding::spanning(options), SpanEncoder::new(options));
        Self { options: options.clone(), spanning, encoder, budget: ThreadPlanner::default() }
    }

    /// Whether an input of this length is worth the copying that threads take.
    pub fn suits_threads(&self, len: usize) -> bool {
        len > self.spanning.max_len && self.options.thread_count() > 1
    }

    /// Makes sure that there is memory for an input of this length, which the caller holds.
    pub fn check_memory(&mut self, len: usize) -> Result<()> {
        let held = len.min(self.spanning.max_len);
        self.budget.check(&self.options, self.spanning.memory_for(len), held)
    }

    /// Appends the input as one frame, on this thread. `after_span` may take what is in the output.
    pub fn frame(
        &mut self,
        mut bytes: &[u8],
        output: &mut Vec<u8>,
        mut after_span: impl FnMut(&mut Vec<u8>, &Options) -> Result<()>,
    ) -> Result<()> {
        let (mut leader, mut found, mut sums) =
            (WindowMatcher::default(), FarMatches::default(), EndMarker::default());
        loop {
            let (first, rest) = bytes.split_at(self.spanning.first_len(bytes));
            let input =
                Input { span: Block { bytes: first, offset: sums.len }, is_last: rest.is_empty() };
            if self.options.has_far_copies() {
                leader.prepare(&self.options, &mut self.budget, input, &mut found)?;
            }
            sums.add(first.len(), self.encoder.encode(input, &mut found, output)?);
            if input.is_last && !input.is_frame() {
                sums.write(output);
            }
            after_span(output, &self.options)?;
            if input.is_last {
                return Ok(());
            }
            bytes = rest;
        }
    }

    /// Writes all of the input as one frame. Returns the original and the compressed length.
    pub fn stream(
        &mut self,
        input: impl Read + Send,
        mut output: impl Write + Send,
    ) -> Result<(u64, u64)> {
        let (options, mut sums, mut written) = (&self.options, EndMarker::default(), 0);
        let mut spans = SpanReader::new(input, self.spanning, options, &mut self.budget);
        let mut leader = WindowMatcher::default();
        let steps = Steps {
            new_worker: &|| SpanEncoder::new(options),
            fill: &mut |job: &mut Job| {
                let filled = spans.fill(&mut job.span)?;
                if matches!(filled, Filled::Nothing) || job.span.len == 0 && job.span.offset > 0 {
                    return Ok(Filled::Nothing);
                }
                leader.prepare(options, spans.budget, input_of(&job.span), &mut job.found)?;
                Ok(if job.span.is_last {
                    Filled::Small
                } else {
                    Filled::Large { threads: spans.budget.threads(options) }
                })
            },
            work: &|encoder, Job { span, found, output, digest }| {
                *digest = encoder.encode_aside(input_of(span), found, output)?;
                options.report(span.len);
                Ok(())
            },
            drain: &mut |job| {
                sums.add(job.span.len, job.digest);
                written += job.output.len() as u64;
                output.write_all(&job.output).map_err(Error::Write)
            },
        };
        pipeline::run(&mut self.encoder, steps)?;
        let mut end = Vec::new();
        if !BlockEncoder::is_short(sums.len) {
            sums.write(&mut end);
        }
        output.write_all(&end).and_then(|()| output.flush()).map_err(Error::Write)?;
        Ok((sums.len, written + end.len() as u64))
    }
}
