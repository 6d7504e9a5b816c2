//! An outcome says how the work on a file ended. The worst of a job decides the exit code.

use std::fmt;

use anyhow::Result;

use crate::cli::terminal::print_error;

/// The variants are ordered from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Success,
    /// `grep` has selected no line.
    NoMatch,
    /// This occurs only in gzip mode.
    Warning,
    Failure,
    /// `grep` has failed, which scripts must be able to tell from [`Self::NoMatch`].
    SearchFailure,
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
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::NoMatch | Self::Failure => 1,
            Self::Warning | Self::SearchFailure => 2,
        }
    }

    /// Prints the error, if there is one, and classifies the result.
    pub fn report(result: Result<()>, quiet: bool) -> Self {
        let Err(error) = result else { return Self::Success };
        let outcome = if error.is::<Warning>() { Self::Warning } else { Self::Failure };
        if outcome == Self::Failure || !quiet {
            print_error(&error);
        }
        outcome
    }
}
