//! This module finds the files in a folder, for `-r` and for `huff train`.

use std::path::Path;

use anyhow::{Result, anyhow};
use walkdir::{DirEntry, WalkDir};

use crate::cli::terminal::escaped;

/// The regular files in a folder at any depth, sorted by name. Links are not followed.
pub fn regular_files(folder: &Path) -> impl Iterator<Item = Result<DirEntry>> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
    entries.filter_map(move |entry| match entry {
        Ok(entry) if entry.file_type().is_file() => Some(Ok(entry)),
        Ok(_) => None,
        Err(error) => Some(Err(explain(error, folder))),
    })
}

fn explain(error: walkdir::Error, folder: &Path) -> anyhow::Error {
    let name = escaped(error.path().unwrap_or(folder));
    let cause = match error.into_io_error() {
        Some(cause) => cause.into(),
        None => anyhow!("cannot be read"),
    };
    cause.context(name)
}
