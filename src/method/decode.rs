//! Turns a body back into its block's bytes.

use super::filter::Direction;
use super::list::{self, MAX_DEPTH, MAX_SETTING, MAX_SETTINGS, MAX_SPREAD, MAX_UNFOLDING, PLAIN};
use super::short::{self, Codes};
use super::{Body, Parts};
use crate::base::budget::{Charge, MemoryBudget};
use crate::base::buffer::try_grow_to;
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::kernel::Kernel;
use crate::packing::ChunkReader;
use crate::reference::far::{self, FarCopy, FarHeader, MIN_COPY_LEN};
use crate::reference::key::Coder;

pub struct BodyDecoder {
    chunks: ChunkReader,
    /// One for each depth.
    parts: [Parts; MAX_DEPTH],
    short: short::Reader,
    budget: MemoryBudget,
    /// For the block's list of far copies.
    copies_charge: Charge,
}

/// One block's body, on its way through.
struct Reader<'a, 'b> {
    chunks: &'a mut ChunkReader,
    input: &'a mut ByteReader<'b>,
    /// The bytes that its streams may still unfold to.
    unfolding_left: usize,
}

impl BodyDecoder {
    pub fn new(kernel: Kernel) -> Self {
        let budget = MemoryBudget::unlimited();
        Self {
            chunks: ChunkReader::new(kernel),
            parts: [(); _].map(|()| Parts::with_budget(kernel, budget.clone())),
            short: short::Reader::new(kernel, &[]),
            copies_charge: budget.empty_charge(),
            budget,
        }
    }

    /// Starts on a block, for whose body it may hold so many bytes.
    pub fn start_block(&mut self, memory_limit: usize) {
        self.copies_charge = self.budget.empty_charge();
        self.budget.set_limit(memory_limit);
    }

    /// What is kept from earlier bodies counts against the budget too. If that runs out, `work` gets
    /// a second try without it, so that only a body's own needs can make it fail.
    fn within_budget<T>(
        &mut self,
        mut work: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        match work(self) {
            Err(Fault::OVER_BUDGET) => {
                self.parts.iter_mut().for_each(Parts::free);
                work(self)
            }
            outcome => outcome,
        }
    }

    /// Fills the output from the start of the input, and shows each part of it to `on_part` as soon as
    /// it is done, which is while it is still in the cache.
    pub fn decode(
        &mut self,
        method: u8,
        offset: u64,
        key: Option<&Coder>,
        input: &mut ByteReader,
        output: &mut [u8],
        mut on_part: impl FnMut(&[u8]),
    ) -> Result<(), Fault> {
        let mut shown = 0;
        match list::find(method).map(|(method, _)| method.body) {
            Ok(Body::Chunks) => {
                while shown < output.len() {
                    let chunk = self.chunks.read_chunk(input, &mut output[shown..])?;
                    on_part(chunk);
                    shown += chunk.len();
                }
            }
            Ok(Body::KeyCodes) => key.ok_or(Fault("it names no key"))?.decode(input, output)?,
            Ok(Body::Short) => {
                self.short.read(short::built_in(), &mut self.chunks, input, output)?
            }
            _ => self.decode_transform(method, offset, input, output)?,
        }
        on_part(&output[shown..]);
        Ok(())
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
            *input = ByteReader(body);
            let unfolding_left = MAX_UNFOLDING * output.len();
            let mut reader = Reader { chunks: &mut decoder.chunks, input, unfolding_left };
            reader.read_transform(method, offset, &mut decoder.parts, output)
        })
    }

    /// Fills the output from a short body with a dictionary's codes, by a reader that has its text.
    pub fn decode_from(
        &mut self,
        reader: &mut short::Reader,
        codes: &Codes,
        input: &mut ByteReader,
        output: &mut [u8],
    ) -> Result<(), Fault> {
        reader.read(codes, &mut self.chunks, input, output)
    }

    /// Fills the output from pieces, each of which is a length, a method and a body.
    pub fn decode_pieces(
        &mut self,
        offset: u64,
        input: &mut ByteReader,
        output: &mut [u8],
    ) -> Result<(), Fault> {
        let mut done = 0;
        while done < output.len() {
            let (len, method) = (input.size(output.len() - done)?, input.byte()?);
            check(len > 0, "a piece is empty")?;
            self.decode(
                method,
                offset + done as u64,
                None,
                input,
                &mut output[done..][..len],
                |_| {},
            )?;
            done += len;
        }
        Ok(())
    }

    /// Reads the far copies of a block that has this offset and length.
    pub fn decode_copies(
        &mut self,
        reach: FarHeader,
        (offset, len): (u64, usize),
        input: &mut ByteReader,
        copies: &mut Vec<FarCopy>,
    ) -> Result<(), Fault> {
        /// A number has at most nine bytes.
        const MOST_FURTHER_BYTES: usize = 8;
        let count = input.size(len / MIN_COPY_LEN)?;
        let copies_len = with_waiting_share(count * size_of::<FarCopy>());
        self.within_budget(|decoder| decoder.copies_charge.set(copies_len))?;

        let mut streams = far::list::Streams::default();
        let mut streams_charge = self.budget.empty_charge();
        for (index, stream) in streams.iter_mut().enumerate().filter(|_| count > 0) {
            let has_own_len = far::list::has_own_len(index);
            let stream_len =
                if has_own_len { input.size(MOST_FURTHER_BYTES * count)? } else { count };
            self.within_budget(|_| streams_charge.set(streams_charge.bytes() + stream_len))?;
            try_grow_to(stream, stream_len).map_err(|_| Fault::NO_MEMORY)?;
            self.decode_pieces(0, input, stream)?;
        }
        copies.try_reserve_exact(count).map_err(|_| Fault::NO_MEMORY)?;
        far::list::join(&streams, reach, offset, len, copies)
    }
}

/// What a thread is charged for so many bytes that stay with a block until it is written. For every
/// two threads, one more block waits its turn.
pub fn with_waiting_share(bytes: usize) -> usize {
    bytes + bytes / 2
}

impl Reader<'_, '_> {
    /// The first of the parts is for this transform, and the others for those within it.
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
        own.settings.clear();
        for _ in 0..self.input.size(MAX_SETTINGS)? {
            own.settings.push(self.input.size(MAX_SETTING)?);
        }
        own.start_decoding(self.input.size(method.max_streams)?)?;
        let mut room = MAX_SPREAD * output.len();
        for index in 0..own.streams.len() {
            let len = self.input.size(room)?;
            check(len <= self.unfolding_left, "its streams unfold to too many bytes")?;
            room -= len;
            self.unfolding_left -= len;
            let stream = own.resize_stream(index, len)?;
            let inner = if is_nested && len > 0 { self.input.byte()? } else { PLAIN.number };
            if inner == PLAIN.number {
                self.chunks.read(self.input, stream)?;
            } else {
                check(len <= output.len(), "a nested stream is longer than what it is part of")?;
                self.read_transform(inner, 0, deeper, stream)?;
            }
        }
        join(own, output)?;
        if let Some(filter) = method.filter {
            filter.apply(own.kernel, Direction::ToDistances, output, offset);
        }
        Ok(())
    }
}
