//! Defines the public [`Error`], and the [`Fault`] that lower layers return in its stead.
//!
//! Code that reads a body does not know which block that is. It returns a `Fault`, and `frame/` turns
//! that into an `Error` that names the block.

use std::path::PathBuf;
use std::{fmt, io};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    Read(io::Error),
    /// The output could not be written.
    Write(io::Error),
    /// The input does not start as a `.huf` file does.
    NotHuff,
    /// The input ends in the middle of a frame.
    Truncated(Place),
    /// A block is not what was written.
    #[non_exhaustive]
    Damaged {
        /// The block.
        place: Place,
        /// The check that failed. The wording may change.
        reason: &'static str,
    },
    /// The last frame is followed by something other than zeros.
    TrailingBytes,
    /// The frame has a format version that this release does not know.
    UnknownVersion(u8),
    /// An intact block uses a method that this release does not know.
    UnknownMethod(u8),
    /// The data was compressed with a key, and none was given.
    MissingKey,
    /// The data was compressed with another key than the one given.
    WrongKey,
    /// The output would exceed this many bytes, the limit of [`max_size`](crate::Options::max_size).
    TooLarge(u64),
    /// A range starts beyond the data, which has this many bytes.
    RangeBeyondEnd(u64),
    /// A file in the [older layout](crate::legacy) is malformed, for this reason.
    MalformedLegacy(&'static str),
    /// The text of a [`Key`](crate::Key) cannot be read.
    #[non_exhaustive]
    MalformedKey {
        /// The line at fault, counted from 1.
        line: usize,
        /// What is wrong with it. The wording may change.
        reason: String,
    },
    /// The counts add up to more than a `u64` holds.
    CountOverflow,
    /// The symbol at this index has no code.
    UnknownSymbol(usize),
    /// The bits from this index on are not a whole code.
    UnfinishedCode(usize),
    /// No kernel has this name.
    UnknownKernel(String),
    /// This CPU cannot run the kernel of this name.
    UnsupportedKernel(String),
    /// A block takes about this many bytes of memory, and they are not to be had.
    OutOfMemory(u64),
    /// A `.gz` file is truncated or damaged, for this reason. The wording may change.
    MalformedGzip(String),
    /// The data is a patch from this old file, and none was given.
    MissingOldFile(OldFileId),
    /// The data is a patch from this old file, and another was given.
    WrongOldFile(OldFileId),
    /// The old file could not be read, or changed meanwhile.
    ReadOldFile(io::Error),
    /// The data was compressed with a dictionary, and none was given.
    MissingDictionary,
    /// The data was compressed with another dictionary than the one given.
    WrongDictionary,
    /// These bytes are no dictionary, for this reason. The wording may change.
    MalformedDictionary(&'static str),
    /// The samples are too few or too short to learn a dictionary from.
    TooFewSamples,
    /// The slice that was given for the output is too short.
    OutputTooShort,
    /// The flag of [`Options::cancel`](crate::Options::cancel) was set.
    Cancelled,
    /// A range copies from earlier blocks that would take more than this many bytes of memory, which
    /// is what [`max_size`](crate::Options::max_size) allows them.
    SourcesTooLarge(u64),
    /// An old file that is compressed is damaged, or lacks its own old file.
    #[non_exhaustive]
    InOldFile {
        /// The file of the chain that is at fault.
        path: PathBuf,
        /// What is wrong with it.
        error: Box<Error>,
    },
    /// The data is a patch from an old file that was not found, unless it is one with damaged headers.
    #[non_exhaustive]
    MaybeOldFile {
        /// The old file that is needed.
        id: OldFileId,
        /// The [`Error::InOldFile`] for the damaged file.
        error: Box<Error>,
    },
    /// The only files with the contents of this old file are patches that depend on each other.
    CyclicChain(OldFileId),
    /// A chain of old files would have more than so many.
    ChainTooLong(usize),
    /// The contents of a chain of old files consist of more than so many pieces.
    ChainTooFragmented(usize),
}

/// What a patch says of the old file that it was made from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct OldFileId {
    /// Its number of bytes.
    pub len: u64,
    /// Their CRC-32, as in gzip.
    pub checksum: u32,
}

impl fmt::Display for OldFileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes, CRC-32 {:08x}", self.len, self.checksum)
    }
}

