//! An [`OldFile`] is the file that a patch copies from.
//!
//! [`contents`] reads its bytes. A [`scan`] goes through them once, to identify and index the file.
//! A search then reads the pages that it needs through a [`cache`], which checks them against the scan.

mod cache;
mod contents;
mod scan;

use std::fmt;
use std::fs::File;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use cache::PageCache;
use contents::{Contents, changed_error};
use scan::FileScan;

use super::index::SamplingInterval;
use crate::error::Result;
use crate::kernel::Kernel;

/// An earlier version of some data, for [`Options::patch_from`](crate::Options::patch_from).
///
/// It is read through once, when it is first needed. Its clones share what that found. A patch copies
/// only bytes that are still as they were then, and compressing fails if it meets any others.
///
/// ```
/// use huff::{Codec, OldFile, Options};
///
/// let old = Vec::from_iter((0..50_000_u32).flat_map(|number| (number * number).to_le_bytes()));
/// let new = [&old[..70_000], b"something new", &old[70_000..]].concat();
/// let mut codec = Codec::new(Options::new().patch_from(OldFile::from_bytes(old)));
/// let (mut patch, mut copy) = (Vec::new(), Vec::new());
/// codec.compress(&new, &mut patch);
/// assert!(patch.len() < 100);
/// codec.decompress(&patch, &mut copy)?;
/// assert_eq!(copy, new);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone)]
pub struct OldFile(Arc<Shared>);

struct Shared {
    contents: Arc<Contents>,
    scan: Mutex<Option<FileScan>>,
}

impl OldFile {
    /// Takes a file or a device of any size. It is read in pieces, and must not change meanwhile.
    ///
    /// # Errors
    /// [`Error::ReadOldFile`](crate::Error::ReadOldFile) if it cannot seek.
    pub fn from_file(file: File) -> Result<Self> {
        Contents::of_file(file).map(Self::new)
    }

    /// Takes bytes in memory.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(Contents::of_bytes(bytes.into()))
    }

    /// Reads all of the file again, and checks that it has not changed since it was first read. A change
    /// to bytes that no patch has copied shows in no other way if the file keeps its time. So call this
    /// before you discard the only other copy of what was compressed.
    ///
    /// # Errors
    /// [`Error::ReadOldFile`](crate::Error::ReadOldFile) if it has changed, or cannot be read.
    pub fn verify(&self) -> Result<()> {
        let contents = &self.0.contents;
        if !contents.can_change() {
            return Ok(());
        }
        let Some(first) = self.lock_scan().clone() else { return Ok(()) };
        if contents.has_new_len() || FileScan::run(contents, None, first.threads)?.id != first.id {
            return Err(changed_error());
        }
        Ok(())
    }

    fn new(contents: Contents) -> Self {
        Self(Arc::new(Shared { contents: Arc::new(contents), scan: Mutex::new(None) }))
    }

    pub(crate) fn len(&self) -> u64 {
        self.0.contents.len
    }

    /// Fills the buffer from this position on. The buffer must end within the file.
    pub(crate) fn read(&self, pos: u64, buffer: &mut [u8]) -> Result<()> {
        self.0.contents.read(pos, buffer)
    }

    /// Fails if the file's time has changed since it was opened.
    pub(crate) fn check_unchanged(&self) -> Result<()> {
        self.0.contents.check_unchanged()
    }

    /// Scans the file, unless that has been done. With a kernel, the result has an index.
    pub(crate) fn scan(
        &self,
        kernel: Option<Kernel>,
        threads: impl FnOnce() -> usize,
    ) -> Result<FileScan> {
        let mut cached = self.lock_scan();
        if let Some(scan) = &*cached
            && (scan.index.is_some() || kernel.is_none())
        {
            return Ok(scan.clone());
        }
        let scan = FileScan::run(&self.0.contents, kernel, threads())?;
        *cached = Some(scan.clone());
        Ok(scan)
    }

    /// A new cache for one thread's search. The first call indexes the file, on so many threads.
    pub(super) fn page_cache(&self, kernel: Kernel, threads: usize) -> Result<PageCache> {
        let scan = self.scan(Some(kernel), || threads)?;
        Ok(PageCache::new(Arc::clone(&self.0.contents), scan))
    }

    pub(super) fn sampling_interval(&self) -> SamplingInterval {
        scan::sampling_interval(&self.0.contents)
    }

    /// The memory that a scan for compressing keeps.
    pub(super) fn index_memory(&self) -> usize {
        scan::index_memory(&self.0.contents)
    }

    fn lock_scan(&self) -> MutexGuard<'_, Option<FileScan>> {
        self.0.scan.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for OldFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OldFile").field("len", &self.len()).finish_non_exhaustive()
    }
}
