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

pub fn run() -> ExitCode {
    system::init(terminal::progress::write_status);
    match arguments::parse().and_then(commands::run) {
        Ok(outcome) => ExitCode::from(outcome.exit_code()),
        Err(error) => {
            terminal::print_error(&error);
            ExitCode::FAILURE
        }
    }
}
