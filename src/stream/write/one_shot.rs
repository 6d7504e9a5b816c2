//! Compresses a whole input in one call: a slice on this thread, or a reader through the pipeline.

use std::io::{Read, Write};

use super::frame_writer::{FrameWriter, Limits, SpanEncoder, SpanJob};
use super::span_reader::{SpanBuffer, SpanReader};
use super::splitter::{NextSpan, SpanSplitter};
use crate::base::pipeline::{self, Filled, Steps};
use crate::error::{Error, Result};
use crate::stream::options::Options;
use crate::stream::planner::ThreadPlanner;
use crate::stream::sizes::Sizes;

/// What is kept from one input to the next.
pub struct Compressor {
    pub options: Options,
    splitter: SpanSplitter,
    /// The encoder of the caller's thread.
    encoder: SpanEncoder,
    planner: ThreadPlanner,
    /// Holds a span's blocks on their way into a slice.
    scratch: Vec<u8>,
}

/// A span on its way through the pipeline.
#[derive(Default)]
struct PipelineJob {
    input: SpanBuffer,
    span: SpanJob,
    output: Vec<u8>,
}

impl Compressor {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            splitter: SpanSplitter::for_frames(options),
            encoder: SpanEncoder::new(options),
            planner: ThreadPlanner::default(),
            scratch: Vec::new(),
        }
    }

    /// Whether a slice of this length is worth the copying that threads take.
    pub fn is_worth_threads(&self, len: usize) -> bool {
        len > self.splitter.max_len && self.options.thread_count() > 1
    }

    /// Appends the input as one frame, on this thread. Only the search for far copies can fail.
    pub fn slice_to_vec(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.encode_slice(input, Limits::Ignored, output, |_| Ok(()))
    }

    /// Writes the input as one frame, on this thread, and advances the output past it.
    pub fn slice_to_slice(&mut self, input: &[u8], output: &mut &mut [u8]) -> Result<()> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let outcome = self.encode_slice(input, Limits::Enforced, &mut scratch, |blocks| {
            let outcome = output.write_all(blocks).map_err(Error::Write);
            blocks.clear();
            outcome
        });
        self.scratch = scratch;
        outcome
    }

    /// Appends the input as one frame. After each span, `drain` may take what the output holds.
    fn encode_slice(
        &mut self,
        mut input: &[u8],
        limits: Limits,
        output: &mut Vec<u8>,
        mut drain: impl FnMut(&mut Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        let mut writer = FrameWriter::new(self.splitter, limits);
        let mut job = SpanJob::default();
        loop {
            let (bytes, rest) = input.split_at(self.splitter.first_span_len(input));
            let next = NextSpan { bytes, available_len: input.len(), is_last: rest.is_empty() };
            writer.input.begin(&self.options, &mut self.planner, next, &mut job)?;
            self.encoder.encode(&self.options, bytes, &mut job, output)?;
            writer.output.commit(&job);
            if next.is_last {
                writer.output.finish(output);
                return drain(output);
            }
            drain(output)?;
            input = rest;
        }
    }

    /// Writes all of the input as one frame, on as many threads as fit.
    pub fn stream(
        &mut self,
        input: impl Read + Send,
        mut output: impl Write + Send,
    ) -> Result<Sizes> {
        let options = &self.options;
        let planner = &mut self.planner;
        let mut reader = SpanReader::new(input, self.splitter, 0);
        let mut writer = FrameWriter::new(self.splitter, Limits::Enforced);
        let mut compressed = 0;
        let steps = Steps {
            new_worker: &|| SpanEncoder::new(options),
            fill: &mut |job: &mut PipelineJob| {
                let has_span = reader.read_into(&mut job.input)?;
                // An empty span becomes a block only if the whole input is empty.
                if !has_span || (job.input.bytes().is_empty() && !job.input.is_first) {
                    return Ok(Filled::Nothing);
                }
                writer.input.begin(options, planner, job.input.as_next_span(), &mut job.span)?;
                Ok(job.input.as_filled(options, planner))
            },
            work: &|encoder, job| {
                encoder.encode_to_buffer(options, job.input.bytes(), &mut job.span, &mut job.output)
            },
            drain: &mut |job| {
                writer.output.commit(&job.span);
                compressed += job.output.len() as u64;
                output.write_all(&job.output).map_err(Error::Write)
            },
        };
        pipeline::run(&mut self.encoder, steps)?;

        let mut end_marker = Vec::new();
        writer.output.finish(&mut end_marker);
        compressed += end_marker.len() as u64;
        output.write_all(&end_marker).map_err(Error::Write)?;
        output.flush().map_err(Error::Write)?;
        Ok(Sizes { original: writer.output.original_len(), compressed })
    }
}
