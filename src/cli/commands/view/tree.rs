//! `huff tree`: the tree or the merges that made it, as text, as Graphviz source or as a picture.

use std::io::{self, Write};

use anyhow::{Result, ensure};
use huff::huffman::Tree;

use super::code::Code;
use super::diagram::Diagram;
use super::merges::{Stage, stages};
use super::svg;
use crate::cli::arguments as args;

/// Nobody can read a larger tree.
const MAX_SYMBOLS: usize = 10_000;

/// Each forest has all the symbols, so the picture grows with their square.
const MAX_SYMBOLS_IN_FORESTS: usize = 100;

pub fn tree(args: &args::Tree, out: &mut dyn Write) -> Result<()> {
    if let Some(path) = &args.code {
        let code = Code::read(path)?;
        check_size(code.words.len())?;
        return Ok(show(&Diagram::of_code(&code), args, out)?);
    }
    let (weights, habits) = (args.source.weights()?, args.source.habits.habits());
    let symbols = weights.len();
    check_size(symbols)?;
    let tree = Tree::with_habits(&weights.frequencies, habits);
    let diagram = Diagram::of_tree(&tree, &weights);
    if !args.steps || symbols == 0 {
        show(&diagram, args, out)?;
    } else if args.svg {
        ensure!(
            symbols <= MAX_SYMBOLS_IN_FORESTS,
            "the steps are drawn for at most {MAX_SYMBOLS_IN_FORESTS} symbols, and this has {symbols}; without --svg they are listed"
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

fn show(diagram: &Diagram, args: &args::Tree, out: &mut dyn Write) -> io::Result<()> {
    match diagram.root {
        _ if args.dot => diagram.print_dot(out),
        _ if args.svg => svg::draw_tree(diagram, out),
        None => writeln!(out, "The input is empty, so there is no tree."),
        Some(root) => diagram.print(root, "", out),
    }
}

fn list(diagram: &Diagram, stage: Stage, out: &mut dyn Write) -> io::Result<()> {
    let labels = stage.heap.iter().map(|&node| diagram.nodes[node].label());
    let more = (stage.more > 0).then(|| format!("and {} more", stage.more));
    writeln!(out, "{}\n  heap: {}", stage.caption, Vec::from_iter(labels.chain(more)).join(" "))
}
