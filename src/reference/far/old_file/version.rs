//! An [`OldVersion`] is one particular content that a patch may copy from, with what its scan has found.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::cache::PageCache;
use super::contents::{Contents, changed_error};
use super::scan::{self, FileScan};
use super::{Damage, Locator, Resources};
use crate::error::{Error, OldFileId, Result};
use crate::kernel::Kernel;
use crate::reference::far::FarCopy;
use crate::reference::far::index::SamplingInterval;

/// Its clones share the scan.
#[derive(Clone)]
pub struct OldVersion {
    contents: Arc<Contents>,
    scan: Arc<Mutex<Option<FileScan>>>,
}

impl OldVersion {
    pub fn new(contents: Contents) -> Self {
        Self { contents: Arc::new(contents), scan: Arc::default() }
    }

    pub fn len(&self) -> u64 {
        self.contents.len
    }

    /// Whether it has this length and checksum. The first call that needs the checksum reads all of it.
    pub fn has_id(&self, id: OldFileId, threads: usize) -> Result<bool> {
        Ok(self.len() == id.len && self.scan(None, threads)?.id == id)
    }

    /// Fills in a block's copies, whose sources lie within the contents.
    pub fn fetch(&self, copies: &mut [FarCopy], block: &mut [u8]) -> Result<()> {
        self.contents.fetch(copies, block)?;
        self.contents.check_unchanged()
    }

    /// A new cache for one thread's search. The first call indexes the contents, on so many threads.
    pub(in crate::reference) fn page_cache(
        &self,
        kernel: Kernel,
        threads: usize,
    ) -> Result<PageCache> {
        let scan = self.scan(Some(kernel), threads)?;
        Ok(PageCache::new(Arc::clone(&self.contents), scan))
    }

    pub(in crate::reference) fn sampling_interval(&self) -> SamplingInterval {
        scan::sampling_interval(&self.contents)
    }

    /// The memory that a scan for compressing keeps.
    pub fn index_memory(&self) -> usize {
        scan::index_memory(&self.contents)
    }

    /// Scans the contents, unless that has been done. With a kernel, the result has an index.
    fn scan(&self, kernel: Option<Kernel>, threads: usize) -> Result<FileScan> {
        let mut cached = self.lock_scan();
        if let Some(scan) = &*cached
            && (scan.index.is_some() || kernel.is_none())
        {
            return Ok(scan.clone());
        }
        let scan = FileScan::run(&self.contents, kernel, threads)?;
        self.contents.check_checksum(scan.id.checksum)?;
        *cached = Some(scan.clone());
        Ok(scan)
    }

    fn lock_scan(&self) -> MutexGuard<'_, Option<FileScan>> {
        self.scan.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A version that was given as it is has nothing to be looked for.
impl Locator for OldVersion {
    fn for_writing(&self, _: Resources) -> Result<OldVersion> {
        Ok(self.clone())
    }

    fn find(&self, id: OldFileId, _: Damage, resources: Resources) -> Result<OldVersion> {
        if self.has_id(id, resources.threads)? {
            Ok(self.clone())
        } else {
            Err(Error::WrongOldFile(id))
        }
    }

    fn verify(&self) -> Result<()> {
        let contents = &self.contents;
        if let Some(chain) = contents.decoded() {
            return chain.verify();
        }
        if !contents.can_change() {
            return Ok(());
        }
        let Some(first) = self.lock_scan().clone() else { return Ok(()) };
        if contents.has_new_len() || FileScan::run(contents, None, first.threads)?.id != first.id {
            return Err(changed_error());
        }
        Ok(())
    }
}
