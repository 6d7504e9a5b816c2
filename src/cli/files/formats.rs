//! This module tells the formats of compressed files apart, by their first bytes or their names.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// This many bytes are enough to recognise any format.
pub const SIGNATURE_LEN: usize = 16;

/// Another tool's format that `cat`, `grep`, `tail` and `convert` decode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Foreign {
    Zstd,
    Xz,
    Bzip2,
}

pub struct FileFormat {
    /// The name with its article, as in "a zstd".
    pub name: &'static str,
    /// The command that reads the format, or `None` if `huff decompress` does.
    pub other_tool: Option<&'static str>,
    pub foreign: Option<Foreign>,
    suffixes: &'static [&'static str],
    has_signature: fn(&[u8]) -> bool,
}

const fn other(
    name: &'static str,
    tool: &'static str,
    suffixes: &'static [&'static str],
    has_signature: fn(&[u8]) -> bool,
) -> FileFormat {
    FileFormat { name, other_tool: Some(tool), foreign: None, suffixes, has_signature }
}

pub static HUFF: FileFormat = FileFormat {
    name: "a huff",
    other_tool: None,
    foreign: None,
    suffixes: &[".huf"],
    has_signature: huff::is_compressed,
};

pub static GZIP: FileFormat = FileFormat {
    name: "a gzip",
    other_tool: None,
    foreign: None,
    suffixes: &[".gz", ".tgz", ".taz", "-gz"],
    has_signature: huff::gzip::is_compressed,
};

static OTHERS: [FileFormat; 14] = [
    FileFormat {
        foreign: Some(Foreign::Zstd),
        ..other("a zstd", "zstd -d", &[".zst", ".zstd", ".tzst"], is_zstd)
    },
    FileFormat {
        foreign: Some(Foreign::Xz),
        ..other("an xz", "xz -d", &[".xz", ".txz"], |start| start.starts_with(b"\xFD7zXZ\0"))
    },
    FileFormat {
        foreign: Some(Foreign::Bzip2),
        ..other("a bzip2", "bzip2 -d", &[".bz2", ".tbz", ".tbz2"], is_bzip2)
    },
    other("an lzma", "xz -d", &[".lzma"], is_lzma),
    other("a bzip3", "bzip3 -d", &[".bz3"], |start| start.starts_with(b"BZ3v1")),
    other("a zip", "unzip", &[".zip"], is_zip),
    other("an lz4", "lz4 -d", &[".lz4"], is_lz4),
    other("an lzip", "lzip -d", &[".lz"], |start| start.starts_with(b"LZIP\x01")),
    other("an lzop", "lzop -d", &[".lzo"], |start| start.starts_with(b"\x89LZO\0")),
    other("a 7-Zip", "7z x", &[".7z"], |start| start.starts_with(b"7z\xBC\xAF\x27\x1C")),
    other("a RAR", "unrar x", &[".rar"], |start| start.starts_with(b"Rar!\x1A\x07")),
    other("a Snappy", "snzip -d", &[".sz"], |start| start.starts_with(b"\xFF\x06\0\0sNaPpY")),
    // gzip's files may end in `.z` too.
    other("a .Z", "uncompress", &[], |start| start.starts_with(b"\x1F\x9D")),
    other("a zlib", "pigz -d", &[".zz", ".zlib"], is_zlib),
];

/// pzstd starts with a skippable frame.
fn is_zstd(start: &[u8]) -> bool {
    matches!(start, [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..])
}

/// Text may start with `BZh` too, so the magic number of the first block, or of the end, counts as well.
fn is_bzip2(start: &[u8]) -> bool {
    const BLOCK_MAGIC: &[u8] = b"\x31\x41\x59\x26\x53\x59";
    const END_MAGIC: &[u8] = b"\x17\x72\x45\x38\x50\x90";
    let [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] = start else { return false };
    let magic = &rest[..rest.len().min(BLOCK_MAGIC.len())];
    BLOCK_MAGIC.starts_with(magic) || END_MAGIC.starts_with(magic) || !is_plain_text(start)
}

/// The second magic number is that of `lz4 -l`.
fn is_lz4(start: &[u8]) -> bool {
    matches!(start, [0x04, 0x22, 0x4D, 0x18, ..] | [0x02, 0x21, 0x4C, 0x18, ..])
}

