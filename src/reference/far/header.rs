//! A body with far copies starts with a header, which names the sources that they may have.

use crate::base::varint::{ByteReader, put_varint};
use crate::error::{Fault, OldFileId, check};

pub const MAX_WINDOW: u64 = 64 << 30;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct FarHeader {
    pub old: Option<OldFileId>,
    /// How many of the bytes before the block a copy may come from.
    pub window: Option<u64>,
}

impl FarHeader {
    /// Two varints of nine bytes, the old file's checksum, and the header's own.
    pub const MAX_LEN: usize = 24;

    /// The position of the frame's first byte.
    pub fn origin(self) -> u64 {
        self.old.map_or(0, |old| old.len)
    }

    pub fn write(self, output: &mut Vec<u8>) {
        let start = output.len();
        if let Some(OldFileId { len, checksum }) = self.old {
            put_varint(output, len);
            output.extend(checksum.to_le_bytes());
        }
        if let Some(window) = self.window {
            put_varint(output, window);
        }
        output.extend(header_checksum(&output[start..]));
    }

    pub fn read(input: &mut ByteReader, has_old: bool, has_window: bool) -> Result<Self, Fault> {
        let start = input.0;
        let mut header = Self::default();
        if has_old {
            let len = input.varint()?;
            let checksum = u32::from_le_bytes(input.array()?);
            header.old = Some(OldFileId { len, checksum });
        }
        if has_window {
            header.window = Some(input.varint()?);
        }
        let expected = header_checksum(&start[..start.len() - input.0.len()]);
        check(input.array()? == expected, "what it says of its sources fails its check")?;
        check(header.window.unwrap_or(0) <= MAX_WINDOW, "its window is beyond 64 GiB")?;
        Ok(header)
    }
}

/// Without this, damage to the header would pass for a wrong old file, or not be noticed.
fn header_checksum(fields: &[u8]) -> [u8; 2] {
    (crc32fast::hash(fields) as u16).to_le_bytes()
}
