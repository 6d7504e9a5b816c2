//! The help, the manual page and the completions say what the command does.

use std::collections::BTreeSet;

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
fn short_help_has_at_most_fifty_lines_on_a_terminal_of_eighty_columns() {
    let sandbox = Sandbox::new();
    let main_help = sandbox.ok("huff --help");
    // For grep, -h leaves out the names of files.
    let commands = commands_in(&main_help).into_iter().filter(|&command| command != "grep");
    for command in commands.chain([""]) {
        let help = sandbox.ok(&format!("COLUMNS=80 huff {command} -h"));
        assert!(help.lines().count() <= 50, "{help}");
    }
}

#[test]
fn long_help_has_the_common_options_first_and_the_others_under_headings() {
    let sandbox = Sandbox::new();
    let help = sandbox.ok("huff --help");
    let headings = help.lines().filter(|line| !line.starts_with(' ') && line.ends_with(':'));
    assert_eq!(
        Vec::from_iter(headings).join(" "),
        "Commands: Arguments: Options: Levels: Backups and short messages: Threads, messages and limits: \
         Output files: More of gzip's options: Examples: Exit status: Environment:"
    );
    let short_help = sandbox.ok("huff -h");
    assert!(short_help.contains("--decompress") && !short_help.contains("--rsyncable"));
}

#[test]
fn the_manual_page_has_the_text_of_each_option() {
    let manual = Sandbox::new().ok("huff man");
    let entries = Vec::from_iter(manual.split(".TP\n").skip(1));
    assert!(entries.len() > 200);
    for entry in entries {
        let text = entry.lines().nth(1).unwrap_or_default();
        assert!(
            text.starts_with(|first: char| first.is_alphanumeric() || first == '\\'),
            "{entry}"
        );
    }
}

/// The command lines under "Examples", without the remarks beside them.
fn examples_in(help: &str) -> Vec<&str> {
    let list = help.split_once("\nExamples:\n").unwrap().1.split("\n\n").next().unwrap();
    list.lines().map(|line| line.trim_start().split("  ").next().unwrap()).collect()
}

/// Makes the files that the examples name.
const EXAMPLE_FILES: &str = r"
    mkdir src logs photos requests
    seq 20000 | sed 's/.*/request & took 3 ms: ERROR timeout/' > logs/a.log
    huff < logs/a.log > app.log.huf
    huff --gzip < in.txt > old.log.gz
    head -c 99 app.log.huf > bad.huf
    cp in.txt src; cp in.txt old.tar; cp in.txt new.tar
    cp in.txt photos/a; huff compress photos; rm -r photos
    split -b 300 in.txt requests/
    printf 'A 0\nB 10\n' > code.txt";

#[test]
fn each_command_has_examples_that_work_and_that_the_manual_page_repeats() {
    let plain = Sandbox::new();
    let main_help = plain.ok("huff --help");
    let manual = plain.ok("huff man").replace(r"\-", "-").replace(r"\(aq", "'");
    for command in commands_in(&main_help).into_iter().chain([""]) {
        let sandbox = Sandbox::new();
        sandbox.ok(EXAMPLE_FILES);
        let help = sandbox.ok(&format!("COLUMNS=80 huff {command} --help"));
        let examples = examples_in(&help);
        assert!(examples[0].starts_with(&format!("huff {command}")), "{help}");
        for example in examples {
            let files_before = sandbox.ok("ls -lR");
            let exit_code = i32::from(example.contains("--salvage"));
            let (stdout, stderr) = sandbox.exits(exit_code, example);
            let has_printed = !stdout.is_empty() || !stderr.is_empty();
            assert!(has_printed || sandbox.ok("ls -lR") != files_before, "{example} did nothing");
            assert!(manual.contains(example), "{example}");
        }
    }
}
