//! An [`OldFile`] is the file that a patch copies from.
//!
//! It is a [`Locator`], which gives the [`version`] that a patch needs: the one file that it was given,
//! or what `stream/read/chain/` finds among compressed files. [`contents`] reads a version's bytes.
//! A [`scan`] goes through them once, to identify and index them. A search then reads the pages that it
//! needs through a [`cache`], which checks them against the scan.

mod cache;
mod contents;
mod scan;
mod version;

use std::fmt;
use std::fs::File;
use std::panic::RefUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;

pub use cache::PageCache;
pub use contents::{Contents, Decoded, read_at};
pub use version::OldVersion;

use crate::error::{OldFileId, Result};

/// Whether an old file whose headers are damaged may be used, for the blocks that can still be found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Damage {
    Refused,
    Tolerated,
}

/// What reading an old file may take.
#[derive(Clone, Copy)]
pub struct Resources {
    pub threads: usize,
    pub max_memory: u64,
}

/// Finds the versions that patches copy from.
pub trait Locator: Send + Sync + RefUnwindSafe {
    /// The version to make a patch from.
    fn for_writing(&self, resources: Resources) -> Result<OldVersion>;

    /// The version that a patch names.
    fn find(&self, id: OldFileId, damage: Damage, resources: Resources) -> Result<OldVersion>;

    /// See [`OldFile::expect_patch`].
    fn prepare_for(&self, _patch: File) {}

    /// See [`OldFile::verify`].
    fn verify(&self) -> Result<()>;

    /// See [`OldFile::paths`].
    fn paths(&self, _id: Option<OldFileId>) -> Result<Vec<PathBuf>> {
        Ok(Vec::new())
    }
}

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
pub struct OldFile(pub(crate) Arc<dyn Locator>);

impl OldFile {
    /// Takes a file or a device of any size. It is read in pieces, and must not change meanwhile.
    /// A `.huf` file is taken as the bytes that it has; [`Self::from_chain`] takes its contents.
    ///
    /// # Errors
    /// [`Error::ReadOldFile`](crate::Error::ReadOldFile) if it cannot seek.
    pub fn from_file(file: File) -> Result<Self> {
        Ok(Self::new(OldVersion::new(Contents::of_file(file)?)))
    }

    /// Takes bytes in memory.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(OldVersion::new(Contents::of_bytes(bytes.into())))
    }

    /// Reads all of the file again, and checks that it has not changed since it was first read. A change
    /// to bytes that no patch has copied shows in no other way if the file keeps its time. So call this
    /// before you discard the only other copy of what was compressed.
    ///
    /// Of compressed files, it verifies the contents that were used last. If a block of a patch has
    /// failed its checksum, this tells whether an earlier file of the chain is to blame.
    ///
    /// # Errors
    /// [`Error::ReadOldFile`](crate::Error::ReadOldFile) if it has changed, or cannot be read.
    /// [`Error::InOldFile`](crate::Error::InOldFile) for the compressed file that is at fault.
    pub fn verify(&self) -> Result<()> {
        self.0.verify()
    }

    /// The files that a patch from this old file depends on, the newest first, or with `None` those that
    /// a new patch would. There are none unless this was made [from a chain](Self::from_chain) or
    /// [a folder](Self::from_folder).
    ///
    /// # Errors
    /// If the old file is not the one given, or a file of its chain is missing.
    pub fn paths(&self, id: Option<OldFileId>) -> Result<Vec<PathBuf>> {
        self.0.paths(id)
    }

    /// Tells which patch is decompressed next, so that an old file that is compressed can keep just the
    /// bytes that this will need out of order. Otherwise it keeps up to 1 GiB of its latest blocks.
    /// Open the file anew for this, as its position is moved. If it cannot be read, it is ignored.
    pub fn expect_patch(&self, patch: File) {
        self.0.prepare_for(patch);
    }

    pub(crate) fn new(locator: impl Locator + 'static) -> Self {
        Self(Arc::new(locator))
    }
}

impl fmt::Debug for OldFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OldFile").finish_non_exhaustive()
    }
}
