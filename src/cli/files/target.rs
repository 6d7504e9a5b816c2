//! A target says where an output goes. This module has the rules for what it may replace there.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::input::Input;
use super::temporary::TemporaryFile;
use super::{STANDARD_STREAM, parent_folder};
use crate::cli::system::{self, Identity, Standard};
use crate::cli::terminal::confirm;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Which existing files an output may replace.
#[derive(Clone, Copy)]
pub enum Replace {
    Nothing,
    /// Those that pass the test, which gets the path as given and the path that its links lead to.
    /// The others are refused for the reason given.
    Only(fn([&Path; 2]) -> bool, &'static str),
    Anything,
}

pub struct Target<'a> {
    pub path: PathBuf,
    pub replace: Replace,
    /// Whether an interactive user is asked before a file is replaced with different contents.
    pub confirms_changes: bool,
    /// The input whose permissions and times the output gets.
    pub copy_metadata_from: Option<&'a Input>,
    /// The files that the output must not be.
    pub inputs: Vec<&'a Identity>,
}

/// What committing a temporary file does if its name is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IfExists {
    Fail,
    Replace,
    /// The file is replaced, but the user is asked first if the contents differ.
    ConfirmChange,
}

/// A target that has been opened.
pub(super) enum Opened {
    /// Standard output, a device or a FIFO, which is written directly.
    Stream(File),
    Temporary(TemporaryFile, IfExists),
}

impl Target<'_> {
    /// Opens the target. `name` is what questions call it.
    pub(super) fn open(&self, name: &str) -> Result<Opened> {
        let path = &self.path;
        if path.as_os_str() == STANDARD_STREAM {
            let file = system::standard(Standard::Output)?;
            self.check_not_an_input(Identity::of_file(&file))?;
            return Ok(Opened::Stream(file));
        }
        match fs::symlink_metadata(path) {
            Ok(_) => self.open_existing(name),
            // Devices such as `NUL` have no metadata.
            Err(_) if cfg!(windows) && system::is_open_stream(parent_folder(path), path) => {
                self.open_existing(name)
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let if_exists = match self.replace {
                    Replace::Nothing => IfExists::Fail,
                    Replace::Only(..) | Replace::Anything => IfExists::Replace,
                };
                self.create_temporary(path.clone(), if_exists)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Opens the target as an anonymous file, or fails. This has no effect that anyone can notice.
    pub(super) fn open_anonymous(&self) -> Result<Opened> {
        let existing = fs::symlink_metadata(&self.path);
        let if_exists = if let Replace::Anything = self.replace {
            if let Ok(existing) = existing {
                ensure!(existing.is_file(), "it is no regular file");
                self.check_not_an_input(Identity::of_path(&self.path))?;
            }
            IfExists::Replace
        } else {
            // Failing now spares the work on a file that committing would refuse.
            ensure!(existing.is_err(), "it exists");
            IfExists::Fail
        };
        let file = TemporaryFile::anonymous(self.path.clone(), self.is_private())
            .context("it needs a name")?;
        Ok(Opened::Temporary(file, if_exists))
    }

    fn open_existing(&self, name: &str) -> Result<Opened> {
        let path = &self.path;
        // This is `None` for a dangling link.
        let existing = fs::metadata(path).ok();
        self.check_not_an_input(Identity::of_path(path))?;
        ensure!(!existing.as_ref().is_some_and(fs::Metadata::is_dir), "is a directory");
        ensure!(!matches!(self.replace, Replace::Nothing), "already exists; -f replaces it");

        let is_special = existing.as_ref().is_some_and(|existing| !existing.is_file());
        let resolved = match follow_links(path)? {
            Some(resolved) if !is_special => resolved,
            _ => {
                let file = File::options().write(true).append(!is_special).open(path)?;
                return Ok(Opened::Stream(file));
            }
        };
        let mut if_exists = IfExists::Replace;
        if let Replace::Only(is_replaceable, reason) = self.replace
            && let Some(existing) = existing
        {
            ensure!(
                is_replaceable([path, &resolved]),
                "already exists and {reason}; -f replaces it"
            );
            let is_interactive = system::is_interactive();
            if is_interactive && system::is_write_protected(&resolved) {
                let is_confirmed = confirm(format_args!("{name} is write-protected; replace it?"));
                ensure!(is_confirmed, "not replaced");
            } else if is_interactive && self.confirms_changes && existing.len() > 0 {
                if_exists = IfExists::ConfirmChange;
            }
        }
        self.create_temporary(resolved, if_exists)
    }

    fn create_temporary(&self, path: PathBuf, if_exists: IfExists) -> Result<Opened> {
        let file = TemporaryFile::create(path, self.is_private()).context("cannot create it")?;
        Ok(Opened::Temporary(file, if_exists))
    }

    /// Whether the output is closed to other users until it gets its input's permissions.
    fn is_private(&self) -> bool {
        self.copy_metadata_from.is_some_and(|input| input.file_metadata().is_some())
    }

    fn check_not_an_input(&self, output: Option<Identity>) -> Result<()> {
        let is_input = output.is_some_and(|output| self.inputs.contains(&&output));
        ensure!(!is_input, "input and output are the same file");
        Ok(())
    }
}

/// Where the links lead, whether or not a file is there. `None` for a name such as `/dev/stdout`,
/// which stands for a file that is open already.
fn follow_links(path: &Path) -> Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if system::is_open_stream(parent_folder(&path), &path) {
            return Ok(None);
        }
        let Ok(link) = fs::read_link(&path) else { return Ok(Some(path)) };
        path = parent_folder(&path).join(link);
    }
    bail!("too many levels of symbolic links")
}
