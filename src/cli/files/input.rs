//! An input is a file or standard input. Its first bytes can be peeked at, even in a pipe.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::STANDARD_STREAM;
use super::formats::{self, FileFormat, SIGNATURE_LEN};
use crate::cli::system::{self, BlockingFile, Identity, Standard};
use crate::cli::terminal::{escaped, print_message};

/// What a compressed input turns out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// A `.huf` file in the current format.
    Current,
    /// A `.huf` file in the old layout, which has no magic number.
    Legacy,
    Gzip,
    Unknown,
}

pub struct Input {
    /// What messages call the input.
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// For a regular file, its metadata when it was opened.
    pub metadata: Option<Metadata>,
    pub identity: Option<Identity>,
    /// Whether [`Self::detect_layout`] saw only text.
    pub starts_as_text: bool,
    /// Whether a read has met the end. A decoder that fails after that has found the input cut short.
    pub has_ended: bool,
    /// Whether the last bytes read were many zeros, as a crash may leave in place of data.
    pub ends_in_zeros: bool,
    /// False while work on it is speculative, and counts only once it is committed.
    pub counts_as_progress: bool,
    source: BlockingFile,
    /// Bytes that were peeked at, and are still to be read.
    peeked: Vec<u8>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let path = if path.as_os_str() == STANDARD_STREAM { None } else { Some(path.to_owned()) };
        let name = path.as_ref().map_or("standard input".to_owned(), escaped);
        let opened = match &path {
            Some(path) => File::open(path),
            None => system::standard(Standard::Input),
        };
        // A folder gets its own message, even where opening one fails.
        let metadata = match &opened {
            Ok(file) => file.metadata().ok(),
            Err(_) => path.as_ref().and_then(|path| path.metadata().ok()),
        };
        ensure!(!metadata.as_ref().is_some_and(Metadata::is_dir), "{name}: is a directory");
        let file = opened.with_context(|| name.clone())?;
        let identity = Identity::of_file(&file);
        let is_regular = identity.is_some() && metadata.as_ref().is_some_and(Metadata::is_file);
        let metadata = if is_regular { metadata } else { None };
        Ok(Self {
            name,
            path,
            metadata,
            identity,
            starts_as_text: false,
            has_ended: false,
            ends_in_zeros: false,
            counts_as_progress: true,
            source: BlockingFile::new(file),
            peeked: Vec::new(),
        })
    }

    pub fn file(&self) -> &File {
        &self.source.file
    }

    /// A regular file once more, with a position of its own.
    pub fn reopen(&self) -> Option<File> {
        self.metadata.as_ref()?;
        match &self.path {
            Some(path) => File::open(path).ok(),
            None => system::reopen_to_read(self.file()),
        }
    }

    /// The length that a regular file had when it was opened.
    pub fn len(&self) -> Option<u64> {
        self.metadata.as_ref().map(Metadata::len)
    }

    /// The number of bytes that have come from the file, including those that were only peeked at.
    pub fn bytes_read(&self) -> u64 {
        self.source.bytes_transferred
    }

    pub fn is_terminal(&self) -> bool {
        self.metadata.is_none() && self.file().is_terminal()
    }

    /// Tells the user if the command is about to wait for typed input.
    pub fn announce_waiting(&self) {
        if self.is_terminal() && io::stderr().is_terminal() {
            print_message(format_args!(
                "reading what you type; end it with {}, or name a file",
                system::END_OF_INPUT
            ));
        }
    }

    /// The metadata that an output should get. Standard input has none, even if it is a file.
    pub fn file_metadata(&self) -> Option<&Metadata> {
        if self.path.is_some() { self.metadata.as_ref() } else { None }
    }

    /// The first bytes, which stay to be read: at least `len`, unless there are fewer.
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        let missing = len.saturating_sub(self.peeked.len()) as u64;
        (&mut self.source)
            .take(missing)
            .read_to_end(&mut self.peeked)
            .with_context(|| self.name.clone())?;
        Ok(&self.peeked)
    }

    /// The bytes that have been peeked at, and not yet read.
    pub fn peeked(&self) -> &[u8] {
        &self.peeked
    }

    pub fn detect_layout(&mut self) -> Result<Layout> {
        self.peek_until_recognised().with_context(|| self.name.clone())?;
        if huff::is_compressed(self.peeked()) {
            return Ok(Layout::Current);
        }
        self.starts_as_text = formats::is_plain_text(self.peeked());
        Ok(match self.peeked() {
            start if huff::legacy::recognise(start) => Layout::Legacy,
            start if huff::gzip::is_compressed(start) => Layout::Gzip,
            _ => Layout::Unknown,
        })
    }

    /// A pipe may be slow, as that from `tail -f` is, so this waits for no more bytes than it must.
    fn peek_until_recognised(&mut self) -> io::Result<()> {
        let is_recognised = |start: &[u8]| {
            let is_text_line = start.ends_with(b"\n") && formats::is_plain_text(start);
            // The old layout has no magic number, but its third byte starts a long run of zero bits.
            let may_be_legacy = start.get(2).is_none_or(|&byte| byte == 0);
            let has_magic = FileFormat::from_contents(start).is_some_and(FileFormat::is_readable);
            is_text_line
                || huff::is_compressed(start)
                || (has_magic && !may_be_legacy && start.len() >= SIGNATURE_LEN)
        };
        let mut buffer = [0; huff::legacy::MAX_TABLE_LEN];
        while self.peeked.len() < buffer.len() && !is_recognised(&self.peeked) {
            let missing = buffer.len() - self.peeked.len();
            match self.source.read(&mut buffer[..missing]) {
                Ok(0) => break,
                Ok(len) => self.peeked.extend(&buffer[..len]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// The message for an input whose peeked bytes show another tool's format.
    pub fn other_format_message(&self) -> Option<String> {
        let format = FileFormat::from_contents(&self.peeked)?;
        let tool = format.other_tool?;
        let or_huff = if format.is_readable() { ", `huff cat` or `huff convert`" } else { "" };
        Some(format!("this is {} file, not a huff file; try `{tool}`{or_huff}", format.name))
    }

    /// Fails if the peeked bytes show another tool's format, or if there are none.
    pub fn refuse_other_formats(&self) -> Result<()> {
        if let Some(reason) = self.other_format_message() {
            bail!("{}: {reason}", self.name);
        }
        ensure!(!self.peeked.is_empty(), "{}: truncated: it is empty", self.name);
        Ok(())
    }

    /// Whether the file, which has been read to its end, ended sooner than it did when it was opened.
    pub fn has_shrunk(&self) -> bool {
        let Some(before) = &self.metadata else { return false };
        let ended_early = self.bytes_read() < before.len()
            && self.file().stream_position().is_ok_and(|end| end < before.len());
        if !ended_early {
            return false;
        }
        // Some of the system's own files never have the length that they claim, and never change.
        let Ok(now) = self.file().metadata() else { return false };
        system::change_stamp(&now) != system::change_stamp(before)
    }

    /// Whether this name still leads to exactly what was read.
    pub fn is_unchanged(&self, path: &Path) -> bool {
        let Some(before) = &self.metadata else { return false };
        let Ok(now) = fs::metadata(path) else { return false };
        system::change_stamp(before) == system::change_stamp(&now)
            && now.len() == self.bytes_read()
            && Identity::of_path(path) == self.identity
    }

    /// Removes the file, unless it is no longer exactly what was read.
    pub fn remove(self, path: &Path) -> Result<()> {
        ensure!(self.is_unchanged(path), "it changed while it was read");
        drop(self);
        Ok(fs::remove_file(path)?)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = if self.peeked.is_empty() {
            self.source.read(buffer)?
        } else {
            let len = self.peeked.as_slice().read(buffer)?;
            self.peeked.drain(..len);
            len
        };
        self.has_ended = len == 0;
        if len > 0 {
            self.ends_in_zeros = buffer[..len].ends_with(&[0; SIGNATURE_LEN]);
        }
        Ok(len)
    }
}

impl Seek for Input {
    fn seek(&mut self, mut target: SeekFrom) -> io::Result<u64> {
        // On Windows, seeking in a pipe succeeds and does nothing.
        if self.identity.is_none() {
            return Err(io::ErrorKind::NotSeekable.into());
        }
        if let SeekFrom::Current(step) = &mut target {
            *step -= self.peeked.len() as i64;
        }
        let position = self.file().seek(target)?;
        self.peeked.clear();
        Ok(position)
    }
}