/// A block's position in the original data.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The number of blocks before this one.
    pub block: u64,
    /// The number of original bytes before this block.
    pub start: u64,
    /// The number of original bytes in it, if its header could be read.
    pub len: Option<u64>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { block, start, len } = *self;
        match len {
            Some(len) if len > 0 => write!(f, "block {block} (bytes {start}-{})", start + len - 1),
            _ => write!(f, "block {block} (bytes {start} onward)"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(error) => write!(f, "cannot read: {error}"),
            Self::Write(error) => write!(f, "cannot write: {error}"),
            Self::NotHuff => write!(f, "not a huff file"),
            Self::Truncated(place) => write!(f, "truncated: the input ends in {place}"),
            Self::Damaged { place, reason } if *reason == Fault::UNKNOWN_INNER_METHOD.0 => {
                write!(f, "{place} is damaged, or was written by a newer huff: {reason}")
            }
            Self::Damaged { place, reason } => write!(f, "{place} is damaged: {reason}"),
            Self::TrailingBytes => {
                write!(f, "trailing bytes after the last frame are not huff data")
            }
            Self::UnknownVersion(version) => write!(
                f,
                "written by a newer huff (format version {version}), unless that byte was changed"
            ),
            Self::UnknownMethod(method) => write!(f, "written by a newer huff (method {method})"),
            Self::MissingKey => write!(f, "missing key: it was compressed with a key file"),
            Self::WrongKey => write!(f, "wrong key: it was compressed with a different key file"),
            Self::TooLarge(limit) => {
                write!(f, "the output would exceed the limit of {limit} bytes")
            }
            Self::RangeBeyondEnd(len) => {
                write!(f, "the range starts beyond the end of the data ({len} bytes)")
            }
            Self::MalformedLegacy(reason) => write!(f, "damaged file in the old layout: {reason}"),
            Self::MalformedKey { line, reason } => write!(f, "line {line}: {reason}"),
            Self::CountOverflow => write!(f, "the counts add up to more than 64 bits hold"),
            Self::UnknownSymbol(index) => write!(f, "the symbol at index {index} has no code"),
            Self::UnfinishedCode(index) => write!(f, "unfinished code at bit index {index}"),
            Self::UnknownKernel(name) => {
                write!(f, "unknown kernel {name:?}: choose avx512, avx2, neon or portable")
            }
            Self::UnsupportedKernel(name) => write!(f, "this CPU cannot run the {name} kernel"),
            Self::OutOfMemory(bytes) => {
                write!(f, "not enough memory: it needs {} MiB", bytes.div_ceil(1 << 20))
            }
            Self::MalformedGzip(reason) => write!(f, "damaged gzip file: {reason}"),
            Self::MissingOldFile(id) => {
                write!(f, "missing old file: it is a patch from one of {id}")
            }
            Self::WrongOldFile(id) => write!(f, "wrong old file: it is a patch from one of {id}"),
            Self::ReadOldFile(error) => write!(f, "cannot read the old file: {error}"),
            Self::MissingDictionary => write!(f, "missing dictionary: it was compressed with one"),
            Self::WrongDictionary => write!(f, "wrong dictionary: it was compressed with another"),
            Self::MalformedDictionary(reason) => write!(f, "not a usable dictionary: {reason}"),
            Self::TooFewSamples => {
                write!(f, "too little to learn from: it takes at least 8 samples, and 2 KiB in all")
            }
            Self::OutputTooShort => write!(f, "the output does not fit its slice"),
            Self::InOldFile { path, error } => {
                // Only what could control a terminal is escaped, and so no backslash of Windows.
                let escape = |c: char| {
                    if c.is_ascii_graphic() { c.to_string() } else { c.escape_debug().to_string() }
                };
                write!(
                    f,
                    "old file {}: {error}",
                    String::from_iter(path.to_string_lossy().chars().map(escape))
                )
            }
            Self::MaybeOldFile { id, error } => {
                write!(
                    f,
                    "missing old file: it is a patch from one of {id}, which may be this {error}"
                )
            }
            Self::CyclicChain(id) => write!(
                f,
                "missing old file: it is a patch from one of {id}, and the only files that hold that are patches in a cycle"
            ),
            Self::ChainTooLong(limit) => {
                write!(f, "its chain of old files would exceed the limit of {limit} files")
            }
            Self::ChainTooFragmented(limit) => {
                write!(f, "its chain of old files would exceed the limit of {limit} pieces")
            }
            Self::Cancelled => write!(f, "cancelled"),
            Self::SourcesTooLarge(limit) => write!(
                f,
                "the earlier blocks that the range copies from would exceed the limit of {limit} bytes"
            ),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Read(error) | Self::Write(error) | Self::ReadOldFile(error) => Some(error),
            _ => None,
        }
    }
}

/// I/O errors come out as they went in. The others can be had back with [`io::Error::downcast`].
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(error) | Error::Write(error) => error,
            Error::Truncated(_) => Self::new(io::ErrorKind::UnexpectedEof, error),
            Error::OutOfMemory(_) => Self::new(io::ErrorKind::OutOfMemory, error),
            Error::ReadOldFile(_) | Error::Cancelled => Self::other(error),
            _ => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}

/// A failed check in a layer that does not know which block it is reading.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fault(pub &'static str);

impl Fault {
    /// An allocation failed. This is the one fault that is no sign of damage.
    pub const NO_MEMORY: Self = Self("there is no memory for its streams");

    /// The body would exceed its [memory budget](crate::base::budget).
    pub const OVER_BUDGET: Self =
        Self("it asks for more memory than a block of its length may take");

    /// Only a header's check tells a new method from a changed byte, and a body has none.
    pub const UNKNOWN_INNER_METHOD: Self = Self("the method of a stream or a piece is unknown");

    /// The error for this fault in that block.
    pub fn at(self, place: Place) -> Error {
        Error::Damaged { place, reason: self.0 }
    }
}

/// Fails with `reason` unless the condition holds.
pub(crate) fn check(holds: bool, reason: &'static str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault(reason)) }
}
