//! `huff info --columns` shows the columns into which a log or a table was split.

use std::io::{self, Write};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::thread;

use anyhow::{Result, anyhow, bail, ensure};
use huff::{Codec, Column, Error};
use serde_json::json;

use super::hints;
use super::info::name_in_json;
use super::settings::Settings;
use crate::cli::files::{Input, Layout, formats};
use crate::cli::terminal::{TextTable, escaped_bytes, print_json_array};

/// The table shows so many columns. JSON has them all.
const MAX_ROWS: usize = 20;

/// A longer example is cut in the table.
const MAX_EXAMPLE_CHARS: usize = 32;

#[derive(Default)]
pub struct ColumnListing(Vec<Entry>);

struct Entry {
    path: PathBuf,
    name: String,
    compressed_len: u64,
    /// The largest comes first.
    columns: Vec<Column>,
}

impl ColumnListing {
    pub fn add(&mut self, path: &Path, settings: &Settings) -> Result<()> {
        let mut input = Input::open(path)?;
        ensure!(!input.is_terminal(), "no data is read from a terminal");
        let layout = input.detect_layout()?;
        let is_named_as_compressed = formats::ends_in(path, ".huf");
        let is_plain_and_empty = input.peeked().is_empty() && !is_named_as_compressed;
        if !is_plain_and_empty {
            input.refuse_other_formats()?;
        }
        let described = match layout {
            Layout::Unknown if !is_named_as_compressed => compress_and_describe(&mut input),
            Layout::Current | Layout::Unknown => {
                Codec::default().columns(&mut input).map(|columns| (columns, input.bytes_read()))
            }
            Layout::Legacy | Layout::Gzip => bail!("{}: its format has no columns", input.name),
        };
        let explain = |error| match error {
            Error::MissingKey | Error::MissingDictionary | Error::MissingOldFile(_) => {
                anyhow!("{}: {error}; to see its columns, decompress it first", input.name)
            }
            _ => anyhow!("{}: {error}{}", input.name, hints::for_error(&error, &input, settings)),
        };
        let (columns, compressed_len) = described.map_err(explain)?;
        self.0.push(Entry { path: path.to_owned(), name: input.name, compressed_len, columns });
        Ok(())
    }

    pub fn print(&self, json: bool, out: &mut dyn Write) -> io::Result<()> {
        if json {
            return print_json_array(self.0.iter().map(Entry::json), out);
        }
        for (index, entry) in self.0.iter().enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            entry.print(out)?;
        }
        Ok(())
    }
}

/// Returns the columns that the default level makes, and the size that it comes to.
fn compress_and_describe(input: &mut Input) -> huff::Result<(Vec<Column>, u64)> {
    // A pipe spares holding all the compressed bytes.
    let (reader, writer) = io::pipe().map_err(Error::Write)?;
    thread::scope(|scope| {
        let describe = || Codec::default().columns(reader);
        let describing =
            thread::Builder::new().spawn_scoped(scope, describe).map_err(Error::Write)?;
        let sizes = Codec::default().compress_stream(input, writer);
        let columns = describing.join().unwrap_or_else(|panic| resume_unwind(panic));
        match (sizes, columns) {
            (Ok(sizes), Ok(columns)) => Ok((columns, sizes.compressed)),
            // Either side fails once the other has, and a failed write only says that.
            (Ok(_) | Err(Error::Write(_)), Err(error)) | (Err(error), _) => Err(error),
        }
    })
}

impl Entry {
    fn share(&self, len: u64) -> f64 {
        len as f64 / self.compressed_len as f64
    }

    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { name, compressed_len, columns, .. } = self;
        if columns.is_empty() {
            return writeln!(out, "{name}: no block is split into columns");
        }
        let noun = if columns.len() == 1 { "column" } else { "columns" };
        writeln!(out, "{name}: {} {noun} in {compressed_len} compressed bytes", columns.len())?;
        let shown = &columns[..columns.len().min(MAX_ROWS)];
        let table = TextTable(["share>", "bytes>", "values>", "column", "example", "coding"]);
        table.print(|| shown.iter().map(|column| self.row(column)), out)?;
        let rest =
            compressed_len.saturating_sub(shown.iter().map(|column| column.compressed_len).sum());
        let percent = 100.0 * self.share(rest);
        writeln!(
            out,
            "The other {percent:.1}% is smaller columns, the text between values, and blocks without columns."
        )
    }

    fn row(&self, column: &Column) -> [String; 6] {
        let mut example = escaped_bytes(column.example.trim_ascii());
        if let Some((end, _)) = example.char_indices().nth(MAX_EXAMPLE_CHARS) {
            example.replace_range(end.., "...");
        }
        [
            format!("{:.1}%", 100.0 * self.share(column.compressed_len)),
            column.compressed_len.to_string(),
            column.values.to_string(),
            escaped_bytes(&column.label),
            example,
            column.coding.join(", "),
        ]
    }

    fn json(&self) -> serde_json::Value {
        let column_json = |column: &Column| {
            json!({
                "label": String::from_utf8_lossy(&column.label),
                "example": String::from_utf8_lossy(&column.example),
                "values": column.values,
                "coding": column.coding,
                "compressed_bytes": column.compressed_len,
                "share": self.share(column.compressed_len),
            })
        };
        json!({
            "file": name_in_json(&self.path),
            "compressed_bytes": self.compressed_len,
            "columns": Vec::from_iter(self.columns.iter().map(column_json)),
        })
    }
}
