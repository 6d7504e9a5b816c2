//! This module expands the names on the command line into the files to work on.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::settings::{Action, Settings};
use crate::cli::commands::Outcome;
use crate::cli::files::formats::{self, FileFormat};
use crate::cli::files::{Order, STANDARD_STREAM, regular_files};
use crate::cli::system::{self, Identity, Standard};
use crate::cli::terminal::{escaped, is_gzip_mode, print_message};

/// One input of a job.
#[derive(Clone)]
pub struct Operand {
    pub path: PathBuf,
    /// For a file that `-r` found: how many of its parent folders `--output-dir` mirrors.
    pub depth: Option<usize>,
}

impl Operand {
    fn named(path: PathBuf) -> Self {
        Self { path, depth: None }
    }
}

/// Returns the inputs, and a failure if a folder could not be read. `report` is told why.
pub fn gather(
    names: &[PathBuf],
    recursive: bool,
    settings: &Settings,
    report: &dyn Fn(&anyhow::Error),
) -> (Vec<Operand>, Outcome) {
    if names.is_empty() {
        return (vec![Operand::named(STANDARD_STREAM.into())], Outcome::Success);
    }
    let mut operands = Vec::new();
    let mut outcome = Outcome::Success;
    for name in names {
        if recursive && name.is_dir() {
            outcome = outcome.max(walk(name, settings, report, &mut operands));
        } else if is_gzip_mode() && !settings.is_compressing() {
            operands.push(Operand::named(settings.format.completed_name(name)));
        } else {
            operands.push(Operand::named(name.clone()));
        }
    }
    (operands, outcome)
}

/// Fails if standard output is appended to one of the inputs, which the first output would corrupt.
/// After `>` the shell has already emptied that input, so the others can still be processed.
pub fn check_not_standard_output(operands: &[Operand]) -> Result<()> {
    let Ok(output) = system::standard(Standard::Output) else { return Ok(()) };
    if !output.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
        return Ok(());
    }
    let Some(identity) = Identity::of_file(&output) else { return Ok(()) };
    for operand in operands {
        let is_output = Identity::of_path(&operand.path).as_ref() == Some(&identity);
        ensure!(!is_output, "{}: input and output are the same file", escaped(&operand.path));
    }
    Ok(())
}

/// Adds the folder's regular files that the action applies to.
fn walk(
    folder: &Path,
    settings: &Settings,
    report: &dyn Fn(&anyhow::Error),
    operands: &mut Vec<Operand>,
) -> Outcome {
    let count_before = operands.len();
    let mut outcome = Outcome::Success;
    // `.` and `..` have no name to mirror.
    let unnamed_levels = usize::from(folder.file_name().is_none());
    let order = if settings.reads_all_formats { Order::Natural } else { Order::Bytes };
    for entry in regular_files(folder, order) {
        match entry {
            Ok(entry) if is_wanted(entry.path(), settings) => {
                let depth = Some(entry.depth() - unnamed_levels);
                operands.push(Operand { path: entry.into_path(), depth });
            }
            Ok(_) => {}
            Err(error) => {
                report(&error);
                outcome = Outcome::Failure;
            }
        }
    }
    // To print or search no file at all is no sign of a mistake.
    let takes_every_file = settings.reads_all_formats && settings.action != Action::Convert;
    let has_nothing_to_do = operands.len() == count_before && outcome == Outcome::Success;
    if has_nothing_to_do && !takes_every_file && !settings.coding.quiet {
        let reason = why_nothing_matched(settings);
        print_message(format_args!("{}: nothing to do: {reason}", escaped(folder)));
    }
    outcome
}

fn is_wanted(path: &Path, settings: &Settings) -> bool {
    let format = &settings.format;
    match settings.action {
        Action::Convert => FileFormat::from_name(path)
            .is_some_and(|named| named.is_readable() && !(format.gzip && *named == formats::GZIP)),
        _ if settings.reads_all_formats => true,
        Action::Compress => !format.looks_compressed(path),
        Action::Decompress(_) => format.looks_compressed(path),
        Action::Test | Action::List { .. } | Action::ListColumns { .. } => {
            format.looks_compressed_in_either_format(path)
        }
    }
}

fn why_nothing_matched(settings: &Settings) -> String {
    let format = &settings.format;
    match settings.action {
        Action::Convert => "it has no compressed file to convert".to_owned(),
        Action::Compress => "it has no file that is not compressed".to_owned(),
        Action::Decompress(_) if !format.gzip => {
            format!("it has no *{} file; --gzip takes *.gz too", escaped(format.suffix()))
        }
        _ => "it has no compressed file".to_owned(),
    }
}