/// A zip file starts with an entry, the end of an empty archive, or the mark of a split one.
fn is_zip(start: &[u8]) -> bool {
    matches!(start, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..])
}

/// lzma has no magic number, but every tool writes the same properties, then a round size for the
/// dictionary, and a length that is unknown or below 2^48.
fn is_lzma(start: &[u8]) -> bool {
    let [0x5D, 0, _, _, _, _, _, _, _, _, _, high, highest, 0, ..] = *start else { return false };
    [high, highest] == [0, 0] || [high, highest] == [0xFF, 0xFF]
}

/// zlib's header names deflate and a window, has no preset dictionary, and is a multiple of 31.
/// Some such headers are text too, as `x^` is.
fn is_zlib(start: &[u8]) -> bool {
    let [method, flags, ..] = *start else { return false };
    let has_header = method & 0x8F == 8 && flags & 0x20 == 0;
    has_header && u16::from_be_bytes([method, flags]).is_multiple_of(31) && !is_plain_text(start)
}

impl FileFormat {
    fn all() -> impl Iterator<Item = &'static Self> {
        [&HUFF, &GZIP].into_iter().chain(&OTHERS)
    }

    /// The format of a file that starts with these bytes.
    pub fn from_contents(start: &[u8]) -> Option<&'static Self> {
        Self::all().find(|format| (format.has_signature)(start))
    }

    /// The format of this file's first bytes, if they can be read.
    pub fn from_file(path: &Path) -> Option<&'static Self> {
        let mut start = Vec::new();
        File::open(path).ok()?.take(SIGNATURE_LEN as u64).read_to_end(&mut start).ok()?;
        Self::from_contents(&start)
    }

    /// The format that a file's suffix stands for.
    pub fn from_name(path: &Path) -> Option<&'static Self> {
        Self::all().find(|format| format.suffixes.iter().any(|suffix| ends_in(path, suffix)))
    }

    /// Whether `cat`, `grep`, `tail` and `convert` decode it.
    pub fn is_readable(&self) -> bool {
        self.other_tool.is_none() || self.foreign.is_some()
    }
}

impl PartialEq for FileFormat {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// Whether these bytes start as a `.huf` file does, but for one byte of its magic number.
pub fn has_damaged_huff_magic(start: &[u8]) -> bool {
    const MAGIC: &[u8] = b"\xC8UF\x01";
    let matching_bytes =
        start.iter().zip(MAGIC).filter(|(byte, expected)| byte == expected).count();
    let has_block_tag = matches!(start.get(MAGIC.len()), Some(0xB1 | 0xB2));
    matching_bytes == MAGIC.len() - 1 && has_block_tag
}

/// Whether a file that starts so is text, in any encoding. Of compressed bytes, one in ten is a
/// control character that text does not have.
pub fn is_plain_text(start: &[u8]) -> bool {
    const ESCAPE: u16 = 0x1B;
    let is_text = |unit: u16| matches!(unit, 0x07..=0x0D | ESCAPE | 0x20..);
    // In UTF-16 nearly any bytes are characters, except for unpaired surrogates.
    let is_utf16_text = |rest: &[u8], to_unit: fn([u8; 2]) -> u16| {
        let units = || rest.as_chunks().0.iter().copied().map(to_unit);
        // One unpaired surrogate is allowed, since these bytes may end in the middle of a pair.
        units().all(is_text) && char::decode_utf16(units()).filter(Result::is_err).count() <= 1
    };
    match start {
        [0xFF, 0xFE, rest @ ..] => is_utf16_text(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => is_utf16_text(rest, u16::from_be_bytes),
        _ => start.iter().all(|&byte| is_text(byte.into())),
    }
}

/// The file's name without the suffix, whose case is ignored. `None` if the name does not end in
/// the suffix, or is nothing else.
pub fn stem<'a>(path: &'a Path, suffix: &str) -> Option<&'a [u8]> {
    let name = path.file_name()?.as_encoded_bytes();
    let stem_len = name.len().checked_sub(suffix.len())?;
    let (stem, end) = name.split_at(stem_len);
    if stem.is_empty() || !end.eq_ignore_ascii_case(suffix.as_bytes()) {
        return None;
    }
    Some(stem)
}

pub fn ends_in(path: &Path, suffix: &str) -> bool {
    stem(path, suffix).is_some()
}
