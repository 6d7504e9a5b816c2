//! What people read: messages, questions, progress and reports.

mod json;
mod message;
mod name;
pub mod progress;
mod table;

use std::io::{BufWriter, Write};

use anyhow::{Context, Result};

pub use json::{print_json, print_json_array};
pub use message::{confirm, escaped, if_silent, print_error, print_message};
pub use name::Name;
pub use table::TextTable;

use super::system::{self, Standard};

/// Has `write` print a report on standard output.
pub fn print(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    const NAME: &str = "standard output";
    let mut out =
        BufWriter::with_capacity(64 << 10, system::text_stream(Standard::Output).context(NAME)?);
    let outcome = write(&mut out).and_then(|()| out.flush().context(NAME));
    // After an error, what is still buffered is better left unsaid.
    drop(out.into_parts());
    outcome
}
