//! A reference file is one that decompressing needs too: a key, an old file or a dictionary.
//!
//! Losing one loses all that was compressed with it, so a job never replaces or removes its own.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff::OldFile;

use super::settings::{Action, Part, Settings};
use crate::cli::arguments::Coding;
use crate::cli::files::STANDARD_STREAM;
use crate::cli::files::formats::{self, FileFormat, SIGNATURE_LEN};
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

    /// The files of the old file's chain, or of the chains that these inputs need in a folder.
    pub fn chain(settings: &Settings, old_file: Option<&OldFile>, inputs: &[&Path]) -> Vec<Self> {
        let (Some(old_file), Some(named)) = (old_file, &settings.coding.patch_from) else {
            return Vec::new();
        };
        let mut paths = BTreeSet::new();
        if named.is_dir() {
            for input in inputs {
                paths.extend(needed_in_folder(input, named, old_file, settings));
            }
        } else {
            let folder = Path::new(".").join(named).with_file_name("");
            paths.extend(chain_paths(old_file, None, &folder, settings));
        }
        paths.iter().filter_map(|path| Self::at(path, "old file of a patch")).collect()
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

/// What the headers of a regular `.huf` file say.
pub fn info_of(path: &Path) -> Option<huff::Info> {
    if path.as_os_str() == STANDARD_STREAM || !path.is_file() {
        return None;
    }
    huff::info(File::open(path).ok()?).ok()
}

/// The files of the folder that reading this input may need.
fn needed_in_folder(
    input: &Path,
    folder: &Path,
    old_file: &OldFile,
    settings: &Settings,
) -> Vec<PathBuf> {
    let is_file = input.as_os_str() != STANDARD_STREAM && input.is_file();
    let needs_intact_headers =
        matches!(settings.action, Action::Decompress(Part::All) | Action::Convert);
    match info_of(input) {
        Some(huff::Info { old_file: None, .. }) => Vec::new(),
        Some(huff::Info { old_file: id, frames: 1, .. }) => {
            chain_paths(old_file, id, folder, settings)
        }
        None if is_file && needs_intact_headers => Vec::new(),
        // Nothing tells beforehand which files it needs.
        _ => possible_old_files(folder),
    }
}

/// The files in this folder that the chain with these contents may consist of.
fn chain_paths(
    old_file: &OldFile,
    id: Option<huff::OldFileId>,
    folder: &Path,
    settings: &Settings,
) -> Vec<PathBuf> {
    match old_file.paths(id) {
        Ok(paths) => paths,
        // Salvaging guesses its way through a broken chain.
        Err(_) if matches!(settings.action, Action::Decompress(Part::Intact)) => {
            possible_old_files(folder)
        }
        // Otherwise a chain that cannot be found is an error once it is needed.
        Err(_) => Vec::new(),
    }
}

/// A chain may end in a plain file. An empty one has nothing to lose, and may be the shell's `>`.
fn possible_old_files(folder: &Path) -> Vec<PathBuf> {
    let has_contents = |path: &PathBuf| path.metadata().is_ok_and(|metadata| metadata.len() > 0);
    files_in(folder).filter(has_contents).collect()
}

pub fn huf_files_in(folder: &Path) -> Vec<PathBuf> {
    files_in(folder).filter(|path| FileFormat::from_file(path) == Some(&formats::HUFF)).collect()
}

/// The regular files. There are none if the folder cannot be read.
fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().filter_map(Result::ok);
    entries.map(|entry| entry.path()).filter(|path| path.is_file())
}

/// Warns if a patch would be made from compressed bytes, which have nothing in common with the input's.
pub fn check_old_format(input_start: &[u8], settings: &Settings) {
    if let Some(path) = &settings.coding.patch_from
        && path.is_file()
        && let Some(format) = FileFormat::from_file(path)
            .filter(|format| format.is_readable() && **format != formats::HUFF)
        && FileFormat::from_contents(input_start) != Some(format)
    {
        let text = format!(
            "it is {} file, so its compressed bytes are compared; `huff convert` makes it a .huf file",
            format.name
        );
        settings.warn(&format!("old file {}", escaped(path)), text);
    }
}

/// What `--patch-from` names.
#[derive(Clone)]
pub struct OldFiles {
    /// A `.huf` file stands for its contents here, and a folder for its files.
    pub contents: OldFile,
    /// The file's own bytes, for an input that is a `.huf` file itself. `None` unless both may be.
    pub raw: Option<OldFile>,
}

impl OldFiles {
    pub fn open(path: &Path, settings: &Settings) -> Result<Self> {
        Self::try_open(path, settings).with_context(|| format!("old file {}", escaped(path)))
    }

    fn try_open(path: &Path, settings: &Settings) -> Result<Self> {
        if path.is_dir() {
            ensure!(
                !settings.is_compressing(),
                "is a directory; to compress, name the file that has the last version"
            );
            return Ok(Self { contents: OldFile::from_folder(path), raw: None });
        }
        let mut file = File::open(path)?;
        // A pipe, such as `<(ssh host cat old)`, cannot seek.
        if file.stream_position().is_err() {
            let mut copy = tempfile::tempfile().context("cannot make a temporary copy")?;
            io::copy(&mut file, &mut copy).context("cannot make a temporary copy")?;
            file = copy;
        }
        let mut start = Vec::new();
        file.rewind()?;
        (&file).take(SIGNATURE_LEN as u64).read_to_end(&mut start)?;
        let mut raw = None;
        if settings.is_compressing() && huff::is_compressed(&start) {
            raw = Some(OldFile::from_file(file.try_clone()?)?);
        }
        Ok(Self { contents: OldFile::from_chain(file, path)?, raw })
    }
}
