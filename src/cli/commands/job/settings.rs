//! What is to be done to each file of a job.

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
    Range(Range<u64>),
    Intact,
}

pub struct Settings {
    pub action: Action,
    pub format: Format,
    pub writing: Writing,
    pub coding: Coding,
    pub limit: Limit,
    /// `huff cat` is `-dcf`, but for passing on what seems damaged.
    pub is_cat: bool,
}

impl Settings {
    pub fn new(action: Action) -> Self {
        let (format, writing, coding, limit) = Default::default();
        Self { action, format, writing, coding, limit, is_cat: false }
    }

    /// Says something of a file that is no error.
    pub fn warn(&self, name: &str, text: impl Display) {
        if !self.coding.quiet {
            print_message(format_args!("{name}: {text}"));
        }
    }

    /// Why two of the options cannot work together, if they cannot.
    pub fn conflict(&self) -> Option<String> {
        let Coding { key, long, patch_from, dictionary, rsyncable, .. } = &self.coding;
        let (key, dictionary) =
            (key.as_ref().map(|_| "--key"), dictionary.as_ref().map(|_| "--dictionary"));
        let long = long.map(|_| "--long");
        let far = patch_from.as_ref().map(|_| "--patch-from").or(long);
        let gzip = self.format.gzip.then_some("--gzip");
        // Each of the files to be read may need another of these.
        let writing =
            |option: Option<&'static str>| option.filter(|_| self.action == Action::Compress);
        let pairs = [
            (gzip, key, "gzip's format has no place for a key"),
            (writing(gzip), dictionary, "gzip's format has no place for a dictionary"),
            (writing(gzip), far, "gzip's format copies from at most 32 KiB back"),
            (writing(key), dictionary.or(far), "a key codes a whole block, byte by byte"),
            (
                writing(dictionary),
                far,
                "a dictionary is for short messages, and far copies are for long files",
            ),
            (
                writing(long),
                rsyncable.then_some("--rsyncable"),
                "a change would also change the blocks that copy from it",
            ),
        ];
        let explain = |(one, other, reason): (Option<_>, Option<_>, _)| {
            Some(format!("{} cannot be used with {}: {reason}", one?, other?))
        };
        pairs.into_iter().find_map(explain)
    }

    pub fn writes_files(&self) -> bool {
        matches!(self.action, Action::Compress | Action::Decompress(_)) && !self.writing.stdout
    }
}
