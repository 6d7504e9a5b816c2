//! gzip's format (RFC 1951 and 1952), for those who have no huff.
//!
//! It too is repeats and then Huffman codes, so it is written with the same match finders and the
//! same tree builder. Reading is left to the `flate2` crate.
//!
//! ```
//! let mut codec = huff::gzip::Codec::new(huff::Options::new());
//! let (mut file, mut copy) = (Vec::new(), Vec::new());
//! codec.compress_stream(&b"hello, hello"[..], &mut file, &huff::gzip::Header::default())?;
//! assert!(huff::gzip::is_compressed(&file));
//! codec.decompress_stream(&file[..], &mut copy)?;
//! assert_eq!(copy, b"hello, hello");
//! # Ok::<(), huff::Error>(())
//! ```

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

use crate::base::pipeline::{self, Steps};
use crate::error::{Error, Result};
use crate::stream::options::Options;
use crate::stream::{Sizes, Span, SpanReader, Spanning, ThreadPlanner};

/// Long enough that reading the history again costs little.
const SPAN_LEN: usize = 1 << 20;
/// A change spoils its span, and the next if it is in that one's history.
const RSYNCABLE_SPAN_LEN: usize = 64 << 10;
const MEMORY: usize = 12 << 20;

/// Writes and reads `.gz` streams. Keep one to reuse its tables.
///
/// Of the [`Options`], all but the key apply: gzip's format has no place for one.
pub struct Codec {
    options: Options,
    deflater: Deflater,
    budget: ThreadPlanner,
}

#[derive(Default)]
struct Job {
    span: Span,
    output: Vec<u8>,
    checksum: Hasher,
}

impl Codec {
    /// Makes a codec. It reserves memory only when it needs it.
    pub fn new(options: Options) -> Self {
        Self { deflater: Deflater::new(&options), options, budget: ThreadPlanner::default() }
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
        let mut spanning = Spanning::new(options, span_len, MEMORY);
        spanning.history_len = alphabet::WINDOW;
        let mut spans = SpanReader::new(input, spanning, options, &mut self.budget);
        let (mut sizes, mut checksum) = (Sizes::default(), Hasher::new());
        let steps = Steps {
            new_worker: &|| Deflater::new(options),
            fill: &mut |job: &mut Job| spans.fill(&mut job.span),
            work: &|deflater, Job { span, output, checksum }| {
                output.clear();
                if span.offset == 0 {
                    header.write(output);
                }
                checksum.reset();
                checksum.update(span.bytes());
                deflater.deflate(span.with_history(), span.history_len, span.is_last, output);
                options.report(span.len);
                Ok(())
            },
            drain: &mut |job| {
                checksum.combine(&job.checksum);
                sizes.original += job.span.len as u64;
                sizes.compressed += job.output.len() as u64;
                output.write_all(&job.output).map_err(Error::Write)
            },
        };
        pipeline::run(&mut self.deflater, steps)?;
        // The format keeps only the low 32 bits of the length.
        let trailer = [checksum.finalize(), sizes.original as u32].map(u32::to_le_bytes).concat();
        output.write_all(&trailer).and_then(|()| output.flush()).map_err(Error::Write)?;
        Ok(Sizes { compressed: sizes.compressed + trailer.len() as u64, ..sizes })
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
