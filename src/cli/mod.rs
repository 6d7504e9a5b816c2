//! This layer is the `huff` command, and the only one that prints or exits.
//!
//! [`run`] has `arguments` parse the command line, and `commands` carry it out. Imports point down
//! this table.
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
    system::init(terminal::progress::write_status);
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
