//! The settings say what a job does to each of its files, whichever command they came from.

use std::fmt::Display;
use std::ops::Range;

use crate::cli::arguments::{Coding, Format, Limit, Writing};
use crate::cli::terminal::print_message;

#[derive(PartialEq, Eq)]
pub enum Action {
    Compress,
    Decompress(Part),
    Test,
    List { json: bool },
}

/// What to decompress of a file.
#[derive(PartialEq, Eq)]
pub enum Part {
    All,
    /// The original bytes that `--range` asks for.
    Range(Range<u64>),
    /// The blocks that `--salvage` can recover.
    Intact,
}

pub struct Settings {
    pub action: Action,
    pub format: Format,
    pub writing: Writing,
    pub coding: Coding,
    pub limit: Limit,
    /// `huff cat` is `-dcf`, except that it refuses to pass through a file that seems damaged.
    pub is_cat: bool,
}

impl Settings {
    pub fn new(action: Action) -> Self {
        Self {
            action,
            format: Format::default(),
            writing: Writing::default(),
            coding: Coding::default(),
            limit: Limit::default(),
            is_cat: false,
        }
    }

    pub fn is_compressing(&self) -> bool {
        self.action == Action::Compress
    }

    pub fn writes_files(&self) -> bool {
        matches!(self.action, Action::Compress | Action::Decompress(_)) && !self.writing.stdout
    }

    /// Prints a message about a file, unless `--quiet` was given.
    pub fn warn(&self, name: &str, text: impl Display) {
        if !self.coding.quiet {
            print_message(format_args!("{name}: {text}"));
        }
    }

    /// Explains the first pair of options that cannot work together, if there is one.
    pub fn conflict(&self) -> Option<String> {
        // Each of these is the option's name if the option was given.
        let coding = &self.coding;
        let gzip = self.format.gzip.then_some("--gzip");
        let key = coding.key.is_some().then_some("--key");
        let dictionary = coding.dictionary.is_some().then_some("--dictionary");
        let long = coding.long.is_some().then_some("--long");
        let far = coding.patch_from.is_some().then_some("--patch-from").or(long);
        let rsyncable = coding.rsyncable.then_some("--rsyncable");

        let mut pairs = vec![(gzip, key, "gzip's format has no place for a key")];
        // When reading, each input may need a different one of these options.
        if self.is_compressing() {
            pairs.extend([
                (gzip, dictionary, "gzip's format has no place for a dictionary"),
                (gzip, far, "gzip's format copies from at most 32 KiB back"),
                (key, dictionary.or(far), "a key codes a whole block, byte by byte"),
                (
                    dictionary,
                    far,
                    "a dictionary is for short messages, and far copies are for long files",
                ),
                (long, rsyncable, "a change would also change the blocks that copy from it"),
            ]);
        }
        for pair in pairs {
            if let (Some(one), Some(other), reason) = pair {
                return Some(format!("{one} cannot be used with {other}: {reason}"));
            }
        }
        None
    }
}
