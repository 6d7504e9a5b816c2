//! `huff train`: from samples to a dictionary.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use huff::{Dictionary, Error};

use super::operands::regular_files;
use super::sources::read_dictionary;
use crate::cli::arguments as args;
use crate::cli::files::{Input, Output, Replace, STANDARD, Target};
use crate::cli::system::Identity;
use crate::cli::terminal::{say, shown};

/// A dictionary serves no longer block.
const LONGEST_SAMPLE: u64 = 64 << 10;

/// More takes longer, and teaches a text of at most 1 MiB nothing new.
const MOST_BYTES: usize = 64 << 20;

pub fn write(args: &args::Train) -> Result<()> {
    let paths = files_in(&args.samples, Identity::of_path(&args.output))?;
    let (mut samples, mut identities, mut len) = (Vec::new(), Vec::new(), 0);
    for path in paths {
        let mut input = Input::open(&path)?;
        input.announce_waiting();
        let mut reader = BufReader::new(&mut input);
        while len < MOST_BYTES {
            let (mut sample, mut limited) = (Vec::new(), (&mut reader).take(LONGEST_SAMPLE));
            let read = if args.lines {
                limited.read_until(b'\n', &mut sample)
            } else {
                limited.read_to_end(&mut sample)
            };
            let read = read.with_context(|| shown(&path))?;
            samples.push(sample);
            len += read;
            if read == 0 || !args.lines {
                break;
            }
        }
        identities.extend(input.identity);
    }
    if len >= MOST_BYTES {
        say(format_args!("learning from the first {} MiB of the samples", MOST_BYTES >> 20));
    }
    let dictionary = Dictionary::train(&samples, args.size).map_err(|error| match error {
        Error::TooFewSamples if !args.lines => anyhow!("{error}; --lines takes each line as one"),
        _ => error.into(),
    })?;

    let replace = match args.force {
        true => Replace::Anything,
        false => {
            Replace::Only(|[path, _]| is_ours_or_empty(path), "is no dictionary that huff wrote")
        }
    };
    let (path, inputs) = (args.output.clone(), identities.iter().collect());
    let mut output =
        Output::create(&Target { path, replace, guards_contents: true, heir_of: None, inputs })?;
    ensure!(
        args.force || !output.is_terminal(),
        "a dictionary is not written to a terminal; -f forces it"
    );
    output.write_all(dictionary.as_bytes()).with_context(|| output.name.clone())?;
    output.finish(None, false)
}

/// The files that are named, and the regular ones in the folders, but for an earlier dictionary there.
fn files_in(names: &[PathBuf], output: Option<Identity>) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::from_iter(names.is_empty().then(|| STANDARD.into()));
    let is_earlier = |path: &Path| {
        output.is_some() && Identity::of_path(path) == output && is_ours_or_empty(path)
    };
    for name in names {
        if !name.is_dir() {
            paths.push(name.clone());
            continue;
        }
        for entry in regular_files(name) {
            paths.extend(Some(entry?.into_path()).filter(|path| !is_earlier(path)));
        }
    }
    Ok(paths)
}

fn is_ours_or_empty(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.len() == 0) || read_dictionary(path).is_ok()
}
