//! The names of outputs, and which existing files look as if they were meant to be replaced.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cli::arguments::Format;
use crate::cli::files::{Replace, STANDARD};
use crate::cli::system;
use crate::cli::terminal::shown;

pub const HUF: &str = ".huf";
pub const GZ: &str = ".gz";

/// What the name of a compressed file may end in, and what the original's then ends in.
const ENDINGS: [(&str, &str); 3] = [(HUF, ""), (GZ, ""), (".tgz", ".tar")];

/// The file's name without the suffix, if it has that and more.
fn stem<'a>(path: &'a Path, suffix: &str) -> Option<&'a [u8]> {
    let name = path.file_name()?.as_encoded_bytes();
    let (stem, end) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
    let is_suffix =
        end == suffix.as_bytes() || (cfg!(windows) && end.eq_ignore_ascii_case(suffix.as_bytes()));
    (is_suffix && !stem.is_empty()).then_some(stem)
}

pub fn ends_in(path: &Path, suffix: &str) -> bool {
    stem(path, suffix).is_some()
}

/// A file in the same folder. With a folder in front, `-` is a file and not standard output.
fn beside(path: &Path, name: &OsStr) -> PathBuf {
    let path = path.with_file_name(name);
    if path.as_os_str() == STANDARD { Path::new(".").join(path) } else { path }
}

impl Format {
    fn suffix(&self) -> &str {
        self.suffix.as_deref().unwrap_or(if self.gzip { GZ } else { HUF })
    }

    /// Whether `-r` takes a file for a compressed one.
    pub fn looks_compressed(&self, path: &Path) -> bool {
        let endings = if self.gzip { &ENDINGS[..] } else { &ENDINGS[..1] };
        ends_in(path, self.suffix()) || endings.iter().any(|(suffix, _)| ends_in(path, suffix))
    }

    pub fn compressed_name(&self, input: &Path) -> PathBuf {
        let mut name = input.as_os_str().to_owned();
        name.push(self.suffix());
        name.into()
    }

    pub fn original_name(&self, input: &Path) -> Result<PathBuf> {
        let mut endings = [(self.suffix(), "")].into_iter().chain(ENDINGS);
        let name = endings.find_map(|(suffix, instead)| {
            system::file_name(&[stem(input, suffix)?, instead.as_bytes()].concat())
        });
        let name = name.with_context(|| {
            format!("does not end in {}; name an OUTPUT, or use -c", shown(self.suffix()))
        })?;
        Ok(beside(input, &name))
    }
}

/// The last part of a name that a `.gz` file holds, in the folder of that file.
pub fn stored_name(input: &Path, stored: &[u8]) -> Option<PathBuf> {
    let last = stored
        .rsplit(|byte| b"/\\".contains(byte))
        .next()
        .filter(|last| !matches!(*last, b"" | b"." | b".."))?;
    Some(beside(input, &system::file_name(last)?))
}

/// What an output that was named may replace. A slip such as `huff compress *.txt` must cost no file.
pub fn replaceable(is_compressing: bool, is_gzip: bool) -> Replace {
    fn is_named(paths: [&Path; 2], suffix: &str) -> bool {
        paths.iter().any(|path| ends_in(path, suffix))
    }
    fn is_empty_or(path: &Path, is_compressed: fn(&[u8]) -> bool) -> bool {
        let mut start = Vec::new();
        File::open(path).and_then(|file| file.take(4).read_to_end(&mut start)).is_ok()
            && (start.is_empty() || is_compressed(&start))
    }
    match (is_compressing, is_gzip) {
        (true, false) => Replace::Only(
            |[path, _]| ends_in(path, HUF) || is_empty_or(path, huff::is_compressed),
            "is no .huf file",
        ),
        (true, true) => Replace::Only(
            |[path, _]| ends_in(path, GZ) || is_empty_or(path, huff::gzip::is_compressed),
            "is no .gz file",
        ),
        (false, false) => Replace::Only(|paths| !is_named(paths, HUF), "is a .huf file"),
        (false, true) => Replace::Only(
            |paths| !is_named(paths, HUF) && !is_named(paths, GZ),
            "is a compressed file",
        ),
    }
}
