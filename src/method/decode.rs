//! Turns a body back into its block's bytes.

use super::table::{self, Body};
use crate::chunk::ChunkReader;
use crate::error::{Fault, check};
use crate::filter::Direction;
use crate::kernel::Kernel;
use crate::key::Tables;
use crate::transform::Parts;
use crate::wire::Cursor;

pub struct BodyDecoder {
    chunks: ChunkReader,
    parts: Parts,
}

impl BodyDecoder {
    pub fn new(kernel: Kernel) -> Self {
        Self { chunks: ChunkReader::new(kernel), parts: Parts::new(kernel) }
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
        let (mut input, mut shown) = (Cursor(body), 0);
        let method = table::find(method).map_err(|_| Fault("its method is unknown"))?;
        match method.body {
            Body::Chunks => {
                while shown < output.len() {
                    let chunk = self.chunks.read_chunk(&mut input, &mut output[shown..])?;
                    on_piece(chunk);
                    shown += chunk.len();
                }
            }
            Body::KeyCodes => key.ok_or(Fault("it names no key"))?.decode(&mut input, output)?,
            Body::Streams(join) => {
                self.parts.read(&mut self.chunks, &mut input, output.len())?;
                join(&mut self.parts, output)?;
            }
        }
        if let Some(filter) = method.filter {
            filter.apply(self.parts.kernel, Direction::ToDistances, output, offset);
        }
        on_piece(&output[shown..]);
        check(input.0.is_empty(), "it has bytes left over")
    }
}
