//! Parsing the command line, where a first word may be a command, a slip for one, or a file.

use std::io::{self, IsTerminal};

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use super::args::Cli;
use super::message::shown;

/// Returns the arguments, or exits with help or a usage error.
pub fn parse() -> Cli {
    let mut words = Vec::from_iter(std::env::args_os());
    if words.len() < 2 && io::stdin().is_terminal() && io::stdout().is_terminal() {
        words.push("--help".into());
    }
    let parsed = Cli::try_parse_from(&words);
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
            let text = format!("'{typed}' is no command and no file. Did you mean '{command}'?");
            Cli::command().error(ErrorKind::InvalidSubcommand, text).exit();
        }
        // Options came before the command.
        words[1..=index].rotate_right(1);
        return Cli::parse_from(words);
    }
    parsed.unwrap_or_else(|error| error.exit())
}

fn nearest_command(word: &str) -> Option<String> {
    if word.starts_with('-') || word.contains(['.', '/']) {
        return None;
    }
    let word = word.to_lowercase();
    let distance = |name: &str| match word.len() >= 4 && name.starts_with(&word) {
        true => usize::from(name != word),
        false => strsim::damerau_levenshtein(name, &word),
    };
    let cli = Cli::command();
    let names = cli.get_subcommands().map(clap::Command::get_name).chain(["help"]);
    let nearest = names.min_by_key(|name| distance(name))?;
    (distance(nearest) <= 1 + nearest.len() / 7).then(|| nearest.to_owned())
}
