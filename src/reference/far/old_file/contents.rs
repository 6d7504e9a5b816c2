//! [`Contents`] reads an old file's bytes at any position, from disk, from memory or by decoding.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::panic::RefUnwindSafe;
use std::time::SystemTime;

use crate::error::{Error, Result};
use crate::reference::far::{FarCopy, fetch};

/// A search reads the file by pages. This is long enough to make up for a system call, and short
/// enough for a false source to cost little.
const MIN_PAGE_LEN: u64 = 16 << 10;

/// So many pages' checksums take 16 MiB. A larger file has longer pages.
const MAX_PAGES: u64 = 4 << 20;

pub struct Contents {
    storage: Storage,
    /// The length when the file was opened.
    pub len: u64,
}

enum Storage {
    Memory(Vec<u8>),
    File { file: File, modified: Option<SystemTime> },
    Decoded(Box<dyn Decoded>),
}

/// The contents of compressed files, which a higher layer decodes.
pub trait Decoded: Send + Sync + RefUnwindSafe {
    /// Makes these copies from the contents. The bytes are not verified.
    fn fetch(&self, copies: &[FarCopy], output: &mut [u8]) -> Result<()>;

    /// The checksum that the contents should have, if their headers are intact.
    fn checksum(&self) -> Option<u32>;

    /// Decodes all of the contents anew, and fails with the file and the block that are at fault.
    fn verify(&self) -> Result<()>;
}

impl Contents {
    pub fn of_file(mut file: File) -> Result<Self> {
        let len = file.seek(SeekFrom::End(0)).map_err(Error::ReadOldFile)?;
        Ok(Self { len, storage: Storage::File { modified: modified_time(&file), file } })
    }

    pub fn of_bytes(bytes: Vec<u8>) -> Self {
        Self { len: bytes.len() as u64, storage: Storage::Memory(bytes) }
    }

    pub fn of_decoded(decoded: Box<dyn Decoded>, len: u64) -> Self {
        Self { len, storage: Storage::Decoded(decoded) }
    }

    pub fn decoded(&self) -> Option<&dyn Decoded> {
        if let Storage::Decoded(decoded) = &self.storage { Some(&**decoded) } else { None }
    }

    /// A power of two.
    pub fn page_len(&self) -> usize {
        self.len.div_ceil(MAX_PAGES).next_power_of_two().max(MIN_PAGE_LEN) as usize
    }

    pub fn page_count(&self) -> usize {
        self.len.div_ceil(self.page_len() as u64) as usize
    }

    /// Fills the buffer from this position on. The buffer must end within the file.
    pub fn read(&self, pos: u64, buffer: &mut [u8]) -> Result<()> {
        match &self.storage {
            Storage::Memory(bytes) => {
                buffer.copy_from_slice(&bytes[pos as usize..][..buffer.len()]);
                Ok(())
            }
            Storage::File { file, .. } => read_at(file, pos, buffer).map_err(|error| {
                let has_shrunk = error.kind() == ErrorKind::UnexpectedEof;
                if has_shrunk { changed_error() } else { Error::ReadOldFile(error) }
            }),
            Storage::Decoded(decoded) => {
                decoded.fetch(&[FarCopy { start: 0, len: buffer.len(), source: pos }], buffer)
            }
        }
    }

    /// Fills in a block's copies, which it may reorder.
    pub fn fetch(&self, copies: &mut [FarCopy], block: &mut [u8]) -> Result<()> {
        match self.decoded() {
            Some(decoded) => decoded.fetch(copies, block),
            None => fetch(copies, block, |pos, buffer| self.read(pos, buffer)),
        }
    }

    /// Fails if a scan has found this checksum, though the contents should have another.
    pub fn check_checksum(&self, checksum: u32) -> Result<()> {
        match self.decoded() {
            Some(decoded) if decoded.checksum() != Some(checksum) => {
                decoded.verify()?;
                Err(changed_error())
            }
            _ => Ok(()),
        }
    }

    pub fn can_change(&self) -> bool {
        !matches!(self.storage, Storage::Memory(_))
    }

    pub fn has_new_len(&self) -> bool {
        let Storage::File { file, .. } = &self.storage else { return false };
        file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() != self.len)
    }

    /// Fails if the file's time has changed: a patch from it would fit none of its versions.
    pub fn check_unchanged(&self) -> Result<()> {
        match &self.storage {
            Storage::File { file, modified } if modified_time(file) != *modified => {
                Err(changed_error())
            }
            _ => Ok(()),
        }
    }
}

pub fn changed_error() -> Error {
    Error::ReadOldFile(io::Error::other("it changed while it was read"))
}

/// `None` for a device, whose time says nothing about its contents.
fn modified_time(file: &File) -> Option<SystemTime> {
    let metadata = file.metadata().ok()?;
    if metadata.is_file() { metadata.modified().ok() } else { None }
}

#[cfg(unix)]
pub fn read_at(file: &File, pos: u64, buffer: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, pos)
}

/// Here a read moves the file's cursor, so the threads take turns.
#[cfg(not(unix))]
pub fn read_at(mut file: &File, pos: u64, buffer: &mut [u8]) -> io::Result<()> {
    use std::sync::{Mutex, PoisonError};

    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    file.seek(SeekFrom::Start(pos))?;
    io::Read::read_exact(&mut file, buffer)
}
