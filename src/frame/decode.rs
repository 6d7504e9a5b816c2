//! Has a block's body decoded, verifies the result, and names the block in any error.

use super::header::{BlockHeader, start_checksum};
use crate::error::{Error, Fault, Place, Result, check};
use crate::method::Column;
use crate::reference::{
    BackReferences, BlockBody, DecodeError, DecoderConfig, FarCopy, FarHeader, ReferenceDecoder,
};

/// A block as it stands in its frame.
#[derive(Clone, Copy)]
pub struct CodedBlock<'a> {
    pub header: &'a BlockHeader,
    pub place: Place,
    pub body: &'a [u8],
}

impl<'a> CodedBlock<'a> {
    /// Checks the block's complete original bytes against its checksum.
    pub fn verify(self, original: &[u8]) -> Result<()> {
        let mut hasher = start_checksum(self.header.offset);
        hasher.update(original);
        self.compare_checksum(hasher.finalize())
    }

    /// The sources of the block's far copies, if it has any. The start of the body is enough.
    pub fn far_header(self) -> Result<Option<FarHeader>> {
        self.as_body().far_header().map_err(|fault| self.error_for(fault))
    }

    pub fn as_body(self) -> BlockBody<'a> {
        let BlockHeader { method, key, offset, len, .. } = *self.header;
        BlockBody { method, id: key, offset, original_len: len, bytes: self.body }
    }

    fn compare_checksum(self, checksum: u32) -> Result<()> {
        check(checksum == self.header.checksum, "checksum mismatch")
            .map_err(|fault| self.error_for(fault))
    }

    fn error_for(self, fault: Fault) -> Error {
        match fault {
            Fault::NO_MEMORY => Error::OutOfMemory(self.header.memory() as u64),
            _ => fault.at(self.place),
        }
    }
}

/// One thread's state for decoding blocks.
pub struct BlockDecoder {
    bodies: ReferenceDecoder,
}

impl BlockDecoder {
    pub fn new(config: DecoderConfig) -> Self {
        Self { bodies: ReferenceDecoder::new(config) }
    }

    /// Has the columns of all further blocks noted, and returns those that were noted since the last call.
    pub fn take_columns(&mut self) -> Vec<Vec<Column>> {
        self.bodies.take_columns()
    }

    /// Fills the output, which has the block's length, and verifies it. If copies are left in
    /// `references`, the caller must resolve those and then [verify](CodedBlock::verify) the block.
    /// After an error the output holds nothing of use.
    pub fn decode(
        &mut self,
        block: CodedBlock,
        output: &mut [u8],
        references: &mut BackReferences,
    ) -> Result<()> {
        let mut hasher = start_checksum(block.header.offset);
        let on_decoded = |bytes: &[u8]| hasher.update(bytes);
        match self.bodies.decode(block.as_body(), output, references, on_decoded) {
            Ok(()) if references.copies.is_empty() => block.compare_checksum(hasher.finalize()),
            Ok(()) => Ok(()),
            Err(DecodeError::Fault(fault)) => Err(block.error_for(fault)),
            Err(DecodeError::Other(error)) => Err(error),
        }
    }

    /// Lists the far copies of a block that has a far header.
    pub fn decode_copies(&mut self, block: CodedBlock) -> Result<(FarHeader, Vec<FarCopy>)> {
        self.bodies.decode_copies(block.as_body()).map_err(|fault| block.error_for(fault))
    }

    /// Decodes the bytes that no far copy covers. Only a block that cannot have such copies is verified.
    pub fn decode_literals(&mut self, block: CodedBlock) -> Result<Vec<u8>> {
        if block.far_header()?.is_some() {
            let literals = self.bodies.decode_literals(block.as_body());
            return literals.map_err(|fault| block.error_for(fault));
        }
        let mut bytes = vec![0; block.header.len];
        self.decode(block, &mut bytes, &mut BackReferences::default())?;
        Ok(bytes)
    }

    /// Finds a block's back references, and decodes none of its bytes.
    pub fn decode_references(
        &mut self,
        block: CodedBlock,
        references: &mut BackReferences,
    ) -> Result<()> {
        let outcome = self.bodies.decode_references(block.as_body(), references);
        outcome.map_err(|fault| block.error_for(fault))
    }
}
