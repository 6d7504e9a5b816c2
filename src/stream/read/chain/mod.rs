//! An old file that is a `.huf` file stands for its contents, which are read in place.
//!
//! That file may be a patch itself, and so may its old file. Together they are a *chain*, and each is a
//! *link* of it. No link is decoded whole. The chain is flattened into a map, which says for each byte
//! of the contents which block has it as a literal. The checksum of the block that asked for the bytes
//! covers the result.
//!
//! | Module | Job |
//! |---|---|
//! | [`catalog`], [`folder`] | Give a patch the contents that it needs; find the links of a chain |
//! | [`contents`] | Reads a chain's contents, and finds the damage if they are wrong |
//! | [`scatter`], [`literals`] | Decide which literals to keep; decode and keep them |
//! | [`flatten`], [`extents`] | Make the map; the map |
//! | [`link`] | Knows from a file's headers where its blocks are, what it holds and what it needs |

mod catalog;
mod contents;
mod extents;
mod flatten;
mod folder;
mod link;
mod literals;
mod scatter;

use std::fs::File;
use std::path::PathBuf;

use catalog::Catalog;

use crate::error::Result;
use crate::reference::far::OldFile;

impl OldFile {
    /// The most `.huf` files that an old file may consist of.
    pub const MAX_CHAIN_LEN: usize = folder::MAX_CHAIN_LEN;

    /// Like [`Self::from_file`], but a `.huf` file stands for its contents. If that is a patch itself,
    /// its own old file is looked for in the folder of `path`, and so on.
    ///
    /// A patch has the same bytes as one from the decompressed file, and compressing fails if any of the
    /// contents are damaged. A patch that was made from the file's own bytes can be read too.
    ///
    /// ```
    /// use huff::{Codec, OldFile, Options};
    /// # let folder = std::env::temp_dir().join(format!("huff-doc-{}", std::process::id()));
    /// # std::fs::create_dir_all(&folder)?;
    ///
    /// let monday = b"The first night stores everything, and each later night what has changed.";
    /// let tuesday = [&monday[..], b" So this is small."].concat();
    /// let path = folder.join("monday.huf");
    /// std::fs::write(&path, huff::compress(monday))?;
    ///
    /// let old = OldFile::from_chain(std::fs::File::open(&path)?, path)?;
    /// let mut patch = Vec::new();
    /// Codec::new(Options::new().patch_from(old)).compress(&tuesday, &mut patch);
    ///
    /// let mut copy = Vec::new();
    /// let options = Options::new().patch_from(OldFile::from_folder(&folder));
    /// Codec::new(options).decompress(&patch, &mut copy)?;
    /// assert_eq!(copy, tuesday);
    /// # std::fs::remove_dir_all(&folder)?;
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::ReadOldFile`](crate::Error::ReadOldFile) if the file cannot seek, or cannot be read.
    pub fn from_chain(file: File, path: impl Into<PathBuf>) -> Result<Self> {
        Catalog::for_file(file, path.into()).map(Self::new)
    }

    /// Takes a folder in which each patch's old file is found by its length and checksum, be it plain,
    /// compressed or a patch itself. Of several chains, the shortest is taken. This serves only to
    /// decompress. The folder is listed once, when a patch first needs it, and its subfolders are not.
    pub fn from_folder(folder: impl Into<PathBuf>) -> Self {
        Self::new(Catalog::for_folder(folder.into()))
    }
}
