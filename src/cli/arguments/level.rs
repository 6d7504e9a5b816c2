//! `--fast`, `--best` and gzip's `-1` to `-9`. The last one given counts.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use huff::Level;

const DIGITS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

#[derive(Default)]
pub struct LevelFlags(pub Option<Level>);

impl Args for LevelFlags {
    fn augment_args(command: Command) -> Command {
        command.args(DIGITS.into_iter().zip('1'..).map(|(id, digit)| {
            let flag = Arg::new(id).short(digit).action(ArgAction::SetTrue);
            match digit {
                '1' => flag.long("fast").help(
                    "Plain Huffman coding of bytes. With --gzip, the quickest search for repeats",
                ),
                '2' => flag.help("Cheap transforms, and no repeats: about as quick as copying"),
                '3' => flag.help("Find repeats quickly. -4 looks a little harder"),
                '5' => flag.help("Find repeats, or apply the transform that suits"),
                '6' => flag.help("The default: also split logs, tables and JSON into columns"),
                '7' => flag.help("Search deeper"),
                '8' => {
                    flag.help("Take the cheapest way through all repeats: slow, but quick to read")
                }
                '9' => flag
                    .long("best")
                    .help("Add block sorting: the smallest files, but slow to read"),
                _ => flag.hide(true),
            }
        }))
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
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

/// The short options whose value may follow in the same word.
const WITH_VALUE: [char; 3] = ['S', 'T', 'o'];

/// Rewrites a level above 9 as 9, where clap would take each digit for a flag. Returns what was typed.
pub fn cap_levels(words: &mut [OsString]) -> Option<String> {
    let (mut typed, mut is_value) = (None, false);
    for word in words.iter_mut().skip(1).take_while(|word| *word != "--") {
        let text = word.to_str().unwrap_or_default().to_owned();
        let is_short = text.starts_with('-') && !text.starts_with("--");
        let flags = text.split(WITH_VALUE).next().filter(|_| is_short && !is_value);
        is_value = flags.is_some_and(|flags| flags.len() + 1 == text.len())
            || ["--suffix", "--text"].contains(&&*text);
        let mut numbers = flags.unwrap_or_default().split(|it: char| !it.is_ascii_digit());
        if let Some(number) = numbers.find(|it| it.len() > 1 && !it.starts_with('0')) {
            *word = text.replacen(number, "9", 1).into();
            typed = Some(number.to_owned());
        }
    }
    typed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_levels_are_capped() {
        for (typed, capped) in [
            ("-12 -c19k -10T12 -100", "-9 -c9k -9T12 -9"),
            (
                "-T12 -T 12 -S -12 --text -12 -o12 -1 -2 -- -12",
                "-T12 -T 12 -S -12 --text -12 -o12 -1 -2 -- -12",
            ),
        ] {
            let mut words = Vec::from_iter(format!("huff {typed}").split(' ').map(OsString::from));
            assert_eq!(cap_levels(&mut words).is_some(), typed != capped);
            assert_eq!(words[1..], Vec::from_iter(capped.split(' ')));
        }
    }
}
