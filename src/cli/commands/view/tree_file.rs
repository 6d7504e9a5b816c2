//! This module writes the file of `huff tree -o`. Without `-f` it replaces only an earlier drawing, so
//! it has to recognise each form of one.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;

use anyhow::{Context, Result};
use huff::Table;

use super::diagram::NO_TREE;
use crate::cli::arguments as args;
use crate::cli::files::{Durability, Output, Replace, STANDARD_STREAM, Target};
use crate::cli::system::{self, Identity, Standard};

/// More than the longest line of a drawing, which is a heap of 256 blocks.
const MAX_LINE_LEN: u64 = 1 << 20;

const NOT_A_DRAWING: &str = "is not recognised as a tree that huff drew";

pub fn save(drawing: &[u8], path: &Path, args: &args::Tree) -> Result<()> {
    let replace = if args.force {
        Replace::Anything
    } else if has_contents(path, drawing) {
        // The tree of one name, such as `sun:3`, can be recognised in no other way.
        Replace::Only(|_| true, NOT_A_DRAWING)
    } else {
        Replace::Only(|[path, _]| is_drawing_or_empty(path), NOT_A_DRAWING)
    };
    let input = input_identity(args);
    let target = Target {
        path: path.to_owned(),
        replace,
        confirms_changes: false,
        copy_metadata_from: None,
        inputs: input.iter().collect(),
    };
    let mut output = Output::create(&target)?;
    output.write_all(drawing).with_context(|| output.name.clone())?;
    output.finish(None, Durability::Cached)
}

/// The file that the tree was made from.
fn input_identity(args: &args::Tree) -> Option<Identity> {
    let message = &args.source.message;
    let table = args.code.as_deref().or(args.source.key.as_deref());
    let file = message.file.as_deref().filter(|file| *file != STANDARD_STREAM);
    match table.or(file) {
        Some(path) => Identity::of_path(path),
        None if message.text.is_some() => None,
        None => Identity::of_file(&system::standard(Standard::Input).ok()?),
    }
}

fn has_contents(path: &Path, contents: &[u8]) -> bool {
    let is_as_long =
        |metadata: fs::Metadata| metadata.is_file() && metadata.len() == contents.len() as u64;
    fs::metadata(path).is_ok_and(is_as_long) && fs::read(path).is_ok_and(|old| old == contents)
}

/// Whether the file starts as one of the drawings does, and has no line that a person added.
fn is_drawing_or_empty(path: &Path) -> bool {
    let Ok(file) = File::open(path) else { return false };
    let mut lines = lines_of(file);
    let Some(first) = lines.next() else { return true };
    let Some(second) = lines.next() else {
        return first == NO_TREE || is_lone_leaf(&first);
    };
    let belongs_to_drawing: fn(&str) -> bool = match (&*first, &*second) {
        ("digraph huffman {", "  ordering=out;") => is_dot_line,
        (_, "<title>Huffman tree</title>" | "<title>The merges of a Huffman tree</title>") => {
            is_svg_line
        }
        ("start", second) if is_step_line(second) => is_step_line,
        (first, second) if first.starts_with('(') && is_branch_line(second) => is_branch_line,
        _ => return false,
    };
    lines.all(|line| belongs_to_drawing(&line))
}

/// What cannot be read as text comes as an empty line, which no drawing has.
fn lines_of(file: File) -> impl Iterator<Item = String> {
    let mut reader = BufReader::new(file);
    std::iter::from_fn(move || {
        let mut line = String::new();
        match reader.by_ref().take(MAX_LINE_LEN).read_line(&mut line) {
            Ok(0) => None,
            Ok(_) => Some(line.trim_end().to_owned()),
            Err(_) => Some(String::new()),
        }
    })
}

/// Whether the line is the tree of one symbol, such as `a:3`. With a name, as in `localhost:8080`, the
/// line could as well be a person's.
fn is_lone_leaf(line: &str) -> bool {
    let Some((label, weight)) = line.rsplit_once(':') else { return false };
    let Ok(table) = Table::parse(format!("symbol\tweight\n{label}\t{weight}").as_bytes()) else {
        return false;
    };
    let [row] = table.rows() else { return false };
    row.typed == weight && row.symbol.is_some_and(|symbol| symbol.to_string() == label)
}

fn is_dot_line(line: &str) -> bool {
    line == "}" || (line.starts_with("  ") && line.ends_with("\"];"))
}

fn is_svg_line(line: &str) -> bool {
    let starts = ["<rect ", "<text ", "<path ", "<circle ", "<line ", "</svg>"];
    starts.iter().any(|start| line.starts_with(start))
}

fn is_step_line(line: &str) -> bool {
    line.starts_with("merge ") || line.starts_with("  heap: ")
}

fn is_branch_line(line: &str) -> bool {
    let edge = line.trim_start_matches([' ', '│', '├', '└']);
    edge.starts_with("─0─ ") || edge.starts_with("─1─ ")
}
