//! This module decides where each output goes, and keeps a job from overwriting files that it needs.

use std::collections::HashSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::conversion::Conversion;
use super::operands::Operand;
use super::references::ReferenceFile;
use super::settings::{Action, Settings};
use super::{gzip_compat, names};
use crate::cli::files::{Input, Output, Replace, STANDARD_STREAM, Target, parent_folder};
use crate::cli::system::{self, Identity};
use crate::cli::terminal::{escaped, is_gzip_mode};

pub struct Destinations<'a> {
    settings: &'a Settings,
    references: Vec<ReferenceFile>,
    /// The outputs that `-f` must not let a later output replace, by their canonical paths.
    earlier_outputs: HashSet<PathBuf>,
    /// The inputs that have not yet been processed successfully. No output may replace them.
    unread_inputs: HashSet<Identity>,
    is_speculative: bool,
}

impl<'a> Destinations<'a> {
    pub fn new(settings: &'a Settings, operands: &[Operand]) -> Self {
        let may_replace = settings.writes_files() && (settings.writing.force || is_gzip_mode());
        let unread_inputs = if may_replace && operands.len() > 1 {
            operands.iter().filter_map(|operand| Identity::of_path(&operand.path)).collect()
        } else {
            HashSet::new()
        };
        Self {
            settings,
            references: ReferenceFile::all(&settings.coding),
            earlier_outputs: HashSet::new(),
            unread_inputs,
            is_speculative: false,
        }
    }

    /// Adds reference files that the options do not name.
    pub fn protect(&mut self, references: Vec<ReferenceFile>) {
        self.references.extend(references);
    }

    /// For a speculative worker, which opens only anonymous files, since nobody can notice those.
    pub fn speculative(settings: &'a Settings) -> Self {
        Self { is_speculative: true, ..Self::new(settings, &[]) }
    }

    /// Whether a speculative output may take this name now.
    pub fn is_available(&self, path: &Path) -> bool {
        match fs::symlink_metadata(path) {
            Ok(file) => {
                self.settings.writing.force
                    && file.is_file()
                    && !self.is_earlier_output(path)
                    && !self.is_unread_input(path)
            }
            Err(error) => error.kind() == ErrorKind::NotFound,
        }
    }

    fn is_earlier_output(&self, path: &Path) -> bool {
        !self.earlier_outputs.is_empty()
            && fs::canonicalize(path).is_ok_and(|real| self.earlier_outputs.contains(&real))
    }

    fn is_unread_input(&self, path: &Path) -> bool {
        !self.unread_inputs.is_empty()
            && Identity::of_path(path).is_some_and(|file| self.unread_inputs.contains(&file))
    }

