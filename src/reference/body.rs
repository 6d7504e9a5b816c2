//! Tells what a block needs from outside itself, without decoding the block.

use super::dictionary::Dictionary;
use super::far::FarHeader;
use super::key::KeyId;
use crate::base::varint::ByteReader;
use crate::error::Fault;
use crate::method::{self, Body, DICTIONARY};

/// A block's body, with the fields of its header that decoding depends on.
#[derive(Clone, Copy)]
pub struct BlockBody<'a> {
    pub method: u8,
    /// The id of a dictionary if the method uses one, and otherwise that of a key.
    pub id: Option<KeyId>,
    /// The number of original bytes before the block in its frame.
    pub offset: u64,
    /// The number of original bytes in the block.
    pub original_len: usize,
    pub bytes: &'a [u8],
}

impl BlockBody<'_> {
    /// The most bytes at the start of a body of this method that [`Self::far_header`] reads.
    pub fn max_far_header_len(method: u8) -> usize {
        if method::has_far_header(method) { FarHeader::MAX_LEN } else { 0 }
    }

    pub fn uses_dictionary(self) -> bool {
        self.method == DICTIONARY.number
    }

    pub fn needs_key(self) -> bool {
        self.id.is_some() && !self.uses_dictionary()
    }

    /// The [public id](Dictionary::id) of the dictionary that the block needs.
    pub fn dictionary_id(self) -> Option<u32> {
        if self.uses_dictionary() { self.id.map(Dictionary::id_from_header) } else { None }
    }

    /// The sources of the block's far copies, if its method has any.
    pub fn far_header(self) -> Result<Option<FarHeader>, Fault> {
        read_far_header(self.method, &mut ByteReader(self.bytes))
    }
}

/// Takes the far header off the start of a body, if bodies of this method have one.
pub fn read_far_header(method: u8, input: &mut ByteReader) -> Result<Option<FarHeader>, Fault> {
    match method::list::body_of(method) {
        Some(Body::FarCopies { has_old, has_window }) => {
            FarHeader::read(input, has_old, has_window).map(Some)
        }
        _ => Ok(None),
    }
}
