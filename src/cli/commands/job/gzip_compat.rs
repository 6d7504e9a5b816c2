//! This module has the rules of gzip mode, in which huff runs as `gzip`, `gunzip` or `zcat`.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::time::SystemTime;

use anyhow::{Result, bail, ensure};

use super::info::{Entry, Listing};
use super::settings::{Action, Settings};
use crate::cli::commands::outcome::Warning;
use crate::cli::files::STANDARD_STREAM;
use crate::cli::system;
use crate::cli::terminal::{confirm, escaped, print_message};

/// Whether gzip would work on this file. gzip removes its inputs, so it skips unusual ones.
pub fn accepts(path: &Path, settings: &Settings) -> Result<bool> {
    if path.as_os_str() == STANDARD_STREAM {
        return Ok(true);
    }
    // Opening the file will report the error.
    let Ok(file) = fs::metadata(path) else { return Ok(true) };
    let name = escaped(path);
    let is_forced = settings.writing.force;
    let ignored = |reason: &str| Warning(format!("{name}: {reason} -- ignored"));
    ensure!(!file.is_dir(), ignored("is a directory"));
    if !settings.writes_files() {
        return Ok(true);
    }
    ensure!(is_forced || !path.is_symlink(), "{name}: is a symbolic link; -f follows it");
    ensure!(file.is_file(), ignored("is not a regular file"));
    if !is_forced && let Some(reason) = system::reason_not_to_remove(&file) {
        bail!(ignored(reason));
    }
    let looks_compressed = settings.format.original_name(path).is_ok();
    match (&settings.action, looks_compressed) {
        (Action::Compress, true) if !is_forced => {
            if !settings.coding.quiet {
                print_message(format_args!(
                    "{name} already has a compressed file's suffix -- unchanged"
                ));
            }
            Ok(false)
        }
        (Action::Decompress(_), false) if settings.coding.quiet => Ok(false),
        (Action::Decompress(_), false) => bail!(ignored("unknown suffix")),
        _ => Ok(true),
    }
}

/// Whether a file exists and the user agrees to replace it. Like gzip, this asks at a terminal,
/// and fails with a warning elsewhere.
pub fn confirm_replace(path: &Path) -> Result<bool> {
    if fs::symlink_metadata(path).is_err() {
        return Ok(false);
    }
    let name = escaped(path);
    let is_confirmed =
        system::is_interactive() && confirm(format_args!("{name} already exists; replace it?"));
    ensure!(is_confirmed, Warning(format!("{name} already exists; not overwritten")));
    Ok(true)
}

/// Prints gzip's columns, which scripts parse.
pub fn list(listing: &Listing, settings: &Settings, out: &mut dyn Write) -> io::Result<()> {
    const DETAILS_HEADING: &str = "method  crc     date  time  ";
    let entries = listing.entries();
    let has_heading_and_totals = !settings.coding.quiet;
    let has_details = has_heading_and_totals && settings.coding.verbose;
    let heading = if has_details { DETAILS_HEADING } else { "" };
    if !entries.is_empty() && has_heading_and_totals {
        let sizes = format!("{:>19} {:>19}", "compressed", "uncompressed");
        writeln!(out, "{heading}{sizes}  ratio uncompressed_name")?;
    }
    for entry in entries {
        let details = if has_details { detail_columns(entry) } else { String::new() };
        let name = match settings.format.original_name(&entry.path) {
            Ok(name) => escaped(name),
            Err(_) if entry.path.as_os_str() == STANDARD_STREAM => "stdout".to_owned(),
            Err(_) => escaped(&entry.path),
        };
        writeln!(out, "{details}{} {name}", size_columns(entry.compressed, entry.original))?;
    }
    if entries.len() > 1 && has_heading_and_totals {
        let compressed = entries.iter().map(|entry| entry.compressed).sum();
        let original = entries.iter().map(|entry| entry.original).sum();
        writeln!(
            out,
            "{}{} (totals)",
            " ".repeat(heading.len()),
            size_columns(compressed, original)
        )?;
    }
    Ok(())
}

fn size_columns(compressed: u64, original: u64) -> String {
    let saved = if original == 0 { 0.0 } else { 1.0 - compressed as f64 / original as f64 };
    format!("{compressed:>19} {original:>19} {:>5.1}%", 100.0 * saved)
}

/// The columns that `-v` adds. `zforce` takes a file for gzip's if they start with `defl`.
fn detail_columns(entry: &Entry) -> String {
    let time = system::local_time(entry.modified.unwrap_or_else(SystemTime::now));
    let time = time.as_deref().unwrap_or("??? ?? ??:??");
    match entry.crc32 {
        Some(crc32) => format!("defla {crc32:08x} {time} "),
        None => format!("huff  ???????? {time} "),
    }
}
