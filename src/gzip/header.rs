//! What stands ahead of a member's data.

use std::time::{Duration, SystemTime};

const MAGIC: [u8; 2] = [0x1F, 0x8B];
const DEFLATE: u8 = 8;
const HAS_NAME: u8 = 8;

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
    pub fn read(start: &[u8]) -> Option<Self> {
        let decoder = flate2::bufread::GzDecoder::new(start);
        let header = decoder.header()?;
        let modified = (header.mtime() > 0)
            .then(|| SystemTime::UNIX_EPOCH + Duration::from_secs(header.mtime().into()));
        Some(Self { name: header.filename().map(<[u8]>::to_vec), modified })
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
