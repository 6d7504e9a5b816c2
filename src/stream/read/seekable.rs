//! Decompression behind `Read` and `Seek`.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::catalog::{Catalog, extent_of};
use super::decoding::Job;
use super::decompress::Decompressor;
use super::options::Options;
use crate::error::Result;
use crate::reference::far::History;

/// A reader that decompresses any part of a seekable input, on this thread.
///
/// It keeps the places of the blocks and the bytes of the last one, so reads that are near each other
/// decode a block once. It gives out only verified bytes. An error concerns only the read that it ends:
/// that can be tried again, and other parts can still be read.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let file = Cursor::new(huff::compress(b"haystack needle haystack"));
/// let (mut decoder, mut word) = (huff::SeekableDecoder::new(file)?, [0; 6]);
/// decoder.seek(SeekFrom::Start(9))?;
/// decoder.read_exact(&mut word)?;
/// assert_eq!(&word, b"needle");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct SeekableDecoder<R> {
    catalog: Catalog<R>,
    decompressor: Decompressor,
    history: History,
    job: Job,
    /// Whether the job holds verified bytes.
    is_loaded: bool,
    position: u64,
}

impl<R: Read + Seek> SeekableDecoder<R> {
    /// Decompresses the frames that start at the reader's position, with the default options.
    ///
    /// # Errors
    /// [`Error::Read`](crate::Error::Read) if the reader cannot seek.
    pub fn new(reader: R) -> Result<Self> {
        Self::with_options(reader, Options::new())
    }

    /// The same with these options. [`Options::max_size`] limits how far it reads.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn with_options(mut reader: R, options: Options) -> Result<Self> {
        let extent = extent_of(&mut reader)?;
        Ok(Self {
            catalog: Catalog::new(reader, extent, options.single_frame),
            decompressor: Decompressor::new(&options),
            history: History::default(),
            job: Job::default(),
            is_loaded: false,
            position: 0,
        })
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        self.catalog.input()
    }

    /// Returns the inner reader, at any position.
    pub fn into_inner(self) -> R {
        self.catalog.into_input()
    }

    /// What is loaded of the bytes from the position on.
    fn loaded(&self) -> &[u8] {
        let is_here = self.is_loaded && self.job.place.start <= self.position;
        if is_here { self.job.bytes_in(&(self.position..u64::MAX)) } else { &[] }
    }

    /// Decodes the block at the position, if there is one.
    fn load(&mut self) -> Result<()> {
        let Decompressor { options, decoder, budget } = &mut self.decompressor;
        let next = self.position.saturating_add(1);
        self.catalog.cover(next)?;
        let wanted = self.catalog.blocks_in(self.position..next);
        self.history.forget_beyond(next);
        for block in self.catalog.with_sources(wanted, decoder, &self.history) {
            self.is_loaded = false;
            self.catalog.load(block, &mut self.job)?;
            options.check_size(self.job.place.start + self.job.header.len as u64)?;
            self.job.check_memory(options, budget, true)?;
            self.job.decode(decoder)?;
            self.job.settle(&mut self.history)?;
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
                self.catalog.cover(u64::MAX)?;
                self.catalog.known_len().checked_add_signed(step)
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
