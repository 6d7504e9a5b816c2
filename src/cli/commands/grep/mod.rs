//! `huff grep` searches compressed and plain files, and prints what `grep -E -a` would.
//!
//! The jobs' [`Reader`] hands over a file's contents in blocks. The thread that has decoded a block
//! scans it for the whole lines to select, while it is still in the cache. A searcher then takes the
//! blocks in order, joins the lines that are cut between them, and has the lines printed.
//!
//! | Module | Job |
//! |---|---|
//! | [`files`] | Decides which files are searched at once, and searches each |
//! | [`searcher`] | Goes through a file's lines in order, with their numbers and context |
//! | [`printer`] | Formats a line, a count or a name |
//! | [`ordered_output`] | Lets several files be searched at once, and prints their output in order |
//! | [`scan`] | Finds the selected lines of one block |
//! | [`matcher`] | Finds matches as POSIX defines them, with the engine of the `regex` crate |
//! | [`syntax`], [`classes`] | Parse the patterns |

mod classes;
mod files;
mod matcher;
mod ordered_output;
mod printer;
mod scan;
mod searcher;
mod syntax;

use std::io::{self, IsTerminal, Read};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::Outcome;
use super::job::{Operand, Part, Reader, Settings, gather_operands};
use crate::cli::arguments::{Grep, When, format_size};
use crate::cli::files::Input;
use crate::cli::system;
use crate::cli::terminal::{print_error, print_message};
use classes::Alphabet;
use files::Search;
use matcher::{Boundaries, Matcher};
use ordered_output::{Destination, OrderedOutput};
use printer::Style;
use searcher::{Report, Rules};
use syntax::Parser;

/// Room for 100,000 UUIDs.
const MAX_PATTERNS_LEN: u64 = 4 << 20;

pub fn run(args: Grep) -> Outcome {
    system::set_out_of_memory_exit_code(Outcome::SearchFailure.exit_code());
    search(&args).unwrap_or_else(|error| {
        print_error(&error);
        Outcome::SearchFailure
    })
}

fn search(args: &Grep) -> Result<Outcome> {
    let rules = rules(args);
    let style = style(args);
    let matcher = matcher(args, &rules, &style)?;
    // grep reads no file if it can tell that there is nothing to print.
    let selects_nothing = rules.max_count == 0 || matcher.selects_nothing();
    if selects_nothing && rules.report != Report::NameIfNone {
        return Ok(Outcome::NoMatch);
    }

    let mut settings = Settings::for_reading(Part::All, args.reading.coding(), args.reading.limit);
    settings.coding.quiet = args.quiet;
    let (operands, walk_outcome) = operands(args, &settings);
    let threads = settings.coding.threads();
    let mut reader = Reader::new(&settings, threads)?;
    let output = OrderedOutput::new(destination(&rules, &style))?;
    let search = Search { matcher, rules, style, output, hides_open_errors: args.no_messages };
    search.all(&operands, &mut reader, threads);

    let totals = search.output.finish()?;
    if totals.has_failed || walk_outcome != Outcome::Success {
        Ok(Outcome::SearchFailure)
    } else if totals.has_selected {
        Ok(Outcome::Success)
    } else {
        Ok(Outcome::NoMatch)
    }
}

fn has_pattern_option(args: &Grep) -> bool {
    !args.regexp.is_empty() || !args.file.is_empty()
}

/// The files and folders on the command line.
fn names(args: &Grep) -> Vec<PathBuf> {
    let first = if has_pattern_option(args) { args.pattern.as_ref() } else { None };
    first.map(PathBuf::from).into_iter().chain(args.files.iter().cloned()).collect()
}

fn operands(args: &Grep, settings: &Settings) -> (Vec<Operand>, Outcome) {
    let names = names(args);
    let recursive = args.recursive;
    let report = |error: &anyhow::Error| {
        if !args.no_messages {
            print_error(error);
        }
    };
    if !names.is_empty() || !recursive {
        return gather_operands(&names, recursive, settings, &report);
    }
    let (mut operands, outcome) = gather_operands(&[".".into()], recursive, settings, &report);
    for operand in &mut operands {
        // A file that is called `-` keeps its prefix, so as not to mean standard input.
        if let Ok(bare_path) = operand.path.strip_prefix(".")
            && bare_path.as_os_str() != "-"
        {
            operand.path = bare_path.to_owned();
        }
    }
    (operands, outcome)
}

