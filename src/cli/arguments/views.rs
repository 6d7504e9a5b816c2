//! These are the options of the commands that show the algorithm. Each doc comment is help text, so
//! the groups of options that several commands share are described in plain comments.

use std::ffi::OsString;
use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use huff::huffman::Habits;

// The input, and what its symbols are.
#[derive(Args)]
pub struct Message {
    /// The file to read. With none, or -, standard input
    pub file: Option<PathBuf>,
    /// Read this text
    #[arg(long, value_name = "STRING", conflicts_with = "file", allow_hyphen_values = true)]
    pub text: Option<OsString>,
    /// Take Unicode characters as the symbols, in place of bytes
    #[arg(long, alias = "c")]
    pub chars: bool,
}

// Where the weights come from: a message or a table.
#[derive(Args)]
pub struct Source {
    #[command(flatten)]
    pub message: Message,
    /// Read the symbols and their counts or probabilities from this table
    #[arg(long, value_name = "FILE", conflicts_with_all = ["file", "text"])]
    pub key: Option<PathBuf>,
    #[command(flatten)]
    pub habits: HabitFlags,
}

// A source, for a command that prints text or JSON.
#[derive(Args)]
pub struct Report {
    #[command(flatten)]
    pub source: Source,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

// The N-th extension of a source, whose symbols are blocks.
#[derive(Args)]
pub struct Extension {
    /// Code N symbols at a time, with the product of their probabilities (extended Huffman coding)
    #[arg(long, value_name = "N", value_parser = parse_block_len)]
    pub block: Option<NonZeroU32>,
}

fn parse_block_len(text: &str) -> Result<NonZeroU32, &'static str> {
    text.parse().map_err(|_| "expected the number of symbols in a block, such as 2")
}

#[derive(Args)]
pub struct Codes {
    #[command(flatten)]
    pub report: Report,
    #[command(flatten)]
    pub extension: Extension,
    /// Show the canonical, length-limited code that .huf files use
    #[arg(long, conflicts_with = "HabitFlags")]
    pub canonical: bool,
}

#[derive(Args)]
pub struct Tree {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub extension: Extension,
    /// Draw the tree of this table of codewords
    #[arg(long, value_name = "FILE", conflicts_with_all = ["file", "text", "key", "steps", "block", "HabitFlags"])]
    pub code: Option<PathBuf>,
    /// List each merge, and what the heap then holds. With --svg, draw the forest after each
    #[arg(long, conflicts_with = "dot")]
    pub steps: bool,
    /// Write Graphviz source
    #[arg(long, group = "form")]
    pub dot: bool,
    /// Write an SVG picture
    #[arg(long, group = "form")]
    pub svg: bool,
    /// The file to write. A name that ends in .svg, .dot or .gv chooses the form [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Replace an existing file, even if it is not a tree that huff drew
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Bits {
    #[command(flatten)]
    pub message: Message,
    /// Read this table of weights, and use its code in place of the input's own
    #[arg(long, value_name = "FILE", group = "table")]
    pub key: Option<PathBuf>,
    /// Use this table of codewords
    #[arg(long, value_name = "FILE", group = "table", conflicts_with = "HabitFlags")]
    pub code: Option<PathBuf>,
    #[command(flatten)]
    pub habits: HabitFlags,
    /// Turn 0s and 1s back into symbols. White space is ignored
    #[arg(short, long, requires = "table")]
    pub decode: bool,
    /// Put a space between the codes
    #[arg(short, long)]
    pub spaces: bool,
}

#[derive(Args)]
pub struct Stats {
    #[command(flatten)]
    pub report: Report,
    #[command(flatten)]
    pub extension: Extension,
    /// Measure this table of codewords, on its own or with an input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["block", "HabitFlags"])]
    pub code: Option<PathBuf>,
}

// The two choices that the algorithm leaves open, on which textbooks differ.
#[derive(Args)]
pub struct HabitFlags {
    /// Which of two merged nodes gets 0, and goes on the left [default: lighter]
    #[arg(long, value_name = "SIDE")]
    zero: Option<Side>,
    /// Whether a merged node leaves the heap before or after nodes of equal weight [default: after]
    #[arg(long, value_name = "TURN")]
    merged: Option<TieBreak>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Side {
    Lighter,
    Heavier,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum TieBreak {
    After,
    Before,
}

impl HabitFlags {
    pub fn habits(&self) -> Habits {
        Habits {
            heavier_gets_zero: self.zero == Some(Side::Heavier),
            merged_goes_first: self.merged == Some(TieBreak::Before),
        }
    }
}
