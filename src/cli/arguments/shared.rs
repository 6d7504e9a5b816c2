//! These are the groups of options that several commands share.
//!
//! The common options have no heading, so they come first. The others stand under a heading each, in the
//! order of the fields, and only `--help` lists them.

use std::path::PathBuf;

use clap::Args;

use super::level::{LEVELS, LevelFlags};
use super::size::{parse_size, parse_window};

pub const BACKUPS: &str = "Backups and short messages";
pub const RUNNING: &str = "Threads, messages and limits";
const OUTPUT: &str = "Output files";
pub const LIKE_GZIP: &str = "More of gzip's options";

// What four options of `Coding` mean to a command that only reads.
pub const KEY_TO_READ: &str = "The key that the input was compressed with";
pub const DICTIONARY_TO_READ: &str = "The dictionary that the input was compressed with";
pub const OLD_FILE_TO_READ: &str =
    "The old file that the input is a patch from, or the folder that it is in";
pub const THREADS_TO_READ: &str =
    "The most threads to use. The default, 0, is one for each core, up to 8";

#[derive(Args, Default)]
pub struct Coding {
    #[command(flatten)]
    pub(super) level: LevelFlags,
    /// Use Huffman coding alone. That is the same as -1, except with --gzip, whose -1 searches for repeats
    #[arg(short = 'H', long, help_heading = LEVELS, hide_short_help = true)]
    pub huffman: bool,
    /// Also find repeats that are up to SIZE apart. The default is 128M, and the most is 64G. As in zstd,
    /// a number from 10 to 36 is a power of two
    #[arg(long, value_name = "SIZE", value_parser = parse_window)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "128M")]
    #[arg(help_heading = BACKUPS, hide_short_help = true)]
    pub long: Option<u64>,
    /// Store only what differs from this earlier version, which may be a .huf file. Decompressing needs
    /// the same file, or the folder that it is in
    #[arg(long, value_name = "OLD", help_heading = BACKUPS, hide_short_help = true)]
    pub patch_from: Option<PathBuf>,
    /// End blocks where the content says, so that rsync finds most of them unchanged after an edit
    #[arg(long, help_heading = BACKUPS, hide_short_help = true)]
    pub rsyncable: bool,
    /// Use this dictionary, which `huff train` makes, so that short messages shrink
    #[arg(short = 'D', long, value_name = "FILE", help_heading = BACKUPS, hide_short_help = true)]
    pub dictionary: Option<PathBuf>,
    /// Take the code table from this key file, which `huff key` makes, and leave it out of the output
    #[arg(long, value_name = "FILE", help_heading = BACKUPS, hide_short_help = true)]
    pub key: Option<PathBuf>,
    /// The most threads to use. The default, 0, is one for each core, up to 8, or up to 4 at -8 and -9
    #[arg(short = 'T', long, value_name = "N", help_heading = RUNNING, hide_short_help = true)]
    pub(super) threads: Option<usize>,
    /// Print errors only
    #[arg(short, long, alias = "silent", overrides_with_all = ["verbose", "progress"])]
    #[arg(help_heading = RUNNING, hide_short_help = true)]
    pub quiet: bool,
    /// Print both sizes, the ratio, the time, the speed and the CPU instructions used
    #[arg(short, long, help_heading = RUNNING, hide_short_help = true)]
    pub verbose: bool,
    /// Show a progress bar, even for short work or without a terminal
    #[arg(long, alias = "p", help_heading = RUNNING, hide_short_help = true)]
    pub progress: bool,
}

#[derive(Args, Default, Clone, Copy)]
pub struct Limit {
    /// Fail rather than decompress a file to more than this. SIZE may end in K, M, G or T
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    #[arg(help_heading = RUNNING, hide_short_help = true)]
    pub max_size: Option<u64>,
}

#[derive(Args, Default)]
pub struct Writing {
    /// Write to this file
    #[arg(short, long, value_name = "FILE", conflicts_with = "stdout")]
    pub output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,
    /// Replace existing files
    #[arg(short, long)]
    #[arg(
        long_help = "Replace existing files without asking, and allow compressed bytes on a terminal"
    )]
    pub force: bool,
    /// Remove the input once the output is safely on disk
    #[arg(long)]
    pub rm: bool,
    /// Keep the input, which is the default
    #[arg(short, long, overrides_with = "rm", help_heading = OUTPUT, hide_short_help = true)]
    pub keep: bool,
    /// Write the files into this folder, and make it if need be
    #[arg(long, value_name = "DIR", conflicts_with_all = ["stdout", "output"])]
    #[arg(help_heading = OUTPUT, hide_short_help = true)]
    pub output_dir: Option<PathBuf>,
    /// Sync the output to disk, even without --rm
    #[arg(long, help_heading = OUTPUT, hide_short_help = true)]
    pub synchronous: bool,
    /// Keep the name and time out of a .gz file, and do not restore them from one
    #[arg(short, long, overrides_with = "name", help_heading = LIKE_GZIP, hide_short_help = true)]
    pub no_name: bool,
    /// Put the name and time into a .gz file, and restore them from one
    #[arg(short = 'N', long, overrides_with = "no_name")]
    #[arg(help_heading = LIKE_GZIP, hide_short_help = true)]
    pub name: bool,
}

#[derive(Args, Default)]
pub struct Format {
    /// Use gzip's format and the suffix .gz
    #[arg(long)]
    pub gzip: bool,
    /// Use this suffix in place of .huf or .gz
    #[arg(short = 'S', long, value_parser = parse_suffix, allow_hyphen_values = true)]
    #[arg(help_heading = LIKE_GZIP, hide_short_help = true)]
    pub suffix: Option<String>,
}

fn parse_suffix(text: &str) -> Result<String, &'static str> {
    if text.is_empty() || text.contains(std::path::is_separator) {
        return Err("expected the end of a file's name, such as .z");
    }
    Ok(text.to_owned())
}
