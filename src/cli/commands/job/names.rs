//! This module derives the names of outputs, and says which existing files an output may replace.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cli::arguments::Format;
use crate::cli::files::formats::{ends_in, stem};
use crate::cli::files::{Replace, STANDARD_STREAM};
use crate::cli::system;
use crate::cli::terminal::{escaped, is_gzip_mode};

const HUF: &str = ".huf";
const GZ: &str = ".gz";

/// Each suffix of a gzip file, with what replaces it in the original's name.
const GZIP_SUFFIXES: [(&str, &str); 4] =
    [(GZ, ""), (".tgz", ".tar"), (".taz", ".tar"), ("-gz", "")];

/// gzip knows these suffixes too. Other files may have them, so `-r` uses them only in gzip mode.
const OLD_GZIP_SUFFIXES: [(&str, &str); 3] = [(".z", ""), ("-z", ""), ("_z", "")];

/// The same for the formats that only `convert` makes files from.
const FOREIGN_SUFFIXES: [(&str, &str); 8] = [
    (".zst", ""),
    (".zstd", ""),
    (".xz", ""),
    (".bz2", ""),
    (".tzst", ".tar"),
    (".txz", ".tar"),
    (".tbz", ".tar"),
    (".tbz2", ".tar"),
];

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The file of this name in the same folder. `-` becomes `./-`, so as not to mean standard output.
fn sibling(path: &Path, name: &OsStr) -> PathBuf {
    let path = path.with_file_name(name);
    if path.as_os_str() == STANDARD_STREAM { Path::new(".").join(path) } else { path }
}

fn has_any_suffix(path: &Path, suffixes: &[(&str, &str)]) -> bool {
    suffixes.iter().any(|(suffix, _)| ends_in(path, suffix))
}

impl Format {
    pub fn suffix(&self) -> &str {
        self.suffix.as_deref().unwrap_or(if self.gzip { GZ } else { HUF })
    }

    /// Whether `-r` takes a file for a compressed one when it compresses or decompresses.
    pub fn looks_compressed(&self, path: &Path) -> bool {
        if ends_in(path, self.suffix()) {
            return true;
        }
        if is_gzip_mode() {
            has_any_suffix(path, &GZIP_SUFFIXES) || has_any_suffix(path, &OLD_GZIP_SUFFIXES)
        } else {
            ends_in(path, HUF) || (self.gzip && has_any_suffix(path, &GZIP_SUFFIXES))
        }
    }

    /// The same for testing and listing, which take gzip files even without `--gzip`.
    pub fn looks_compressed_in_either_format(&self, path: &Path) -> bool {
        self.looks_compressed(path) || has_any_suffix(path, &GZIP_SUFFIXES)
    }

    pub fn compressed_name(&self, input: &Path) -> PathBuf {
        with_suffix(input, self.suffix())
    }

    /// The name itself, or if there is no such file, the name with a suffix that gzip would try.
    pub fn completed_name(&self, name: &Path) -> PathBuf {
        let old_suffixes = OLD_GZIP_SUFFIXES.map(|(suffix, _)| suffix);
        let suffixes = ["", self.suffix(), GZ].into_iter().chain(old_suffixes);
        let mut candidates = suffixes.map(|suffix| with_suffix(name, suffix));
        let exists = |path: &PathBuf| path.as_os_str() == STANDARD_STREAM || path.exists();
        candidates.find(exists).unwrap_or_else(|| name.to_owned())
    }

    /// The name that `convert` gives its output.
    pub fn converted_name(&self, input: &Path) -> PathBuf {
        if ends_in(input, self.suffix()) {
            return input.to_owned();
        }
        self.compressed_name(&without_outer_suffix(input))
    }

    pub fn original_name(&self, input: &Path) -> Result<PathBuf> {
        let own_suffixes = [(self.suffix(), ""), (HUF, "")];
        let suffixes = own_suffixes.into_iter().chain(GZIP_SUFFIXES).chain(OLD_GZIP_SUFFIXES);
        replace_suffix(input, suffixes).with_context(|| {
            format!("does not end in {}; name an OUTPUT, or use -c", escaped(self.suffix()))
        })
    }
}

/// The name without the suffix of a compressed format, if it has one.
pub fn without_outer_suffix(input: &Path) -> PathBuf {
    let suffixes = [(HUF, "")].into_iter().chain(GZIP_SUFFIXES).chain(FOREIGN_SUFFIXES);
    replace_suffix(input, suffixes).unwrap_or_else(|| input.to_owned())
}

/// Replaces the first of the suffixes that the name ends in.
fn replace_suffix<'a>(
    path: &Path,
    mut suffixes: impl Iterator<Item = (&'a str, &'a str)>,
) -> Option<PathBuf> {
    let name = suffixes.find_map(|(suffix, replacement)| {
        let bytes = [stem(path, suffix)?, replacement.as_bytes()].concat();
        system::file_name_from_bytes(&bytes)
    })?;
    Some(sibling(path, &name))
}

/// The output for a name that a `.gz` file has stored. Only the name's last component is used, so
/// that the output stays in the input's folder.
pub fn stored_path(input: &Path, stored_name: &[u8]) -> Option<PathBuf> {
    let last = stored_name.rsplit(|&byte| std::path::is_separator(byte.into())).next()?;
    if matches!(last, b"" | b"." | b"..") {
        return None;
    }
    Some(sibling(input, &system::file_name_from_bytes(last)?))
}

/// What an output may replace if the user has named it. A mistake such as `huff compress *.txt`
/// must not destroy a file.
pub fn replaceable(is_compressing: bool, is_gzip: bool) -> Replace {
    match (is_compressing, is_gzip) {
        (true, false) => Replace::Only(
            |[path, _]| ends_in(path, HUF) || is_empty_or(path, huff::is_compressed),
            "is no .huf file",
        ),
        (true, true) => Replace::Only(
            |[path, _]| ends_in(path, GZ) || is_empty_or(path, huff::gzip::is_compressed),
            "is no .gz file",
        ),
        (false, false) => Replace::Only(|paths| !either_ends_in(paths, HUF), "is a .huf file"),
        (false, true) => Replace::Only(
            |paths| !either_ends_in(paths, HUF) && !either_ends_in(paths, GZ),
            "is a compressed file",
        ),
    }
}

fn either_ends_in(paths: [&Path; 2], suffix: &str) -> bool {
    paths.iter().any(|path| ends_in(path, suffix))
}

/// Whether the file is empty, or starts with a magic number that `has_magic` recognises.
fn is_empty_or(path: &Path, has_magic: fn(&[u8]) -> bool) -> bool {
    const MAX_MAGIC_LEN: u64 = 4;
    let Ok(file) = File::open(path) else { return false };
    let mut start = Vec::new();
    if file.take(MAX_MAGIC_LEN).read_to_end(&mut start).is_err() {
        return false;
    }
    start.is_empty() || has_magic(&start)
}
