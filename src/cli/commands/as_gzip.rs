//! What huff does otherwise under the names `gzip`, `gunzip` and `zcat`.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::info::Listing;
use super::outcome::Warning;
use super::settings::{Action, Settings};
use crate::cli::files::STANDARD;
use crate::cli::system;
use crate::cli::terminal::{agrees, say, shown};

/// Whether gzip would work on this file. It removes its inputs, so it leaves odd ones alone.
pub fn takes(path: &Path, settings: &Settings) -> Result<bool> {
    let file = fs::metadata(path).ok().filter(|_| path.as_os_str() != STANDARD);
    let Some(file) = file else { return Ok(true) };
    let (name, is_forced) = (shown(path), settings.writing.force);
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
                say(format_args!("{name} already has a compressed file's suffix -- unchanged"));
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
    let name = shown(path);
    let is_agreed = system::is_typed_by_a_person()
        && agrees(format_args!("{name} already exists; replace it?"));
    ensure!(is_agreed, Warning(format!("{name} already exists; not overwritten")));
    Ok(true)
}

/// Prints gzip's columns, which scripts pick apart.
pub fn list(listing: &Listing, settings: &Settings, out: &mut dyn Write) -> io::Result<()> {
    let (count, is_framed) = (listing.sizes().len(), !settings.coding.quiet);
    if count > 0 && is_framed {
        writeln!(out, "{:>19} {:>19}  ratio uncompressed_name", "compressed", "uncompressed")?;
    }
    let mut row = |compressed: u64, original: u64, name: &str| {
        let saved = if original == 0 { 0.0 } else { 1.0 - compressed as f64 / original as f64 };
        writeln!(out, "{compressed:>19} {original:>19} {:>5.1}% {name}", 100.0 * saved)
    };
    let (mut all_compressed, mut all_original) = (0, 0);
    for (path, compressed, original) in listing.sizes() {
        let name = settings.format.original_name(path).unwrap_or_else(|_| path.to_owned());
        row(compressed, original, &shown(name))?;
        all_compressed += compressed;
        all_original += original;
    }
    if count > 1 && is_framed { row(all_compressed, all_original, "(totals)") } else { Ok(()) }
}
