//! This module parses the command line, and exits with help or a usage error where that is due.
//!
//! The line has two forms: `huff COMMAND ...`, and the gzip form `huff [OPTIONS] FILE...`. So the
//! first word may be a command, a mistyped command, or a file.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser};

use super::level::cap_levels;
use super::suggestions::{command_with_option, nearest_command};
use super::{Cli, GzipCli, reading};
use crate::cli::system;
use crate::cli::terminal::{ProgramName, escaped, is_gzip_mode, print, print_message};

/// A file of such a name wins over the command, because scripts may rely on compressing it so.
const COMMANDS_THAT_YIELD_TO_FILES: [&str; 6] =
    ["cat", "convert", "extract", "grep", "tail", "train"];

/// Returns the arguments, or exits with help or a usage error.
pub fn parse() -> Result<Cli> {
    let mut words = system::arguments();
    let starts_with_file = !is_gzip_mode() && starts_with_file_named_as_command(&words);
    let may_start_with_command = !is_gzip_mode() && !starts_with_file;
    if may_start_with_command && starts_with_command_without_levels(&words) {
        reading::expand_short_count(&mut words);
    } else if let Some(level) = cap_levels(&mut words, Cli::command)
        && !is_quiet(&words)
    {
        print_message(format_args!("the highest level is 9, so -{level} is taken as -9"));
    }
    let parsed = if is_gzip_mode() {
        parse_gzip_form(&words).map(with_gzip_defaults)
    } else if starts_with_file {
        parse_gzip_form(&words)
    } else {
        parse_either_form(&mut words)
    };
    match parsed {
        Ok(cli) => Ok(cli),
        Err(error) if error.use_stderr() => exit_with_parse_error(&error, &words),
        Err(help) => {
            if io::stdout().is_terminal() {
                help.print().context("standard output")?;
            } else {
                print(|out| write!(out, "{}", help.render()).context("standard output"))?;
            }
            std::process::exit(0)
        }
    }
}

fn starts_with_command_without_levels(words: &[OsString]) -> bool {
    words.get(1).is_some_and(|word| reading::COMMANDS.iter().any(|command| word == command))
}

fn is_quiet(words: &[OsString]) -> bool {
    ["-q", "--quiet", "--silent"].iter().any(|flag| words.iter().any(|word| word == flag))
}

fn parse_gzip_form(words: &[OsString]) -> Result<Cli, clap::Error> {
    GzipCli::try_parse_from(words).map(|cli| Cli { command: None, gzip_form: cli.form })
}

/// Sets the options that the names `gzip`, `gunzip` and `zcat` imply.
fn with_gzip_defaults(mut cli: Cli) -> Cli {
    let form = &mut cli.gzip_form;
    form.format.gzip = true;
    form.decompress |= ProgramName::current() != ProgramName::Gzip;
    form.writing.stdout |= ProgramName::current() == ProgramName::Zcat;
    form.writing.rm = !(form.writing.keep || form.writing.stdout || form.test);
    cli
}

/// Whether the first word is a command that yields to a file, and there is such a file to compress.
fn starts_with_file_named_as_command(words: &[OsString]) -> bool {
    let Some(word) = words.get(1) else { return false };
    if !COMMANDS_THAT_YIELD_TO_FILES.iter().any(|command| word == command) {
        return false;
    }
    let Ok(metadata) = std::fs::metadata(word) else { return false };
    let form = parse_gzip_form(words).ok().map(|cli| cli.gzip_form);
    if metadata.is_dir() && !form.as_ref().is_some_and(|form| form.recursive) {
        return false;
    }
    // A script that means the file need not be told, unless a mistake would remove its inputs.
    let removes_inputs = form.is_some_and(|form| form.writing.rm);
    if (io::stderr().is_terminal() || removes_inputs) && !is_quiet(words) {
        print_message(format_args!(
            "'{}' is taken as the file of that name, not as the command",
            escaped(word)
        ));
    }
    true
}

