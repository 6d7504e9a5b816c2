//! What a body with far copies starts with: the sources that they may have.

use crate::base::varint::{ByteReader, put_varint};
use crate::error::{Fault, OldFileId, check};

pub const MAX_WINDOW: u64 = 64 << 30;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct FarHeader {
    pub old: Option<OldFileId>,
    /// The bytes before the block that a copy may come from.
    pub window: Option<u64>,
}

impl FarHeader {
    /// Two numbers of nine bytes, a checksum and the check.
    pub const MAX_LEN: usize = 24;

    /// The place of the frame's first byte.
    pub fn origin(self) -> u64 {
        self.old.map_or(0, |old| old.len)
    }

    pub fn write(self, output: &mut Vec<u8>) {
        let start = output.len();
        if let Some(OldFileId { len, checksum }) = self.old {
            put_varint(output, len);
            output.extend(checksum.to_le_bytes());
        }
        self.window.into_iter().for_each(|window| put_varint(output, window));
        // Without a check, damage here would pass for a wrong old file, or not be noticed.
        output.extend((crc32fast::hash(&output[start..]) as u16).to_le_bytes());
    }

    pub fn read(input: &mut ByteReader, has_old: bool, has_window: bool) -> Result<Self, Fault> {
        let (start, mut reach) = (input.0, Self::default());
        if has_old {
            let len = input.varint()?;
            reach.old = Some(OldFileId { len, checksum: u32::from_le_bytes(input.array()?) });
        }
        reach.window = has_window.then(|| input.varint()).transpose()?;
        let expected = crc32fast::hash(&start[..start.len() - input.0.len()]) as u16;
        check(
            u16::from_le_bytes(input.array()?) == expected,
            "what it says of its sources fails its check",
        )?;
        check(reach.window.is_none_or(|it| it <= MAX_WINDOW), "its window is beyond 64 GiB")?;
        Ok(reach)
    }
}
