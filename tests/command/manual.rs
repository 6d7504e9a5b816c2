//! The docs say what the command does.

use std::fs;
use std::path::Path;

use crate::sandbox::Sandbox;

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
fn the_first_examples_of_the_other_pages_are_true() {
    check_transcripts(include_str!("../../docs/cli.md"));
    check_transcripts(include_str!("../../docs/gzip.md"));
    check_transcripts(include_str!("../../docs/safety.md"));
}

#[test]
fn the_pictures_in_the_docs_are_what_huff_draws() {
    let sandbox = Sandbox::new();
    sandbox.write("six", crate::common::samples::six_letters());
    assert_eq!(sandbox.ok("huff tree --svg six"), include_str!("../../docs/tree.svg"));
    assert_eq!(sandbox.ok("huff tree --steps --svg six"), include_str!("../../docs/steps.svg"));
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
