//! This module handles dictionaries: `huff train` learns one from samples, and `-D` reads one.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use anyhow::{Context, Result, anyhow, ensure};
use huff::{Dictionary, Error};

use crate::cli::arguments as args;
use crate::cli::files::{
    Durability, Input, Order, Output, Replace, STANDARD_STREAM, Target, regular_files,
};
use crate::cli::system::Identity;
use crate::cli::terminal::progress::{self, Progress, Show};
use crate::cli::terminal::{escaped, print_message};

/// No longer block uses a dictionary.
const MAX_SAMPLE_LEN: u64 = 64 << 10;

/// More samples would take longer, and add nothing to a dictionary of at most 1 MiB.
const MAX_TOTAL_LEN: usize = 64 << 20;

/// Each sample has about 100 bytes of overhead, so short lines need a limit of their own.
const MAX_SAMPLES: usize = 2 << 20;

/// This is more than the longest text and its code tables take.
const MAX_DICTIONARY_LEN: u64 = 2 * Dictionary::MAX_TEXT_LEN as u64;

/// All samples, concatenated, with the position at which each ends.
#[derive(Default)]
struct Samples {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Samples {
    fn is_full(&self) -> bool {
        self.bytes.len() >= MAX_TOTAL_LEN || self.ends.len() >= MAX_SAMPLES
    }

    fn add_lines(&mut self, input: impl Read) -> io::Result<()> {
        let mut input = BufReader::new(input);
        while !self.is_full() {
            let len = (&mut input).take(MAX_SAMPLE_LEN).read_until(b'\n', &mut self.bytes)?;
            if len == 0 {
                break;
            }
            self.ends.push(self.bytes.len());
        }
        Ok(())
    }

    fn add_file(&mut self, input: impl Read) -> io::Result<()> {
        if !self.is_full() {
            input.take(MAX_SAMPLE_LEN).read_to_end(&mut self.bytes)?;
            self.ends.push(self.bytes.len());
        }
        Ok(())
    }

    fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let starts = [0].iter().chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.bytes[start..end])
    }
}

pub fn read_dictionary(path: &Path) -> Result<Dictionary> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_DICTIONARY_LEN).read_to_end(&mut bytes)?;
        anyhow::Ok(Dictionary::from_bytes(&bytes)?)
    };
    read().with_context(|| format!("dictionary {}", escaped(path)))
}

/// Runs `huff train`.
pub fn write(args: &args::Train) -> Result<()> {
    let (samples, sample_files) = read_samples(args)?;
    let dictionary = learn(&samples, args)?;
    save(&dictionary, &sample_files, args)
}

/// Returns the samples, and the files that they were read from.
fn read_samples(args: &args::Train) -> Result<(Samples, Vec<Identity>)> {
    let mut samples = Samples::default();
    let mut identities = Vec::new();
    for path in sample_paths(&args.samples, Identity::of_path(&args.output))? {
        let mut input = Input::open(&path)?;
        input.announce_waiting();
        let added =
            if args.lines { samples.add_lines(&mut input) } else { samples.add_file(&mut input) };
        added.with_context(|| input.name.clone())?;
        if let Some(identity) = input.identity {
            identities.push(identity);
        }
    }
    if samples.is_full() && !args.quiet {
        let count = samples.ends.len();
        let mebibytes = samples.bytes.len() >> 20;
        print_message(format_args!(
            "learning from the first {count} samples, which have {mebibytes} MiB"
        ));
    }
    Ok((samples, identities))
}

fn learn(samples: &Samples, args: &args::Train) -> Result<Dictionary> {
    let len = samples.bytes.len() as u64;
    progress::DONE_AFTER_INPUT.store(len, Ordering::Relaxed);
    let _bar = Progress::start(Show::from_options(args.progress, args.quiet), move || Some(len));
    let on_progress =
        |share| progress::done().store((share * len as f64) as u64, Ordering::Relaxed);
    let trained = Dictionary::train_with_progress(samples.iter(), args.size, on_progress);
    trained.map_err(|error| match error {
        Error::TooFewSamples if !args.lines => anyhow!("{error}; --lines takes each line as one"),
        _ => error.into(),
    })
}

fn save(dictionary: &Dictionary, sample_files: &[Identity], args: &args::Train) -> Result<()> {
    let replaced = existing_dictionary(&args.output);
    let replace = if args.force {
        Replace::Anything
    } else {
        Replace::Only(|[path, _]| is_dictionary_or_empty(path), "is no dictionary that huff wrote")
    };
    let mut output = Output::create(&Target {
        path: args.output.clone(),
        replace,
        confirms_changes: true,
        copy_metadata_from: None,
        inputs: sample_files.iter().collect(),
    })?;
    ensure!(
        args.force || !output.is_terminal(),
        "a dictionary is not written to a terminal; -f forces it"
    );
    let name = output.name.clone();
    output.write_all(dictionary.as_bytes()).with_context(|| name.clone())?;
    output.finish(None, Durability::Cached)?;
    if let Some(replaced) = replaced
        && replaced.as_bytes() != dictionary.as_bytes()
        && !args.quiet
    {
        let id = replaced.id();
        print_message(format_args!(
            "{name}: replaced dictionary {id:06x}; files that were compressed with that one do not open with this one"
        ));
    }
    Ok(())
}

/// The dictionary that an output of this name would replace.
fn existing_dictionary(path: &Path) -> Option<Dictionary> {
    if path.as_os_str() == STANDARD_STREAM || !path.is_file() {
        return None;
    }
    read_dictionary(path).ok()
}

/// The named files, and the regular files in the named folders. A dictionary in such a folder that
/// the output will replace is no sample.
fn sample_paths(names: &[PathBuf], output: Option<Identity>) -> Result<Vec<PathBuf>> {
    if names.is_empty() {
        return Ok(vec![STANDARD_STREAM.into()]);
    }
    let is_earlier_output = |path: &Path| {
        output.is_some() && Identity::of_path(path) == output && is_dictionary_or_empty(path)
    };
    let mut paths = Vec::new();
    for name in names {
        if !name.is_dir() {
            paths.push(name.clone());
            continue;
        }
        for entry in regular_files(name, Order::Bytes) {
            let path = entry?.into_path();
            if !is_earlier_output(&path) {
                paths.push(path);
            }
        }
    }
    Ok(paths)
}

fn is_dictionary_or_empty(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.len() == 0) || read_dictionary(path).is_ok()
}
