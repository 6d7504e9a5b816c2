//! Turns a block's body back into its original bytes, and verifies them.

use super::record::{BlockHeader, KEYED, PLAIN, start_checksum};
use crate::chunk::ChunkReader;
use crate::error::{Error, Fault, Place, Result, check};
use crate::key::Key;
use crate::options::Options;
use crate::transform::{self, Parts};
use crate::wire::Cursor;

pub fn method_name(method: u8) -> Result<&'static str> {
    match method {
        PLAIN => Ok("plain"),
        KEYED => Ok("key"),
        _ => transform::find(method).map(|found| found.name).ok_or(Error::UnknownMethod(method)),
    }
}

pub struct BlockDecoder {
    key: Option<Key>,
    chunks: ChunkReader,
    parts: Parts,
}

impl BlockDecoder {
    pub fn new(options: &Options) -> Self {
        let (chunks, parts) = (ChunkReader::new(options.kernel), Parts::new(options.kernel));
        Self { key: options.key.clone(), chunks, parts }
    }

    /// Fills the output, which has the block's length. After an error it holds nothing of use.
    pub fn decode(
        &mut self,
        header: &BlockHeader,
        place: Place,
        body: &[u8],
        output: &mut [u8],
    ) -> Result<()> {
        method_name(header.method)?;
        if let Some(id) = header.key
            && self.key.as_ref().ok_or(Error::MissingKey)?.id() != id
        {
            return Err(Error::WrongKey);
        }
        self.decode_body(header, body, output).map_err(|fault| fault.at(place))
    }

    fn decode_body(
        &mut self,
        header: &BlockHeader,
        body: &[u8],
        output: &mut [u8],
    ) -> Result<(), Fault> {
        let mut input = Cursor(body);
        let mut hasher = start_checksum(header.offset);
        // The output that has been through the checksum.
        let mut summed = 0;
        if let Some(transform) = transform::find(header.method) {
            self.parts.read(&mut self.chunks, &mut input, output.len())?;
            (transform.join)(&mut self.parts, output)?;
        } else if header.method == KEYED {
            let key = header.key.and(self.key.as_ref()).ok_or(Fault("it names no key"))?;
            key.decode(&mut input, output)?;
        } else {
            // Each chunk is summed while it is still in the cache.
            while summed < output.len() {
                let chunk = self.chunks.read_chunk(&mut input, &mut output[summed..])?;
                hasher.update(chunk);
                summed += chunk.len();
            }
        }
        hasher.update(&output[summed..]);
        check(input.0.is_empty(), "it has bytes left over")?;
        check(hasher.finalize() == header.checksum, "checksum mismatch")
    }
}
