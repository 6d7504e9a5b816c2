//! `--fast`, `--best` and gzip's `-1` to `-9`. The last one given counts.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use huff::Level;

const DIGITS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

#[derive(Default)]
pub struct LevelFlags(pub Level);

impl Args for LevelFlags {
    fn augment_args(command: Command) -> Command {
        command.args(DIGITS.into_iter().zip('1'..).map(|(id, digit)| {
            let flag = Arg::new(id).short(digit).action(ArgAction::SetTrue);
            match digit {
                '1' => flag.long("fast").help("Plain Huffman coding of bytes, and nothing else"),
                '6' => {
                    flag.help("Apply a cheap transform where it pays: the default, and -2 to -5")
                }
                '9' => flag.long("best").help("Also try block sorting, as -7 and -8 do"),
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
        Ok(Self(match given.max_by_key(|id| matches.index_of(id)) {
            Some("1") => Level::Fast,
            Some("7" | "8" | "9") => Level::Best,
            _ => Level::Default,
        }))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
