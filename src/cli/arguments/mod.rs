//! This folder defines the commands and their options, and parses the command line.
//!
//! The types here, in [`reading`] and in [`views`] are clap's definitions. Their doc comments are the text of
//! `--help`, the completions and the manual page. [`usage`] runs the parser, and [`suggestions`]
//! helps it with mistakes. [`level`] and [`size`] parse values, and [`environment`] adds defaults.
//!
//! A long option may be shortened. A one-letter alias keeps such a short form working although
//! another option starts with the same letter.

mod environment;
mod level;
mod reading;
mod size;
mod suggestions;
mod usage;
mod views;

use std::path::PathBuf;

use clap::{Arg, Args, Parser, Subcommand};

use level::LevelFlags;
pub use reading::{Extract, Grep, Tail, When};
pub use size::{ByteRange, Count, format_size};
use size::{parse_range, parse_size, parse_text_len, parse_window};
pub use usage::{parse, refuse};
pub use views::{Bits, Codes, Message, Report, Source, Stats, Tree};

pub const EXAMPLES: &str = "Examples:
  huff compress in.txt out.huf       Compress
  huff decompress out.huf copy.txt   Get it back
  huff -r logs/                      Compress each file in a folder, as gzip does
  huff grep -r ERROR logs/           Search them
  huff --gzip notes.txt              Write notes.txt.gz, for those without huff
  huff compress src                  Pack a folder into src.tar.huf
  huff extract src.tar.huf           Unpack it
  huff --patch-from old.tar new.tar  Store only what has changed
  huff tree --text abracadabra       See the algorithm at work

Exit status: 0 for success, 1 for any failure, 2 for wrong usage.
HUFF_LEVEL and HUFF_THREADS set the defaults for the level and for -T.
HUFF_KERNEL=avx512, avx2, neon or portable forces a kernel.";

/// A fast, safe Huffman compressor that shows its work
#[derive(Parser)]
#[command(name = "huff", bin_name = "huff", version, after_help = EXAMPLES)]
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
    /// Compress a file or standard input, or pack a folder into one archive
    #[command(after_help = "Examples:
  huff compress in.txt               Write in.txt.huf
  huff compress --best in.txt a.huf  Take longer, for a smaller file
  huff compress photos               Write the folder to photos.tar.huf
  pg_dump db | huff compress > db.huf")]
    Compress(CompressOrPack),
    /// Decompress a file or standard input
    #[command(after_help = "Examples:
  huff decompress in.txt.huf                   Write in.txt
  huff decompress -c --range 2G:1M big.huf     Print 1 MiB from the middle
  huff decompress --salvage bad.huf saved.txt  Get what is left")]
    Decompress(Decompress),
    /// Extract or list the files of a tar archive, in any format that cat reads
    #[command(after_help = "Examples:
  huff extract photos.tar.huf
  huff extract --list src.tar.gz
  huff extract --patch-from backups backups/wed.tar.huf data/notes.txt -C restored")]
    Extract(Extract),
    /// Print the contents of .huf, .gz, .zst, .xz, .bz2 and plain files
    #[command(after_help = "Example:\n  huff cat app.log.2.gz app.log.1.huf app.log | less")]
    Cat(Cat),
    /// Search such files, as grep -E does
    #[command(after_help = "Examples:
  huff grep -r ERROR logs/
  huff grep -n -C2 'timeout|refused' app.log.1.huf

