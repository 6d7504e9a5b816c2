//! Where each input's output goes.

use std::collections::HashSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::operands::Operand;
use super::settings::{Action, Settings};
use super::sources::Needed;
use super::{as_gzip, names};
use crate::cli::files::{Input, Output, Replace, STANDARD, Target, folder};
use crate::cli::system::{self, Identity};
use crate::cli::terminal::{Name, escaped};

pub struct Destinations<'a> {
    settings: &'a Settings,
    needed: Vec<Needed>,
    /// The outputs that `-f` must not let a later input replace.
    taken: HashSet<PathBuf>,
    /// The inputs that have not been read to a good end. No output may replace them.
    unread: HashSet<Identity>,
    is_ahead: bool,
}

impl<'a> Destinations<'a> {
    pub fn new(settings: &'a Settings, operands: &[Operand]) -> Self {
        let may_replace = settings.writes_files() && (settings.writing.force || Name::is_gzips());
        let mut unread = HashSet::new();
        if may_replace && operands.len() > 1 {
            unread.extend(operands.iter().filter_map(|operand| Identity::of_path(&operand.path)));
        }
        let needed = Needed::all(&settings.coding);
        Self { settings, needed, taken: HashSet::new(), unread, is_ahead: false }
    }

    /// For working ahead. It opens only new files without a name, which nobody can notice.
    pub fn ahead(settings: &'a Settings) -> Self {
        Self { is_ahead: true, ..Self::new(settings, &[]) }
    }

    /// Whether an output that was opened ahead may take this name now.
    pub fn is_free(&self, path: &Path) -> bool {
        match fs::symlink_metadata(path) {
            Ok(file) => {
                self.settings.writing.force
                    && file.is_file()
                    && !self.is_taken(path)
                    && !self.is_unread(path)
            }
            Err(error) => error.kind() == ErrorKind::NotFound,
        }
    }

    fn is_taken(&self, path: &Path) -> bool {
        !self.taken.is_empty()
            && fs::canonicalize(path).is_ok_and(|real| self.taken.contains(&real))
    }

    fn is_unread(&self, path: &Path) -> bool {
        !self.unread.is_empty()
            && Identity::of_path(path).is_some_and(|it| self.unread.contains(&it))
    }

    /// The role of a file that decompressing needs, if one is no longer as it was.
    pub fn changed_role(&self) -> Option<&'static str> {
        self.needed.iter().find(|needed| needed.has_changed()).map(|needed| needed.role)
    }

    /// What the input is needed as, if decompressing needs it.
    pub fn role_of(&self, input: &Input) -> Option<&'static str> {
        let is_input = |needed: &&Needed| input.identity.as_ref() == Some(&needed.identity);
        self.needed.iter().find(is_input).map(|needed| needed.role)
    }

    /// Opens the output. `stored_name` is what a `.gz` file calls its original, if that is to be used.
    pub fn open(
        &mut self,
        operand: &Operand,
        input: &Input,
        is_gzip: bool,
        stored_name: Option<&[u8]>,
    ) -> Result<(PathBuf, Output)> {
        let Settings { action, writing, .. } = self.settings;
        let is_compressing = *action == Action::Compress;
        let (path, replace) = match (&writing.output, &input.path) {
            (Some(path), _) => (path.clone(), names::replaceable(is_compressing, is_gzip)),
            (None, Some(_)) if !writing.stdout => {
                let path = self.derive(operand, stored_name).with_context(|| input.name.clone())?;
                let is_agreed = Name::is_gzips() && !writing.force && as_gzip::may_replace(&path)?;
                ensure!(
                    !((writing.force || is_agreed) && self.is_unread(&path)),
                    "{}: its output would replace {}, an input that has not been read",
                    input.name,
                    escaped(&path)
                );
                (path, if is_agreed { Replace::Anything } else { Replace::Nothing })
            }
            (None, _) => (STANDARD.into(), Replace::Nothing),
        };
        let create = if self.is_ahead { Output::create_nameless } else { Output::create };
        let output = create(&Target {
            path: path.clone(),
            replace: if writing.force { Replace::Anything } else { replace },
            guards_contents: !is_compressing,
            copy_metadata_from: Some(input),
            inputs: self.needed.iter().map(|it| &it.identity).chain(&input.identity).collect(),
        })?;
        Ok((path, output))
    }

    /// Notes an input whose output is complete.
    pub fn note(&mut self, input: &Input, output: &Path) {
        if let Some(identity) = &input.identity {
            self.unread.remove(identity);
        }
        let writing = &self.settings.writing;
        if writing.force && (writing.rm || writing.output_dir.is_some()) {
            self.taken.extend(fs::canonicalize(output));
        }
    }

    fn derive(&self, operand: &Operand, stored_name: Option<&[u8]>) -> Result<PathBuf> {
        let Settings { action, format, writing, .. } = self.settings;
        let stored = stored_name.and_then(|name| names::stored_name(&operand.path, name));
        let mut path = match (action, stored) {
            (Action::Compress, _) => format.compressed_name(&operand.path),
            (_, Some(stored)) => stored,
            (_, None) => format.original_name(&operand.path)?,
        };
        if let Some(top) = &writing.output_dir {
            let mirror = mirror(top, folder(&operand.path), operand.depth.unwrap_or(0));
            let mirror =
                mirror.with_context(|| format!("cannot make its folder in {}", escaped(top)))?;
            path = mirror.join(path.file_name().unwrap_or_default());
        }
        ensure!(!self.is_taken(&path), "{} is already the output of another input", escaped(&path));
        Ok(path)
    }
}

/// Makes the last `depth` folders of `source` within `top`, and returns the innermost.
fn mirror(top: &Path, source: &Path, depth: usize) -> Result<PathBuf> {
    let Some(name) = source.file_name().filter(|_| depth > 0) else {
        fs::create_dir_all(top)?;
        return Ok(top.to_owned());
    };
    let path = mirror(top, folder(source), depth - 1)?.join(name);
    if !path.is_dir() {
        system::create_folder_like(&path, &source.metadata()?)?;
    }
    Ok(path)
}
