//! `HUFF_LEVEL` and `HUFF_THREADS` set defaults, for tools that run huff without options.

use huff::Level;

use super::Coding;
use crate::cli::terminal::{escaped, print_message};

const MAX_LEVEL: u64 = 9;

impl Coding {
    pub fn level(&self) -> Level {
        self.level.0.or_else(|| self.level_from_environment()).unwrap_or_default()
    }

    /// The number of threads, or 0 for the default.
    pub fn threads(&self) -> usize {
        self.threads.or_else(|| self.threads_from_environment()).unwrap_or(0)
    }

    fn level_from_environment(&self) -> Option<Level> {
        let number = self.read_variable("HUFF_LEVEL", 1)?;
        if number > MAX_LEVEL && !self.quiet {
            print_message(format_args!(
                "HUFF_LEVEL: the highest level is 9, so {number} is taken as 9"
            ));
        }
        Level::from_number(number.min(MAX_LEVEL) as u8)
    }

    fn threads_from_environment(&self) -> Option<usize> {
        self.read_variable("HUFF_THREADS", 0)?.try_into().ok()
    }

    /// Reads a number of at least `min`. A typo must not stop a backup, so it gets only a warning.
    fn read_variable(&self, variable: &str, min: u64) -> Option<u64> {
        let value = std::env::var_os(variable)?;
        if value.is_empty() {
            return None;
        }
        if let Some(text) = value.to_str()
            && let Ok(number) = text.trim().trim_start_matches('-').parse::<u64>()
            && number >= min
        {
            return Some(number);
        }
        if !self.quiet {
            let value = escaped(value);
            print_message(format_args!(
                "{variable}: '{value}' is ignored; expected a number from {min} on"
            ));
        }
        None
    }
}
