//! This module defines the options of `grep`, `tail` and `extract`, whose letters are those of their namesakes.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, Args, ValueEnum};

use super::shared::{
    BACKUPS, DICTIONARY_TO_READ, KEY_TO_READ, OLD_FILE_TO_READ, RUNNING, THREADS_TO_READ,
};
use super::size::{Count, parse_count};
use super::{Coding, Limit};

/// These commands have no levels, and give letters such as `-c` and `-f` meanings of their own.
pub const COMMANDS: [&str; 3] = ["extract", "grep", "tail"];

const MATCHING: &str = "What to match";
const RESULTS: &str = "What to print";
const LINES: &str = "How to print the lines";

#[derive(Args)]
pub struct Grep {
    /// An extended regular expression. With -e or -f, this is the first file instead
    #[arg(required_unless_present_any = ["regexp", "file"])]
    pub pattern: Option<OsString>,
    /// Compressed or plain files. With none, or -, standard input; with -r and none, this folder
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Search for this pattern. It may be given several times
    #[arg(short = 'e', long, value_name = "PATTERN", allow_hyphen_values = true)]
    #[arg(help_heading = MATCHING)]
    pub regexp: Vec<OsString>,
    /// Search for each line of this file
    #[arg(short, long, value_name = "FILE", help_heading = MATCHING)]
    pub file: Vec<PathBuf>,
    /// Take the patterns as plain strings
    #[arg(short = 'F', long, help_heading = MATCHING)]
    pub fixed_strings: bool,
    /// Take the patterns as extended regular expressions, which is the default
    #[arg(short = 'E', long, conflicts_with = "fixed_strings", help_heading = MATCHING)]
    extended_regexp: bool,
    /// Match capitals and small letters alike
    #[arg(short, long, help_heading = MATCHING)]
    pub ignore_case: bool,
    /// Select the lines that do not match
    #[arg(short = 'v', long, help_heading = MATCHING)]
    pub invert_match: bool,
    /// Match whole words only
    #[arg(short, long, help_heading = MATCHING)]
    pub word_regexp: bool,
    /// Match whole lines only
    #[arg(short = 'x', long, help_heading = MATCHING)]
    pub line_regexp: bool,
    /// Stop reading a file after NUM selected lines
    #[arg(short, long, value_name = "NUM", help_heading = MATCHING)]
    pub max_count: Option<u64>,

    /// Print only the number of selected lines in each file
    #[arg(short, long, help_heading = RESULTS)]
    pub count: bool,
    /// Print only the names of the files with a selected line
    #[arg(short = 'l', long, overrides_with = "files_without_match", help_heading = RESULTS)]
    pub files_with_matches: bool,
    /// Print only the names of the files with no selected line
    #[arg(short = 'L', long, help_heading = RESULTS)]
    pub files_without_match: bool,
    /// Print only the matches, each on a line of its own
    #[arg(short, long, help_heading = RESULTS)]
    pub only_matching: bool,
    /// Print nothing, and stop at the first selected line
    #[arg(short, long, alias = "silent", help_heading = RESULTS)]
    pub quiet: bool,
    /// Print no message about a file that cannot be opened
    #[arg(short = 's', long, help_heading = RESULTS)]
    pub no_messages: bool,

    /// Print the number of each line
    #[arg(short = 'n', long, help_heading = LINES)]
    pub line_number: bool,
    /// Print the file's name with each line, which is the default for several files
    #[arg(short = 'H', long, overrides_with = "no_filename", help_heading = LINES)]
    pub with_filename: bool,
    /// Never print file names
    #[arg(short = 'h', long, help_heading = LINES)]
    pub no_filename: bool,
    /// Print NUM lines after each selected one
    #[arg(short = 'A', long, value_name = "NUM", help_heading = LINES)]
    pub after_context: Option<u64>,
    /// Print NUM lines before each selected one
    #[arg(short = 'B', long, value_name = "NUM", help_heading = LINES)]
    pub before_context: Option<u64>,
    /// Print NUM lines on both sides
    #[arg(short = 'C', long, value_name = "NUM", help_heading = LINES)]
    pub context: Option<u64>,
    /// Highlight matches, names and numbers. Without WHEN, it is auto
    #[arg(long, alias = "colour", value_name = "WHEN", default_value = "never")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "auto")]
    #[arg(help_heading = LINES)]
    pub color: When,
    /// Search binary files as text, which huff always does
    #[arg(short = 'a', long)]
    text: bool,
    /// Search the files in folders, at any depth and in natural order
    #[arg(short, long)]
    pub recursive: bool,

