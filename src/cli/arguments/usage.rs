//! Parsing the command line, where a first word may be a command, a slip for one, or a file.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use super::Cli;
use crate::cli::system;
use crate::cli::terminal::{print, say, shown};

/// What people guess that a command is called.
const GUESSES: [(&str, &[&str]); 4] = [
    (
        "compress",
        &[
            "c", "add", "archive", "create", "deflate", "enc", "encode", "gzip", "pack", "shrink",
            "squeeze", "zip",
        ],
    ),
    (
        "decompress",
        &[
            "d",
            "x",
            "dec",
            "decode",
            "dehuff",
            "expand",
            "extract",
            "gunzip",
            "inflate",
            "open",
            "restore",
            "unarchive",
            "uncompress",
            "unhuff",
            "unpack",
            "unzip",
        ],
    ),
    ("test", &["t", "check", "validate", "verify"]),
    ("info", &["l", "describe", "inspect", "list", "ls", "show"]),
];

/// Returns the arguments, or exits with help or a usage error.
pub fn parse() -> Result<Cli> {
    let mut words = system::arguments();
    if words.len() < 2 && io::stdin().is_terminal() && io::stdout().is_terminal() {
        words.push("--help".into());
    }
    let mut parsed = Cli::try_parse_from(&words);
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
            let typed = shown(&words[index]);
            refuse(format!("'{typed}' is no command and no file. Did you mean '{command}'?"));
        }
        // Options came before the command.
        words[1..=index].rotate_right(1);
        parsed = Cli::try_parse_from(&words);
    }
    match parsed {
        Ok(cli) => {
            if cli.command.is_some()
                && Path::new(&words[1]).is_file()
                && !words.iter().any(|word| word == "-q" || word == "--quiet")
            {
                say(format_args!(
                    "'{0}' is taken as the command; `huff -- {0}` compresses the file of that name",
                    shown(&words[1])
                ));
            }
            Ok(cli)
        }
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

/// Exits with a usage error.
pub fn refuse(reason: String) -> ! {
    Cli::command().error(ErrorKind::ArgumentConflict, reason).exit()
}

/// clap quotes words as they are, so it is asked again about words that cannot work a terminal.
fn exit_with_names_as_text(error: &clap::Error, words: &[OsString]) -> ! {
    match Cli::try_parse_from(words.iter().map(shown)) {
        Err(error) if error.use_stderr() => error.exit(),
        _ => refuse(error.kind().to_string()),
    }
}

fn nearest_command(word: &str) -> Option<String> {
    if word.starts_with('-') || word.contains(['.', '/']) {
        return None;
    }
    let word = word.to_lowercase();
    if let Some((command, _)) = GUESSES.iter().find(|(_, guesses)| guesses.contains(&&*word)) {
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
