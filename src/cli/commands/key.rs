//! Key files: `huff key` writes one, and `--key` reads one.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use huff::{Key, Table};

use super::symbols::{Alphabet, Counter};
use crate::cli::arguments as args;
use crate::cli::files::{Input, Output, Replace, STANDARD, Target};
use crate::cli::terminal::{escaped, print_message};

/// More than a line for every Unicode character takes.
const MAX_KEY_LEN: u64 = 64 << 20;

fn text_of(path: &Path) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    File::open(path)?.take(MAX_KEY_LEN + 1).read_to_end(&mut text)?;
    ensure!(text.len() as u64 <= MAX_KEY_LEN, "too large for a key file");
    Ok(text)
}

fn tell(path: &Path, notes: &[String]) {
    notes.iter().for_each(|note| print_message(format_args!("{}: {note}", escaped(path))));
}

/// A faulty table may still open the files that were once compressed with it.
pub fn read(path: &Path, is_for_new_work: bool, quiet: bool) -> Result<Key> {
    let key =
        text_of(path).and_then(|text| Ok(Key::parse(&text)?)).with_context(|| escaped(path))?;
    if is_for_new_work && key.for_old_files_only() {
        bail!("{}: {}", escaped(path), key.notes().join("; "));
    }
    if is_for_new_work && !quiet {
        tell(path, key.notes());
    }
    Ok(key)
}

pub fn read_table(path: &Path, parse: fn(&[u8]) -> huff::Result<Table>) -> Result<Table> {
    let table = text_of(path).and_then(|text| Ok(parse(&text)?)).with_context(|| escaped(path))?;
    tell(path, table.notes());
    Ok(table)
}

pub fn write(args: &args::Key) -> Result<()> {
    let standard = [PathBuf::from(STANDARD)];
    let (mut counter, mut samples) = (Counter::new(Alphabet::new(args.chars)), Vec::new());
    for path in if args.samples.is_empty() { &standard[..] } else { &args.samples } {
        let mut input = Input::open(path)?;
        input.announce_waiting();
        counter.add(&mut input).with_context(|| input.name.clone())?;
        samples.extend(input.identity);
    }
    let key = Key::new(counter.frequencies()?)?;
    ensure!(key.frequencies().total() > 0, "the samples are empty, so there is nothing to count");

    let replace = match args.force {
        true => Replace::Anything,
        false => {
            Replace::Only(|[path, _]| is_ours_or_empty(path), "is no key file that huff wrote")
        }
    };
    let path = args.output.as_ref().unwrap_or(&standard[0]).clone();
    let earlier = earlier_key(&path);
    let target = Target {
        path,
        replace,
        guards_contents: false,
        copy_metadata_from: None,
        inputs: samples.iter().collect(),
    };
    let mut output = Output::create(&target)?;
    output.write_all(key.to_string().as_bytes()).with_context(|| output.name.clone())?;
    let name = output.name.clone();
    output.finish(None, false)?;
    if earlier.is_some_and(|earlier| earlier != key) {
        print_message(format_args!(
            "{name}: replaced another key; files that were compressed with that one do not open with this one"
        ));
    }
    Ok(())
}

/// The one that an output of this name would replace.
fn earlier_key(path: &Path) -> Option<Key> {
    if path.as_os_str() == STANDARD || !path.is_file() {
        return None;
    }
    Key::parse(&text_of(path).ok()?).ok()
}

/// Whether it has exactly the form that `huff key` writes, or wrote before it escaped any symbols.
fn is_ours_or_empty(path: &Path) -> bool {
    let Ok(text) = text_of(path) else { return false };
    text.is_empty()
        || Key::parse(&text).is_ok_and(|key| {
            let unescaped = String::from_iter(
                key.frequencies().iter().map(|(symbol, count)| format!("{symbol}\t{count}\n")),
            );
            [key.to_string(), unescaped].iter().any(|written| written.as_bytes() == text)
        })
}
