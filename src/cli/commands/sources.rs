//! The files that `--patch-from` and `-D` name.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use huff::{Dictionary, OldFile};

use crate::cli::terminal::shown;

/// Beyond the longest text and its codes.
const MAX_DICTIONARY_LEN: u64 = 2 * Dictionary::MAX_TEXT_LEN as u64;

pub fn read_dictionary(path: &Path) -> Result<Dictionary> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_DICTIONARY_LEN).read_to_end(&mut bytes)?;
        anyhow::Ok(Dictionary::from_bytes(&bytes)?)
    };
    read().with_context(|| format!("dictionary {}", shown(path)))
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
    open().with_context(|| format!("old file {}", shown(path)))
}