    /// The role of the first reference file that has changed since the job began.
    pub fn changed_reference_role(&self) -> Option<&'static str> {
        let changed = self.references.iter().find(|reference| reference.has_changed())?;
        Some(changed.role)
    }

    /// The input's role, if it is one of the reference files.
    pub fn reference_role(&self, input: &Input) -> Option<&'static str> {
        let identity = input.identity.as_ref()?;
        let reference = self.references.iter().find(|file| file.identity == *identity)?;
        Some(reference.role)
    }

    /// Opens the output for an input, and returns it with its path.
    pub fn open(
        &self,
        operand: &Operand,
        input: &Input,
        conversion: &Conversion,
    ) -> Result<(PathBuf, Output)> {
        let (path, replace) = self.choose_path(operand, input, conversion)?;
        self.check_not_a_reference(&path)?;
        let protected_input = if self.is_in_place(input, &path) { &None } else { &input.identity };
        let mut target = Target { copy_metadata_from: Some(input), ..self.target(path, replace) };
        target.inputs.extend(protected_input);
        let output = if self.is_speculative {
            Output::create_anonymous(&target)?
        } else {
            Output::create(&target)?
        };
        Ok((target.path, output))
    }

    /// Opens the compressed output for bytes that would have this name as a file.
    pub fn open_generated(&self, original: &Path) -> Result<(PathBuf, Output)> {
        let Settings { format, writing, .. } = self.settings;
        let target = match &writing.output {
            Some(path) => self.target(path.clone(), names::replaceable(true, format.gzip)),
            None if writing.stdout => self.target(STANDARD_STREAM.into(), Replace::Nothing),
            None => {
                let operand = Operand { path: original.to_owned(), depth: None };
                self.target(self.derive_path(&operand, None)?, Replace::Nothing)
            }
        };
        self.check_not_a_reference(&target.path)?;
        let output = Output::create(&target)?;
        Ok((target.path, output))
    }

    /// The target refuses such a file too, but cannot say why it is needed.
    fn check_not_a_reference(&self, path: &Path) -> Result<()> {
        if !self.references.is_empty()
            && path.as_os_str() != STANDARD_STREAM
            && let Some(identity) = Identity::of_path(path)
            && let Some(reference) = self.references.iter().find(|file| file.identity == identity)
        {
            bail!(
                "{}: it is the same file as the {}, which decompressing needs; choose another name",
                escaped(path),
                reference.role
            );
        }
        Ok(())
    }

    /// `replace` says what the output may replace without `-f`.
    fn target(&self, path: PathBuf, replace: Replace) -> Target<'_> {
        Target {
            path,
            replace: if self.settings.writing.force { Replace::Anything } else { replace },
            confirms_changes: !self.settings.writes_compressed(),
            copy_metadata_from: None,
            inputs: self.references.iter().map(|reference| &reference.identity).collect(),
        }
    }

    /// The regular file that has the name of this input's output already, and that will not be replaced.
    pub fn kept_output(&self, operand: &Operand, input: &Input) -> Option<PathBuf> {
        let writing = &self.settings.writing;
        if input.file_metadata().is_none()
            || writing.stdout
            || writing.output.is_some()
            || self.is_speculative
        {
            return None;
        }
        let path = self.derive_path(operand, None).ok()?;
        let is_other_file = fs::symlink_metadata(&path).ok()?.is_file()
            && Identity::of_path(&path) != input.identity;
        let is_kept = !writing.force || self.is_unread_input(&path);
        if is_other_file && is_kept { Some(path) } else { None }
    }

    /// Whether the output is to take its input's place, which only `convert` lets it do.
    pub fn is_in_place(&self, input: &Input, output: &Path) -> bool {
        self.settings.action == Action::Convert
            && self.settings.writing.output.is_none()
            && input.file_metadata().is_some()
            && input.path.as_deref().and_then(Path::file_name) == output.file_name()
            && Identity::of_path(output) == input.identity
    }

    /// Notes that an input's output has been committed.
    pub fn mark_complete(&mut self, input: &Input, output: &Path) {
        if let Some(identity) = &input.identity {
            self.unread_inputs.remove(identity);
        }
        let writing = &self.settings.writing;
        let is_converting = self.settings.action == Action::Convert;
        if writing.force
            && (writing.rm || writing.output_dir.is_some() || is_converting)
            && let Ok(real_path) = fs::canonicalize(output)
        {
            self.earlier_outputs.insert(real_path);
        }
    }

    /// Returns the output's path, and what the output may replace there without `-f`.
    fn choose_path(
        &self,
        operand: &Operand,
        input: &Input,
        conversion: &Conversion,
    ) -> Result<(PathBuf, Replace)> {
        let writing = &self.settings.writing;
        if let Some(path) = &writing.output {
            let replace =
                names::replaceable(self.settings.writes_compressed(), conversion.is_gzip());
            return Ok((path.clone(), replace));
        }
        if input.path.is_none() || writing.stdout {
            return Ok((STANDARD_STREAM.into(), Replace::Nothing));
        }
        let stored_name = conversion.input_header().and_then(|header| header.name.as_deref());
        let path = self.derive_path(operand, stored_name).with_context(|| input.name.clone())?;
        if self.is_in_place(input, &path) {
            return Ok((path, Replace::Anything));
        }
        let is_confirmed = is_gzip_mode() && !writing.force && gzip_compat::confirm_replace(&path)?;
        let may_replace = writing.force || is_confirmed;
        ensure!(
            !(may_replace && self.is_unread_input(&path)),
            "{}: its output would replace {}, an input that has not been read",
            input.name,
            escaped(&path)
        );
        let replace = if is_confirmed { Replace::Anything } else { Replace::Nothing };
        Ok((path, replace))
    }

    /// Names an output after its input, or after the name that a `.gz` file has stored.
    fn derive_path(&self, operand: &Operand, stored_name: Option<&[u8]>) -> Result<PathBuf> {
        let Settings { format, writing, .. } = self.settings;
        let stored_path = stored_name.and_then(|name| names::stored_path(&operand.path, name));
        let mut path = match stored_path {
            _ if self.settings.is_compressing() => format.compressed_name(&operand.path),
            _ if self.settings.action == Action::Convert => format.converted_name(&operand.path),
            Some(stored_path) => stored_path,
            None => format.original_name(&operand.path)?,
        };
        if let Some(root) = &writing.output_dir {
            let depth = operand.depth.unwrap_or(0);
            let folder = mirror_folders(root, parent_folder(&operand.path), depth)
                .with_context(|| format!("cannot make its folder in {}", escaped(root)))?;
            path = folder.join(path.file_name().unwrap_or_default());
        }
        ensure!(
            !self.is_earlier_output(&path),
            "{} is already the output of another input",
            escaped(&path)
        );
        Ok(path)
    }
}

/// Creates the last `depth` folders of `source` under `root`, and returns the innermost.
fn mirror_folders(root: &Path, source: &Path, depth: usize) -> Result<PathBuf> {
    match source.file_name() {
        Some(name) if depth > 0 => {
            let path = mirror_folders(root, parent_folder(source), depth - 1)?.join(name);
            if !path.is_dir() {
                system::create_folder_like(&path, &source.metadata()?)?;
            }
            Ok(path)
        }
        _ => {
            fs::create_dir_all(root)?;
            Ok(root.to_owned())
        }
    }
}
