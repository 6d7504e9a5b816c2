//! This folder defines the commands and their options, and parses the command line.
//!
//! The types here and in [`shared`], [`reading`] and [`views`] are clap's definitions. Their doc comments and
//! the [`examples`] are the text of `--help`, the completions and the manual page. [`usage`] runs the parser,
//! and [`suggestions`] helps it with mistakes. [`level`] and [`size`] parse values, and [`environment`] adds
//! defaults.
//!
//! A long option may be shortened. A one-letter alias keeps such a short form working although
//! another option starts with the same letter.

mod environment;
mod examples;
mod level;
mod reading;
mod shared;
mod size;
mod suggestions;
mod usage;
mod views;

use std::path::PathBuf;

use clap::{Arg, Args, Parser, Subcommand};

pub use reading::{Extract, Grep, Tail, When};
use shared::LIKE_GZIP;
pub use shared::{Coding, Format, Limit, Writing};
pub use size::{ByteRange, Count, format_size};
use size::{parse_range, parse_text_len};
pub use usage::{parse, refuse};
pub use views::{Bits, Codes, Message, Report, Source, Stats, Tree};

/// A fast, safe Huffman compressor that shows its work
///
/// Without a command, huff takes gzip's options, compresses each FILE to FILE.huf, and keeps FILE. It
/// verifies every block that it decompresses, and gives an output its name only once it is complete.
#[derive(Parser)]
#[command(name = "huff", bin_name = "huff", version)]
#[command(after_help = examples::BRIEF, after_long_help = examples::OVERVIEW)]
#[command(
    args_conflicts_with_subcommands = true,
    args_override_self = true,
    infer_long_args = true
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub gzip_form: GzipForm,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress a file or standard input, or pack a folder
    #[command(after_help = examples::COMPRESS)]
    Compress(CompressOrPack),
    /// Decompress a file or standard input
    #[command(after_help = examples::DECOMPRESS)]
    Decompress(Decompress),
    /// Extract or list the files of a tar archive
    #[command(after_help = examples::EXTRACT)]
    Extract(Extract),
    /// Print .huf, .gz, .zst, .xz, .bz2 and plain files
    #[command(after_help = examples::CAT)]
    Cat(Cat),
    /// Search compressed and plain files, as grep -E does
    #[command(after_help = examples::GREP)]
    #[command(override_usage = "huff grep [OPTIONS] PATTERN [FILE]...")]
    #[command(disable_help_flag = true)]
    Grep(Grep),
    /// Print the end of compressed and plain files
    #[command(after_help = examples::TAIL)]
    Tail(Tail),
    /// Recompress .gz, .zst, .xz, .bz2 and .huf files as .huf
    #[command(after_help = examples::CONVERT)]
    Convert(Convert),
    /// Verify compressed files, and write nothing
    #[command(after_help = examples::TEST)]
    Test(Test),
    /// Describe compressed files
    #[command(after_help = examples::INFO)]
    Info(Info),
    /// List each symbol's count and Huffman code
    #[command(after_help = examples::CODES)]
    Codes(Codes),
    /// Draw the Huffman tree
    #[command(after_help = examples::TREE)]
    Tree(Tree),
    /// Show the coded input as 0s and 1s, or decode those
    #[command(after_help = examples::BITS)]
    Bits(Bits),
    /// Show sizes, entropy, efficiency and code lengths
    #[command(after_help = examples::STATS)]
    Stats(Stats),
    /// Compare Huffman coding with other classic methods
    ///
    /// The input may have at most 64 MiB.
    #[command(after_help = examples::COMPARE)]
    Compare(Report),
    /// Count the symbols of samples, for use with --key
    #[command(after_help = examples::KEY)]
    Key(Key),
    /// Learn a dictionary from short messages, for use with -D
    #[command(after_help = examples::TRAIN)]
    Train(Train),
    /// Print a completion script for a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = examples::MAN)]
    Man,
}

/// huff under one of gzip's names, where no word is a command
#[derive(Parser)]
#[command(name = "gzip (huff)", version, args_override_self = true, infer_long_args = true)]
pub struct GzipCli {
    #[command(flatten)]
    pub form: GzipForm,
    /// Print the version
    #[arg(short = 'L', long, hide = true, action = clap::ArgAction::Version)]
    license: Option<bool>,
}

#[derive(Args)]
pub struct GzipForm {
    /// Files to compress to FILE.huf [default: standard input]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Decompress each FILE.huf to FILE
    #[arg(short, long, aliases = ["uncompress", "d"])]
    pub decompress: bool,
    /// Take each file in a folder, at any depth
    #[arg(short, long)]
    pub recursive: bool,
    #[command(flatten)]
    pub coding: Coding,
    #[command(flatten)]
    pub limit: Limit,
    #[command(flatten)]
    pub writing: Writing,
    #[command(flatten)]
    pub format: Format,
    /// Verify each FILE, as `huff test` does
    #[arg(short, long, help_heading = LIKE_GZIP, hide_short_help = true)]
    pub test: bool,
    /// Describe each FILE, as `huff info` does
    #[arg(short, long, conflicts_with = "test", alias = "l")]
    #[arg(help_heading = LIKE_GZIP, hide_short_help = true)]
    pub list: bool,
    /// gzip on Unix accepts this, and does nothing with it
    #[arg(short, long, hide = true)]
    ascii: bool,
}

#[derive(Args)]
pub struct CompressOrPack {
    #[command(flatten)]
    pub common: Compress,
    /// Leave the files and folders that match this out of a folder's archive. It may be repeated
    #[arg(long, value_name = "GLOB")]
    pub exclude: Vec<String>,
}

