//! gzip's format (RFC 1951 and 1952), for those who have no huff.
//!
//! It too is repeats and then Huffman codes, so it is written with the same match finders and the
//! same tree builder. Reading is left to the `flate2` crate.
//!
//! ```
//! let mut codec = huff::gzip::Codec::new(huff::Options::new());
//! let mut file = Vec::new();
//! let mut copy = Vec::new();
//! codec.compress_stream(&b"hello, hello"[..], &mut file, &huff::gzip::Header::default())?;
//! assert!(huff::gzip::is_compressed(&file));
//! codec.decompress_stream(&file[..], &mut copy)?;
//! assert_eq!(copy, b"hello, hello");
//! # Ok::<(), huff::Error>(())
//! ```

// This file cuts the input into spans and runs the threads. `deflate` finds a span's matches, guided
// by `prices`, and `block` codes them in the symbols of `alphabet`. `header` has a member's header,
// and `read` reads one member after another.
mod alphabet;
mod block;
mod deflate;
mod header;
mod prices;
mod read;

use std::fmt;
use std::io::{BufRead, Read, Write};

use crc32fast::Hasher;
use deflate::Deflater;
pub use header::{Header, is_compressed};

use crate::base::pipeline::{self, Filled, Steps};
use crate::error::{Error, Result};
use crate::stream::options::Options;
use crate::stream::{Sizes, SpanBuffer, SpanReader, SpanSplitter, ThreadPlanner};

/// Long enough that reading the history again costs little.
const SPAN_LEN: usize = 1 << 20;

/// A change to the input alters its span, and the next one too if it lies in that one's history.
const RSYNCABLE_SPAN_LEN: usize = 64 << 10;

/// What a thread needs to compress a span.
const MEMORY_PER_THREAD: usize = 12 << 20;

/// Writes and reads `.gz` streams. Keep one to reuse its tables.
///
/// Of the [`Options`], all but the key apply: gzip's format has no field for one.
pub struct Codec {
    options: Options,
    deflater: Deflater,
    planner: ThreadPlanner,
}

/// A span on its way through the pipeline.
#[derive(Default)]
struct Job {
    span: SpanBuffer,
    output: Vec<u8>,
    checksum: Hasher,
}

impl Job {
    /// Compresses the span, after the member's header if it is the first.
    fn encode(&mut self, deflater: &mut Deflater, header: &Header) {
        let Self { span, output, checksum } = self;
        output.clear();
        if span.is_first {
            header.write(output);
        }
        checksum.reset();
        checksum.update(span.bytes());
        deflater.deflate(span.with_history(), span.history_len, span.is_last, output);
    }
}

impl Codec {
    /// Makes a codec. It reserves memory only when it needs it.
    pub fn new(options: Options) -> Self {
        Self { deflater: Deflater::new(&options), options, planner: ThreadPlanner::default() }
    }

    /// Writes the input as one gzip member, in bounded memory. The number of threads does not
    /// change its bytes.
    ///
    /// # Errors
    /// [`Error::Read`], [`Error::Write`] or [`Error::OutOfMemory`].
    pub fn compress_stream(
        &mut self,
        input: impl Read + Send,
        mut output: impl Write + Send,
        header: &Header,
    ) -> Result<Sizes> {
        let options = &self.options;
        let span_len = if options.rsyncable { RSYNCABLE_SPAN_LEN } else { SPAN_LEN };
        let splitter = SpanSplitter::new(options, span_len, MEMORY_PER_THREAD);
        let mut reader = SpanReader::new(input, splitter, alphabet::WINDOW);
        let mut sizes = Sizes::default();
        let mut checksum = Hasher::new();
        let steps = Steps {
            new_worker: &|| Deflater::new(options),
            fill: &mut |job: &mut Job| {
                if !reader.read_into(&mut job.span)? {
                    return Ok(Filled::Nothing);
                }
                options.check_cancelled()?;
                splitter.check_memory(options, &mut self.planner, job.span.as_next_span())?;
                Ok(job.span.as_filled(options, &mut self.planner))
            },
            work: &|deflater, job| {
                job.encode(deflater, header);
                options.add_progress(job.span.bytes().len());
                Ok(())
            },
            drain: &mut |job| {
                checksum.combine(&job.checksum);
                sizes.original += job.span.bytes().len() as u64;
                sizes.compressed += job.output.len() as u64;
                output.write_all(&job.output).map_err(Error::Write)
            },
        };
        pipeline::run(&mut self.deflater, steps)?;

        let trailer = read::trailer(checksum, sizes.original);
        output.write_all(&trailer).map_err(Error::Write)?;
        output.flush().map_err(Error::Write)?;
        sizes.compressed += trailer.len() as u64;
        Ok(sizes)
    }

    /// Decompresses every member of the input, on this thread. Only zeros may follow the last.
    ///
    /// # Errors
    /// [`Error::MalformedGzip`], [`Error::TooLarge`], [`Error::Read`] or [`Error::Write`]. A member's
    /// checksum comes last, so by then **the writer may have got wrong bytes**.
    pub fn decompress_stream(&mut self, input: impl Read, output: impl Write) -> Result<Sizes> {
        read::decompress(&self.options, input, output)
    }

    /// The same, but anything may follow the last member, and is returned to be read.
    ///
    /// # Errors
    /// As [`Self::decompress_stream`].
    pub fn decompress_members<'a, R: Read>(
        &'a mut self,
        input: R,
        output: &mut dyn Write,
    ) -> Result<(Sizes, impl BufRead + use<'a, R>)> {
        read::decompress_members(&self.options, input, output)
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Codec").field(&self.options).finish()
    }
}
