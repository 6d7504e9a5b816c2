//! `cargo bench -- [PART...] [FOLDER]`: runs the package in `peers/`.
//!
//! That is a package of its own, so that installing or testing huff never builds zstd and bzip2.

use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let (flags, arguments): (Vec<_>, Vec<_>) =
        std::env::args_os().skip(1).partition(|argument| argument == "--bench");
    // `cargo test --benches` comes here too, without the flag.
    if flags.is_empty() {
        return ExitCode::SUCCESS;
    }
    let run = ["run", "--release", "--locked", "--manifest-path", "benches/peers/Cargo.toml", "--"];
    match Command::new(env!("CARGO")).args(run).args(arguments).status() {
        Ok(status) if status.success() => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}
