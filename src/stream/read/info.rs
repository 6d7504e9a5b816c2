//! What the headers tell without any decoding.

use std::collections::BTreeMap;
use std::io::{BufReader, Read, Seek};

use super::codec::Sizes;
use super::reading::keeping_position;
use crate::error::{OldFileId, Result};
use crate::frame::{Coded, FrameReader, Parser, VERSION};
use crate::method;
use crate::reference::dictionary::Dictionary;
use crate::reference::far::FarHeader;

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
    /// `characters`, `runs`, `block-sort`, `repeats`, `sound`, `records`, `rows`, `long`, `patch`,
    /// `patch+long`, `dictionary` or `short`. A filter for machine code puts
    /// `x86+` or `arm64+` in front.
    pub methods: BTreeMap<&'static str, u64>,
    /// Whether decompression needs a key.
    pub needs_key: bool,
    /// How far back blocks may copy from, if they were compressed with [`long`](crate::Options::long).
    pub window: Option<u64>,
    /// The old file that decompression needs. Of several frames, it is the first that names one.
    pub old_file: Option<OldFileId>,
    /// The same for the [id](Dictionary::id) of a dictionary.
    pub dictionary: Option<u32>,
}

/// Describes compressed data from its headers. The blocks are skipped, and so not verified.
/// The input is left at the position that it had.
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
    keeping_position(input, |input| describe(FrameReader::hopping(input, false)))
}

fn describe(mut frames: FrameReader<BufReader<impl Read + Seek>>) -> Result<Info> {
    let (mut methods, mut needs_key, mut start) = (BTreeMap::new(), false, Vec::new());
    let (mut window, mut old_file, mut dictionary) = (None, None, None);
    while let Some((header, place)) = frames.next_block()? {
        *methods.entry(method::name(header.method)?).or_default() += 1;
        if header.method == method::DICTIONARY.number {
            dictionary = dictionary.or(header.key.map(Dictionary::number_of));
        } else {
            needs_key |= header.key.is_some();
        }
        let len = if method::has_far_header(header.method) {
            header.body_len.min(FarHeader::MAX_LEN)
        } else {
            0
        };
        frames.read_body(len, place, &mut start)?;
        let reach =
            Coded { header: &header, place, body: &start[..len] }.reach()?.unwrap_or_default();
        (window, old_file) = (window.max(reach.window), old_file.or(reach.old));
        frames.skip_body(&header, place, len)?;
    }
    let Parser { next, consumed, frames, .. } = frames.parser;
    let (sizes, blocks) = (Sizes { original: next.start, compressed: consumed }, next.block);
    Ok(Info {
        version: VERSION,
        sizes,
        frames,
        blocks,
        methods,
        needs_key,
        window,
        old_file,
        dictionary,
    })
}
