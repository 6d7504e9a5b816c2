//! This module handles key files: `huff key` writes one, and `--key` reads one.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use huff::{Key, Table};

use super::symbols::{Alphabet, Counter};
use crate::cli::arguments as args;
use crate::cli::files::{Durability, Input, Output, Replace, STANDARD_STREAM, Target};
use crate::cli::system::Identity;
use crate::cli::terminal::{escaped, print_message};

/// This is more than a key with a line for every Unicode character takes.
const MAX_KEY_LEN: u64 = 64 << 20;

fn read_text(path: &Path) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    File::open(path)?.take(MAX_KEY_LEN + 1).read_to_end(&mut text)?;
    ensure!(text.len() as u64 <= MAX_KEY_LEN, "too large for a key file");
    Ok(text)
}

fn print_notes(path: &Path, notes: &[String]) {
    for note in notes {
        print_message(format_args!("{}: {note}", escaped(path)));
    }
}

/// Reads a key, even a faulty one, which still opens the files that were once compressed with it.
pub fn read(path: &Path) -> Result<Key> {
    let text = read_text(path).with_context(|| escaped(path))?;
    Key::parse(&text).with_context(|| escaped(path))
}

/// Reads a key, refuses a faulty one, and prints what the parser has noted.
pub fn read_for_compressing(path: &Path, quiet: bool) -> Result<Key> {
    let key = read(path)?;
    if key.for_old_files_only() {
        bail!("{}: {}", escaped(path), key.notes().join("; "));
    }
    if !quiet {
        print_notes(path, key.notes());
    }
    Ok(key)
}

/// Reads a table that a person has typed, and prints what the parser has noted.
pub fn read_table(path: &Path, parse: fn(&[u8]) -> huff::Result<Table>) -> Result<Table> {
    let text = read_text(path).with_context(|| escaped(path))?;
    let table = parse(&text).with_context(|| escaped(path))?;
    print_notes(path, table.notes());
    Ok(table)
}

/// Runs `huff key`.
pub fn write(args: &args::Key) -> Result<()> {
    let (key, samples) = count_samples(args)?;
    let replace = if args.force {
        Replace::Anything
    } else {
        Replace::Only(|[path, _]| is_generated_or_empty(path), "is no key file that huff wrote")
    };
    let path = args.output.clone().unwrap_or_else(|| STANDARD_STREAM.into());
    let replaced = existing_key(&path);
    let mut output = Output::create(&Target {
        path,
        replace,
        confirms_changes: false,
        copy_metadata_from: None,
        inputs: samples.iter().collect(),
    })?;
    let name = output.name.clone();
    output.write_all(key.to_string().as_bytes()).with_context(|| name.clone())?;
    output.finish(None, Durability::Cached)?;
    if replaced.is_some_and(|replaced| replaced != key) {
        print_message(format_args!(
            "{name}: replaced another key; files that were compressed with that one do not open with this one"
        ));
    }
    Ok(())
}

/// Returns the key for the samples, and the files that they were read from.
fn count_samples(args: &args::Key) -> Result<(Key, Vec<Identity>)> {
    let standard_input = [PathBuf::from(STANDARD_STREAM)];
    let paths = if args.samples.is_empty() { &standard_input[..] } else { &args.samples };
    let mut counter = Counter::new(Alphabet::new(args.chars));
    let mut identities = Vec::new();
    for path in paths {
        let mut input = Input::open(path)?;
        input.announce_waiting();
        counter.add(&mut input).with_context(|| input.name.clone())?;
        if let Some(identity) = input.identity {
            identities.push(identity);
        }
    }
    let key = Key::new(counter.frequencies()?)?;
    ensure!(key.frequencies().total() > 0, "the samples are empty, so there is nothing to count");
    Ok((key, identities))
}

/// The key that an output of this name would replace.
fn existing_key(path: &Path) -> Option<Key> {
    if path.as_os_str() == STANDARD_STREAM || !path.is_file() {
        return None;
    }
    read(path).ok()
}

/// Whether the file is empty, or is exactly as `huff key` writes it, with or without escapes.
fn is_generated_or_empty(path: &Path) -> bool {
    let Ok(text) = read_text(path) else { return false };
    if text.is_empty() {
        return true;
    }
    let Ok(key) = Key::parse(&text) else { return false };
    let lines = key.frequencies().iter().map(|(symbol, count)| format!("{symbol}\t{count}\n"));
    let unescaped = String::from_iter(lines);
    text == key.to_string().as_bytes() || text == unescaped.as_bytes()
}
