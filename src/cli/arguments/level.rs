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
                '2' => flag.help("Cheap transforms, and no repeats: about as quick as copying"),
                '3' => {
                    flag.help("Find repeats quickly. -4 and -5 lie between this and the default")
                }
                '6' => flag.help("The default: find repeats, or apply the transform that suits"),
                '7' => flag.help("Search deeper"),
                '8' => {
                    flag.help("Take the cheapest way through all repeats: slow, but quick to read")
                }
                '9' => flag.long("best").help("Block sorting or -8, whichever is smaller"),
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
        Ok(Self(last.and_then(|digit| Level::from_number(digit.parse().ok()?)).unwrap_or_default()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