Exit status: 0 for a match, 1 for none, 2 for any error.")]
    #[command(override_usage = "huff grep [OPTIONS] PATTERN [FILE]...")]
    #[command(disable_help_flag = true)]
    Grep(Grep),
    /// Print the end of such files, as tail does
    #[command(after_help = "Example:\n  huff tail -n 100 app.log.1.huf")]
    Tail(Tail),
    /// Turn .gz, .zst, .xz and .bz2 files into .huf files, or recompress .huf files
    #[command(after_help = "Examples:
  huff convert --rm -r logs/        Replace app.log.gz with app.log.huf, and so on
  huff convert -9 -r archive/       Rewrite each .huf file, if that makes it smaller
  huff convert --gzip app.log.huf   Write app.log.gz")]
    Convert(Convert),
    /// Verify compressed files, and write nothing
    Test(Test),
    /// Describe compressed files without decoding them
    Info(Info),
    /// List each symbol's count and code
    #[command(after_help = "Example:\n  huff codes --text abracadabra")]
    Codes(Codes),
    /// Draw the Huffman tree
    #[command(after_help = "Example:\n  huff tree --text abracadabra -o tree.svg")]
    Tree(Tree),
    /// Show the input as 0s and 1s, or turn those back
    #[command(after_help = "Example:
  huff bits --key english.key --text hello | huff bits --decode --key english.key")]
    Bits(Bits),
    /// Show sizes, entropy, efficiency and code lengths
    Stats(Stats),
    /// Compare Huffman coding with other classic methods, on a table or on up to 64 MiB
    Compare(Report),
    /// Count the symbols of samples, for use with --key
    #[command(after_help = "Example:\n  huff key novel.txt -o english.key")]
    Key(Key),
    /// Learn a dictionary from short messages, for use with -D
    #[command(after_help = "Examples:
  huff train requests/ -o requests.dict      Each file in the folder is a sample
  huff train --lines app.log -o app.dict     Each line is one")]
    Train(Train),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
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
    /// Files to compress, each to FILE.huf. With none, or -, filter standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Decompress each FILE.huf to FILE
    #[arg(short, long, aliases = ["uncompress", "d"])]
    pub decompress: bool,
    /// Verify, as `huff test` does
    #[arg(short, long)]
    pub test: bool,
    /// Describe, as `huff info` does
    #[arg(short, long, conflicts_with = "test", alias = "l")]
    pub list: bool,
    /// Take the files in folders, at any depth
    #[arg(short, long)]
    pub recursive: bool,
    /// gzip on Unix accepts this, and does nothing with it
    #[arg(short, long, hide = true)]
    ascii: bool,
    #[command(flatten)]
    pub format: Format,
    #[command(flatten)]
    pub writing: Writing,
    #[command(flatten)]
    pub coding: Coding,
    #[command(flatten)]
    pub limit: Limit,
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
    pub format: Format,
    #[command(flatten)]
    pub writing: Writing,
    #[command(flatten)]
    pub coding: Coding,
}

/// Takes the options that only compressing uses out of a command's help. They stay accepted.
fn hide_compression_options(arg: Arg) -> Arg {
    let id = arg.get_id().as_str();
    let is_level = id.parse::<u8>().is_ok();
    if is_level || ["rsyncable", "huffman", "long"].contains(&id) { arg.hide(true) } else { arg }
}

/// Hides `--gzip` as well, which does nothing for a command that reads and has no `-r`.
fn hide_compression_options_and_gzip(arg: Arg) -> Arg {
    if arg.get_id().as_str() == "gzip" { arg.hide(true) } else { hide_compression_options(arg) }
}

#[derive(Args)]
#[command(mut_args = hide_compression_options_and_gzip)]
pub struct Decompress {
    #[command(flatten)]
    pub common: Compress,
    #[command(flatten)]
    pub limit: Limit,
    /// Recover every intact block, with zeros where data is lost
    #[arg(long, conflicts_with_all = ["range", "rm"])]
    pub salvage: bool,
    /// Decode only these original bytes, or with START: all from there on. -64K: is the last 64 KiB
    #[arg(long, value_name = "START:LENGTH", value_parser = parse_range, conflicts_with = "rm")]
    #[arg(allow_hyphen_values = true)]
    pub range: Option<ByteRange>,
}

#[derive(Args)]
#[command(mut_args = hide_compression_options)]
pub struct Test {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub coding: Coding,
    #[command(flatten)]
    pub limit: Limit,
}

