//! A file or standard input, to be read to its end.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::message::shown;
use super::system;

/// The name for standard input and output.
pub const STANDARD: &str = "-";

/// What a compressed input turns out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Current,
    Legacy,
}

pub const NO_CHECKSUM: &str = "this is the old .huf layout, which has no checksum";

const OTHER_FORMATS: [(&[u8], &str, &str); 6] = [
    (b"\x1F\x8B", "a gzip", "gzip -d"),
    (b"\x28\xB5\x2F\xFD", "a zstd", "zstd -d"),
    (b"\xFD7zXZ\0", "an xz", "xz -d"),
    (b"BZh", "a bzip2", "bzip2 -d"),
    (b"PK\x03\x04", "a zip", "unzip"),
    (b"PK\x05\x06", "a zip", "unzip"),
];

pub struct Input {
    /// For messages.
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    /// As it was when it was opened.
    pub metadata: Metadata,
    /// The bytes that have been taken from the file.
    pub taken: u64,
    file: File,
    /// Bytes that were looked at, and are still to be read.
    peeked: Vec<u8>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let path = (path.as_os_str() != STANDARD).then(|| path.to_owned());
        let name = path.as_ref().map_or("standard input".to_owned(), shown);
        let opened = match &path {
            Some(path) => File::open(path),
            None => io::stdin().as_fd().try_clone_to_owned().map(File::from),
        };
        let (metadata, file) =
            opened.and_then(|file| Ok((file.metadata()?, file))).with_context(|| name.clone())?;
        ensure!(!metadata.is_dir(), "{name}: is a directory; `huff -r` takes the files in one");
        if !metadata.is_file() {
            system::widen_pipe(&file);
        }
        Ok(Self { name, path, metadata, taken: 0, file, peeked: Vec::new() })
    }

    pub fn is_terminal(&self) -> bool {
        !self.metadata.is_file() && self.file.is_terminal()
    }

    /// The metadata that an output should inherit.
    pub fn heritage(&self) -> Option<&Metadata> {
        (self.path.is_some() && self.metadata.is_file()).then_some(&self.metadata)
    }

    /// Looks at the first bytes, and names another tool's format in an error.
    pub fn layout(&mut self) -> Result<Layout> {
        for len in [3, huff::legacy::MAX_TABLE_LEN] {
            let missing = len - self.peeked.len();
            let read = (&self.file).take(missing as u64).read_to_end(&mut self.peeked);
            self.taken += read.with_context(|| self.name.clone())? as u64;
            if huff::is_compressed(&self.peeked) {
                return Ok(Layout::Current);
            }
        }
        if huff::legacy::recognise(&self.peeked) {
            return Ok(Layout::Legacy);
        }
        match OTHER_FORMATS.iter().find(|(magic, ..)| self.peeked.starts_with(magic)) {
            Some((_, format, tool)) => {
                bail!("{}: this is {format} file, not a huff file; try `{tool}`", self.name)
            }
            None => Ok(Layout::Current),
        }
    }

    /// Removes the file, unless it is no longer exactly what was read.
    pub fn remove(&self, path: &Path) -> Result<()> {
        let state = |file: &Metadata| {
            let changed = (file.ctime(), file.ctime_nsec());
            (file.dev(), file.ino(), file.len(), file.modified().ok(), changed)
        };
        let now = fs::metadata(path)?;
        let unchanged = state(&now) == state(&self.metadata) && now.len() == self.taken;
        ensure!(unchanged, "it changed while it was read");
        Ok(fs::remove_file(path)?)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.peeked.is_empty() {
            return self.file.read(buffer).inspect(|&len| self.taken += len as u64);
        }
        let len = self.peeked.as_slice().read(buffer)?;
        self.peeked.drain(..len);
        Ok(len)
    }
}

impl Seek for Input {
    fn seek(&mut self, mut target: SeekFrom) -> io::Result<u64> {
        if let SeekFrom::Current(step) = &mut target {
            *step -= self.peeked.len() as i64;
        }
        self.file.seek(target).inspect(|_| self.peeked.clear())
    }
}