fn rules(args: &Grep) -> Rules {
    let report = if args.quiet {
        Report::Nothing
    } else if args.files_with_matches {
        Report::NameIfAny
    } else if args.files_without_match {
        Report::NameIfNone
    } else if args.count {
        Report::Count
    } else {
        Report::Lines
    };
    let max_count = args.max_count.unwrap_or(u64::MAX);
    let without_context = Rules { report, max_count, before: 0, after: 0, separates_groups: false };
    let before = args.before_context.or(args.context);
    let after = args.after_context.or(args.context);
    match report {
        Report::Lines => Rules {
            before: before.unwrap_or(0),
            after: after.unwrap_or(0),
            separates_groups: before.is_some() || after.is_some(),
            ..without_context
        },
        Report::Count => without_context,
        // One line settles these.
        Report::Nothing | Report::NameIfAny | Report::NameIfNone => {
            Rules { max_count: max_count.min(1), ..without_context }
        }
    }
}

fn destination(rules: &Rules, style: &Style) -> Destination {
    if rules.report == Report::Nothing {
        return Destination::Nowhere;
    }
    let separator = if rules.separates_groups { style.group_separator() } else { Vec::new() };
    Destination::Standard { separator }
}

fn style(args: &Grep) -> Style {
    let names = names(args);
    let has_folder = args.recursive && names.first().is_none_or(|name| name.is_dir());
    let has_several_files = names.len() > 1 || has_folder;
    let is_terminal = io::stdout().is_terminal();
    let has_color = match args.color {
        When::Never => false,
        When::Auto => is_terminal && std::env::var_os("TERM").is_none_or(|name| name != "dumb"),
        When::Always => true,
    };
    Style {
        has_names: args.with_filename || (has_several_files && !args.no_filename),
        has_numbers: args.line_number,
        has_only_matches: args.only_matching,
        has_color,
        escapes: is_terminal,
    }
}

fn matcher(args: &Grep, rules: &Rules, style: &Style) -> Result<Matcher> {
    let alphabet = if system::is_utf8_locale() { Alphabet::Utf8 } else { Alphabet::Bytes };
    let lines = pattern_lines(args)?;
    let mut parser = Parser::new(alphabet, args.ignore_case);
    let mut patterns = Vec::new();
    for line in lines.split_inclusive(|&byte| byte == b'\n') {
        let text = &line[..line.len() - 1];
        let parsed = if args.fixed_strings { parser.fixed(text) } else { parser.extended(text) };
        patterns.push(parsed.context("pattern")?);
    }
    if let Some(warning) = parser.warning {
        print_message(format_args!("pattern: {warning}"));
    }
    let boundaries = if args.line_regexp {
        Boundaries::Line
    } else if args.word_regexp {
        Boundaries::Word
    } else {
        Boundaries::Any
    };
    let options = matcher::Options {
        alphabet,
        boundaries,
        inverts: args.invert_match,
        finds_matches: rules.report == Report::Lines && (style.has_only_matches || style.has_color),
    };
    Matcher::new(patterns, options).context("pattern")
}

/// All patterns, each with a newline after it.
fn pattern_lines(args: &Grep) -> Result<Vec<u8>> {
    let mut lines = Vec::new();
    let first = if has_pattern_option(args) { None } else { args.pattern.as_ref() };
    for pattern in first.into_iter().chain(&args.regexp) {
        lines.extend(pattern.as_encoded_bytes());
        lines.push(b'\n');
    }
    for path in &args.file {
        let input = Input::open(path)?;
        let name = input.name.clone();
        input.take(MAX_PATTERNS_LEN + 1).read_to_end(&mut lines).with_context(|| name.clone())?;
        ensure!(
            lines.len() as u64 <= MAX_PATTERNS_LEN,
            "{name}: the patterns have over {} bytes, which is the limit",
            format_size(MAX_PATTERNS_LEN)
        );
        if lines.last().is_some_and(|&byte| byte != b'\n') {
            lines.push(b'\n');
        }
    }
    Ok(lines)
}
