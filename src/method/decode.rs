//! Decodes the bodies that need nothing from outside themselves: chunks, short bodies and transforms.

use super::filter::Direction;
use super::list::{
    self, MAX_DEPTH, MAX_EXPANSION, MAX_SETTING, MAX_SETTINGS, MAX_TOTAL_EXPANSION, PLAIN,
};
use super::report::{Column, Report};
use super::short::{self, Codes};
use super::{Body, Parts};
use crate::base::budget::{Charge, MemoryBudget};
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::kernel::Kernel;
use crate::packing::ChunkReader;

/// One thread's tables and scratch space for decoding, and the memory budget that they count against.
pub struct BodyDecoder {
    chunks: ChunkReader,
    /// The settings and streams of a transform, for each depth of nesting.
    parts: [Parts; MAX_DEPTH],
    short: short::Reader,
    budget: MemoryBudget,
}

impl BodyDecoder {
    pub fn new(kernel: Kernel) -> Self {
        let budget = MemoryBudget::unlimited();
        Self {
            chunks: ChunkReader::new(kernel),
            parts: std::array::from_fn(|_| Parts::with_budget(kernel, budget.clone())),
            short: short::Reader::new(kernel, &[]),
            budget,
        }
    }

    /// Sets the number of bytes that decoding the next block may hold.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.budget.set_limit(bytes);
    }

    /// Has the columns of all further bodies noted, and returns those that were noted since the last call.
    pub fn take_columns(&mut self) -> Vec<Vec<Column>> {
        self.parts[0].report.replace(Report::default()).unwrap_or_default().bodies
    }

    /// Opens a charge for memory that the caller holds for the same block.
    pub fn empty_charge(&self) -> Charge {
        self.budget.empty_charge()
    }

    /// Sets such a charge, and frees scratch space if it does not fit otherwise.
    pub fn set_charge(&mut self, charge: &mut Charge, bytes: usize) -> Result<(), Fault> {
        self.within_budget(|_| charge.set(bytes))
    }

    /// Scratch space from earlier bodies counts against the budget too. If the budget runs out, `work`
    /// gets a second try without that space, so that only a body's own needs can make it fail.
    fn within_budget<T>(
        &mut self,
        mut work: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let outcome = work(self);
        if !matches!(outcome, Err(Fault::OVER_BUDGET)) {
            return outcome;
        }
        for parts in &mut self.parts {
            parts.free();
        }
        work(self)
    }

    /// Fills the output from the start of the input. `on_decoded` sees each part of the output as soon
    /// as that is done, while it is still in the cache.
    pub fn decode(
        &mut self,
        method: u8,
        offset: u64,
        input: &mut ByteReader,
        output: &mut [u8],
        mut on_decoded: impl FnMut(&[u8]),
    ) -> Result<(), Fault> {
        match list::body_of(method) {
            Some(Body::Chunks) => {
                let mut position = 0;
                while position < output.len() {
                    let chunk = self.chunks.read_chunk(input, &mut output[position..])?;
                    on_decoded(chunk);
                    position += chunk.len();
                }
            }
            Some(Body::Short) => {
                self.short.read(short::built_in(), &mut self.chunks, input, output)?;
                on_decoded(output);
            }
            _ => {
                self.decode_transform(method, offset, input, output)?;
                on_decoded(output);
            }
        }
        Ok(())
    }

    /// Fills the output from a short body, with a reader and codes that the caller supplies.
    pub fn decode_short(
        &mut self,
        reader: &mut short::Reader,
        codes: &Codes,
        input: &mut ByteReader,
        output: &mut [u8],
    ) -> Result<(), Fault> {
        reader.read(codes, &mut self.chunks, input, output)
    }

    fn decode_transform(
        &mut self,
        method: u8,
        offset: u64,
        input: &mut ByteReader,
        output: &mut [u8],
    ) -> Result<(), Fault> {
        let body = input.0;
        self.within_budget(|decoder| {
            // A second try starts over.
            *input = ByteReader(body);
            let mut reader = TransformReader {
                chunks: &mut decoder.chunks,
                input,
                stream_bytes_left: MAX_TOTAL_EXPANSION * output.len(),
            };
            reader.read_transform(method, offset, &mut decoder.parts, output)
        })
    }
}

/// What a thread is charged for so many bytes that stay with a block until it is written. For every
/// two threads, one more block waits its turn.
pub fn with_waiting_share(bytes: usize) -> usize {
    bytes + bytes / 2
}

/// Reads the body of one transform, and those of the transforms that are nested in it.
struct TransformReader<'a, 'b> {
    chunks: &'a mut ChunkReader,
    input: &'a mut ByteReader<'b>,
    /// How many more bytes the streams at all depths may have together.
    stream_bytes_left: usize,
}

impl TransformReader<'_, '_> {
    /// The first of the parts is for this transform, and the others are for those nested in it.
    fn read_transform(
        &mut self,
        number: u8,
        offset: u64,
        parts: &mut [Parts],
        output: &mut [u8],
    ) -> Result<(), Fault> {
        let (method, is_nested) = list::find(number).map_err(|_| Fault::UNKNOWN_INNER_METHOD)?;
        let Body::Streams(join) = method.body else { return Err(Fault::UNKNOWN_INNER_METHOD) };
        let (own, deeper) = parts.split_first_mut().ok_or(Fault("its methods nest too deeply"))?;
        self.read_settings(own)?;
        own.start_decoding(self.input.size(method.max_streams)?)?;

        let mut own_bytes_left = MAX_EXPANSION * output.len();
        for index in 0..own.streams.len() {
            let input_len = self.input.0.len();
            let len = self.input.size(own_bytes_left)?;
            check(len <= self.stream_bytes_left, "its streams unfold to too many bytes")?;
            own_bytes_left -= len;
            self.stream_bytes_left -= len;

            let stream = own.resize_stream(index, len)?;
            let inner = if is_nested && len > 0 { self.input.byte()? } else { PLAIN.number };
            if inner == PLAIN.number {
                self.chunks.read(self.input, stream)?;
            } else {
                check(len <= output.len(), "a nested stream is longer than what it is part of")?;
                self.read_transform(inner, 0, deeper, stream)?;
            }
            if let Some(report) = &mut own.report {
                report.stream_sizes.truncate(index);
                report.stream_sizes.push(input_len - self.input.0.len());
            }
        }

        join(own, output)?;
        if let Some(filter) = method.filter {
            filter.apply(own.kernel, Direction::ToRelative, output, offset);
        }
        Ok(())
    }

    fn read_settings(&mut self, parts: &mut Parts) -> Result<(), Fault> {
        parts.settings.clear();
        for _ in 0..self.input.size(MAX_SETTINGS)? {
            parts.settings.push(self.input.size(MAX_SETTING)?);
        }
        Ok(())
    }
}
