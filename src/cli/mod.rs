//! The command: the only layer that prints or exits. Imports point down this table.
//!
//! | Folder | Job |
//! |---|---|
//! | [`commands`] | What each command does |
//! | [`arguments`] | The command line |
//! | [`files`] | Inputs and outputs |
//! | [`terminal`] | Messages, questions, progress and reports |
//! | [`system`] | All that differs between Unix and Windows |

mod arguments;
mod commands;
mod files;
mod system;
mod terminal;

use std::process::ExitCode;

use commands::Outcome;

pub fn run() -> ExitCode {
    system::prepare(terminal::progress::status);
    match arguments::parse().and_then(commands::run) {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::Warning) => ExitCode::from(2),
        Ok(Outcome::Failure) => ExitCode::FAILURE,
        Err(error) => {
            terminal::print_error(&error);
            ExitCode::FAILURE
        }
    }
}
