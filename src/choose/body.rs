//! Writes a transform's body, with a method of their own for the streams that gain from one.

use std::cell::OnceCell;

use super::best::Best;
use super::cost::{
    CODING_READ_COST, Cost, NEGLIGIBLE_ONE_IN, NESTING_READ_COST, percent_of, scaled,
};
use super::estimate::probe::StreamProbe;
use super::level::{Detection, LevelParams, RECORD_CODES_SEARCH, record_text_search};
use super::regions::{Region, find_regions};
use crate::base::block::Block;
use crate::base::varint::put_size;
use crate::method::filter::{Direction, Filter};
use crate::method::list::{
    MAX_DEPTH, MAX_EXPANSION, MAX_SETTING, MAX_SETTINGS, MAX_TOTAL_EXPANSION, NESTED, PLAIN,
};
use crate::method::repeats;
use crate::method::{Chunking, Kind, Method, Parts, Transform, plain_len_lower_bound};
use crate::packing::{ChunkWriter, LONG_CHUNK_LEN};

/// For a longer block, no step's buffers are kept for the next. They would add up, and getting them
/// again is a small part of a slow level's time.
const LONG_BLOCK: usize = 4 << 20;

/// The same for the buffers of nested methods, which the next block seldom needs in the same sizes.
const LONG_FOR_NESTED: usize = 1 << 20;

/// A shorter stream cannot pay for the fields of a method, which take some dozens of bytes.
const SHORTEST_NESTED: usize = 256;

/// Huffman codes alone seldom leave less than this of the text of records. Hexadecimal digits come closest.
const LOW_CODED_TEXT_PERCENT: usize = 45;

/// Only a stream with one part in so many of its block takes a share of the time worth saving.
const STORABLE_ONE_IN: usize = 4;

/// Whether a filter for machine code may go in front of a transform.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filtering {
    None,
    IfCode,
}

/// Writes the bodies for one block, or for one stream within it.
pub struct BodyWriter<'a> {
    pub params: &'static LevelParams,
    chunks: &'a mut ChunkWriter,
    filtered: &'a mut Vec<u8>,
    /// One for each depth that is left.
    parts: &'a mut [Parts],
    /// The bytes that the streams at all those depths may have.
    stream_bytes_left: usize,
}

/// A stream's method, and its body by that.
struct StreamBody {
    method: u8,
    bytes: Vec<u8>,
}

impl<'a> BodyWriter<'a> {
    pub fn for_block(
        params: &'static LevelParams,
        chunks: &'a mut ChunkWriter,
        filtered: &'a mut Vec<u8>,
        parts: &'a mut [Parts; MAX_DEPTH],
        block_len: usize,
    ) -> Self {
        Self { params, chunks, filtered, parts, stream_bytes_left: MAX_TOTAL_EXPANSION * block_len }
    }

    /// `None` at the greatest depth.
    pub fn scratch(&mut self) -> Option<&mut Parts> {
        self.parts.first_mut()
    }

    /// A stream is a small part of its block, and below the thorough levels gets only the quickest tries.
    pub fn is_quick_stream(&self) -> bool {
        self.parts.len() < MAX_DEPTH && self.params.detection == Detection::Quick
    }

    /// Appends plain chunks, and returns their method.
    pub fn write_plain(&mut self, bytes: &[u8], output: &mut Vec<u8>) -> u8 {
        self.chunks.write(bytes, LONG_CHUNK_LEN, output);
        PLAIN.number
    }

    /// The length of a piece by this transform, or as it is if the transform gives up.
    pub fn trial_len(
        &mut self,
        transform: &dyn Transform,
        piece: Block,
        filtering: Filtering,
    ) -> usize {
        let mut body = Vec::new();
        match self.write(transform, piece, filtering, &mut body) {
            Some(_) => body.len(),
            None => piece.bytes.len(),
        }
    }

    /// Appends a transform's body and returns its method, unless the transform gives up.
    pub fn write(
        &mut self,
        transform: &dyn Transform,
        block: Block,
        filtering: Filtering,
        output: &mut Vec<u8>,
    ) -> Option<u8> {
        let parts = self.parts.first_mut()?;
        let filter = match filtering {
            Filtering::None => None,
            Filtering::IfCode => Filter::detect(block.bytes, block.offset),
        };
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
        let outcome = transform.split(bytes, parts);
        if is_long {
            *self.filtered = Vec::new();
        }
        outcome?;
        let method = transform.method(filter, &parts.settings)?;
        self.write_parts(method, block.bytes.len(), output)
    }

