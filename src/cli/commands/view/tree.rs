//! `huff tree` draws the tree or the merges that made it: as text, as Graphviz source or as a picture.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use huff::huffman::Tree;

use super::code::Code;
use super::diagram::{Diagram, NO_TREE};
use super::steps::{Step, steps};
use super::{svg, tree_file};
use crate::cli::arguments as args;
use crate::cli::files::STANDARD_STREAM;
use crate::cli::terminal::{escaped, print};

/// Nobody can read a larger tree.
const MAX_SYMBOLS: usize = 10_000;

/// Each forest has all the symbols, so the picture grows with their square.
const MAX_SYMBOLS_IN_FORESTS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Text,
    Dot,
    Svg,
}

pub fn tree(args: &args::Tree) -> Result<()> {
    let form = choose_form(args)?;
    let Some(path) = args.output.as_deref().filter(|path| *path != STANDARD_STREAM) else {
        return print(|out| draw(args, form, out));
    };
    let mut drawing = Vec::new();
    draw(args, form, &mut drawing)?;
    tree_file::save(&drawing, path, args)
}

/// An option says the form, or else the name of the file does.
fn choose_form(args: &args::Tree) -> Result<Form> {
    if args.dot {
        return Ok(Form::Dot);
    }
    if args.svg {
        return Ok(Form::Svg);
    }
    let path = args.output.as_deref().unwrap_or(Path::new(STANDARD_STREAM));
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    Ok(match &*extension {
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
        check_size(code.codewords.len())?;
        return Ok(draw_diagram(&Diagram::from_code(&code), form, out)?);
    }
    let weights = args.source.weights()?.in_blocks(args.extension.block)?;
    let habits = args.source.habits.habits();
    let symbol_count = weights.len();
    check_size(symbol_count)?;
    let tree = Tree::with_habits(&weights.frequencies, habits);
    let diagram = Diagram::from_tree(&tree, &weights);
    if !args.steps || symbol_count == 0 {
        draw_diagram(&diagram, form, out)?;
    } else if form == Form::Svg {
        ensure!(
            symbol_count <= MAX_SYMBOLS_IN_FORESTS,
            "the steps are drawn for at most {MAX_SYMBOLS_IN_FORESTS} symbols, and this has {symbol_count}; as text they are listed"
        );
        svg::draw_steps(&diagram, steps(&tree, habits, &diagram), out)?;
    } else {
        for step in steps(&tree, habits, &diagram) {
            print_step(&diagram, &step, out)?;
        }
    }
    Ok(())
}

fn check_size(symbol_count: usize) -> Result<()> {
    ensure!(
        symbol_count <= MAX_SYMBOLS,
        "a tree is drawn for at most 10,000 symbols, and this has {symbol_count}; `huff codes` lists any number"
    );
    Ok(())
}

fn draw_diagram(diagram: &Diagram, form: Form, out: &mut dyn Write) -> io::Result<()> {
    match (form, diagram.root) {
        (Form::Dot, _) => diagram.print_dot(out),
        (Form::Svg, _) => svg::draw_tree(diagram, out),
        (Form::Text, Some(root)) => diagram.print_text(root, "", out),
        (Form::Text, None) => writeln!(out, "{NO_TREE}"),
    }
}

fn print_step(diagram: &Diagram, step: &Step, out: &mut dyn Write) -> io::Result<()> {
    let mut labels = Vec::from_iter(step.heap.iter().map(|&node| diagram.nodes[node].label()));
    if step.hidden_nodes > 0 {
        labels.push(format!("and {} more", step.hidden_nodes));
    }
    writeln!(out, "{}\n  heap: {}", step.caption, labels.join(" "))
}