fn parse_either_form(words: &mut Vec<OsString>) -> Result<Cli, clap::Error> {
    if words.len() < 2 && io::stdin().is_terminal() && io::stdout().is_terminal() {
        words.push("--help".into());
    }
    let mut parsed = Cli::try_parse_from(&*words);
    if let Some(index) = index_of_possible_command(words, parsed.as_ref().ok()) {
        if let Some(command) = words[index].to_str().and_then(nearest_command) {
            if words[index] != *command {
                let typed = escaped(&words[index]);
                refuse(format!("'{typed}' is no command and no file. Did you mean '{command}'?"));
            }
            // Options came before the command, so the command moves to the front.
            words[1..=index].rotate_right(1);
            parsed = Cli::try_parse_from(&*words);
        }
        if let Ok(cli) = &parsed {
            refuse_unknown_command(cli);
        }
    }
    let is_command = parsed.as_ref().is_ok_and(|cli| cli.command.is_some());
    if is_command && Path::new(&words[1]).is_file() && !is_quiet(words) {
        print_message(format_args!(
            "'{0}' is taken as the command; `huff -- {0}` compresses the file of that name",
            escaped(&words[1])
        ));
    }
    parsed
}

/// The index of the first operand, if that may have been meant as a command. It was not if it
/// comes after `--`, or if a file has that name. `parsed` is `None` if parsing has failed.
fn index_of_possible_command(words: &[OsString], parsed: Option<&Cli>) -> Option<usize> {
    let operand = match parsed {
        Some(cli) => cli.gzip_form.files.first()?.as_os_str(),
        None => words.get(1)?.as_os_str(),
    };
    let arguments = words.iter().take_while(|word| *word != "--").enumerate().skip(1);
    for (index, word) in arguments {
        if word == operand && word != "-" && std::fs::symlink_metadata(word).is_err() {
            return Some(index);
        }
    }
    None
}

/// In `huff frobnicate a.huf`, the word that is no file was meant as a command for the `.huf` file.
fn refuse_unknown_command(cli: &Cli) {
    let form = &cli.gzip_form;
    let [first, others @ ..] = &form.files[..] else { return };
    let is_bare_word = first.to_str().is_some_and(|word| !word.contains(['.', '/']));
    let is_compressing = !(form.decompress || form.test || form.list);
    let is_huf = |file: &PathBuf| file.extension().is_some_and(|extension| extension == "huf");
    if is_bare_word && is_compressing && others.iter().any(is_huf) {
        refuse(format!(
            "'{}' is no command and no file; `huff --help` lists the commands",
            escaped(first)
        ));
    }
}

/// Exits with a usage error.
pub fn refuse(reason: String) -> ! {
    let mut command = if is_gzip_mode() { GzipCli::command() } else { Cli::command() };
    exit_with(&command.error(ErrorKind::ArgumentConflict, reason))
}

fn exit_with(error: &clap::Error) -> ! {
    drop(error.print());
    // gzip's exit code 2 means a warning.
    std::process::exit(if is_gzip_mode() { 1 } else { 2 })
}

fn exit_with_parse_error(error: &clap::Error, words: &[OsString]) -> ! {
    if let Some(ContextValue::String(option)) = error.get(ContextKind::InvalidArg)
        && error.kind() == ErrorKind::UnknownArgument
        && let Some(command) = command_with_option(option)
    {
        refuse(format!("'{option}' belongs to the command `huff {command}`"));
    }
    // clap quotes words with their control characters, so the message comes from parsing them again
    // in escaped form.
    let words = Vec::from_iter(words.iter().map(|word| escaped(word).into()));
    let reparsed =
        if is_gzip_mode() { parse_gzip_form(&words) } else { Cli::try_parse_from(words) };
    match reparsed {
        Err(error) if error.use_stderr() => exit_with(&without_hidden_suggestion(error)),
        _ => refuse(error.kind().to_string()),
    }
}

/// clap also suggests the one-letter aliases, which resemble nearly any word with that first letter.
fn without_hidden_suggestion(mut error: clap::Error) -> clap::Error {
    if let Some(ContextValue::String(option)) = error.get(ContextKind::SuggestedArg)
        && option.trim_start_matches('-').len() == 1
    {
        error.remove(ContextKind::SuggestedArg);
        // The usage line shows the suggested option too.
        error.remove(ContextKind::Usage);
    }
    error
}
