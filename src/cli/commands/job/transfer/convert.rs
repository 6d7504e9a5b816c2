//! `huff convert` may find its output there already, or rewrite its input in place. These are the rules for both.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff::OldFileId;

use super::Transfer;
use crate::cli::commands::job::codecs::Encoding;
use crate::cli::commands::job::conversion::Conversion;
use crate::cli::commands::job::operands::Operand;
use crate::cli::commands::job::reader::Decoding;
use crate::cli::commands::job::recode;
use crate::cli::commands::job::references::{huf_files_in, info_of};
use crate::cli::files::{Input, parent_folder};
use crate::cli::system;
use crate::cli::terminal::escaped;

impl Transfer<'_> {
    /// Takes a file that has the output's name for the output, if it has the same contents. So `convert`
    /// can be run again, for example with `--rm` added.
    pub(super) fn accept_earlier_conversion(
        &mut self,
        operand: &Operand,
        mut input: Input,
        decoding: &Decoding,
        encoding: &Encoding,
        existing: &Path,
    ) -> Result<()> {
        let decoded = recode::decode(&mut self.reader, &mut input, decoding, io::sink());
        let digest = decoded.map_err(|error| self.reader.explain(error, &input, ""))?;
        let name = escaped(existing);
        let file = File::open(existing).with_context(|| name.clone())?;
        ensure!(
            recode::verify(&mut self.writer, encoding, &file, digest).is_ok(),
            "{}: {name} already exists, and has other contents; remove or rename that first",
            input.name
        );
        self.savings.add_done();
        self.destinations.mark_complete(&input, existing);
        if !self.settings.writing.rm {
            return Ok(());
        }
        let synced =
            system::sync(&file).and_then(|()| system::sync_folder(parent_folder(existing), &file));
        synced.with_context(|| name.clone())?;
        self.remove_input(input, &operand.path)
    }

    pub(super) fn reason_not_to_rewrite(
        &self,
        input: &Input,
        conversion: &Conversion,
    ) -> Option<String> {
        if conversion.is_gzip() && conversion.keeps_format() {
            return Some("it is a gzip file already".to_owned());
        }
        if self.settings.writing.force {
            return None;
        }
        // A file's other names would keep the old bytes, so that it would take more space than before.
        let reason = system::reason_not_to_remove(input.metadata.as_ref()?)?;
        Some(format!("it {reason}; -f rewrites it"))
    }

    /// Whether a new file of this length is to take its input's place.
    pub(super) fn may_replace_input(
        &mut self,
        path: &Path,
        input: &Input,
        conversion: &Conversion,
        new_len: u64,
    ) -> Result<bool> {
        // A patch is rewritten to stand alone, and so grows.
        let is_patch = || info_of(path).is_some_and(|info| info.old_file.is_some());
        if conversion.keeps_format() && new_len >= input.bytes_read() && !is_patch() {
            self.savings.add_unchanged();
            return Ok(false);
        }
        if let Some(patch) = self.needed_files.patch_from_bytes_of(path, input.bytes_read()) {
            self.warn(
                input,
                format_args!(
                    "left as it is: {} is a patch from its compressed bytes",
                    escaped(patch)
                ),
            );
            return Ok(false);
        }
        ensure!(
            input.is_unchanged(path),
            "{}: left as it is: it changed while it was read",
            input.name
        );
        Ok(true)
    }
}

/// For each folder in which a file has been rewritten: its patches, and the old files that they need.
#[derive(Default)]
pub struct NeededFiles(HashMap<PathBuf, Vec<(PathBuf, OldFileId)>>);

impl NeededFiles {
    /// A patch beside this file that was made from its raw bytes, as 1.2 made all. Rewriting would lose it.
    fn patch_from_bytes_of(&mut self, path: &Path, len: u64) -> Option<PathBuf> {
        let folder = parent_folder(path);
        let patches = self.0.entry(folder.to_owned()).or_insert_with(|| patches_in(folder));
        let mut candidates = patches.iter().filter(|(_, old)| old.len == len).peekable();
        candidates.peek()?;
        let mut checksum = flate2::CrcWriter::new(io::sink());
        io::copy(&mut File::open(path).ok()?, &mut checksum).ok()?;
        let (patch, _) = candidates.find(|(_, old)| old.checksum == checksum.crc().sum())?;
        Some(patch.clone())
    }
}

fn patches_in(folder: &Path) -> Vec<(PathBuf, OldFileId)> {
    let mut patches = Vec::new();
    for path in huf_files_in(folder) {
        if let Some(old) = info_of(&path).and_then(|info| info.old_file) {
            patches.push((path, old));
        }
    }
    patches
}
