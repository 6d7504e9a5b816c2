//! This is the `huff` command. The codec is in the library, which starts at `lib.rs`.

mod cli;

fn main() -> std::process::ExitCode {
    cli::run()
}
