//! This folder carries out the commands, and [`run`] picks the one that was typed.
//!
//! | Module | Commands |
//! |---|---|
//! | [`job`] | `compress`, `decompress`, `cat`, `tail`, `convert`, `test`, `info`, and the gzip form, which names no command |
//! | [`grep`] | `grep`, which reads its files with the jobs' reader |
//! | [`archive`] | `extract`, which does so too, and `compress` for a folder |
//! | [`view`] | `codes`, `tree`, `bits`, `stats` and `compare`, which show the algorithm |
//! | [`key`] | `key` |
//! | [`train`] | `train` |
//! | [`manual`] | `completions` and `man` |
//!
//! [`symbols`] counts symbols for `key` and the views, and [`outcome`] decides the exit code.

mod archive;
mod grep;
mod job;
mod key;
mod manual;
mod outcome;
mod symbols;
mod train;
mod view;

use anyhow::Result;
use job::Job;
pub use outcome::Outcome;

use super::arguments::{self, Cli, Command, CompressOrPack};
use super::files::STANDARD_STREAM;
use super::terminal::print;

/// Runs the command. A job reports each file's failure itself, and returns only the worst outcome.
pub fn run(cli: Cli) -> Result<Outcome> {
    let Some(command) = cli.command else { return Job::from_gzip_form(cli.gzip_form).run() };
    match command {
        Command::Compress(args) => return compress(args),
        Command::Extract(args) => return archive::extract(args),
        Command::Decompress(args) => return Job::decompress(args).run(),
        Command::Cat(args) => return Job::cat(args).run(),
        Command::Grep(args) => return Ok(grep::run(args)),
        Command::Tail(args) => return Job::tail(args).run(),
        Command::Convert(args) => return Job::convert(args).run(),
        Command::Test(args) => return Job::test(args).run(),
        Command::Info(args) => return Job::info(args).run(),
        Command::Key(args) => key::write(&args)?,
        Command::Train(args) => train::write(&args)?,
        Command::Codes(args) => print(|out| view::codes(&args, out))?,
        Command::Tree(args) => view::tree(&args)?,
        Command::Bits(args) => print(|out| view::bits(&args, out))?,
        Command::Stats(args) => print(|out| view::stats(&args, out))?,
        Command::Compare(args) => print(|out| view::compare(&args, out))?,
        Command::Completions { shell } => print(|out| manual::completions(shell, out))?,
        Command::Man => print(manual::page)?,
    }
    Ok(Outcome::Success)
}

fn compress(CompressOrPack { common, exclude }: CompressOrPack) -> Result<Outcome> {
    let named = common.input.clone().filter(|input| *input != *STANDARD_STREAM);
    if let Some(folder) = named.as_ref().filter(|input| input.is_dir()) {
        return archive::pack(folder, common, &exclude);
    }
    // A folder whose name is mistyped gets the usual error.
    if !exclude.is_empty() && named.is_none_or(|input| input.exists()) {
        arguments::refuse("--exclude needs a folder".to_owned());
    }
    Job::compress(common).run()
}
