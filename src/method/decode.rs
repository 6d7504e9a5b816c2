//! Turns a body back into its block's bytes.

use super::table::{self, MAX_DEPTH, MAX_SETTING, MAX_SETTINGS, MAX_SPREAD, MAX_UNFOLDING, PLAIN};
use crate::chunk::ChunkReader;
use crate::error::{Fault, check};
use crate::filter::Direction;
use crate::kernel::Kernel;
use crate::key::Tables;
use crate::transform::{Body, KEPT_LEN, Parts};
use crate::wire::Cursor;

pub struct BodyDecoder {
    chunks: ChunkReader,
    /// One for each depth.
    parts: [Parts; MAX_DEPTH],
}

/// One block's body, on its way through.
struct Reader<'a> {
    chunks: &'a mut ChunkReader,
    input: Cursor<'a>,
    /// The bytes that its streams may still unfold to.
    budget: usize,
}

impl BodyDecoder {
    pub fn new(kernel: Kernel) -> Self {
        Self { chunks: ChunkReader::new(kernel), parts: [(); _].map(|()| Parts::new(kernel)) }
    }

    /// Fills the output, and shows each piece of it to `on_piece` as soon as it is done, which is
    /// while it is still in the cache.
    pub fn decode(
        &mut self,
        method: u8,
        offset: u64,
        key: Option<&Tables>,
        body: &[u8],
        output: &mut [u8],
        mut on_piece: impl FnMut(&[u8]),
    ) -> Result<(), Fault> {
        let budget = MAX_UNFOLDING * output.len();
        let mut reader = Reader { chunks: &mut self.chunks, input: Cursor(body), budget };
        let mut shown = 0;
        match table::find(method).map(|(method, _)| method.body) {
            Ok(Body::Chunks) => {
                while shown < output.len() {
                    let chunk =
                        reader.chunks.read_chunk(&mut reader.input, &mut output[shown..])?;
                    on_piece(chunk);
                    shown += chunk.len();
                }
            }
            Ok(Body::KeyCodes) => {
                key.ok_or(Fault("it names no key"))?.decode(&mut reader.input, output)?;
            }
            _ => reader.read_transform(method, offset, &mut self.parts, output)?,
        }
        on_piece(&output[shown..]);
        check(reader.input.0.is_empty(), "it has bytes left over")
    }
}

impl Reader<'_> {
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
                self.chunks.read(&mut self.input, stream)?;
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
