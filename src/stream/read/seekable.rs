//! Offers `Read` and `Seek` over the original bytes, by decoding the block that a read needs.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::index::BlockIndex;
use super::job::{BlockJob, WindowStorage};
use super::one_shot::Decompressor;
use crate::error::{Error, Result};
use crate::reference::far::History;
use crate::stream::input::remaining_range;
use crate::stream::options::Options;

/// A reader that decompresses any part of a seekable input, on this thread.
///
/// It keeps the positions of the blocks and the bytes of the last one, so reads that are near each other
/// decode a block once. It gives out only verified bytes. An error concerns only the read that it ends:
/// that can be tried again, and other parts can still be read.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let file = Cursor::new(huff::compress(b"haystack needle haystack"));
/// let mut decoder = huff::SeekableDecoder::new(file)?;
/// let mut word = [0; 6];
/// decoder.seek(SeekFrom::Start(9))?;
/// decoder.read_exact(&mut word)?;
/// assert_eq!(&word, b"needle");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct SeekableDecoder<R> {
    index: BlockIndex<R>,
    decompressor: Decompressor,
    history: History,
    job: BlockJob,
    /// Whether the job holds verified bytes.
    is_loaded: bool,
    /// The position of the next read among the original bytes.
    position: u64,
}

impl<R: Read + Seek> SeekableDecoder<R> {
    /// Decompresses the frames that start at the reader's position, with the default options.
    ///
    /// # Errors
    /// [`Error::Read`] if the reader cannot seek.
    pub fn new(reader: R) -> Result<Self> {
        Self::with_options(reader, Options::new())
    }

    /// The same with these options. [`Options::max_size`] limits how far it reads.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn with_options(mut reader: R, options: Options) -> Result<Self> {
        let input_range = remaining_range(&mut reader).map_err(Error::Read)?;
        Ok(Self {
            index: BlockIndex::new(reader, input_range, options.stop_at()),
            decompressor: Decompressor::new(&options),
            history: History::default(),
            job: BlockJob::default(),
            is_loaded: false,
            position: 0,
        })
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        self.index.input()
    }

    /// Returns the inner reader, at any position.
    pub fn into_inner(self) -> R {
        self.index.into_input()
    }

    /// What is loaded of the bytes from the position on.
    fn loaded(&self) -> &[u8] {
        if !self.is_loaded || self.position < self.job.place.start {
            return &[];
        }
        self.job.bytes_in(&(self.position..u64::MAX))
    }

    /// Decodes the block at the position, if there is one, after the blocks that it copies from.
    fn load(&mut self) -> Result<()> {
        let Decompressor { options, decoder, planner } = &mut self.decompressor;
        let end = self.position.saturating_add(1);
        self.index.extend_to(end)?;
        let wanted = self.index.blocks_in(self.position..end);
        self.history.evict_from(end);
        for block in self.index.with_sources(wanted, decoder, &self.history) {
            self.is_loaded = false;
            self.index.load(block, &mut self.job)?;
            options.check_size(self.job.end())?;
            self.job.check_memory(options, planner, WindowStorage::History)?;
            self.job.decode(decoder)?;
            self.job.resolve_and_keep(&mut self.history)?;
            self.is_loaded = true;
        }
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for SeekableDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.loaded().is_empty() {
            self.load()?;
        }
        Ok(self.loaded())
    }

    fn consume(&mut self, len: usize) {
        self.position += len.min(self.loaded().len()) as u64;
    }
}

impl<R: Read + Seek> Read for SeekableDecoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

/// Positions count original bytes. To seek from the end reads all headers, once.
impl<R: Read + Seek> Seek for SeekableDecoder<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => {
                self.index.extend_to(u64::MAX)?;
                self.index.indexed_len().checked_add_signed(step)
            }
        };
        let invalid = || io::Error::new(ErrorKind::InvalidInput, "the position is out of range");
        self.position = position.ok_or_else(invalid)?;
        Ok(self.position)
    }
}

impl<R> fmt::Debug for SeekableDecoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SeekableDecoder").field(&self.decompressor.options).finish()
    }
}
