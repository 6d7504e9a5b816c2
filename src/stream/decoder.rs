//! Decompression behind `Read`.

use std::fmt;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use super::decompress::{ALL, Decompressor, Job};
use crate::error::Result;
use crate::frame::FrameReader;
use crate::options::Options;

/// Room for a few blocks, so that one read can bring work for several threads.
const READ_AHEAD_PER_THREAD: usize = 4 << 20;

/// A reader that decompresses what it reads: every frame, up to the end of the input.
///
/// It gives out only verified bytes. Once it has failed it keeps failing, so the inner reader
/// must block. The first [`io::Error`] holds a [`huff::Error`](crate::Error), unless it came from
/// the inner reader.
///
/// ```
/// use std::io::Read;
///
/// let compressed = huff::compress(b"hello, world");
/// let mut text = String::new();
/// huff::Decoder::new(&compressed[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "hello, world");
///
/// let error = huff::Decoder::new(&compressed[..9]).read_to_string(&mut text).unwrap_err();
/// assert!(matches!(error.downcast(), Ok(huff::Error::Truncated(_))));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    frames: FrameReader<BufReader<R>>,
    decompressor: Decompressor,
    /// One for each thread.
    jobs: Vec<Job>,
    /// Verified bytes. The caller has had the first `given` of them.
    output: Vec<u8>,
    given: usize,
    /// How the input ended, which the caller learns after the last good byte.
    end: Option<io::Result<()>>,
}

impl<R: Read> Decoder<R> {
    /// Decompresses from `reader` with the default options.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, Options::new())
    }

    /// Decompresses from `reader`.
    pub fn with_options(reader: R, options: Options) -> Self {
        let threads = options.thread_count();
        let capacity =
            ((threads - 1) * READ_AHEAD_PER_THREAD).clamp(8 << 10, 16 * READ_AHEAD_PER_THREAD);
        Self {
            frames: FrameReader::new(BufReader::with_capacity(capacity, reader)),
            decompressor: Decompressor::new(&options),
            jobs: (0..threads).map(|_| Job::default()).collect(),
            output: Vec::new(),
            given: 0,
            end: None,
        }
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        self.frames.input.get_ref()
    }

    /// The inner reader. Reading from it damages the frame.
    pub fn get_mut(&mut self) -> &mut R {
        self.frames.input.get_mut()
    }

    /// Returns the inner reader. What was read ahead from it is lost.
    pub fn into_inner(self) -> R {
        self.frames.input.into_inner()
    }

    /// Decodes a block, and one for each further thread if it has already been read. Tells whether more may follow.
    fn decode_batch(&mut self) -> Result<bool> {
        let (mut loaded, mut more) = (0, Ok(true));
        // To wait for a further block would hold back those that were flushed before it.
        while loaded < self.jobs.len()
            && matches!(more, Ok(true))
            && (loaded == 0 || self.frames.has_buffered_block())
        {
            more = self.jobs[loaded].load_next(&mut self.frames, &self.decompressor.options);
            loaded += usize::from(matches!(more, Ok(true)));
        }
        let mut jobs = self.jobs[..loaded].iter_mut();
        let fill = |job: &mut Job, _: &Options| {
            Ok(jobs.next().map(|next| *job = std::mem::take(next)).is_some())
        };
        self.decompressor.pump(fill, ALL, &mut self.output)?;
        more
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.given == self.output.len() {
            self.output.clear();
            self.given = 0;
            match &mut self.end {
                Some(Ok(())) => break,
                Some(Err(error)) => {
                    let again = io::Error::new(ErrorKind::InvalidData, error.to_string());
                    return Err(std::mem::replace(error, again));
                }
                None => match self.decode_batch() {
                    Ok(true) => {}
                    outcome => self.end = Some(outcome.map(drop).map_err(io::Error::from)),
                },
            }
        }
        Ok(&self.output[self.given..])
    }

    fn consume(&mut self, len: usize) {
        self.given = self.given.saturating_add(len).min(self.output.len());
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Decoder").field(&self.decompressor.options).finish()
    }
}
