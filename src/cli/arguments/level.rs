//! This module parses the level: `--fast`, `--best`, or `-1` to `-9` as in gzip. The last one counts.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use huff::Level;

use super::reading;

pub const LEVELS: &str = "Levels";

const DIGITS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// The level that the flags chose, if any was given.
#[derive(Default)]
pub struct LevelFlags(pub Option<Level>);

fn level_flag(id: &'static str, digit: char) -> Arg {
    let flag = Arg::new(id).short(digit).action(ArgAction::SetTrue).help_heading(LEVELS);
    let flag = flag.hide_short_help(!matches!(digit, '1' | '6' | '9'));
    match digit {
        '1' => flag.long("fast").help("Plain Huffman coding, the quickest level"),
        '2' => flag.help("Add cheap transforms for numbers, pictures and non-Latin text"),
        '3' => flag.help("Add a quick search for repeats"),
        '4' => flag.help("Search a little more carefully"),
        '5' => {
            flag.help("Search nearly as the default does, but find no columns, which is quicker")
        }
        '6' => flag.help("The default: find repeats, and columns in text"),
        '7' => flag.help("Search deeper, and try more methods"),
        '8' => flag.help("Optimal parsing, which is slow to write but quick to read"),
        _ => flag.long("best").help("The smallest files, which are slow to read"),
    }
}

impl Args for LevelFlags {
    fn augment_args(command: Command) -> Command {
        command.args(DIGITS.into_iter().zip('1'..).map(|(id, digit)| level_flag(id, digit)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for LevelFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = DIGITS.into_iter().filter(|id| matches.get_flag(id));
        let last = given.max_by_key(|id| matches.index_of(id));
        Ok(Self(last.and_then(|digit| Level::from_number(digit.parse().ok()?))))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

/// Rewrites a level above 9 as 9, where clap would take each digit for a flag. Returns what was typed.
///
/// Building the command takes as long as compressing a small file, so that is done only if some
/// word may hold such a level.
pub fn cap_levels(words: &mut [OsString], command: fn() -> Command) -> Option<String> {
    let may_have_level = |word: &OsString| short_options(word).and_then(level_above_nine).is_some();
    if !words.iter().any(may_have_level) {
        return None;
    }
    let options = options_with_values(command());
    let takes_value =
        |letter: char| options.iter().any(|option| option.get_short() == Some(letter));
    let mut typed = None;
    let mut words = words.iter_mut().skip(1).take_while(|word| *word != "--");
    while let Some(word) = words.next() {
        let mut value_follows = takes_hyphen_value(word, &options);
        if let Some(letters) = short_options(word) {
            // After the first option that takes a value, the rest of the word is that value.
            let flags_len = letters.find(takes_value).unwrap_or(letters.len());
            value_follows = flags_len + 1 == letters.len();
            if let Some(level) = level_above_nine(&letters[..flags_len]) {
                typed = Some(level.to_owned());
                *word = format!("-{}", letters.replacen(level, "9", 1)).into();
            }
        }
        if value_follows {
            words.next();
        }
    }
    typed
}

/// The letters of a word that starts with a single hyphen.
fn short_options(word: &OsString) -> Option<&str> {
    word.to_str()?.strip_prefix('-').filter(|letters| !letters.starts_with('-'))
}

fn level_above_nine(letters: &str) -> Option<&str> {
    let mut numbers = letters.split(|letter: char| !letter.is_ascii_digit());
    numbers.find(|number| number.len() > 1 && !number.starts_with('0'))
}

/// The options that take a value, in all commands whose letters mean what gzip's do.
fn options_with_values(mut command: Command) -> Vec<Arg> {
    command.build();
    let mut commands = Vec::from_iter(command.get_subcommands());
    commands.retain(|command| !reading::COMMANDS.contains(&command.get_name()));
    commands.push(&command);
    let options = commands.into_iter().flat_map(Command::get_arguments);
    options.filter(|option| option.get_action().takes_values()).cloned().collect()
}

/// Whether the word is a long option, perhaps shortened, whose value may start with a hyphen and
/// so look like a level.
fn takes_hyphen_value(word: &OsString, options: &[Arg]) -> bool {
    let Some(name) = word.to_str().and_then(|word| word.strip_prefix("--")) else { return false };
    let options = options.iter().filter(|option| option.is_allow_hyphen_values_set());
    options.filter_map(Arg::get_long).any(|long| long.starts_with(name))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::cli::arguments::Cli;

    #[test]
    fn only_levels_are_capped() {
        for (typed, capped) in [
            ("-12 -c19k -10T12 -100", "-9 -c9k -9T12 -9"),
            ("-f19 -n -12 --range -64K: --ra -12:", "-f9 -n -9 --range -64K: --ra -12:"),
            ("-Dv12.dict -12Dv12 -kD 12 -12 --suf -12", "-Dv12.dict -9Dv12 -kD 12 -9 --suf -12"),
            (
                "-T12 -T 12 -S -12 --text -12 -o12 -1 -2 -- -12",
                "-T12 -T 12 -S -12 --text -12 -o12 -1 -2 -- -12",
            ),
        ] {
            let mut words = Vec::from_iter(format!("huff {typed}").split(' ').map(OsString::from));
            assert_eq!(cap_levels(&mut words, Cli::command).is_some(), typed != capped);
            assert_eq!(words[1..], Vec::from_iter(capped.split(' ')));
        }
    }
}