    #[command(flatten)]
    pub reading: Reading,
    /// Print help
    #[arg(long, action = ArgAction::Help)]
    help: Option<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum When {
    Never,
    Auto,
    Always,
}

#[derive(Args)]
pub struct Tail {
    /// Compressed or plain files. With none, or -, standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Print the last NUM lines, or with +NUM all from that line on
    #[arg(short = 'n', long, value_name = "NUM", default_value = "10")]
    #[arg(value_parser = parse_count, allow_hyphen_values = true)]
    pub lines: Count,
    /// Count bytes in place of lines. SIZE may end in K, M, G or T
    #[arg(short = 'c', long, value_name = "SIZE", overrides_with = "lines")]
    #[arg(value_parser = parse_count, allow_hyphen_values = true)]
    pub bytes: Option<Count>,
    /// Never print file names
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    pub quiet: bool,
    /// Print each file's name above its lines, which is the default for several files
    #[arg(short, long)]
    pub verbose: bool,
    /// People will try this, and should be told that it is not there
    #[arg(short, short_alias = 'F', long, hide = true)]
    pub follow: bool,
    /// Take the files in folders, at any depth and in natural order
    #[arg(short, long)]
    pub recursive: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Extract {
    /// A tar archive, compressed or not, or - for standard input
    #[arg(default_value = "-", hide_default_value = true)]
    pub archive: PathBuf,
    /// Take only these files and folders, named as --list prints them
    #[arg(value_name = "MEMBER")]
    pub members: Vec<OsString>,
    /// Extract into this folder, and make it if need be
    #[arg(short = 'C', long, value_name = "DIR", default_value = ".")]
    pub directory: PathBuf,
    /// Print the names of the members, and write nothing
    #[arg(short, short_alias = 't', long)]
    pub list: bool,
    /// Replace existing files
    #[arg(short, long)]
    pub force: bool,
    /// Print errors only
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub reading: Reading,
}

// The options for decoding the files. A doc comment would become the commands' help.
#[derive(Args)]
pub struct Reading {
    #[arg(short = 'T', long, value_name = "N", help_heading = RUNNING, help = THREADS_TO_READ)]
    threads: Option<usize>,
    #[arg(long, value_name = "FILE", help_heading = BACKUPS, help = KEY_TO_READ)]
    key: Option<PathBuf>,
    #[arg(long, value_name = "OLD", help_heading = BACKUPS, help = OLD_FILE_TO_READ)]
    patch_from: Option<PathBuf>,
    #[arg(short = 'D', long, value_name = "FILE", help_heading = BACKUPS, help = DICTIONARY_TO_READ)]
    dictionary: Option<PathBuf>,
    #[command(flatten)]
    pub limit: Limit,
}

impl Reading {
    /// The same options, as the other commands have them.
    pub fn coding(&self) -> Coding {
        Coding {
            threads: self.threads,
            key: self.key.clone(),
            patch_from: self.patch_from.clone(),
            dictionary: self.dictionary.clone(),
            ..Coding::default()
        }
    }
}

/// Rewrites `huff tail -20` as `huff tail -n20`, and `huff grep -3` as `huff grep -C3`. As in `tail`,
/// only the first option may be so short.
pub fn expand_short_count(words: &mut [OsString]) {
    let [_, command, option, ..] = words else { return };
    let letter = match command.to_str() {
        Some("tail") => 'n',
        Some("grep") => 'C',
        _ => return,
    };
    if let Some(count) = option.to_str().and_then(|option| option.strip_prefix('-'))
        && count.parse::<u64>().is_ok()
    {
        *option = format!("-{letter}{count}").into();
    }
}
