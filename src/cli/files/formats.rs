//! Telling the formats of compressed files apart, by their first bytes and by their names.

use std::path::Path;

/// So many bytes tell every format.
pub const SIGNATURE_LEN: usize = 16;

pub struct FileFormat {
    /// With its article, as in "a zstd".
    pub name: &'static str,
    /// The command that reads it, unless huff does.
    pub other_tool: Option<&'static str>,
    suffixes: &'static [&'static str],
    has_signature: fn(&[u8]) -> bool,
}

const fn other(
    name: &'static str,
    tool: &'static str,
    suffixes: &'static [&'static str],
    has_signature: fn(&[u8]) -> bool,
) -> FileFormat {
    FileFormat { name, other_tool: Some(tool), suffixes, has_signature }
}

pub static HUFF: FileFormat = FileFormat {
    name: "a huff",
    other_tool: None,
    suffixes: &[".huf"],
    has_signature: huff::is_compressed,
};

pub static GZIP: FileFormat = FileFormat {
    name: "a gzip",
    other_tool: None,
    suffixes: &[".gz", ".tgz", ".taz", "-gz"],
    has_signature: huff::gzip::is_compressed,
};

static OTHERS: [FileFormat; 14] = [
    other("a zstd", "zstd -d", &[".zst", ".zstd", ".tzst"], is_zstd),
    other("an xz", "xz -d", &[".xz", ".txz"], |start| start.starts_with(b"\xFD7zXZ\0")),
    other("an lzma", "xz -d", &[".lzma"], is_lzma),
    other("a bzip2", "bzip2 -d", &[".bz2", ".tbz", ".tbz2"], |start| start.starts_with(b"BZh")),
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

/// The second is the frame of `lz4 -l`.
fn is_lz4(start: &[u8]) -> bool {
    matches!(start, [0x04, 0x22, 0x4D, 0x18, ..] | [0x02, 0x21, 0x4C, 0x18, ..])
}

/// An entry, the end of an empty archive, or the start of a split one.
fn is_zip(start: &[u8]) -> bool {
    matches!(start, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..])
}

/// It has no magic number, but every tool writes the same properties, then a round size for the
/// dictionary, and a length that is unknown or below 2^48.
fn is_lzma(start: &[u8]) -> bool {
    let [0x5D, 0, _, _, _, _, _, _, _, _, _, high, highest, 0, ..] = *start else { return false };
    [high, highest] == [0, 0] || [high, highest] == [0xFF, 0xFF]
}

/// Its header names deflate and a window, has no preset dictionary, and is a multiple of 31.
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
    pub fn of_contents(start: &[u8]) -> Option<&'static Self> {
        Self::all().find(|format| (format.has_signature)(start))
    }

    /// The format that a file's name promises.
    pub fn of_name(path: &Path) -> Option<&'static Self> {
        Self::all().find(|format| format.suffixes.iter().any(|suffix| ends_in(path, suffix)))
    }
}

impl PartialEq for FileFormat {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// Whether these bytes start as a `.huf` file does, but for one byte of its magic number.
pub fn is_nearly_huff(start: &[u8]) -> bool {
    const MAGIC: &[u8] = b"\xC8UF\x01";
    let equal = start.iter().zip(MAGIC).filter(|(byte, usual)| byte == usual).count();
    let has_block_tag = matches!(start.get(MAGIC.len()), Some(0xB1 | 0xB2));
    equal == MAGIC.len() - 1 && has_block_tag
}

/// Whether a file that starts so is text, in any encoding. Of compressed bytes, one in ten is a
/// control character that text does not have.
pub fn is_plain_text(start: &[u8]) -> bool {
    const ESCAPE: u16 = 0x1B;
    let is_text = |unit: u16| matches!(unit, 0x07..=0x0D | ESCAPE | 0x20..);
    // In UTF-16 nearly any bytes are characters, but for the halves of pairs that stand alone.
    let is_utf16_text = |rest: &[u8], to_unit: fn([u8; 2]) -> u16| {
        let units = || rest.as_chunks().0.iter().copied().map(to_unit);
        // The last may have lost its other half to the end of these bytes.
        units().all(is_text) && char::decode_utf16(units()).filter(Result::is_err).count() <= 1
    };
    match start {
        [0xFF, 0xFE, rest @ ..] => is_utf16_text(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => is_utf16_text(rest, u16::from_be_bytes),
        _ => start.iter().all(|&byte| is_text(byte.into())),
    }
}

/// The file's name without the suffix, in either case, if it has that and more.
pub fn stem<'a>(path: &'a Path, suffix: &str) -> Option<&'a [u8]> {
    let name = path.file_name()?.as_encoded_bytes();
    let (stem, end) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
    (end.eq_ignore_ascii_case(suffix.as_bytes()) && !stem.is_empty()).then_some(stem)
}

pub fn ends_in(path: &Path, suffix: &str) -> bool {
    stem(path, suffix).is_some()
}
