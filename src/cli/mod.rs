//! Arguments, files and the terminal: the only layer that prints or exits.

mod args;
mod info;
mod input;
mod job;
mod key;
mod legacy;
mod level;
mod manual;
mod message;
mod output;
mod progress;
mod size;
mod symbols;
mod system;
mod table;
mod transfer;
mod usage;
mod view;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::Result;

use args::{Cli, Command};
use job::Job;

pub fn run() -> ExitCode {
    let cli = usage::parse();
    system::handle_signals();
    match dispatch(cli) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            message::complain(&error);
            ExitCode::FAILURE
        }
    }
}

/// Tells whether all went well. Failures of single files have been reported by then.
fn dispatch(cli: Cli) -> Result<bool> {
    let Some(command) = cli.command else { return Job::of_gzip_form(cli.gzip_form).run() };
    match command {
        Command::Compress(args) => Job::of_compress(args).run(),
        Command::Decompress(args) => Job::of_decompress(args).run(),
        Command::Test(args) => Job::of_test(args).run(),
        Command::Info(args) => Job::of_info(args).run(),
        Command::Key(args) => key::write(&args).map(|()| true),
        Command::Codes(args) => print(|out| view::codes(&args, out)),
        Command::Tree(args) => print(|out| view::tree(&args, out)),
        Command::Bits(args) => print(|out| view::bits(&args, out)),
        Command::Stats(args) => print(|out| view::stats(&args, out)),
        Command::Compare(args) => print(|out| view::compare(&args, out)),
        Command::Completions { shell } => print(|out| manual::completions(shell, out)),
        Command::Man => print(manual::page),
    }
}

fn print(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<bool> {
    let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    let outcome = write(&mut out).and_then(|()| Ok(out.flush()?));
    // After an error, what is still buffered is better left unsaid.
    drop(out.into_parts());
    outcome.map(|()| true)
}