    /// The same for a block of this length that has been split into [`Self::scratch`] already. It gives
    /// up where a decoder's limit would be passed.
    pub fn write_parts(&mut self, method: &Method, len: usize, output: &mut Vec<u8>) -> Option<u8> {
        let (own, deeper) = self.parts.split_first_mut()?;
        let streams_len: usize = own.streams.iter().map(Vec::len).sum();
        if !is_within_limits(own, method)
            || streams_len > self.stream_bytes_left.min(MAX_EXPANSION * len)
        {
            return None;
        }
        store_if_cheaper(own, self.params, len);

        let mut bodies = Vec::with_capacity(own.streams.len());
        for (stream, &chunking) in own.streams.iter().zip(&own.chunking) {
            // Each stream gets its share of what is left, so that they cannot pass the limit together.
            let stream_bytes_left =
                scaled(self.stream_bytes_left - streams_len, stream.len(), streams_len.max(1));
            let mut writer = BodyWriter {
                params: self.params,
                chunks: self.chunks,
                filtered: self.filtered,
                parts: deeper,
                stream_bytes_left,
            };
            bodies.push(writer.choose_for_stream(stream, chunking, method.kind, len));
        }
        let is_nested = bodies.iter().flatten().any(|body| body.method != PLAIN.number);
        write_settings_and_streams(own, bodies, is_nested, self.chunks, output);

        self.release_buffers(len);
        Some(if is_nested { method.number + NESTED } else { method.number })
    }

    /// Keeps only those buffers for the next body that are worth it after one for so many bytes.
    fn release_buffers(&mut self, len: usize) {
        for (depth, parts) in self.parts.iter_mut().enumerate() {
            let is_nested = depth > 0;
            if len > LONG_BLOCK || (is_nested && len > LONG_FOR_NESTED) {
                parts.free();
            } else if is_nested {
                parts.shrink();
            }
        }
    }

    /// The best body for a stream, unless there is no sign that any beats plain chunks.
    fn choose_for_stream(
        &mut self,
        stream: &[u8],
        chunking: Chunking,
        outer_kind: Kind,
        outer_len: usize,
    ) -> Option<StreamBody> {
        if self.parts.is_empty() || !(1..=outer_len).contains(&stream.len()) {
            return None;
        }
        let block = Block { bytes: stream, offset: 0 };
        let whole = Region::undetected(0..stream.len());
        let mut bytes = Vec::new();
        let mut best = Best::new(self.params.cost, stream.len(), &mut bytes);
        if outer_kind == Kind::Records && self.params.detection == Detection::Quick {
            match chunking {
                _ if stream.len() < SHORTEST_NESTED => {}
                Chunking::Chosen => self.consider_for_column_text(block, outer_len, &mut best),
                Chunking::Fitted => self.consider_for_column_codes(block, &mut best),
                _ => {}
            }
        } else if let Chunking::Chosen = chunking {
            let regions = find_regions(block, self.params, &OnceCell::new(), &mut self.parts[0]);
            let region = <[Region; 1]>::try_from(regions).map_or(whole, |[only]| only);
            self.write_best(block, region, &mut best);
        } else if self.may_have_repeats(stream, outer_kind, outer_len) {
            best.set_extra_read_cost(NESTING_READ_COST);
            self.consider_chunks(stream, chunking, Cost::UNKNOWN, &mut best);
            self.write_best(block, Region { has_plain_body: true, ..whole }, &mut best);
        }
        Some(StreamBody { method: best.method()?, bytes })
    }

    fn consider_chunks(&mut self, stream: &[u8], chunking: Chunking, low: Cost, best: &mut Best) {
        best.consider(low, |output| {
            write_chunks(self.chunks, stream, chunking, output);
            Some(PLAIN.number)
        });
    }

