//! What every transform makes of a block: a few settings and some streams.

use crate::error::Fault;
use crate::kernel::Kernel;
use crate::lz::Finder;

/// The memory that each stream keeps when the transform changes.
pub const KEPT_LEN: usize = 640 << 10;

pub const WRONG_STREAM_COUNT: Fault = Fault("its transform has another number of streams");

/// How a stream is cut into chunks.
#[derive(Clone, Copy)]
pub enum Chunking {
    /// Into even ones of up to this length. Short ones follow changes, and long ones are quicker.
    Even(usize),
    /// Where its counts change. That takes counting every byte.
    Fitted,
    /// It is noise, and no code is tried.
    Stored,
    /// It is bytes like a block's, and gets the method that suits them.
    Chosen,
}

/// It is kept from block to block, for its memory alone.
pub struct Parts {
    pub kernel: Kernel,
    pub finder: Finder,
    /// As the body has them. Each transform reads them into a type of its own.
    pub settings: Vec<usize>,
    pub streams: Vec<Vec<u8>>,
    /// One for each stream.
    pub chunking: Vec<Chunking>,
}

impl Parts {
    pub fn new(kernel: Kernel) -> Self {
        let (settings, streams, chunking) = Default::default();
        Self { kernel, finder: Finder::new(kernel), settings, streams, chunking }
    }

    /// Makes this many streams to fill. They may hold leftovers.
    pub fn start(&mut self, streams: usize, chunking: Chunking) -> &mut [Vec<u8>] {
        self.chunking.clear();
        self.chunking.resize(streams, chunking);
        self.set_count(streams);
        &mut self.streams
    }

    /// Another transform fills its streams to other lengths. To keep the longest of each would add up.
    pub fn set_count(&mut self, streams: usize) {
        if streams != self.streams.len() {
            self.streams.resize_with(streams, Vec::new);
            self.shrink();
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

    /// Gives back the memory of long streams.
    pub fn shrink(&mut self) {
        for stream in &mut self.streams {
            stream.truncate(KEPT_LEN);
            stream.shrink_to(KEPT_LEN);
        }
    }
}
