//! A reference file is one that decompressing needs too: a key, an old file or a dictionary.
//!
//! Losing one loses all that was compressed with it, so a job never replaces or removes its own.

use std::fs::{File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff::OldFile;

use crate::cli::arguments::Coding;
use crate::cli::system::{self, Identity};
use crate::cli::terminal::escaped;

pub struct ReferenceFile {
    pub identity: Identity,
    /// What messages call the file.
    pub role: &'static str,
    path: PathBuf,
    /// The metadata from before the file was read.
    metadata: Metadata,
}

impl ReferenceFile {
    /// The reference files that the options name.
    pub fn all(coding: &Coding) -> Vec<Self> {
        let options = [
            (&coding.key, "key"),
            (&coding.patch_from, "old file"),
            (&coding.dictionary, "dictionary"),
        ];
        options.into_iter().filter_map(|(path, role)| Self::at(path.as_ref()?, role)).collect()
    }

    fn at(path: &Path, role: &'static str) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        let identity = Identity::of_path(path)?;
        Some(Self { identity, role, path: path.to_owned(), metadata })
    }

    /// Whether this was a regular file, and has been changed, replaced or removed since.
    pub fn has_changed(&self) -> bool {
        if !self.metadata.is_file() {
            return false;
        }
        let Some(now) = Self::at(&self.path, self.role) else { return true };
        now.identity != self.identity
            || system::change_stamp(&now.metadata) != system::change_stamp(&self.metadata)
    }
}

/// Opens the file of `--patch-from`. A pipe, such as `<(huff cat old.huf)`, cannot seek, so it is
/// copied to a temporary file first.
pub fn open_old_file(path: &Path) -> Result<OldFile> {
    let open = || {
        ensure!(!path.is_dir(), "is a directory");
        let mut file = File::open(path)?;
        if file.stream_position().is_err() {
            let mut copy = tempfile::tempfile().context("cannot make a temporary copy")?;
            io::copy(&mut file, &mut copy).context("cannot make a temporary copy")?;
            file = copy;
        }
        Ok(OldFile::from_file(file)?)
    };
    open().with_context(|| format!("old file {}", escaped(path)))
}
