//! Turns a body back into its block's bytes.

use super::table::{self, MAX_DEPTH, MAX_SETTING, MAX_SETTINGS, MAX_SPREAD, MAX_UNFOLDING, PLAIN};
use crate::chunk::ChunkReader;
use crate::error::{Fault, check};
use crate::far::{self, FarCopy, MIN_COPY_LEN, Reach};
use crate::filter::Direction;
use crate::kernel::Kernel;
use crate::key::Coder;
use crate::short::{self, Codes};
use crate::transform::{Body, KEPT_LEN, Parts};
use crate::wire::Cursor;

pub struct BodyDecoder {
    chunks: ChunkReader,
    /// One for each depth.
    parts: [Parts; MAX_DEPTH],
    short: short::Reader,
}

/// One block's body, on its way through.
struct Reader<'a, 'b> {
    chunks: &'a mut ChunkReader,
    input: &'a mut Cursor<'b>,
    /// The bytes that its streams may still unfold to.
    budget: usize,
}

impl BodyDecoder {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            chunks: ChunkReader::new(kernel),
            parts: [(); _].map(|()| Parts::new(kernel)),
            short: short::Reader::new(kernel, &[]),
        }
    }

    /// Fills the output from the start of the input, and shows each part of it to `on_part` as soon as
    /// it is done, which is while it is still in the cache.
    pub fn decode(
        &mut self,
        method: u8,
        offset: u64,
        key: Option<&Coder>,
        input: &mut Cursor,
        output: &mut [u8],
        mut on_part: impl FnMut(&[u8]),
    ) -> Result<(), Fault> {
        let budget = MAX_UNFOLDING * output.len();
        let mut reader = Reader { chunks: &mut self.chunks, input, budget };
        let mut shown = 0;
        match table::find(method).map(|(method, _)| method.body) {
            Ok(Body::Chunks) => {
                while shown < output.len() {
                    let chunk = reader.chunks.read_chunk(reader.input, &mut output[shown..])?;
                    on_part(chunk);
                    shown += chunk.len();
                }
            }
            Ok(Body::KeyCodes) => {
                key.ok_or(Fault("it names no key"))?.decode(reader.input, output)?
            }
            Ok(Body::Short) => {
                self.short.read(short::built_in(), reader.chunks, reader.input, output)?
            }
            _ => reader.read_transform(method, offset, &mut self.parts, output)?,
        }
        on_part(&output[shown..]);
        Ok(())
    }

    /// Fills the output from a short body with a dictionary's codes, by a reader that has its text.
    pub fn decode_from(
        &mut self,
        reader: &mut short::Reader,
        codes: &Codes,
        input: &mut Cursor,
        output: &mut [u8],
    ) -> Result<(), Fault> {
        reader.read(codes, &mut self.chunks, input, output)
    }

    /// Fills the output from pieces, each of which is a length, a method and a body.
    pub fn decode_pieces(
        &mut self,
        offset: u64,
        input: &mut Cursor,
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
        reach: Reach,
        (offset, len): (u64, usize),
        input: &mut Cursor,
        copies: &mut Vec<FarCopy>,
    ) -> Result<(), Fault> {
        /// A number has at most nine bytes.
        const MOST_FURTHER_BYTES: usize = 8;
        let (count, mut streams) = (input.size(len / MIN_COPY_LEN)?, far::list::Streams::default());
        for (index, stream) in streams.iter_mut().enumerate().filter(|_| count > 0) {
            let has_own_len = far::list::has_own_len(index);
            resize(
                stream,
                if has_own_len { input.size(MOST_FURTHER_BYTES * count)? } else { count },
            )?;
            self.decode_pieces(0, input, stream)?;
        }
        far::list::join(&streams, reach, offset, len, copies)
    }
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
        const UNKNOWN: Fault = Fault("a stream's method is unknown");
        let (method, is_nested) = table::find(number).map_err(|_| UNKNOWN)?;
        let Body::Streams(join) = method.body else { return Err(UNKNOWN) };
        let (own, deeper) = parts.split_first_mut().ok_or(Fault("its methods nest too deeply"))?;
        own.settings.clear();
        for _ in 0..self.input.size(MAX_SETTINGS)? {
            own.settings.push(self.input.size(MAX_SETTING)?);
        }
        own.set_count(self.input.size(method.max_streams)?);
        let mut room = MAX_SPREAD * output.len();
        for stream in &mut own.streams {
            let len = self.input.size(room)?;
            check(len <= self.budget, "its streams unfold to too many bytes")?;
            room -= len;
            self.budget -= len;
            resize(stream, len)?;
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

fn resize(stream: &mut Vec<u8>, len: usize) -> Result<(), Fault> {
    /// Room for the zeros that a join puts behind a stream, and for the next block's to be longer.
    const SPARE: usize = 1024;
    let more = (len + SPARE).saturating_sub(stream.len());
    stream.try_reserve_exact(more).map_err(|_| Fault::NO_MEMORY)?;
    stream.resize(len, 0);
    // Otherwise each stream would keep the most that any block ever asked of it.
    stream.shrink_to(len + SPARE.max(KEPT_LEN.min(4 * len)));
    Ok(())
}
