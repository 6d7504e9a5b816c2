//! Defaults from the environment, for tools that pass no options.

use huff::Level;

use super::Coding;
use crate::cli::terminal::{escaped, print_message};

const HIGHEST_LEVEL: u64 = 9;

impl Coding {
    pub fn level(&self) -> Level {
        let from_variable = || {
            let number = self.number_in("HUFF_LEVEL", 1)?;
            if number > HIGHEST_LEVEL && !self.quiet {
                print_message(format_args!(
                    "HUFF_LEVEL: the highest level is 9, so {number} is taken as 9"
                ));
            }
            Level::from_number(number.min(HIGHEST_LEVEL) as u8)
        };
        self.level.0.or_else(from_variable).unwrap_or_default()
    }

    pub fn threads(&self) -> usize {
        let from_variable = || self.number_in("HUFF_THREADS", 0)?.try_into().ok();
        self.threads.or_else(from_variable).unwrap_or(0)
    }

    /// A slip in a variable must not stop a backup, so it gets only a warning.
    fn number_in(&self, variable: &str, least: u64) -> Option<u64> {
        let value = std::env::var_os(variable).filter(|value| !value.is_empty())?;
        let digits = value.to_str().map(|text| text.trim().trim_start_matches('-'));
        let number = digits.and_then(|it| it.parse().ok()).filter(|&number| number >= least);
        if number.is_none() && !self.quiet {
            let value = escaped(value);
            print_message(format_args!(
                "{variable}: '{value}' is ignored; expected a number from {least} on"
            ));
        }
        number
    }
}
