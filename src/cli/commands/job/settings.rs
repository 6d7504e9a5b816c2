//! The settings say what a job does to each of its files, whichever command they came from.

use std::fmt::Display;
use std::ops::Range;

use crate::cli::arguments::{Coding, Compress, Count, Format, Limit, Writing};
use crate::cli::terminal::print_message;

#[derive(PartialEq, Eq)]
pub enum Action {
    Compress,
    Decompress(Part),
    Convert,
    Test,
    List { json: bool },
    ListColumns { json: bool },
}

/// What to decompress of a file.
#[derive(PartialEq, Eq)]
pub enum Part {
    All,
    /// The original bytes that `--range` asks for.
    Range(Range<u64>),
    /// What `huff tail` asks for, or a `--range` that counts from the end.
    Tail(Tail),
    /// The blocks that `--salvage` can recover.
    Intact,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Tail {
    pub count: Count,
    pub unit: Unit,
    /// Only so many bytes of it are written.
    pub max_len: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Lines,
    Bytes,
}

pub struct Settings {
    pub action: Action,
    pub format: Format,
    pub writing: Writing,
    pub coding: Coding,
    pub limit: Limit,
    /// This holds for `cat`, `grep`, `tail`, `convert` and `extract`. They also decode zstd, xz and bzip2, and
    /// never pass through a file that seems damaged.
    pub reads_all_formats: bool,
    /// Whether each output starts with its input's name, as `tail` prints it.
    pub has_headers: bool,
}

impl Settings {
    pub fn new(action: Action) -> Self {
        Self {
            action,
            format: Format::default(),
            writing: Writing::default(),
            coding: Coding::default(),
            limit: Limit::default(),
            reads_all_formats: false,
            has_headers: false,
        }
    }

    pub fn for_compressing(args: Compress) -> Self {
        let Compress { target, format, mut writing, coding, .. } = args;
        writing.output = writing.output.or(target);
        Self { format, writing, coding, ..Self::new(Action::Compress) }
    }

    /// The settings for printing or searching the contents of files of any format.
    pub fn for_reading(part: Part, coding: Coding, limit: Limit) -> Self {
        let writing = Writing { stdout: true, force: true, ..Writing::default() };
        let action = Action::Decompress(part);
        Self { writing, coding, limit, reads_all_formats: true, ..Self::new(action) }
    }

    pub fn max_size(&self) -> u64 {
        self.limit.max_size.unwrap_or(u64::MAX)
    }

    pub fn writes_compressed(&self) -> bool {
        matches!(self.action, Action::Compress | Action::Convert)
    }

    pub fn is_compressing(&self) -> bool {
        self.action == Action::Compress
    }

    pub fn writes_files(&self) -> bool {
        !matches!(self.action, Action::Test | Action::List { .. } | Action::ListColumns { .. })
            && !self.writing.stdout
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

        let mut pairs = Vec::new();
        if self.action != Action::Convert {
            pairs.push((gzip, key, "gzip's format has no place for a key"));
        }
        if self.writes_compressed() {
            let written_far = if self.is_compressing() { far } else { long };
            pairs.extend([
                (gzip, written_far, "gzip's format copies from at most 32 KiB back"),
                (long, rsyncable, "a change would also change the blocks that copy from it"),
            ]);
        }
        // When reading, each input may need a different one of these options.
        if self.is_compressing() {
            pairs.extend([
                (gzip, dictionary, "gzip's format has no place for a dictionary"),
                (key, dictionary.or(far), "a key codes a whole block, byte by byte"),
                (
                    dictionary,
                    far,
                    "a dictionary is for short messages, and far copies are for long files",
                ),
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