    /// The streams of records are many and short, so a quick level gives their text just one search.
    fn consider_for_column_text(&mut self, stream: Block, outer_len: usize, best: &mut Best) {
        let bytes = stream.bytes;
        let repeats = self.params.repeats(record_text_search(bytes.len(), outer_len));
        best.consider(Cost::UNKNOWN, |output| {
            self.write(&repeats, stream, Filtering::None, output)
        });
        let low = Cost::of_len(percent_of(bytes.len(), LOW_CODED_TEXT_PERCENT));
        self.consider_chunks(bytes, Chunking::Fitted, low, best);
    }

    /// Codes repeat where whole runs of records come again, as the stops of a bus line do.
    fn consider_for_column_codes(&mut self, stream: Block, best: &mut Best) {
        let bytes = stream.bytes;
        self.consider_chunks(bytes, Chunking::Fitted, Cost::UNKNOWN, best);
        if StreamProbe::for_codes(bytes.len(), best.price())
            .finds_repeats(self.parts[0].kernel, bytes)
        {
            let repeats = self.params.repeats(RECORD_CODES_SEARCH);
            best.set_extra_read_cost(NESTING_READ_COST);
            if repeats.split(bytes, &mut self.parts[0]).is_some() {
                let low_len = repeats::low_len(&self.parts[0], bytes.len(), best.price());
                best.consider(Cost::of_len(low_len), |output| {
                    self.write_parts(&repeats.methods()[0], bytes.len(), output)
                });
            }
        }
    }

    fn may_have_repeats(&self, stream: &[u8], outer_kind: Kind, outer_len: usize) -> bool {
        let shortest = SHORTEST_NESTED.max(outer_len / NEGLIGIBLE_ONE_IN);
        if self.params.searches.is_empty() || stream.len() < shortest {
            return false;
        }
        match self.params.detection {
            Detection::Thorough => {
                StreamProbe::THOROUGH.finds_repeats(self.parts[0].kernel, stream)
            }
            // A plane is as long as its picture, and a flat one is cheap already.
            Detection::Quick => {
                outer_kind != Kind::Pixels
                    && StreamProbe::QUICK.finds_repeats(self.parts[0].kernel, stream)
            }
        }
    }
}

fn is_within_limits(parts: &Parts, method: &Method) -> bool {
    parts.settings.len() <= MAX_SETTINGS
        && parts.settings.iter().all(|&setting| setting <= MAX_SETTING)
        && parts.streams.len() <= method.max_streams
}

/// Marks the streams that may be stored, and on which a code would not earn its read cost.
fn store_if_cheaper(parts: &mut Parts, params: &LevelParams, block_len: usize) {
    for (stream, chunking) in parts.streams.iter().zip(&mut parts.chunking) {
        if matches!(chunking, Chunking::EvenOrStored(_))
            && stream.len() >= block_len / STORABLE_ONE_IN
        {
            let coded = Cost { len: plain_len_lower_bound(stream), read_cost: CODING_READ_COST };
            if !params.cost.is_worth_writing(coded, stream.len(), stream.len()) {
                *chunking = Chunking::Stored;
            }
        }
    }
}

/// A stream that has no body of its own becomes plain chunks.
fn write_settings_and_streams(
    parts: &Parts,
    bodies: Vec<Option<StreamBody>>,
    is_nested: bool,
    chunks: &mut ChunkWriter,
    output: &mut Vec<u8>,
) {
    put_size(output, parts.settings.len());
    for &setting in &parts.settings {
        put_size(output, setting);
    }
    put_size(output, parts.streams.len());
    for ((stream, &chunking), body) in parts.streams.iter().zip(&parts.chunking).zip(bodies) {
        put_size(output, stream.len());
        if is_nested && !stream.is_empty() {
            output.push(body.as_ref().map_or(PLAIN.number, |body| body.method));
        }
        match body {
            Some(body) => output.extend(body.bytes),
            None => write_chunks(chunks, stream, chunking, output),
        }
    }
}

fn write_chunks(chunks: &mut ChunkWriter, stream: &[u8], chunking: Chunking, output: &mut Vec<u8>) {
    match chunking {
        Chunking::Even(chunk_len) | Chunking::EvenOrStored(chunk_len) => {
            chunks.write(stream, chunk_len, output)
        }
        Chunking::Fitted | Chunking::Chosen => chunks.write_split(stream, output),
        Chunking::Stored => chunks.store(stream, output),
    }
}
