//! A file or standard input, to be read to its end.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::formats::{self, FileFormat};
use crate::cli::system::{self, BlockingFile, Identity, Standard};
use crate::cli::terminal::{escaped, print_message};

/// The name for standard input and output.
pub const STANDARD: &str = "-";

/// What a compressed input turns out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Current,
    Legacy,
    Gzip,
    Unknown,
}

pub struct Input {
    /// For messages.
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// As it was when it was opened, if it is a regular file.
    pub metadata: Option<Metadata>,
    pub identity: Option<Identity>,
    /// Whether looking for its layout found only text.
    pub starts_as_text: bool,
    source: BlockingFile,
    /// Bytes that were looked at, and are still to be read.
    peeked: Vec<u8>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let path = (path.as_os_str() != STANDARD).then(|| path.to_owned());
        let name = path.as_ref().map_or("standard input".to_owned(), escaped);
        let opened = path.as_ref().map_or_else(|| system::standard(Standard::Input), File::open);
        let metadata = match (&opened, &path) {
            (Ok(file), _) => file.metadata().ok(),
            (Err(_), path) => path.as_ref().and_then(|path| path.metadata().ok()),
        };
        ensure!(
            !metadata.as_ref().is_some_and(Metadata::is_dir),
            "{name}: is a directory; `huff -r` takes the files in one"
        );
        let file = opened.with_context(|| name.clone())?;
        let identity = Identity::of_file(&file);
        let metadata = metadata.filter(|it| it.is_file() && identity.is_some());
        Ok(Self {
            name,
            path,
            metadata,
            identity,
            starts_as_text: false,
            source: BlockingFile::new(file),
            peeked: Vec::new(),
        })
    }

    pub fn file(&self) -> &File {
        &self.source.file
    }

    /// The bytes that have been taken from the file.
    pub fn taken(&self) -> u64 {
        self.source.flowed
    }

    pub fn is_terminal(&self) -> bool {
        self.metadata.is_none() && self.file().is_terminal()
    }

    /// Says so if nothing will happen until someone types.
    pub fn announce_waiting(&self) {
        if self.is_terminal() && io::stderr().is_terminal() {
            print_message(format_args!(
                "reading what you type; end it with {}, or name a file",
                system::END_OF_INPUT
            ));
        }
    }

    /// The metadata that an output should inherit.
    pub fn file_metadata(&self) -> Option<&Metadata> {
        self.metadata.as_ref().filter(|_| self.path.is_some())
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

    /// What has been looked at, before any of it is read.
    pub fn peeked(&self) -> &[u8] {
        &self.peeked
    }

    pub fn layout(&mut self) -> Result<Layout> {
        if huff::is_compressed(self.peek(3)?) {
            return Ok(Layout::Current);
        }
        self.starts_as_text = formats::is_plain_text(self.peek(huff::legacy::MAX_TABLE_LEN)?);
        Ok(match self.peeked() {
            start if huff::legacy::recognise(start) => Layout::Legacy,
            start if huff::gzip::is_compressed(start) => Layout::Gzip,
            _ => Layout::Unknown,
        })
    }

    /// What to say if its layout showed another tool's format.
    pub fn other_format(&self) -> Option<String> {
        let format = FileFormat::of_contents(&self.peeked)?;
        Some(format!("this is {} file, not a huff file; try `{}`", format.name, format.other_tool?))
    }

    /// Fails if its layout showed another tool's format, or nothing at all.
    pub fn refuse_other_formats(&self) -> Result<()> {
        if let Some(reason) = self.other_format() {
            bail!("{}: {reason}", self.name);
        }
        ensure!(!self.peeked.is_empty(), "{}: truncated: it is empty", self.name);
        Ok(())
    }

    /// Whether the file, which has been read to its end, ended sooner than it did when it was opened.
    pub fn has_shrunk(&self) -> bool {
        // Some of the system's own files never have the length that they claim, and never change.
        self.metadata.as_ref().is_some_and(|before| {
            self.taken() < before.len()
                && self.file().stream_position().is_ok_and(|end| end < before.len())
                && self
                    .file()
                    .metadata()
                    .is_ok_and(|now| system::last_change(&now) != system::last_change(before))
        })
    }

    /// Whether this name still leads to exactly what was read.
    pub fn is_unchanged(&self, path: &Path) -> bool {
        let Some((before, now)) = self.metadata.as_ref().zip(fs::metadata(path).ok()) else {
            return false;
        };
        system::last_change(before) == system::last_change(&now)
            && now.len() == self.taken()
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
        if self.peeked.is_empty() {
            return self.source.read(buffer);
        }
        let len = self.peeked.as_slice().read(buffer)?;
        self.peeked.drain(..len);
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
        self.file().seek(target).inspect(|_| self.peeked.clear())
    }
}
