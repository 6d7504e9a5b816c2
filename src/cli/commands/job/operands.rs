//! From the names on the command line to the files to work on.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use walkdir::{DirEntry, WalkDir};

use super::outcome::Outcome;
use super::settings::{Action, Settings};
use crate::cli::files::STANDARD;
use crate::cli::system::{self, Identity, Standard};
use crate::cli::terminal::{Name, escaped, print_error, print_message};

#[derive(Clone)]
pub struct Operand {
    pub path: PathBuf,
    /// For a file that `-r` found: how many of the folders around it `--output-dir` mirrors.
    pub depth: Option<usize>,
}

/// The inputs, and whether every folder could be read.
pub fn gather(names: &[PathBuf], recursive: bool, settings: &Settings) -> (Vec<Operand>, Outcome) {
    let named = |path: PathBuf| Operand { path, depth: None };
    if names.is_empty() {
        return (vec![named(STANDARD.into())], Outcome::Success);
    }
    let (mut operands, mut outcome) = (Vec::new(), Outcome::Success);
    for name in names {
        if recursive && name.is_dir() {
            outcome = outcome.max(walk(name, settings, &mut operands));
        } else if Name::is_gzips() && settings.action != Action::Compress {
            operands.push(named(settings.format.completed_name(name)));
        } else {
            operands.push(named(name.clone()));
        }
    }
    (operands, outcome)
}

/// Fails if standard output is appended to one of the inputs, which the first output would spoil.
/// After `>` the shell has emptied that one, so the others can still be done.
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

/// Those in a folder at any depth, in order. Links are not followed.
pub fn regular_files(folder: &Path) -> impl Iterator<Item = Result<DirEntry>> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
    let explain = |error: walkdir::Error| {
        let name = escaped(error.path().unwrap_or(folder));
        error.into_io_error().map_or(anyhow!("cannot be read"), Into::into).context(name)
    };
    let is_kept = |entry: &walkdir::Result<DirEntry>| {
        entry.as_ref().map_or(true, |it| it.file_type().is_file())
    };
    entries.filter(is_kept).map(move |entry| entry.map_err(explain))
}

/// Adds the regular files that the action applies to.
fn walk(folder: &Path, settings: &Settings, operands: &mut Vec<Operand>) -> Outcome {
    let (before, mut outcome) = (operands.len(), Outcome::Success);
    // `.` and `..` have no name to mirror.
    let nameless = usize::from(folder.file_name().is_none());
    for entry in regular_files(folder) {
        match entry {
            Ok(entry) if is_wanted(entry.path(), settings) => {
                let depth = Some(entry.depth() - nameless);
                operands.push(Operand { path: entry.into_path(), depth });
            }
            Ok(_) => {}
            Err(error) => {
                print_error(&error);
                outcome = Outcome::Failure;
            }
        }
    }
    if operands.len() == before && outcome == Outcome::Success && !settings.coding.quiet {
        print_message(format_args!("{}: nothing to do: {}", escaped(folder), lack(settings)));
    }
    outcome
}

fn is_wanted(path: &Path, Settings { action, format, .. }: &Settings) -> bool {
    match action {
        Action::Compress => !format.looks_compressed(path, format.gzip),
        Action::Decompress(_) => format.looks_compressed(path, format.gzip),
        Action::Test | Action::List { .. } => format.looks_compressed(path, true),
    }
}

fn lack(Settings { action, format, .. }: &Settings) -> String {
    match action {
        Action::Compress => "it has no file that is not compressed".to_owned(),
        Action::Decompress(_) if !format.gzip => {
            format!("it has no *{} file; --gzip takes *.gz too", escaped(format.suffix()))
        }
        _ => "it has no compressed file".to_owned(),
    }
}
