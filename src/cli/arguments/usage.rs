//! Parsing the command line, where a first word may be a command, a slip for one, or a file.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser};

use super::level::cap_levels;
use super::{Cli, GzipCli};
use crate::cli::system;
use crate::cli::terminal::{Name, escaped, print, print_message};

/// What people guess that a command is called.
const GUESSES: [(&str, &str); 7] = [
    (
        "compress",
        "c add archive backup create deflate enc encode gzip pack recompress save shrink squeeze store zip",
    ),
    (
        "decompress",
        "d x dec decode dehuff expand extract gunzip inflate open restore unarchive uncompress unhuff unpack untar unzip",
    ),
    ("decompress --salvage", "fix recover repair rescue salvage"),
    (
        "cat",
        "ack ag dump egrep fgrep find grep head less more print query read rg search tail type view wc zcat zegrep zfgrep zgrep zless zmore",
    ),
    ("test", "t check checksum validate verify"),
    ("info", "l describe inspect list ls ratio show size status"),
    ("compare", "bench benchmark"),
];

/// Commands that came after scripts could rely on such a word being a file.
const NEWER_COMMANDS: [&str; 2] = ["cat", "train"];

/// Returns the arguments, or exits with help or a usage error.
pub fn parse() -> Result<Cli> {
    let mut words = system::arguments();
    if let Some(level) = cap_levels(&mut words, Cli::command).filter(|_| !is_quiet(&words)) {
        print_message(format_args!("the highest level is 9, so -{level} is taken as -9"));
    }
    let parsed = if Name::is_gzips() {
        parse_gzip_form(&words).map(in_gzips_place)
    } else if starts_with_file(&words) {
        parse_gzip_form(&words)
    } else {
        parse_either_form(&mut words)
    };
    match parsed {
        Ok(cli) => Ok(cli),
        Err(error) if error.use_stderr() => exit_with_names_as_text(&error, &words),
        Err(help) => {
            match io::stdout().is_terminal() {
                true => help.print().context("standard output")?,
                false => print(|out| write!(out, "{}", help.render()).context("standard output"))?,
            }
            std::process::exit(0)
        }
    }
}

fn is_quiet(words: &[OsString]) -> bool {
    ["-q", "--quiet", "--silent"].iter().any(|flag| words.iter().any(|word| word == flag))
}

fn parse_gzip_form(words: &[OsString]) -> Result<Cli, clap::Error> {
    GzipCli::try_parse_from(words).map(|cli| Cli { command: None, gzip_form: cli.form })
}

/// What gzip's names imply.
fn in_gzips_place(mut cli: Cli) -> Cli {
    let form = &mut cli.gzip_form;
    form.format.gzip = true;
    form.decompress |= Name::own() != Name::Gzip;
    form.writing.stdout |= Name::own() == Name::Zcat;
    form.writing.rm = !(form.writing.keep || form.writing.stdout || form.test);
    cli
}

/// Whether the first word is a newer command, and also something that there is to compress.
fn starts_with_file(words: &[OsString]) -> bool {
    let Some(word) = words.get(1).filter(|word| NEWER_COMMANDS.iter().any(|it| word == it)) else {
        return false;
    };
    let is_file = std::fs::metadata(word).is_ok_and(|found| {
        !found.is_dir() || parse_gzip_form(words).is_ok_and(|cli| cli.gzip_form.recursive)
    });
    if is_file && io::stderr().is_terminal() && !is_quiet(words) {
        print_message(format_args!(
            "'{}' is taken as the file of that name, not as the command",
            escaped(word)
        ));
    }
    is_file
}

