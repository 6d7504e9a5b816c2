//! Writing a transform's body, with a method of their own for the streams that gain from one.

use std::cell::OnceCell;

use super::best::Best;
use super::cut::{Cut, Cutter};
use super::decide;
use super::estimate::is_regular;
use super::level::LevelParams;
use crate::base::block::Block;
use crate::base::varint::put_size;
use crate::method::filter::{Direction, Filter};
use crate::method::list::{
    MAX_DEPTH, MAX_SETTING, MAX_SETTINGS, MAX_SPREAD, MAX_UNFOLDING, NESTED, PLAIN,
};
use crate::method::{Chunking, Kind, Method, Parts, Transform, plain_len_lower_bound};
use crate::packing::ChunkWriter;

/// For a longer block, no step's buffers are kept for the next. They would add up, and getting them
/// again is a small part of a slow level's time.
const LONG_BLOCK: usize = 4 << 20;

/// What is left of a block's limits for one body within it.
pub struct Nest<'a> {
    /// One for each depth that is left.
    parts: &'a mut [Parts],
    /// The bytes that its streams may unfold to.
    budget: usize,
}

impl<'a> Nest<'a> {
    pub fn of_block(parts: &'a mut [Parts], block_len: usize) -> Self {
        Self { parts, budget: MAX_UNFOLDING * block_len }
    }

    pub fn is_stream(&self) -> bool {
        self.parts.len() < MAX_DEPTH
    }

    pub fn scratch(&mut self) -> Option<&mut Parts> {
        self.parts.first_mut()
    }
}

pub struct Writer<'a> {
    pub effort: &'static LevelParams,
    pub chunks: &'a mut ChunkWriter,
    pub filtered: &'a mut Vec<u8>,
    pub nest: Nest<'a>,
}

impl Writer<'_> {
    /// Appends a transform's body and returns its method, unless it gives up. If the block `may_be_code`,
    /// the filter that suits it goes first.
    pub fn write(
        &mut self,
        settings: &dyn Transform,
        block: Block,
        may_be_code: bool,
        output: &mut Vec<u8>,
    ) -> Option<u8> {
        let parts = self.nest.scratch()?;
        let filter = may_be_code.then(|| Filter::detect(block.bytes, block.offset)).flatten();
        let method = settings.methods().iter().find(|method| method.filter == filter)?;
        let mut bytes = block.bytes;
        if let Some(filter) = filter {
            bytes.clone_into(self.filtered);
            filter.apply(parts.kernel, Direction::ToAbsolute, self.filtered, block.offset);
            bytes = self.filtered;
        }
        let is_long = bytes.len() > LONG_BLOCK;
        if is_long {
            parts.free();
        }
        let outcome = settings.split(bytes, parts);
        if is_long {
            *self.filtered = Vec::new();
        }
        outcome?;
        self.write_parts(method, block.bytes.len(), output)
    }

    /// The same for parts that are split already. It gives up where a decoder's limit would be passed.
    pub fn write_parts(&mut self, method: &Method, len: usize, output: &mut Vec<u8>) -> Option<u8> {
        let (own, deeper) = self.nest.parts.split_first_mut()?;
        let total: usize = own.streams.iter().map(Vec::len).sum();
        let is_in_limits = own.settings.len() <= MAX_SETTINGS
            && own.settings.iter().all(|&setting| setting <= MAX_SETTING)
            && own.streams.len() <= method.max_streams
            && total <= MAX_SPREAD * len;
        let spare = self.nest.budget.checked_sub(total).filter(|_| is_in_limits)?;

        for (stream, chunking) in own.streams.iter().zip(&mut own.chunking) {
            if let Chunking::Hurried(_) = chunking
                && decide::stores_in_a_hurry(len, stream.len(), || plain_len_lower_bound(stream))
            {
                *chunking = Chunking::Stored;
            }
        }
        let streams = own.streams.iter().zip(own.chunking.iter().copied());
        let bodies = Vec::from_iter(streams.clone().map(|(stream, chunking)| {
            // Each stream gets its share of what is left, so that they cannot pass the budget together.
            let budget = (spare as u64 * stream.len() as u64 / total.max(1) as u64) as usize;
            let nest = Nest { parts: deeper, budget };
            let (effort, chunks, filtered) = (self.effort, &mut *self.chunks, &mut *self.filtered);
            Writer { effort, chunks, filtered, nest }.try_methods(
                stream,
                chunking,
                method.kind,
                len,
            )
        }));
        let is_nested = bodies.iter().flatten().any(|&(method, _)| method != PLAIN.number);

        put_size(output, own.settings.len());
        own.settings.iter().for_each(|&setting| put_size(output, setting));
        put_size(output, own.streams.len());
        for ((stream, chunking), body) in streams.zip(bodies) {
            put_size(output, stream.len());
            if is_nested && !stream.is_empty() {
                output.push(body.as_ref().map_or(PLAIN.number, |&(method, _)| method));
            }
            match body {
                Some((_, body)) => output.extend(body),
                None => write_chunks(self.chunks, stream, chunking, output),
            }
        }
        deeper.iter_mut().for_each(Parts::shrink);
        if len > LONG_BLOCK {
            self.nest.parts.iter_mut().for_each(Parts::free);
        }
        Some(method.number + if is_nested { NESTED } else { 0 })
    }

    /// The best method for a stream and its body, unless there is no sign that any beats plain chunks.
    fn try_methods(
        &mut self,
        stream: &[u8],
        chunking: Chunking,
        outer_kind: Kind,
        outer_len: usize,
    ) -> Option<(u8, Vec<u8>)> {
        let scratch = self.nest.scratch().filter(|_| (1..=outer_len).contains(&stream.len()))?;
        let (block, mut body) = (Block { bytes: stream, offset: 0 }, Vec::new());
        let (whole, sorts) = (Cut::unplanned(0..stream.len()), self.effort.sorts);
        let mut best = Best::new(&mut body);
        if let Chunking::Chosen = chunking {
            let cuts = Cutter::cut(block, self.effort, &OnceCell::new(), scratch);
            let cut = <[Cut; 1]>::try_from(cuts).map_or(whole, |[only]| only);
            self.offer_all(block, cut, sorts, &mut best);
        } else {
            let probing = decide::probing(self.effort, outer_kind, outer_len, stream.len())?;
            is_regular(stream, probing).then_some(())?;
            let (_, plain_len) = best.offer(|output| {
                write_chunks(self.chunks, stream, chunking, output);
                Some(PLAIN.number)
            })?;
            best.offer_below(decide::nested_limit(plain_len), |output| {
                let mut nested = Best::new(output);
                self.offer_transforms(block, whole, sorts, &mut nested);
                nested.method
            });
        }
        Some((best.method?, body))
    }
}

fn write_chunks(chunks: &mut ChunkWriter, stream: &[u8], chunking: Chunking, output: &mut Vec<u8>) {
    match chunking {
        Chunking::Even(chunk_len) | Chunking::Hurried(chunk_len) => {
            chunks.write(stream, chunk_len, output)
        }
        Chunking::Fitted | Chunking::Chosen => chunks.write_split(stream, output),
        Chunking::Stored => chunks.store(stream, output),
    }
}
