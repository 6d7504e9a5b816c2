//! `huff tree`: the tree or the merges that made it, as text, as Graphviz source or as a picture.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use huff::huffman::Tree;

use super::code::Code;
use super::diagram::Diagram;
use super::steps::{Stage, stages};
use super::{svg, tree_file};
use crate::cli::arguments as args;
use crate::cli::files::STANDARD;
use crate::cli::terminal::{escaped, print};

/// Nobody can read a larger tree.
const MAX_SYMBOLS: usize = 10_000;

/// Each forest has all the symbols, so the picture grows with their square.
const MAX_SYMBOLS_IN_FORESTS: usize = 100;

pub const NO_TREE: &str = "The input is empty, so there is no tree.";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Text,
    Dot,
    Svg,
}

pub fn tree(args: &args::Tree) -> Result<()> {
    let form = form_of(args)?;
    let Some(path) = args.output.as_deref().filter(|path| *path != STANDARD) else {
        return print(|out| draw(args, form, out));
    };
    let mut drawing = Vec::new();
    draw(args, form, &mut drawing)?;
    tree_file::save(&drawing, path, args)
}

/// An option says the form, or else the name of the file does.
fn form_of(args: &args::Tree) -> Result<Form> {
    let path = args.output.as_deref().unwrap_or(Path::new(STANDARD));
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    Ok(match &*extension {
        _ if args.dot => Form::Dot,
        _ if args.svg => Form::Svg,
        "svg" => Form::Svg,
        "dot" | "gv" if args.steps => {
            bail!("{}: --steps has no Graphviz form; name a .svg or a .txt file", escaped(path))
        }
        "dot" | "gv" => Form::Dot,
        "png" | "jpg" | "jpeg" | "gif" | "pdf" => {
            bail!(
                "{}: huff draws no .{extension} files; name a .svg, .dot or .txt file",
                escaped(path)
            )
        }
        _ => Form::Text,
    })
}

fn draw(args: &args::Tree, form: Form, out: &mut dyn Write) -> Result<()> {
    if let Some(path) = &args.code {
        let code = Code::read(path)?;
        check_size(code.words.len())?;
        return Ok(show(&Diagram::of_code(&code), form, out)?);
    }
    let weights = args.source.weights()?.in_blocks(args.extension.block)?;
    let habits = args.source.habits.habits();
    let symbols = weights.len();
    check_size(symbols)?;
    let tree = Tree::with_habits(&weights.frequencies, habits);
    let diagram = Diagram::of_tree(&tree, &weights);
    if !args.steps || symbols == 0 {
        show(&diagram, form, out)?;
    } else if form == Form::Svg {
        ensure!(
            symbols <= MAX_SYMBOLS_IN_FORESTS,
            "the steps are drawn for at most {MAX_SYMBOLS_IN_FORESTS} symbols, and this has {symbols}; as text they are listed"
        );
        svg::draw_stages(&diagram, stages(&tree, habits, &diagram), out)?;
    } else {
        stages(&tree, habits, &diagram).try_for_each(|stage| list(&diagram, stage, out))?;
    }
    Ok(())
}

fn check_size(symbols: usize) -> Result<()> {
    ensure!(
        symbols <= MAX_SYMBOLS,
        "a tree is drawn for at most 10,000 symbols, and this has {symbols}; `huff codes` lists any number"
    );
    Ok(())
}

fn show(diagram: &Diagram, form: Form, out: &mut dyn Write) -> io::Result<()> {
    match diagram.root {
        _ if form == Form::Dot => diagram.print_dot(out),
        _ if form == Form::Svg => svg::draw_tree(diagram, out),
        None => writeln!(out, "{NO_TREE}"),
        Some(root) => diagram.print(root, "", out),
    }
}

fn list(diagram: &Diagram, stage: Stage, out: &mut dyn Write) -> io::Result<()> {
    let labels = stage.heap.iter().map(|&node| diagram.nodes[node].label());
    let more = (stage.more > 0).then(|| format!("and {} more", stage.more));
    writeln!(out, "{}\n  heap: {}", stage.caption, Vec::from_iter(labels.chain(more)).join(" "))
}
