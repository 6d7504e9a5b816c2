//! Each member of a `.gz` file starts with a header (RFC 1952, section 2.3).

use std::io::{self, BufRead, Read};
use std::time::{Duration, SystemTime};

use flate2::CrcReader;

const MAGIC: [u8; 2] = [0x1F, 0x8B];
const DEFLATE: u8 = 8;

/// The bits of the header's flags.
const HAS_HEADER_CRC: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
const RESERVED: u8 = 0xE0;

/// A longer name is skipped. No system has one.
const MAX_STRING_LEN: u64 = 64 << 10;

const NO_TIME: u32 = 0;
const NO_EXTRA_FLAGS: u8 = 0;

/// The header names no operating system, so that the output is the same on all of them.
const UNKNOWN_SYSTEM: u8 = 255;

/// Whether these bytes start as a `.gz` file does. Two are enough.
pub fn is_compressed(start: &[u8]) -> bool {
    start.starts_with(&MAGIC)
}

/// What a `.gz` file may say of its original. By default, nothing.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The file's name. One that was read can be anything, such as a path out of the folder.
    pub name: Option<Vec<u8>>,
    /// The format holds whole seconds, from 1970 to 2106. Other times are left out.
    pub modified: Option<SystemTime>,
}

impl Header {
    /// Reads the header that these bytes start with, unless it is broken or goes beyond them.
    pub fn read(mut start: &[u8]) -> Option<Self> {
        Self::read_from(&mut start).ok()
    }

    /// A name and a comment may have any length, and take no more memory for it.
    pub(super) fn read_from(input: &mut impl BufRead) -> io::Result<Self> {
        let mut input = CrcReader::new(input);
        let [id1, id2, method, flags, mtime @ .., _extra_flags, _system] =
            read_array::<10>(&mut input)?;
        if [id1, id2] != MAGIC || method != DEFLATE || flags & RESERVED != 0 {
            return Err(io::Error::other("its header is invalid"));
        }
        if flags & HAS_EXTRA != 0 {
            let len = u16::from_le_bytes(read_array(&mut input)?);
            input.read_exact(&mut vec![0; len.into()])?;
        }
        let name = if flags & HAS_NAME != 0 { read_string(&mut input)? } else { None };
        if flags & HAS_COMMENT != 0 {
            read_string(&mut input)?;
        }
        let expected = input.crc().sum() as u16;
        if flags & HAS_HEADER_CRC != 0 && u16::from_le_bytes(read_array(&mut input)?) != expected {
            return Err(io::Error::other("its header's check does not match"));
        }
        Ok(Self { name, modified: decode_time(u32::from_le_bytes(mtime)) })
    }

    pub(super) fn write(&self, output: &mut Vec<u8>) {
        let name = self.name.as_ref().filter(|name| !name.contains(&0));
        let mtime = self.modified.and_then(encode_time).unwrap_or(NO_TIME);
        output.extend(MAGIC);
        output.extend([DEFLATE, if name.is_some() { HAS_NAME } else { 0 }]);
        output.extend(mtime.to_le_bytes());
        output.extend([NO_EXTRA_FLAGS, UNKNOWN_SYSTEM]);
        if let Some(name) = name {
            output.extend(name);
            output.push(0);
        }
    }
}

/// The seconds since 1970, if the format can hold them.
fn encode_time(time: SystemTime) -> Option<u32> {
    let since_epoch = time.duration_since(SystemTime::UNIX_EPOCH).ok()?;
    u32::try_from(since_epoch.as_secs()).ok()
}

fn decode_time(mtime: u32) -> Option<SystemTime> {
    (mtime != NO_TIME).then(|| SystemTime::UNIX_EPOCH + Duration::from_secs(mtime.into()))
}

pub fn read_array<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// Reads a zero-terminated string to its end, and returns it unless it is too long to keep.
fn read_string(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut text = Vec::new();
    input.take(MAX_STRING_LEN + 1).read_until(0, &mut text)?;
    if text.pop() == Some(0) {
        return Ok(Some(text));
    }
    loop {
        if read_array(input)? == [0] {
            return Ok(None);
        }
    }
}
