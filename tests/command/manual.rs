//! Help, the manual page and the docs say what the command does.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::sandbox::Sandbox;

const COMMANDS: [&str; 14] = [
    "compress",
    "decompress",
    "cat",
    "test",
    "info",
    "codes",
    "tree",
    "bits",
    "stats",
    "compare",
    "key",
    "train",
    "completions",
    "man",
];

#[test]
fn every_option_is_in_the_manual_page_the_completions_and_the_reference() {
    let sandbox = Sandbox::new();
    let helps = COMMANDS.iter().chain(&[""]).map(|name| sandbox.ok(&format!("huff {name} --help")));
    let helps = Vec::from_iter(helps).concat();
    let words = helps.split(|c: char| !c.is_ascii_lowercase() && c != '-');
    let options = BTreeSet::from_iter(words.filter(|word| word.starts_with("--")));
    assert!(options.contains("--salvage") && helps.contains("Examples:"));

    let pages = [
        sandbox.ok("huff man").replace(r"\-", "-"),
        sandbox.ok("huff completions bash"),
        sandbox.ok("huff completions zsh"),
        sandbox.ok("huff completions fish").replace("-l ", "--"),
        [include_str!("../../docs/cli.md"), include_str!("../../docs/views.md")].concat(),
    ];
    for (index, page) in pages.iter().enumerate() {
        for name in options.iter().chain(&COMMANDS) {
            assert!(page.contains(name), "page {index} lacks {name}");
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
