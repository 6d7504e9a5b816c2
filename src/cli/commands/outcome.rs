//! How the work on a file ended.

use std::fmt;

use anyhow::Result;

use crate::cli::terminal::print_error;

/// The worst of all files gives the exit code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Success,
    /// Only under gzip's names.
    Warning,
    Failure,
}

/// An error that gzip counts as a warning.
#[derive(Debug)]
pub struct Warning(pub String);

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Warning {}

impl Outcome {
    /// Says what went wrong, if anything did.
    pub fn reported(result: Result<()>, quiet: bool) -> Self {
        let Err(error) = result else { return Self::Success };
        let outcome = if error.is::<Warning>() { Self::Warning } else { Self::Failure };
        if outcome == Self::Failure || !quiet {
            print_error(&error);
        }
        outcome
    }
}
