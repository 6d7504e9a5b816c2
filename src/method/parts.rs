//! What every transform makes of a block: a few settings and some streams.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::report::Report;
use crate::base::budget::{Charge, MemoryBudget};
use crate::error::Fault;
use crate::kernel::Kernel;
use crate::lz::MatchFinder;

/// The memory that each stream keeps when the transform changes.
const KEPT_LEN: usize = 640 << 10;

/// What a decoder's streams keep together after a short block. Taking it anew costs page faults.
const KEPT_LEN_OF_ALL: usize = 4 << 20;

/// Room for the zeros that a join puts behind a stream, and for the next block's stream to be longer.
const STREAM_SPARE: usize = 1024;

pub const WRONG_STREAM_COUNT: Fault = Fault("its transform has another number of streams");

/// How a stream is cut into chunks.
#[derive(Clone, Copy)]
pub enum Chunking {
    /// Into even ones of up to this length. Short ones follow changes, and long ones are quicker.
    Even(usize),
    /// The same, but a long stream is stored if a code would save little, since that is quicker both ways.
    EvenOrStored(usize),
    /// Where its counts change. That takes counting every byte.
    Fitted,
    /// It is noise, and no code is tried.
    Stored,
    /// It is bytes like a block's, and gets the method that suits them.
    Chosen,
}

/// A block as a transform has split it, with the scratch space for that. It is kept from block to block,
/// for its memory alone.
pub struct Parts {
    pub kernel: Kernel,
    pub finder: MatchFinder,
    /// As the body has them. Each transform reads them into a type of its own.
    pub settings: Vec<usize>,
    pub streams: Vec<Vec<u8>>,
    /// One for each stream.
    pub chunking: Vec<Chunking>,
    /// A join charges this for all that it allocates in proportion to its input.
    pub budget: MemoryBudget,
    /// Only a decoder that shows its work has this.
    pub report: Option<Report>,
    /// For the streams of a decoder.
    streams_charge: Charge,
    memory: Option<Box<dyn Memory>>,
}

/// What a transform keeps for its next block. The bounds are those that the public types have.
pub trait Memory: Any + Send + Sync + UnwindSafe + RefUnwindSafe {}

impl<T: Any + Send + Sync + UnwindSafe + RefUnwindSafe> Memory for T {}

impl Parts {
    pub fn new(kernel: Kernel) -> Self {
        Self::with_budget(kernel, MemoryBudget::unlimited())
    }

    pub fn with_budget(kernel: Kernel, budget: MemoryBudget) -> Self {
        Self {
            kernel,
            finder: MatchFinder::new(kernel),
            settings: Vec::new(),
            streams: Vec::new(),
            chunking: Vec::new(),
            streams_charge: budget.empty_charge(),
            budget,
            report: None,
            memory: None,
        }
    }

    /// Makes this many streams to fill. They may hold leftovers.
    pub fn start(&mut self, streams: usize, chunking: Chunking) -> &mut [Vec<u8>] {
        self.chunking.clear();
        self.chunking.resize(streams, chunking);
        self.set_count(streams);
        &mut self.streams
    }

    /// Makes this many streams for a decoder, which then gives each its length.
    pub fn start_decoding(&mut self, streams: usize) -> Result<(), Fault> {
        self.set_count(streams);
        self.streams_charge.set(self.streams.iter().map(Vec::capacity).sum())
    }

    /// Gives one of a decoder's streams its length, and returns it to be filled.
    pub fn resize_stream(&mut self, index: usize, len: usize) -> Result<&mut [u8], Fault> {
        // Without a bound, each stream would keep the most that any block ever asked of it.
        let own_share = (KEPT_LEN_OF_ALL / self.streams.len()).max(4 * len);
        let most = len + own_share.clamp(STREAM_SPARE, KEPT_LEN);
        let least = len + STREAM_SPARE;
        let stream = &mut self.streams[index];
        let capacity = stream.capacity().clamp(least, most);
        let others = self.streams_charge.bytes() - stream.capacity();
        self.streams_charge.set(others + capacity)?;

        stream.truncate(len);
        stream.shrink_to(capacity);
        stream.try_reserve_exact(capacity - stream.len()).map_err(|_| Fault::NO_MEMORY)?;
        stream.resize(len, 0);
        Ok(stream)
    }

    /// Another transform fills its streams to other lengths. To keep the longest of each would add up.
    fn set_count(&mut self, streams: usize) {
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

    /// Lends `work` what it left here last time. If another transform has left its own since, it gets
    /// what `new` makes.
    pub fn with_memory<M: Memory, T>(
        &mut self,
        new: impl FnOnce(&MemoryBudget) -> M,
        work: impl FnOnce(&mut Self, &mut M) -> T,
    ) -> T {
        let kept = self.memory.take().and_then(|memory| (memory as Box<dyn Any>).downcast().ok());
        let mut memory: Box<M> = kept.unwrap_or_else(|| Box::new(new(&self.budget)));
        let result = work(self, &mut memory);
        self.memory = Some(memory);
        result
    }

    /// What a transform has left for its next block, if that is of this type.
    pub fn kept_memory<M: Memory>(&mut self) -> Option<&mut M> {
        (self.memory.as_deref_mut()? as &mut dyn Any).downcast_mut()
    }

    /// Gives back all memory.
    pub fn free(&mut self) {
        *self = Self {
            report: self.report.take(),
            ..Self::with_budget(self.kernel, self.budget.clone())
        };
    }

    /// Gives back the memory of long streams.
    pub fn shrink(&mut self) {
        for stream in &mut self.streams {
            stream.truncate(KEPT_LEN);
            stream.shrink_to(KEPT_LEN);
        }
    }
}
