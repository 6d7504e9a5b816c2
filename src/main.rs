//! The `huff` command. The codec is in the library, which starts at `lib.rs`.

mod cli;
mod study;

fn main() -> std::process::ExitCode {
    cli::run()
}
