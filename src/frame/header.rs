//! The records that a frame is made of: block headers, and the end marker.

use crc32fast::Hasher;

use crate::base::varint::{ByteReader, put_size, put_varint, varint_len};
use crate::error::{Fault, check};
use crate::method;
use crate::reference::key::KeyId;

pub const VERSION: u8 = 1;

/// "HUF" with its first bit set, which no text starts with, and the version.
pub const MAGIC: [u8; 4] = [b'H' | 0x80, b'U', b'F', VERSION];

pub const MAX_BLOCK_LEN: usize = 16 << 20;
pub const MAX_HEADER_LEN: usize = 40;

/// A block's body is at most this much longer than its original bytes.
const MAX_GROWTH: usize = 1024;

const BLOCK: u8 = 0xB1;
const SOLE_BLOCK: u8 = 0xB2;
const END: u8 = 0xBE;

/// Set in the method byte if the id of a key or a dictionary follows.
const HAS_KEY: u8 = 0x80;

pub enum Header {
    Block(BlockHeader),
    EndMarker(EndMarker),
}

#[derive(Debug, Clone, Copy, Default)]
pub struct BlockHeader {
    /// The block is the whole of its frame, and no end marker follows.
    pub sole: bool,
    pub method: u8,
    /// The number of original bytes before it in its frame.
    pub offset: u64,
    pub len: usize,
    pub body_len: usize,
    pub key: Option<KeyId>,
    pub checksum: u32,
}

/// What a frame's blocks add up to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct EndMarker {
    pub len: u64,
    /// The sum of their checksums. It exposes a block that came from another file.
    pub digest: u32,
}

/// Starts a block's checksum. With the offset in it, a block is only valid in its own place.
pub fn start_checksum(offset: u64) -> Hasher {
    let mut hasher = Hasher::new();
    hasher.update(&offset.to_le_bytes());
    hasher
}

impl BlockHeader {
    /// The most memory that a thread takes to decode such blocks.
    pub fn memory(&self) -> usize {
        self.body_len + self.len * method::decoding_memory_per_byte(self.method)
    }

    pub fn written_len(&self) -> usize {
        let offset_len = if self.sole { 0 } else { varint_len(self.offset) };
        let sizes_len = varint_len(self.len as u64) + varint_len(self.body_len as u64);
        2 + offset_len + sizes_len + self.key.map_or(0, |id| id.len()) + 6
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        assert!(
            self.body_len <= self.len + MAX_GROWTH,
            "no body is kept that loses to plain chunks"
        );
        let start = output.len();
        output.push(if self.sole { SOLE_BLOCK } else { BLOCK });
        output.push(self.method | self.key.map_or(0, |_| HAS_KEY));
        if !self.sole {
            put_varint(output, self.offset);
        }
        put_size(output, self.len);
        put_size(output, self.body_len);
        output.extend(self.key.iter().flatten());
        output.extend(self.checksum.to_le_bytes());
        output.extend((crc32fast::hash(&output[start..]) as u16).to_le_bytes());
    }

    fn read(sole: bool, input: &mut ByteReader) -> Result<Self, Fault> {
        let method = input.byte()?;
        let offset = if sole { 0 } else { input.varint()? };
        let len = input.size(MAX_BLOCK_LEN)?;
        check(sole || len > 0, "it is empty")?;
        let body_len = input.size(len + MAX_GROWTH)?;
        let key = (method & HAS_KEY != 0).then(|| input.array()).transpose()?;
        let checksum = u32::from_le_bytes(input.array()?);
        Ok(Self { sole, method: method & !HAS_KEY, offset, len, body_len, key, checksum })
    }
}

impl EndMarker {
    pub fn add(&mut self, len: usize, checksum: u32) {
        self.len += len as u64;
        self.digest = self.digest.wrapping_add(checksum);
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        let start = output.len();
        output.push(END);
        put_varint(output, self.len);
        output.extend(self.digest.to_le_bytes());
        output.extend(crc32fast::hash(&output[start..]).to_le_bytes());
    }

    fn read(input: &mut ByteReader) -> Result<Self, Fault> {
        Ok(Self { len: input.varint()?, digest: u32::from_le_bytes(input.array()?) })
    }
}

impl Header {
    /// The bytes that a record can start with.
    pub const TAGS: [u8; 3] = [BLOCK, SOLE_BLOCK, END];

    /// Reads the record at the start of the bytes, and tells its length.
    pub fn read(bytes: &[u8]) -> Result<(Self, usize), Fault> {
        let mut input = ByteReader(bytes);
        // A block's checksum backs up its header, but the end marker has only its own check.
        let (record, check_len) = match input.byte()? {
            BLOCK => (Self::Block(BlockHeader::read(false, &mut input)?), 2),
            SOLE_BLOCK => (Self::Block(BlockHeader::read(true, &mut input)?), 2),
            END => (Self::EndMarker(EndMarker::read(&mut input)?), 4),
            _ => return Err(Fault("its header is missing")),
        };
        let fields = &bytes[..bytes.len() - input.0.len()];
        let expected = crc32fast::hash(fields).to_le_bytes();
        check(input.bytes(check_len)? == &expected[..check_len], "header check mismatch")?;
        Ok((record, fields.len() + check_len))
    }
}
