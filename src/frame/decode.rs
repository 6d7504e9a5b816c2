//! Has a block's body decoded, and verifies the result.

use super::record::{BlockHeader, start_checksum};
use crate::error::{Error, Fault, Place, Result, check};
use crate::key::Key;
use crate::method::{self, BodyDecoder};
use crate::options::Options;

pub struct BlockDecoder {
    key: Option<Key>,
    bodies: BodyDecoder,
}

impl BlockDecoder {
    pub fn new(options: &Options) -> Self {
        Self { key: options.key.clone(), bodies: BodyDecoder::new(options.kernel) }
    }

    /// Fills the output, which has the block's length. After an error it holds nothing of use.
    pub fn decode(
        &mut self,
        header: &BlockHeader,
        place: Place,
        body: &[u8],
        output: &mut [u8],
    ) -> Result<()> {
        method::name(header.method)?;
        let key = header.key.map(|id| {
            let key = self.key.as_ref().ok_or(Error::MissingKey)?;
            key.tables_for(id).ok_or(Error::WrongKey)
        });
        let mut hasher = start_checksum(header.offset);
        self.bodies
            .decode(header.method, header.offset, key.transpose()?, body, output, |piece| {
                hasher.update(piece)
            })
            .and_then(|()| check(hasher.finalize() == header.checksum, "checksum mismatch"))
            .map_err(|fault| match fault {
                Fault::NO_MEMORY => Error::OutOfMemory(header.memory() as u64),
                _ => fault.at(place),
            })
    }
}
