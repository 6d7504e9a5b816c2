//! The files that decompressing needs too: a key, an old file or a dictionary.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff::{Dictionary, OldFile};

use crate::cli::arguments::Coding;
use crate::cli::system::{self, Identity};
use crate::cli::terminal::escaped;

/// Beyond the longest text and its codes.
const MAX_DICTIONARY_LEN: u64 = 2 * Dictionary::MAX_TEXT_LEN as u64;

/// A file without which nothing decompresses. The run that uses it never replaces or removes it.
pub struct Needed {
    pub identity: Identity,
    pub role: &'static str,
    path: PathBuf,
    /// As it was before it was read.
    metadata: Metadata,
}

impl Needed {
    /// Those that the options name.
    pub fn all(coding: &Coding) -> Vec<Self> {
        let named = [
            (&coding.key, "key"),
            (&coding.patch_from, "old file"),
            (&coding.dictionary, "dictionary"),
        ];
        named.into_iter().filter_map(|(path, role)| Self::at(path.as_ref()?, role)).collect()
    }

    fn at(path: &Path, role: &'static str) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        Some(Self { identity: Identity::of_path(path)?, role, path: path.to_owned(), metadata })
    }

    /// Whether it was a regular file, and has been changed, replaced or removed since.
    pub fn has_changed(&self) -> bool {
        let is_as_before = |now: Self| {
            now.identity == self.identity
                && system::last_change(&now.metadata) == system::last_change(&self.metadata)
        };
        self.metadata.is_file() && !Self::at(&self.path, self.role).is_some_and(is_as_before)
    }
}

pub fn read_dictionary(path: &Path) -> Result<Dictionary> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_DICTIONARY_LEN).read_to_end(&mut bytes)?;
        anyhow::Ok(Dictionary::from_bytes(&bytes)?)
    };
    read().with_context(|| format!("dictionary {}", escaped(path)))
}

/// A pipe, such as `<(huff cat old.huf)`, is copied to a file without a name first.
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