#[derive(Args)]
pub struct Compress {
    /// The file to read. With none, or -, standard input
    pub input: Option<PathBuf>,
    /// The file to write [default: INPUT with .huf added or stripped, or standard output]
    #[arg(value_name = "OUTPUT", conflicts_with_all = ["stdout", "output", "output_dir"])]
    pub target: Option<PathBuf>,
    #[command(flatten)]
    pub coding: Coding,
    #[command(flatten)]
    pub writing: Writing,
    #[command(flatten)]
    pub format: Format,
}

/// Words the help for a command that only reads. The options that only compressing uses are hidden, and
/// stay accepted.
fn describe_for_reading(arg: Arg) -> Arg {
    match arg.get_id().as_str() {
        "key" => arg.help(shared::KEY_TO_READ),
        "dictionary" => arg.help(shared::DICTIONARY_TO_READ),
        "patch_from" => arg.help(shared::OLD_FILE_TO_READ),
        "threads" => arg.help(shared::THREADS_TO_READ),
        "gzip" | "rsyncable" | "huffman" | "long" => arg.hide(true),
        level if level.parse::<u8>().is_ok() => arg.hide(true),
        _ => arg,
    }
}

#[derive(Args)]
#[command(mut_args = describe_for_reading)]
pub struct Decompress {
    #[command(flatten)]
    pub common: Compress,
    #[command(flatten)]
    pub limit: Limit,
    /// Recover every intact block, with zeros where data is lost
    #[arg(long, conflicts_with_all = ["range", "rm"])]
    pub salvage: bool,
    /// Decode only these original bytes. Without LENGTH, decode to the end. A negative START counts
    /// from the end
    #[arg(long, value_name = "START:LENGTH", value_parser = parse_range, conflicts_with = "rm")]
    #[arg(allow_hyphen_values = true)]
    pub range: Option<ByteRange>,
}

#[derive(Args)]
#[command(mut_args = describe_for_reading)]
pub struct Test {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub coding: Coding,
    #[command(flatten)]
    pub limit: Limit,
}

#[derive(Args)]
#[command(mut_args = describe_for_reading)]
pub struct Cat {
    /// Compressed or plain files. With none, or -, standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Take the files in folders, at any depth and in natural order
    #[arg(short, long)]
    pub recursive: bool,
    /// Print only these original bytes of each file. A negative START counts from the end
    #[arg(long, value_name = "START:LENGTH", value_parser = parse_range, allow_hyphen_values = true)]
    pub range: Option<ByteRange>,
    #[command(flatten)]
    pub coding: Coding,
    #[command(flatten)]
    pub limit: Limit,
}

#[derive(Args)]
#[command(mut_args = describe_for_convert)]
pub struct Convert {
    /// .gz, .zst, .xz, .bz2 or .huf files. With none, or -, filter standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Take the files with those suffixes in folders, at any depth
    #[arg(short, long)]
    pub recursive: bool,
    /// Write gzip's format, and FILE.gz
    #[arg(long)]
    pub gzip: bool,
    #[command(flatten)]
    pub coding: Coding,
    #[command(flatten)]
    pub limit: Limit,
    #[command(flatten)]
    pub writing: Writing,
}

/// `convert` uses the reference files only to read, and restores no name from a `.gz` file.
fn describe_for_convert(arg: Arg) -> Arg {
    match arg.get_id().as_str() {
        "key" => arg.help("The key that the inputs need. The outputs need none"),
        "dictionary" => arg.help("The dictionary that the inputs need. The outputs need none"),
        "patch_from" => {
            arg.help("The old file that the inputs need, or its folder. The outputs need none")
        }
        "no_name" => arg.help("Keep the name and time out of a .gz file"),
        "name" => arg.hide(true),
        _ => arg,
    }
}

#[derive(Args)]
#[command(mut_args = describe_for_reading)]
pub struct Info {
    #[command(flatten)]
    pub files: Files,
    /// Show the largest columns of a log or a table, and how each is coded. This decodes the file, or
    /// first compresses one that is not compressed
    #[arg(long)]
    pub columns: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Files {
    /// Compressed files. With none, or -, standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Take the *.huf and *.gz files in folders, at any depth
    #[arg(short, long)]
    pub recursive: bool,
    #[command(flatten)]
    pub format: Format,
}

#[derive(Args)]
pub struct Key {
    /// Files like those that the key is for. With none, or -, standard input
    #[arg(value_name = "SAMPLE")]
    pub samples: Vec<PathBuf>,
    /// The key file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Take Unicode characters as the symbols, in place of bytes
    #[arg(long)]
    pub chars: bool,
    /// Replace an existing file, even if it is not a key that huff wrote
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Train {
    /// Messages like those that the dictionary is for, or folders of them. With none, or -, standard input
    #[arg(value_name = "SAMPLE")]
    pub samples: Vec<PathBuf>,
    /// The dictionary to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// Take each line as a sample, in place of each file
    #[arg(long)]
    pub lines: bool,
    /// The size of the dictionary's text, up to 1M
    #[arg(long, value_name = "SIZE", value_parser = parse_text_len, default_value = "110K")]
    pub size: usize,
    /// Replace an existing file, even if it is not a dictionary
    #[arg(short, long)]
    pub force: bool,
    /// Print errors only
    #[arg(short, long, overrides_with = "progress")]
    pub quiet: bool,
    /// Show a progress bar, even for short work or without a terminal
    #[arg(long)]
    pub progress: bool,
    /// Folders are always taken at any depth, but zstd's users type this
    #[arg(short, long, hide = true)]
    recursive: bool,
}
