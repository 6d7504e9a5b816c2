//! What the headers tell without any decoding.

use std::collections::BTreeMap;
use std::io::{Read, Seek};

use super::codec::Sizes;
use crate::error::Result;
use crate::frame::{FrameReader, VERSION};
use crate::method;

/// A description of compressed data, from [`info`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The format version.
    pub version: u8,
    /// Both sizes. The compressed one includes any zeros after the last frame.
    pub sizes: Sizes,
    /// The number of frames.
    pub frames: u64,
    /// The number of blocks in all frames.
    pub blocks: u64,
    /// The number of blocks for each method in use: `plain`, `key`, `numbers`, `picture`,
    /// `characters`, `runs`, `block-sort`, `repeats`, `sound`, `records` or `rows`. A filter for machine code puts
    /// `x86+` or `arm64+` in front.
    pub methods: BTreeMap<&'static str, u64>,
    /// Whether decompression needs a key.
    pub needs_key: bool,
}

/// Describes compressed data from its headers. The blocks are skipped, and so not verified.
///
/// ```
/// let info = huff::info(std::io::Cursor::new(huff::compress(b"hello")))?;
/// assert_eq!((info.sizes.original, info.blocks), (5, 1));
/// # Ok::<(), huff::Error>(())
/// ```
///
/// # Errors
/// If the input cannot be read, is not ours, is truncated, or has a damaged header.
pub fn info(input: impl Read + Seek) -> Result<Info> {
    let mut frames = FrameReader::hopping(input);
    let (mut methods, mut needs_key) = (BTreeMap::new(), false);
    while let Some((header, place)) = frames.next_block()? {
        *methods.entry(method::name(header.method)?).or_default() += 1;
        needs_key |= header.key.is_some();
        frames.skip_body(&header, place)?;
    }
    let sizes = Sizes { original: frames.next.start, compressed: frames.consumed };
    Ok(Info {
        version: VERSION,
        sizes,
        frames: frames.frames,
        blocks: frames.next.block,
        methods,
        needs_key,
    })
}
