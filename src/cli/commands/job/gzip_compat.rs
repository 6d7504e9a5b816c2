//! What huff does otherwise under the names `gzip`, `gunzip` and `zcat`.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::time::SystemTime;

use anyhow::{Result, bail, ensure};

use super::info::{Entry, Listing};
use super::outcome::Warning;
use super::settings::{Action, Settings};
use crate::cli::files::STANDARD;
use crate::cli::system;
use crate::cli::terminal::{confirm, escaped, print_message};

/// Whether gzip would work on this file. It removes its inputs, so it leaves odd ones alone.
pub fn takes(path: &Path, settings: &Settings) -> Result<bool> {
    let file = fs::metadata(path).ok().filter(|_| path.as_os_str() != STANDARD);
    let Some(file) = file else { return Ok(true) };
    let (name, is_forced) = (escaped(path), settings.writing.force);
    let ignored = |reason: &str| Warning(format!("{name}: {reason} -- ignored"));
    ensure!(!file.is_dir(), ignored("is a directory"));
    if !settings.writes_files() {
        return Ok(true);
    }
    ensure!(is_forced || !path.is_symlink(), "{name}: is a symbolic link; -f follows it");
    ensure!(file.is_file(), ignored("is not a regular file"));
    if let Some(oddity) = system::oddity(&file).filter(|_| !is_forced) {
        bail!(ignored(oddity));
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

/// Whether an output that is in the way may go. gzip asks at a terminal, and otherwise warns.
pub fn may_replace(path: &Path) -> Result<bool> {
    if fs::symlink_metadata(path).is_err() {
        return Ok(false);
    }
    let name = escaped(path);
    let is_agreed = system::is_typed_by_a_person()
        && confirm(format_args!("{name} already exists; replace it?"));
    ensure!(is_agreed, Warning(format!("{name} already exists; not overwritten")));
    Ok(true)
}

/// Prints gzip's columns, which scripts pick apart.
pub fn list(listing: &Listing, settings: &Settings, out: &mut dyn Write) -> io::Result<()> {
    const DETAILS_HEADING: &str = "method  crc     date  time  ";
    let entries = listing.entries();
    let is_framed = !settings.coding.quiet;
    let has_details = is_framed && settings.coding.verbose;
    let heading = if has_details { DETAILS_HEADING } else { "" };
    if !entries.is_empty() && is_framed {
        let sizes = format!("{:>19} {:>19}", "compressed", "uncompressed");
        writeln!(out, "{heading}{sizes}  ratio uncompressed_name")?;
    }
    for entry in entries {
        let details = if has_details { details(entry) } else { String::new() };
        let name = match settings.format.original_name(&entry.path) {
            Ok(name) => escaped(name),
            Err(_) if entry.path.as_os_str() == STANDARD => "stdout".to_owned(),
            Err(_) => escaped(&entry.path),
        };
        writeln!(out, "{details}{} {name}", sizes(entry.compressed, entry.original))?;
    }
    if entries.len() > 1 && is_framed {
        let compressed = entries.iter().map(|entry| entry.compressed).sum();
        let original = entries.iter().map(|entry| entry.original).sum();
        writeln!(out, "{}{} (totals)", " ".repeat(heading.len()), sizes(compressed, original))?;
    }
    Ok(())
}

fn sizes(compressed: u64, original: u64) -> String {
    let saved = if original == 0 { 0.0 } else { 1.0 - compressed as f64 / original as f64 };
    format!("{compressed:>19} {original:>19} {:>5.1}%", 100.0 * saved)
}

/// The columns that `-v` adds. `zforce` takes a file for gzip's if they start with `defl`.
fn details(entry: &Entry) -> String {
    let time = system::local_time(entry.modified.unwrap_or_else(SystemTime::now));
    let time = time.as_deref().unwrap_or("??? ?? ??:??");
    match entry.crc32 {
        Some(crc32) => format!("defla {crc32:08x} {time} "),
        None => format!("huff  ???????? {time} "),
    }
}
