//! Cuts input into spans and has them encoded, on this thread or through the pipeline.

use std::io::{Read, Write};

use super::pipeline::{self, Filled, Steps};
use super::window::read_up_to;
use crate::buffer::Pages;
use crate::error::{Error, Result};
use crate::frame::{BlockEncoder, End};
use crate::options::Options;
use crate::transform::Block;

/// A frame that is being written.
#[derive(Default)]
pub struct Frame {
    pub sums: End,
}

impl Frame {
    /// Appends the end marker, unless a sole block made it needless.
    fn finish(&self, sole: bool, output: &mut Vec<u8>) {
        if !sole {
            self.sums.write(output);
        }
    }
}

pub struct Compressor {
    pub options: Options,
    encoder: BlockEncoder,
}

#[derive(Default)]
struct Job {
    input: Pages,
    len: usize,
    offset: u64,
    sole: bool,
    output: Vec<u8>,
    digest: u32,
}

impl Compressor {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), encoder: BlockEncoder::new(options) }
    }

    /// Appends the next bytes of a frame, and its end if they are the `last`.
    pub fn append(&mut self, frame: &mut Frame, input: &[u8], last: bool, output: &mut Vec<u8>) {
        let span_len = self.options.level.effort().span_len;
        let sole = last && frame.sums.len == 0 && BlockEncoder::is_sole(input.len() as u64);
        if sole {
            self.encoder.encode(Block { bytes: input, offset: 0 }, true, output);
        } else if input.len() > span_len && self.options.thread_count() > 1 {
            let written = self.pump(frame, input, &mut *output);
            debug_assert!(written.is_ok(), "a slice and a vector cannot fail");
        } else {
            for bytes in input.chunks(span_len) {
                let span = Block { bytes, offset: frame.sums.len };
                frame.sums.add(bytes.len(), self.encoder.encode(span, false, output));
            }
        }
        if last {
            frame.finish(sole, output);
        }
    }

    /// Writes all of the input as one frame. Returns the original and the compressed length.
    pub fn stream(
        &mut self,
        input: impl Read + Send,
        mut output: impl Write + Send,
    ) -> Result<(u64, u64)> {
        let (mut frame, mut end) = (Frame::default(), Vec::new());
        let written = self.pump(&mut frame, input, &mut output)?;
        frame.finish(BlockEncoder::is_sole(frame.sums.len), &mut end);
        output.write_all(&end).and_then(|()| output.flush()).map_err(Error::Write)?;
        Ok((frame.sums.len, written + end.len() as u64))
    }

    /// Writes the input as blocks of the frame. If it starts the frame and is short, it is taken to
    /// be all of it.
    fn pump(
        &mut self,
        frame: &mut Frame,
        mut input: impl Read + Send,
        mut output: impl Write + Send,
    ) -> Result<u64> {
        let options = &self.options;
        let span_len = options.level.effort().span_len;
        let (mut offset, mut ended, mut written) = (frame.sums.len, false, 0);
        let steps = Steps {
            threads: &|| options.thread_count(),
            new_worker: &|| BlockEncoder::new(options),
            fill: &mut |job: &mut Job| {
                job.len = if ended { 0 } else { read_up_to(&mut input, &mut job.input, span_len)? };
                job.sole = !ended && offset == 0 && BlockEncoder::is_sole(job.len as u64);
                job.offset = offset;
                offset += job.len as u64;
                ended = job.len < span_len;
                Ok(match job.len {
                    0 if !job.sole => Filled::Nothing,
                    _ if ended => Filled::Small,
                    _ => Filled::Large,
                })
            },
            work: &|encoder, job| {
                let span = Block { bytes: job.input.first(job.len), offset: job.offset };
                job.output.clear();
                job.digest = encoder.encode(span, job.sole, &mut job.output);
                Ok(())
            },
            drain: &mut |job| {
                frame.sums.add(job.len, job.digest);
                written += job.output.len() as u64;
                output.write_all(&job.output).map_err(Error::Write)
            },
        };
        pipeline::run(&mut self.encoder, steps)?;
        Ok(written)
    }
}
