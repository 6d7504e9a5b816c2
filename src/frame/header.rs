//! Writes and reads the fixed parts of a frame: the magic number, block headers and the end marker.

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

// The tags that headers start with.
const BLOCK: u8 = 0xB1;
const SOLE_BLOCK: u8 = 0xB2;
const END: u8 = 0xBE;

/// Set in the method byte if the id of a key or a dictionary follows.
const HAS_KEY: u8 = 0x80;

/// A block header ends in so many bytes of its own CRC-32. The block's checksum backs these up.
const BLOCK_CHECK_LEN: usize = 2;

/// The end marker has only its own check, and so keeps the whole CRC-32.
const END_CHECK_LEN: usize = 4;

/// Whether these bytes start as compressed data does, in any format version. Three are enough.
pub fn is_compressed(start: &[u8]) -> bool {
    start.starts_with(&MAGIC[..3])
}

/// What may follow the magic number or a block's body.
pub enum Header {
    Block(BlockHeader),
    EndMarker(EndMarker),
}

#[derive(Debug, Clone, Copy, Default)]
pub struct BlockHeader {
    /// The block is the whole of its frame, and no end marker follows.
    pub is_sole: bool,
    pub method: u8,
    /// The number of original bytes before it in its frame.
    pub offset: u64,
    /// The number of original bytes in it.
    pub len: usize,
    pub body_len: usize,
    /// The id of a key or a dictionary.
    pub key: Option<KeyId>,
    /// The CRC-32 of the offset and the original bytes.
    pub checksum: u32,
}

/// What a frame's blocks add up to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct EndMarker {
    /// The number of their original bytes.
    pub len: u64,
    /// The sum of their checksums. It exposes a block that came from another file.
    pub digest: u32,
}

/// Starts a block's checksum. With the offset in it, a block is valid only at its own position.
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

    /// The offset in the frame at which the next block starts.
    pub fn end_offset(&self) -> u64 {
        self.offset + self.len as u64
    }

    /// The CRC-32 of the original bytes alone, ready to be combined with those of other blocks.
    pub fn original_checksum(&self) -> Hasher {
        // A CRC is linear, so the offset's share is what the same offset gives before a CRC of zero.
        let mut offset_share = start_checksum(self.offset);
        offset_share.combine(&Hasher::new_with_initial_len(0, self.len as u64));
        Hasher::new_with_initial_len(self.checksum ^ offset_share.finalize(), self.len as u64)
    }

    pub fn written_len(&self) -> usize {
        let tag_and_method_len = 2;
        let offset_len = if self.is_sole { 0 } else { varint_len(self.offset) };
        let sizes_len = varint_len(self.len as u64) + varint_len(self.body_len as u64);
        let id_len = self.key.map_or(0, |id| id.len());
        tag_and_method_len + offset_len + sizes_len + id_len + size_of::<u32>() + BLOCK_CHECK_LEN
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        assert!(
            self.body_len <= self.len + MAX_GROWTH,
            "no body is kept that loses to plain chunks"
        );
        let start = output.len();
        output.push(if self.is_sole { SOLE_BLOCK } else { BLOCK });
        output.push(if self.key.is_some() { self.method | HAS_KEY } else { self.method });
        if !self.is_sole {
            put_varint(output, self.offset);
        }
        put_size(output, self.len);
        put_size(output, self.body_len);
        if let Some(id) = self.key {
            output.extend(id);
        }
        output.extend(self.checksum.to_le_bytes());
        let header_check = header_check(&output[start..]);
        output.extend_from_slice(&header_check[..BLOCK_CHECK_LEN]);
    }

    /// Reads the fields that follow the tag.
    fn read(tag: u8, input: &mut ByteReader) -> Result<Self, Fault> {
        let is_sole = tag == SOLE_BLOCK;
        let method = input.byte()?;
        let offset = if is_sole { 0 } else { input.varint()? };
        let len = input.size(MAX_BLOCK_LEN)?;
        check(is_sole || len > 0, "it is empty")?;
        let body_len = input.size(len + MAX_GROWTH)?;
        let key = if method & HAS_KEY != 0 { Some(input.array()?) } else { None };
        let checksum = u32::from_le_bytes(input.array()?);
        Ok(Self { is_sole, method: method & !HAS_KEY, offset, len, body_len, key, checksum })
    }
}

impl EndMarker {
    /// Counts a block, or several blocks whose checksums have been summed.
    pub fn add(&mut self, len: usize, checksum: u32) {
        self.len += len as u64;
        self.digest = self.digest.wrapping_add(checksum);
    }

    pub fn written_len(&self) -> usize {
        let tag_len = 1;
        tag_len + varint_len(self.len) + size_of::<u32>() + END_CHECK_LEN
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        let start = output.len();
        output.push(END);
        put_varint(output, self.len);
        output.extend(self.digest.to_le_bytes());
        let header_check = header_check(&output[start..]);
        output.extend_from_slice(&header_check[..END_CHECK_LEN]);
    }

    /// Reads the fields that follow the tag.
    fn read(input: &mut ByteReader) -> Result<Self, Fault> {
        let len = input.varint()?;
        let digest = u32::from_le_bytes(input.array()?);
        Ok(Self { len, digest })
    }
}

impl Header {
    /// The bytes that a header can start with.
    pub const TAGS: [u8; 3] = [BLOCK, SOLE_BLOCK, END];

    /// Reads the header at the start of the bytes, and returns it with its length.
    pub fn read(bytes: &[u8]) -> Result<(Self, usize), Fault> {
        let mut input = ByteReader(bytes);
        let tag = input.byte()?;
        let header = match tag {
            BLOCK | SOLE_BLOCK => Self::Block(BlockHeader::read(tag, &mut input)?),
            END => Self::EndMarker(EndMarker::read(&mut input)?),
            _ => return Err(Fault("its header is missing")),
        };
        let fields_len = bytes.len() - input.0.len();
        let check_len = if tag == END { END_CHECK_LEN } else { BLOCK_CHECK_LEN };
        let expected = header_check(&bytes[..fields_len]);
        check(input.bytes(check_len)? == &expected[..check_len], "header check mismatch")?;
        Ok((header, fields_len + check_len))
    }
}

fn header_check(fields: &[u8]) -> [u8; 4] {
    crc32fast::hash(fields).to_le_bytes()
}