#[derive(Args)]
#[command(mut_args = hide_compression_options_and_gzip)]
pub struct Cat {
    /// Files of any of those kinds. With none, or -, standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Take the files in folders, at any depth and in natural order
    #[arg(short, long)]
    pub recursive: bool,
    /// Print only these original bytes of each file. -64K: is the last 64 KiB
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
    /// Take the files with such names in folders, at any depth
    #[arg(short, long)]
    pub recursive: bool,
    /// Write gzip's format, and FILE.gz
    #[arg(long)]
    pub gzip: bool,
    #[command(flatten)]
    pub writing: Writing,
    #[command(flatten)]
    pub coding: Coding,
    #[command(flatten)]
    pub limit: Limit,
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

#[derive(Args, Default)]
pub struct Format {
    /// Use gzip's format and .gz: to write, and for the files that -r takes
    #[arg(long)]
    pub gzip: bool,
    /// Take this for the end of a compressed file's name
    #[arg(short = 'S', long, value_parser = parse_suffix, allow_hyphen_values = true)]
    pub suffix: Option<String>,
}

fn parse_suffix(text: &str) -> Result<String, &'static str> {
    if text.is_empty() || text.contains(std::path::is_separator) {
        return Err("expected the end of a file's name, such as .z");
    }
    Ok(text.to_owned())
}

#[derive(Args, Default)]
pub struct Writing {
    /// The file to write, for one input
    #[arg(short, long, value_name = "FILE", conflicts_with = "stdout")]
    pub output: Option<PathBuf>,
    /// Write the files into this folder. With -r it gets the same folders as the input
    #[arg(long, value_name = "DIR", conflicts_with_all = ["stdout", "output"])]
    pub output_dir: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,
    /// Replace existing files without asking, and use a terminal for compressed bytes
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input, which is the default
    #[arg(short, long, overrides_with = "rm")]
    pub keep: bool,
    /// Remove the input once the output is safely on disk
    #[arg(long)]
    pub rm: bool,
    /// Put the output safely on disk, even without --rm
    #[arg(long)]
    pub synchronous: bool,
    /// Keep the name and time out of a .gz file, and do not restore them from one
    #[arg(short, long, overrides_with = "name")]
    pub no_name: bool,
    /// Put the name and time into a .gz file, and restore them from one
    #[arg(short = 'N', long, overrides_with = "no_name")]
    pub name: bool,
}

#[derive(Args, Default)]
pub struct Coding {
    #[command(flatten)]
    level: LevelFlags,
    /// Huffman coding alone: -1 for .huf, and for --gzip no search for repeats
    #[arg(short = 'H', long)]
    pub huffman: bool,
    /// The most threads to use. The default, 0, is one for each core, up to 8, or 4 at -8 and -9
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    /// End blocks where the content says, so that a change stays local
    #[arg(long)]
    pub rsyncable: bool,
    /// Read the code table from this key file, which `huff key` makes, so that short messages shrink
    #[arg(long, value_name = "FILE")]
    pub key: Option<PathBuf>,
    /// Also copy from up to SIZE back, as backups need. 128M unless given, up to 64G; 27 is 2^27, as in zstd
    #[arg(long, value_name = "SIZE", value_parser = parse_window)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "128M")]
    pub long: Option<u64>,
    /// Copy from this earlier version, plain or .huf, which decompressing needs too. To read, a folder will do
    #[arg(long, value_name = "OLD")]
    pub patch_from: Option<PathBuf>,
    /// Start each block from this dictionary, which `huff train` makes, so that short messages shrink
    #[arg(short = 'D', long, value_name = "FILE")]
    pub dictionary: Option<PathBuf>,
    /// Print errors only
    #[arg(short, long, alias = "silent", overrides_with_all = ["verbose", "progress"])]
    pub quiet: bool,
    /// Print both sizes, the ratio, time, speed and kernel
    #[arg(short, long)]
    pub verbose: bool,
    /// Show a progress bar, even for short work or without a terminal
    #[arg(long, alias = "p")]
    pub progress: bool,
}

#[derive(Args, Default, Clone, Copy)]
pub struct Limit {
    /// Fail rather than decompress a file to more than this. Takes K, M, G and T
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_size: Option<u64>,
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
    /// Replace an existing file that is no key which huff wrote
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
    /// The most text to keep, up to 1M
    #[arg(long, value_name = "SIZE", value_parser = parse_text_len, default_value = "110K")]
    pub size: usize,
    /// Replace an existing file that is no dictionary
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
