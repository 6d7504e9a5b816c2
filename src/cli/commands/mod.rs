//! What each command does.

mod advice;
mod ahead;
mod as_gzip;
mod coder;
mod destination;
mod info;
mod job;
mod key;
mod legacy;
mod manual;
mod names;
mod operands;
mod outcome;
mod settings;
mod sources;
mod symbols;
mod train;
mod transfer;
mod view;
mod way;

use anyhow::Result;
use job::Job;
pub use outcome::Outcome;

use super::arguments::{Cli, Command};
use super::terminal::print;

/// Failures of single files have been reported when it returns.
pub fn run(cli: Cli) -> Result<Outcome> {
    let Some(command) = cli.command else { return Job::of_gzip_form(cli.gzip_form).run() };
    let outcome = match command {
        Command::Compress(args) => return Job::of_compress(args).run(),
        Command::Decompress(args) => return Job::of_decompress(args).run(),
        Command::Cat(args) => return Job::of_cat(args).run(),
        Command::Test(args) => return Job::of_test(args).run(),
        Command::Info(args) => return Job::of_info(args).run(),
        Command::Key(args) => key::write(&args),
        Command::Train(args) => train::write(&args),
        Command::Codes(args) => print(|out| view::codes(&args, out)),
        Command::Tree(args) => view::tree(&args),
        Command::Bits(args) => print(|out| view::bits(&args, out)),
        Command::Stats(args) => print(|out| view::stats(&args, out)),
        Command::Compare(args) => print(|out| view::compare(&args, out)),
        Command::Completions { shell } => print(|out| manual::completions(shell, out)),
        Command::Man => print(manual::page),
    };
    outcome.map(|()| Outcome::Success)
}
