//! This folder prints what people read.
//!
//! Messages and questions go to standard error through [`message`], which takes the bar of
//! [`progress`] off the screen meanwhile, and starts each line with the [`program_name`]. Reports go
//! to standard output through [`print()`], as a [`table`] or as [`json`].

mod json;
mod message;
mod program_name;
pub mod progress;
mod table;

use std::io::{BufWriter, Write};

use anyhow::{Context, Result};

pub use json::{print_json, print_json_array};
pub use message::{
    collect_messages, confirm, escaped, escaped_bytes, print_error, print_message, try_silently,
};
pub use program_name::{ProgramName, is_gzip_mode};
pub use table::TextTable;

use super::system::{self, Standard};

const REPORT_BUFFER_LEN: usize = 64 << 10;

/// Has `write` print a report on standard output.
pub fn print(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    const NAME: &str = "standard output";
    let stream = system::text_stream(Standard::Output).context(NAME)?;
    let mut out = BufWriter::with_capacity(REPORT_BUFFER_LEN, stream);
    let result = write(&mut out).and_then(|()| out.flush().context(NAME));
    // After an error, what is still buffered is discarded. Dropping the writer would flush it.
    drop(out.into_parts());
    result
}
