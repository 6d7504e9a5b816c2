//! Help, the manual page and the docs say what the command does.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::sandbox::Sandbox;

/// Whole words, so that `cat` is not found in "truncated", nor `--output` in `--output-dir`.
fn words_of(text: &str) -> BTreeSet<&str> {
    text.split(|character: char| !character.is_alphanumeric() && character != '-').collect()
}

/// The commands that the help lists, but for `help` itself.
fn commands_in(help: &str) -> Vec<&str> {
    let list = help.split_once("Commands:\n").unwrap().1.split("\n\n").next().unwrap();
    let names = list.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).collect()
}

#[test]
fn every_command_and_option_is_in_the_manual_page_the_completions_and_the_reference() {
    let sandbox = Sandbox::new();
    let main_help = sandbox.ok("huff --help");
    let commands = commands_in(&main_help);
    assert_eq!(
        commands.join(" "),
        "compress decompress extract cat grep tail convert test info codes tree bits stats compare key train completions man"
    );
    let mut helps = main_help.clone();
    helps.extend(commands.iter().map(|name| sandbox.ok(&format!("huff {name} --help"))));
    let mut options = words_of(&helps);
    options.retain(|word| word.starts_with("--"));
    assert!(options.contains("--salvage") && helps.contains("Examples:"));

    let without_fonts = |page: String, font| page.replace(font, " ");
    let manual = sandbox.ok("huff man").replace(r"\-", "-");
    let pages = [
        [r"\fB", r"\fI", r"\fR"].into_iter().fold(manual, without_fonts),
        sandbox.ok("huff completions bash"),
        sandbox.ok("huff completions zsh"),
        sandbox.ok("huff completions fish").replace("-l ", "--"),
        [
            include_str!("../../docs/cli.md"),
            include_str!("../../docs/views.md"),
            include_str!("../../docs/logs.md"),
            include_str!("../../docs/folders.md"),
        ]
        .concat(),
    ];
    for (index, page) in pages.iter().enumerate() {
        let words = words_of(page);
        for name in options.iter().chain(&commands) {
            assert!(words.contains(name), "page {index} lacks {name}");
        }
    }
}

/// Runs each `$` line of the `console` blocks, and compares what follows it.
fn check_transcripts(page: &str) {
    let sandbox = Sandbox::new();
    let blocks = page.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
    let steps = Vec::from_iter(blocks.flat_map(|block| block.split("\n$ ").skip(1)));
    assert!(!steps.is_empty());
    for step in steps {
        let (script, expected) = step.split_once('\n').unwrap_or((step, ""));
        assert_eq!(sandbox.ok(script).trim_end(), expected.trim_end(), "{script}");
    }
}

#[test]
fn the_walk_through_the_algorithm_is_true() {
    check_transcripts(include_str!("../../docs/algorithm.md"));
}

#[test]
fn the_exercise_in_the_docs_is_true() {
    check_transcripts(include_str!("../../docs/tables.md"));
    check_transcripts(include_str!("../../docs/views.md"));
}

#[test]
fn the_searches_and_archives_in_the_docs_are_true() {
    check_transcripts(include_str!("../../docs/folders.md"));
    check_transcripts(include_str!("../../docs/logs.md"));
}

#[test]
fn the_pictures_in_the_docs_are_what_huff_draws() {
    let sandbox = Sandbox::new();
    sandbox.write("six", crate::common::samples::six_letters());
    assert_eq!(sandbox.ok("huff tree --svg six"), include_str!("../../docs/tree.svg"));
    assert_eq!(sandbox.ok("huff tree --steps --svg six"), include_str!("../../docs/steps.svg"));
}

#[test]
fn help_lists_only_what_a_command_uses_and_wraps() {
    let sandbox = Sandbox::new();
    for command in ["decompress", "test"] {
        let help = sandbox.ok(&format!("COLUMNS=60 huff {command} --help"));
        assert!(
            !help.contains("--best") && !help.contains("--rsyncable") && help.contains("--key")
        );
        assert!(
            help.split("Examples").next().unwrap().lines().all(|line| line.len() <= 60),
            "{help}"
        );
    }
    sandbox.ok("huff in.txt; huff test --best in.txt.huf");
}

#[test]
fn every_link_in_the_docs_leads_to_a_file_and_a_heading() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let anchor_of = |heading: &str| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for page in
        docs.filter(|path| path.extension().unwrap() == "md").chain([root.join("README.md")])
    {
        let text = fs::read_to_string(&page).unwrap();
        for link in text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor_of(line) == anchor)
            };
            assert!(target.exists() && (anchor.is_empty() || has_anchor()), "{page:?}: {link}");
        }
    }
}
