//! `huff train`: from samples to a dictionary.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use anyhow::{Context, Result, anyhow, ensure};
use huff::{Dictionary, Error};

use super::operands::regular_files;
use super::sources::read_dictionary;
use crate::cli::arguments as args;
use crate::cli::files::{Input, Output, Replace, STANDARD, Target};
use crate::cli::system::Identity;
use crate::cli::terminal::print_message;
use crate::cli::terminal::progress::{self, Progress, Show};

/// A dictionary serves no longer block.
const LONGEST_SAMPLE: u64 = 64 << 10;

/// More takes longer, and teaches a text of at most 1 MiB nothing new.
const MOST_BYTES: usize = 64 << 20;

/// Each takes about 100 bytes beside its own, so short lines need a limit of their own.
const MOST_SAMPLES: usize = 2 << 20;

/// All samples, one behind the other.
#[derive(Default)]
struct Samples {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Samples {
    fn is_full(&self) -> bool {
        self.bytes.len() >= MOST_BYTES || self.ends.len() >= MOST_SAMPLES
    }

    fn add_lines(&mut self, input: impl Read) -> io::Result<()> {
        let mut input = BufReader::new(input);
        while !self.is_full() {
            if (&mut input).take(LONGEST_SAMPLE).read_until(b'\n', &mut self.bytes)? == 0 {
                break;
            }
            self.ends.push(self.bytes.len());
        }
        Ok(())
    }

    fn add_file(&mut self, input: impl Read) -> io::Result<()> {
        if !self.is_full() {
            input.take(LONGEST_SAMPLE).read_to_end(&mut self.bytes)?;
            self.ends.push(self.bytes.len());
        }
        Ok(())
    }

    fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let starts = [0].iter().chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.bytes[start..end])
    }
}

pub fn write(args: &args::Train) -> Result<()> {
    let mut samples = Samples::default();
    let mut identities = Vec::new();
    for path in files_in(&args.samples, Identity::of_path(&args.output))? {
        let mut input = Input::open(&path)?;
        input.announce_waiting();
        let added =
            if args.lines { samples.add_lines(&mut input) } else { samples.add_file(&mut input) };
        added.with_context(|| input.name.clone())?;
        identities.extend(input.identity);
    }
    if samples.is_full() && !args.quiet {
        let (count, mebibytes) = (samples.ends.len(), samples.bytes.len() >> 20);
        print_message(format_args!(
            "learning from the first {count} samples, which have {mebibytes} MiB"
        ));
    }
    let dictionary = learn(&samples, args)?;

    let earlier = earlier_dictionary(&args.output);
    let replace = match args.force {
        true => Replace::Anything,
        false => {
            Replace::Only(|[path, _]| is_ours_or_empty(path), "is no dictionary that huff wrote")
        }
    };
    let (path, inputs) = (args.output.clone(), identities.iter().collect());
    let mut output = Output::create(&Target {
        path,
        replace,
        guards_contents: true,
        copy_metadata_from: None,
        inputs,
    })?;
    ensure!(
        args.force || !output.is_terminal(),
        "a dictionary is not written to a terminal; -f forces it"
    );
    output.write_all(dictionary.as_bytes()).with_context(|| output.name.clone())?;
    let name = output.name.clone();
    output.finish(None, false)?;
    if let Some(earlier) =
        earlier.filter(|it| it.as_bytes() != dictionary.as_bytes() && !args.quiet)
    {
        let id = earlier.id();
        print_message(format_args!(
            "{name}: replaced dictionary {id:06x}; files that were compressed with that one do not open with this one"
        ));
    }
    Ok(())
}

fn learn(samples: &Samples, args: &args::Train) -> Result<Dictionary> {
    let len = samples.bytes.len() as u64;
    progress::DONE_AFTER_INPUT.store(len, Ordering::Relaxed);
    let _bar = Progress::start(Show::of_options(args.progress, args.quiet), move || Some(len));
    let on_progress =
        |share| progress::done().store((share * len as f64) as u64, Ordering::Relaxed);
    let learnt = Dictionary::train_with_progress(samples.iter(), args.size, on_progress);
    learnt.map_err(|error| match error {
        Error::TooFewSamples if !args.lines => anyhow!("{error}; --lines takes each line as one"),
        _ => error.into(),
    })
}

/// The one that an output of this name would replace.
fn earlier_dictionary(path: &Path) -> Option<Dictionary> {
    let is_file = path.as_os_str() != STANDARD && path.is_file();
    is_file.then(|| read_dictionary(path).ok())?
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
