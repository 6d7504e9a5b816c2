//! What every transform makes of a block, a few settings and some streams, and how that is stored.

use super::sample::Sample;
use crate::chunk::{ChunkReader, ChunkWriter, LONG_CHUNK};
use crate::error::Fault;
use crate::kernel::Kernel;
use crate::wire::{Cursor, put_size};

const MAX_SETTINGS: usize = 64;
const MAX_SETTING: usize = 1 << 24;
const MAX_STREAMS: usize = 16;

/// All streams together have at most this many times the bytes of their block.
const MAX_SPREAD: usize = 2;

pub const MISFIT: Fault = Fault("its streams do not fit its transform");

pub struct Transform {
    pub method: u8,
    pub name: &'static str,
    /// Judges from a sample. It runs for every block, so it must say no quickly.
    pub guess: fn(&Sample, scratch: &mut Parts) -> Option<Guess>,
    /// Fills the streams, following the settings of the guess. It may give up.
    pub split: fn(&[u8], &mut Parts) -> Option<()>,
    /// The inverse. Settings and streams are untrusted.
    pub join: fn(&mut Parts, &mut [u8]) -> Result<(), Fault>,
}

pub struct Guess {
    pub settings: Vec<usize>,
    /// What the sample would come to.
    pub bits: u64,
}

pub struct Parts {
    pub kernel: Kernel,
    pub settings: Vec<usize>,
    pub streams: Vec<Vec<u8>>,
    /// Short chunks follow changes in the streams. Long ones are quicker.
    pub chunk_len: usize,
}

impl Parts {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, settings: Vec::new(), streams: Vec::new(), chunk_len: LONG_CHUNK }
    }

    /// Makes this many streams to fill. They may hold leftovers.
    pub fn start(&mut self, streams: usize, chunk_len: usize) -> &mut [Vec<u8>] {
        self.chunk_len = chunk_len;
        self.streams.resize_with(streams, Vec::new);
        &mut self.streams
    }

    /// The settings, which must be `N`.
    pub fn settings<const N: usize>(&self) -> Result<[usize; N], Fault> {
        self.settings[..].try_into().map_err(|_| MISFIT)
    }

    pub fn is_within_limits(&self, block_len: usize) -> bool {
        self.streams.iter().map(Vec::len).sum::<usize>() <= MAX_SPREAD * block_len
    }

    pub fn write(&self, chunks: &mut ChunkWriter, output: &mut Vec<u8>) {
        put_size(output, self.settings.len());
        for &setting in &self.settings {
            put_size(output, setting);
        }
        put_size(output, self.streams.len());
        for stream in &self.streams {
            put_size(output, stream.len());
            chunks.write(stream, self.chunk_len, output);
        }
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
        self.streams.resize_with(input.size(MAX_STREAMS)?, Vec::new);
        let mut room = MAX_SPREAD * block_len;
        for stream in &mut self.streams {
            let len = input.size(room)?;
            room -= len;
            stream.resize(len, 0);
            // Otherwise each stream would keep the most that any block ever asked of it.
            stream.shrink_to(len + (1 << 20));
            chunks.read(input, stream)?;
        }
        Ok(())
    }
}
