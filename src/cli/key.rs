//! Key files: `huff key` writes one, and `--key` reads one.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff::Key;

use super::args;
use super::input::{Input, STANDARD};
use super::message::shown;
use super::output::{Output, Replace};
use super::symbols::{Alphabet, Counter};

/// More than a line for every Unicode character takes.
const MAX_KEY_LEN: u64 = 64 << 20;

pub fn read(path: &Path) -> Result<Key> {
    let read = || {
        let mut text = Vec::new();
        File::open(path)?.take(MAX_KEY_LEN + 1).read_to_end(&mut text)?;
        ensure!(text.len() as u64 <= MAX_KEY_LEN, "too large for a key file");
        Ok(Key::parse(&text)?)
    };
    read().with_context(|| shown(path))
}

pub fn write(args: &args::Key) -> Result<()> {
    let standard = [PathBuf::from(STANDARD)];
    let (mut counter, mut samples) = (Counter::new(Alphabet::new(args.chars)), Vec::new());
    for path in if args.samples.is_empty() { &standard[..] } else { &args.samples } {
        let mut input = Input::open(path)?;
        counter.add(&mut input).with_context(|| input.name.clone())?;
        samples.push(input.metadata);
    }
    let key = Key::new(counter.frequencies()?)?;
    ensure!(key.frequencies().total() > 0, "the samples are empty, so there is nothing to count");

    let replace = match args.force {
        true => Replace::Anything,
        false => Replace::Only(is_key_or_empty, "is no key file"),
    };
    let path = args.output.as_ref().unwrap_or(&standard[0]);
    let mut output = Output::create(path, replace, &Vec::from_iter(&samples))?;
    output.file.write_all(key.to_string().as_bytes()).with_context(|| output.name.clone())?;
    output.finish(None, false)
}

fn is_key_or_empty(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "key")
        || path.metadata().is_ok_and(|file| file.len() == 0)
        || read(path).is_ok()
}
