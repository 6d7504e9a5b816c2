//! Completes a decoded block with its copies from the earlier blocks of its frame.

use std::io;

use crate::error::{Error, Fault, Result};
use crate::frame::CodedBlock;
use crate::reference::far::{self, FarCopy, History};

/// Where the original bytes before a block are held.
pub enum EarlierBytes<'a> {
    /// In memory of their own, which may lack some.
    History(&'a History),
    /// In the output slice, which ends where the block starts.
    Slice(&'a [u8]),
    /// In an output that is read back. The function fills a buffer from so many bytes before the block.
    ReadBack(&'a mut dyn FnMut(u64, &mut [u8]) -> io::Result<()>),
}

/// Makes the copies in `output`, which holds the rest of the block, and verifies the result. A block
/// without such copies was verified when it was decoded.
pub fn resolve_copies(
    block: CodedBlock,
    copies: &mut [FarCopy],
    earlier: EarlierBytes,
    output: &mut [u8],
) -> Result<()> {
    if copies.is_empty() {
        return Ok(());
    }
    // This offset and the copies' sources both count from the start of the frame.
    let offset = block.header.offset;
    match earlier {
        EarlierBytes::History(history) => {
            let frame_start = block.place.start - offset;
            if history.fetch(copies, frame_start, output).is_none() {
                return Err(Fault("a block that it copies from is missing").at(block.place));
            }
        }
        EarlierBytes::Slice(bytes) => {
            let frame = &bytes[bytes.len() - offset as usize..];
            for copy in copies {
                output[copy.range()].copy_from_slice(&frame[copy.source as usize..][..copy.len]);
            }
        }
        EarlierBytes::ReadBack(read_back) => {
            far::fetch(copies, output, |source, buffer| read_back(offset - source, buffer))
                .map_err(Error::Write)?;
        }
    }
    block.verify(output)
}
