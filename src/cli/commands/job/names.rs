//! The names of outputs, and which existing files look as if they were meant to be replaced.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cli::arguments::Format;
use crate::cli::files::formats::{ends_in, stem};
use crate::cli::files::{Replace, STANDARD};
use crate::cli::system;
use crate::cli::terminal::{Name, escaped};

const HUF: &str = ".huf";
const GZ: &str = ".gz";

/// What the name of a gzip file may end in, and what the original's then ends in.
const GZIP_ENDINGS: [(&str, &str); 4] = [(GZ, ""), (".tgz", ".tar"), (".taz", ".tar"), ("-gz", "")];

/// gzip knows these too. Other files may end so, and only under gzip's names does `-r` go by them.
const OLD_GZIP_ENDINGS: [(&str, &str); 3] = [(".z", ""), ("-z", ""), ("_z", "")];

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// A file in the same folder. With a folder in front, `-` is a file and not standard output.
fn beside(path: &Path, name: &OsStr) -> PathBuf {
    let path = path.with_file_name(name);
    if path.as_os_str() == STANDARD { Path::new(".").join(path) } else { path }
}

impl Format {
    pub fn suffix(&self) -> &str {
        self.suffix.as_deref().unwrap_or(if self.gzip { GZ } else { HUF })
    }

    /// Whether `-r` takes a file for a compressed one.
    pub fn looks_compressed(&self, path: &Path, with_gzip: bool) -> bool {
        let has_any = |endings: &[(&str, &str)]| endings.iter().any(|it| ends_in(path, it.0));
        ends_in(path, self.suffix())
            || match Name::is_gzips() {
                true => has_any(&GZIP_ENDINGS) || has_any(&OLD_GZIP_ENDINGS),
                false => ends_in(path, HUF) || with_gzip && has_any(&GZIP_ENDINGS),
            }
    }

    pub fn compressed_name(&self, input: &Path) -> PathBuf {
        with_suffix(input, self.suffix())
    }

    /// The name itself, or if there is no such file, the name with a suffix that gzip would try.
    pub fn completed_name(&self, name: &Path) -> PathBuf {
        let suffixes = ["", self.suffix(), GZ].into_iter().chain(OLD_GZIP_ENDINGS.map(|it| it.0));
        let mut names = suffixes.map(|suffix| with_suffix(name, suffix));
        let is_there = |path: &PathBuf| path.as_os_str() == STANDARD || path.exists();
        names.find(is_there).unwrap_or_else(|| name.to_owned())
    }

    pub fn original_name(&self, input: &Path) -> Result<PathBuf> {
        let own = [(self.suffix(), ""), (HUF, "")].into_iter();
        let mut endings = own.chain(GZIP_ENDINGS).chain(OLD_GZIP_ENDINGS);
        let name = endings.find_map(|(suffix, instead)| {
            system::file_name(&[stem(input, suffix)?, instead.as_bytes()].concat())
        });
        let name = name.with_context(|| {
            format!("does not end in {}; name an OUTPUT, or use -c", escaped(self.suffix()))
        })?;
        Ok(beside(input, &name))
    }
}

/// The last part of a name that a `.gz` file holds, in the folder of that file.
pub fn stored_name(input: &Path, stored: &[u8]) -> Option<PathBuf> {
    let last = stored
        .rsplit(|&byte| std::path::is_separator(byte.into()))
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
