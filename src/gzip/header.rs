//! What stands ahead of a member's data.

use std::io::{self, BufRead, Read};
use std::time::{Duration, SystemTime};

use flate2::CrcReader;

const MAGIC: [u8; 2] = [0x1F, 0x8B];
const DEFLATE: u8 = 8;

const HAS_CHECK: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
const RESERVED: u8 = 0xE0;

/// No system has longer names.
const MAX_KEPT_TEXT: u64 = 64 << 10;

/// The same on every system, so that the bytes are too.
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
        let [first, second, method, flags, seconds @ .., _, _] = read_array::<10>(&mut input)?;
        if [first, second] != MAGIC || method != DEFLATE || flags & RESERVED != 0 {
            return Err(io::Error::other("its header is invalid"));
        }
        if flags & HAS_EXTRA != 0 {
            let len = u16::from_le_bytes(read_array(&mut input)?);
            input.read_exact(&mut vec![0; len.into()])?;
        }
        let name = if flags & HAS_NAME != 0 { read_text(&mut input)? } else { None };
        if flags & HAS_COMMENT != 0 {
            read_text(&mut input)?;
        }
        let expected = input.crc().sum() as u16;
        if flags & HAS_CHECK != 0 && u16::from_le_bytes(read_array(&mut input)?) != expected {
            return Err(io::Error::other("its header's check does not match"));
        }
        let age = Duration::from_secs(u32::from_le_bytes(seconds).into());
        Ok(Self { name, modified: (!age.is_zero()).then(|| SystemTime::UNIX_EPOCH + age) })
    }

    pub(super) fn write(&self, output: &mut Vec<u8>) {
        let name = self.name.as_ref().filter(|name| !name.contains(&0));
        let age = self.modified.and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
        let seconds = age.and_then(|age| u32::try_from(age.as_secs()).ok()).unwrap_or(0);
        output.extend(MAGIC);
        output.extend([DEFLATE, if name.is_some() { HAS_NAME } else { 0 }]);
        output.extend(seconds.to_le_bytes());
        output.extend([0, UNKNOWN_SYSTEM]);
        output.extend(name.into_iter().flat_map(|name| name.iter().chain(&[0])));
    }
}

pub fn read_array<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map(|()| bytes)
}

/// Reads past a zero byte. Returns what stood before it, unless that is too long to keep.
fn read_text(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut text = Vec::new();
    input.take(MAX_KEPT_TEXT + 1).read_until(0, &mut text)?;
    if text.pop() == Some(0) {
        return Ok(Some(text));
    }
    loop {
        if read_array(input)? == [0] {
            return Ok(None);
        }
    }
}
