//! Each thread that searches an old file reads it through a direct-mapped cache of pages.

use std::sync::Arc;

use super::contents::{Contents, changed_error};
use super::scan::FileScan;
use crate::error::{Error, Result};

#[derive(Clone)]
struct Page {
    number: u64,
    bytes: Vec<u8>,
}

/// The number of a slot that holds no page.
const NO_PAGE: u64 = u64::MAX;

/// Invariant: page `n` can only be in slot `n % slots.len()`, and is there only if its bytes are
/// those that the scan saw.
pub struct PageCache {
    file: Arc<Contents>,
    scan: FileScan,
    /// Their count is a power of two.
    slots: Vec<Page>,
    page_bits: u32,
    /// To the search, a failed read is only a mismatch. Its error waits here for [`Self::check`].
    error: Option<Error>,
}

impl PageCache {
    pub const MEMORY: usize = 4 << 20;

    /// The scan must have the pages' checksums.
    pub(super) fn new(file: Arc<Contents>, scan: FileScan) -> Self {
        let empty = Page { number: NO_PAGE, bytes: Vec::new() };
        let slots = vec![empty; Self::MEMORY.div_ceil(file.page_len())];
        Self { page_bits: file.page_len().ilog2(), file, scan, slots, error: None }
    }

    pub fn scan(&self) -> &FileScan {
        &self.scan
    }

    /// Fails unless all that was read since the last call can be trusted.
    pub fn check(&mut self) -> Result<()> {
        match self.error.take() {
            Some(error) => Err(error),
            None => self.file.check_unchanged(),
        }
    }

    /// The page that holds this position, and the position's index in it. `None` if the read fails.
    pub fn page_at(&mut self, pos: u64) -> Option<(&[u8], usize)> {
        let number = pos >> self.page_bits;
        let slot = number as usize & (self.slots.len() - 1);
        let page = &mut self.slots[slot];
        if page.number != number
            && let Err(error) = page.load(number, &self.file, &self.scan)
        {
            self.error = Some(error);
            return None;
        }
        Some((&page.bytes, (pos - (number << self.page_bits)) as usize))
    }
}

impl Page {
    /// Reads the page with this number, and checks it against the scan.
    fn load(&mut self, number: u64, file: &Contents, scan: &FileScan) -> Result<()> {
        self.number = NO_PAGE;
        let page_len = file.page_len() as u64;
        let start = number * page_len;
        self.bytes.resize((file.len - start).min(page_len) as usize, 0);
        file.read(start, &mut self.bytes)?;
        if file.can_change() && crc32fast::hash(&self.bytes) != scan.page_checksums[number as usize]
        {
            return Err(changed_error());
        }
        self.number = number;
        Ok(())
    }
}
