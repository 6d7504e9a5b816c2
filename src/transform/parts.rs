//! What every transform makes of a block, a few settings and some streams, and how that is stored.

use crate::chunk::{ChunkReader, ChunkWriter};
use crate::error::Fault;
use crate::kernel::Kernel;
use crate::wire::{Cursor, put_size};

const MAX_SETTINGS: usize = 64;
const MAX_SETTING: usize = 1 << 24;
const MAX_STREAMS: usize = 16;

/// All streams together have at most this many times the bytes of their block.
const MAX_SPREAD: usize = 2;

/// The memory that each stream keeps when the transform changes.
const KEPT_LEN: usize = 640 << 10;

pub const WRONG_STREAM_COUNT: Fault = Fault("its transform has another number of streams");

/// Fills the streams, following the settings. It may give up.
pub type Split = fn(&[u8], &mut Parts) -> Option<()>;

/// The inverse. Settings and streams are untrusted.
pub type Join = fn(&mut Parts, &mut [u8]) -> Result<(), Fault>;

/// How a stream is cut into chunks.
#[derive(Clone, Copy)]
pub enum Chunking {
    /// Into even ones of up to this length. Short ones follow changes, and long ones are quicker.
    Even(usize),
    /// Where its counts change. That takes counting every byte.
    Fitted,
    /// It is noise, and no code is tried.
    Stored,
}

/// What a transform makes of a sample.
pub struct Guess {
    pub settings: Vec<usize>,
    /// What the sample would come to.
    pub bits: u64,
}

pub struct Parts {
    pub kernel: Kernel,
    pub settings: Vec<usize>,
    pub streams: Vec<Vec<u8>>,
    /// One for each stream.
    pub chunking: Vec<Chunking>,
}

impl Parts {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, settings: Vec::new(), streams: Vec::new(), chunking: Vec::new() }
    }

    /// Makes this many streams to fill. They may hold leftovers.
    pub fn start(&mut self, streams: usize, chunking: Chunking) -> &mut [Vec<u8>] {
        self.chunking.clear();
        self.chunking.resize(streams, chunking);
        self.set_count(streams);
        &mut self.streams
    }

    /// Another transform fills its streams to other lengths. To keep the longest of each would add up.
    fn set_count(&mut self, streams: usize) {
        if streams != self.streams.len() {
            self.streams.resize_with(streams, Vec::new);
            for stream in &mut self.streams {
                stream.truncate(KEPT_LEN);
                stream.shrink_to(KEPT_LEN);
            }
        }
    }

    /// The settings, which must be `N`.
    pub fn settings<const N: usize>(&self) -> Result<[usize; N], Fault> {
        self.settings[..]
            .try_into()
            .map_err(|_| Fault("its transform has another number of settings"))
    }

    /// The streams, which must be `N`.
    pub fn streams_mut<const N: usize>(&mut self) -> Result<&mut [Vec<u8>; N], Fault> {
        (&mut self.streams[..]).try_into().map_err(|_| WRONG_STREAM_COUNT)
    }

    /// Shows `read` the streams, which must be `N`: as they are, and with so many zeros behind each.
    pub fn with_padding<const N: usize>(
        &mut self,
        padding: usize,
        read: impl FnOnce([&[u8]; N], [&[u8]; N]) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let streams = self.streams_mut::<N>()?;
        streams.iter_mut().for_each(|stream| stream.resize(stream.len() + padding, 0));
        let padded = streams.each_ref().map(Vec::as_slice);
        let outcome = read(padded.map(|stream| &stream[..stream.len() - padding]), padded);
        streams.iter_mut().for_each(|stream| stream.truncate(stream.len() - padding));
        outcome
    }

    /// Appends the body of a block, unless it is beyond a limit that [`Self::read`] would hold it to.
    pub fn write(
        &self,
        block_len: usize,
        chunks: &mut ChunkWriter,
        output: &mut Vec<u8>,
    ) -> Option<()> {
        let is_in_limits = self.settings.len() <= MAX_SETTINGS
            && self.settings.iter().all(|&setting| setting <= MAX_SETTING)
            && self.streams.len() <= MAX_STREAMS
            && self.streams.iter().map(Vec::len).sum::<usize>() <= MAX_SPREAD * block_len;
        is_in_limits.then_some(())?;
        put_size(output, self.settings.len());
        for &setting in &self.settings {
            put_size(output, setting);
        }
        put_size(output, self.streams.len());
        for (stream, chunking) in self.streams.iter().zip(&self.chunking) {
            put_size(output, stream.len());
            match *chunking {
                Chunking::Even(chunk_len) => chunks.write(stream, chunk_len, output),
                Chunking::Fitted => chunks.write_fitted(stream, output),
                Chunking::Stored => chunks.store(stream, output),
            }
        }
        Some(())
    }

    pub fn read(
        &mut self,
        chunks: &mut ChunkReader,
        input: &mut Cursor,
        block_len: usize,
    ) -> Result<(), Fault> {
        self.settings.clear();
        for _ in 0..input.size(MAX_SETTINGS)? {
            self.settings.push(input.size(MAX_SETTING)?);
        }
        self.set_count(input.size(MAX_STREAMS)?);
        let mut room = MAX_SPREAD * block_len;
        for stream in &mut self.streams {
            let len = input.size(room)?;
            room -= len;
            stream.resize(len, 0);
            // Otherwise each stream would keep the most that any block ever asked of it.
            stream.shrink_to(len + KEPT_LEN);
            chunks.read(input, stream)?;
        }
        Ok(())
    }
}