fn parse_either_form(words: &mut Vec<OsString>) -> Result<Cli, clap::Error> {
    if words.len() < 2 && io::stdin().is_terminal() && io::stdout().is_terminal() {
        words.push("--help".into());
    }
    let mut parsed = Cli::try_parse_from(&*words);
    let operand = match &parsed {
        Ok(cli) => cli.gzip_form.files.first().map(|file| file.as_os_str()),
        Err(_) => words.get(1).map(|word| &**word),
    };
    // After `--`, or when a file has that name, the word means a file.
    let stray = words.iter().take_while(|word| *word != "--").skip(1).position(|word| {
        Some(&**word) == operand && word != "-" && std::fs::symlink_metadata(word).is_err()
    });
    if let Some(index) = stray.map(|index| index + 1)
        && let Some(command) = words[index].to_str().and_then(nearest_command)
    {
        if words[index] != *command {
            let typed = escaped(&words[index]);
            refuse(format!("'{typed}' is no command and no file. Did you mean '{command}'?"));
        }
        // Options came before the command.
        words[1..=index].rotate_right(1);
        parsed = Cli::try_parse_from(&*words);
    }
    if stray.is_some()
        && let Ok(cli) = &parsed
    {
        refuse_unknown_command(cli);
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

/// A word that is no file, ahead of a `.huf` file to compress, was meant as a command for that file.
fn refuse_unknown_command(cli: &Cli) {
    let form = &cli.gzip_form;
    let [first, others @ ..] = &form.files[..] else { return };
    let is_word = first.to_str().is_some_and(|word| !word.contains(['.', '/']));
    let compresses = !(form.decompress || form.test || form.list);
    let is_huf = |file: &PathBuf| file.extension().is_some_and(|extension| extension == "huf");
    if is_word && compresses && others.iter().any(is_huf) {
        refuse(format!(
            "'{}' is no command and no file; `huff --help` lists the commands",
            escaped(first)
        ));
    }
}

/// Exits with a usage error.
pub fn refuse(reason: String) -> ! {
    let mut command = if Name::is_gzips() { GzipCli::command() } else { Cli::command() };
    exit_with(&command.error(ErrorKind::ArgumentConflict, reason))
}

/// For gzip, 2 is a warning.
fn exit_with(error: &clap::Error) -> ! {
    drop(error.print());
    std::process::exit(if Name::is_gzips() { 1 } else { 2 })
}

/// clap quotes words as they are, so it is asked again about words that cannot work a terminal.
fn exit_with_names_as_text(error: &clap::Error, words: &[OsString]) -> ! {
    if let Some(ContextValue::String(option)) = error.get(ContextKind::InvalidArg)
        && error.kind() == ErrorKind::UnknownArgument
        && let Some(command) = command_with(option)
    {
        refuse(format!("'{option}' belongs to the command `huff {command}`"));
    }
    let words = Vec::from_iter(words.iter().map(|word| escaped(word).into()));
    let again = if Name::is_gzips() { parse_gzip_form(&words) } else { Cli::try_parse_from(words) };
    match again {
        Err(error) if error.use_stderr() => exit_with(&without_hidden_suggestion(error)),
        _ => refuse(error.kind().to_string()),
    }
}

/// clap also suggests the aliases of one letter, which are like nearly any word that starts with it.
fn without_hidden_suggestion(mut error: clap::Error) -> clap::Error {
    if let Some(ContextValue::String(option)) = error.get(ContextKind::SuggestedArg)
        && option.trim_start_matches('-').len() == 1
    {
        error.remove(ContextKind::SuggestedArg);
        // It shows the suggested option too.
        error.remove(ContextKind::Usage);
    }
    error
}

/// The first command that has this long option.
fn command_with(option: &str) -> Option<String> {
    let (long, mut cli) = (option.strip_prefix("--")?, Cli::command());
    cli.build();
    let has_it = |command: &&clap::Command| {
        command.get_arguments().any(|argument| argument.get_long() == Some(long))
    };
    cli.get_subcommands().find(has_it).map(|command| command.get_name().to_owned())
}

fn nearest_command(word: &str) -> Option<String> {
    if word.starts_with('-') || word.contains(['.', '/']) {
        return None;
    }
    let word = word.to_lowercase();
    let is_among = |guesses: &str| guesses.split(' ').any(|guess| guess == word);
    if let Some((command, _)) = GUESSES.iter().find(|(_, guesses)| is_among(guesses)) {
        return Some((*command).to_owned());
    }
    let distance = |name: &str| match word.len() >= 4 && name.starts_with(&word) {
        true => usize::from(name != word),
        false => strsim::damerau_levenshtein(name, &word),
    };
    let cli = Cli::command();
    let names = cli.get_subcommands().map(clap::Command::get_name).chain(["help"]);
    let nearest = names.min_by_key(|name| distance(name))?;
    (distance(nearest) <= 1 + nearest.len() / 7).then(|| nearest.to_owned())
}
