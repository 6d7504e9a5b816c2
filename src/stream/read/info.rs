//! Describes compressed data from its headers, without decoding any block.

use std::collections::BTreeMap;
use std::io::{BufReader, Read, Seek};

use crate::error::{OldFileId, Result};
use crate::frame::{CodedBlock, FrameReader, StopAt, VERSION};
use crate::method;
use crate::reference::BlockBody;
use crate::stream::input::keeping_position;
use crate::stream::sizes::Sizes;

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
    /// The same for the [id](crate::Dictionary::id) of a dictionary.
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
    keeping_position(input, |input| describe(FrameReader::for_skipping(input, StopAt::EndOfInput)))
}

fn describe(mut frames: FrameReader<BufReader<impl Read + Seek>>) -> Result<Info> {
    let mut info = Info {
        version: VERSION,
        sizes: Sizes::default(),
        frames: 0,
        blocks: 0,
        methods: BTreeMap::new(),
        needs_key: false,
        window: None,
        old_file: None,
        dictionary: None,
    };
    let mut buffer = Vec::new();
    while let Some((header, place)) = frames.next_block()? {
        let method_name = method::name(header.method)?;
        *info.methods.entry(method_name).or_default() += 1;

        let prefix_len = header.body_len.min(BlockBody::max_far_header_len(header.method));
        frames.read_body(prefix_len, place, &mut buffer)?;
        let block = CodedBlock { header: &header, place, body: &buffer[..prefix_len] };
        add_requirements(&mut info, block)?;
        frames.skip_body(&header, place, prefix_len)?;
    }
    let parser = frames.parser;
    info.sizes = Sizes { original: parser.next.start, compressed: parser.consumed };
    info.frames = parser.frames;
    info.blocks = parser.next.block;
    Ok(info)
}

/// Notes what the block needs from outside itself. The start of its body is enough.
fn add_requirements(info: &mut Info, block: CodedBlock) -> Result<()> {
    let body = block.as_body();
    info.needs_key |= body.needs_key();
    info.dictionary = info.dictionary.or(body.dictionary_id());
    if let Some(far_header) = block.far_header()? {
        info.window = info.window.max(far_header.window);
        info.old_file = info.old_file.or(far_header.old);
    }
    Ok(())
}
