//! This module reads a viewing command's symbols from a file, standard input, `--text` or `--key`.

use std::io::{self, Cursor, ErrorKind, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use huff::Symbol;
use huff::huffman::Frequencies;

use super::weights::Weights;
use crate::cli::arguments::{Message, Source};
use crate::cli::commands::symbols::{Alphabet, Counter};
use crate::cli::files::{Input, STANDARD_STREAM};
use crate::cli::terminal::escaped;

impl Message {
    /// Has `read` go through the message, and puts the message's name on its errors.
    pub fn read<T>(&self, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        if let Some(text) = &self.text {
            return read(&mut Cursor::new(text.as_encoded_bytes())).context("--text");
        }
        let path = self.file.as_deref().unwrap_or(Path::new(STANDARD_STREAM));
        let mut input = open(path)?;
        input.announce_waiting();
        read(&mut input).context(input.name)
    }

    /// Whether the command line names a file or a text, and does not just leave standard input.
    pub fn is_given(&self) -> bool {
        self.file.is_some() || self.text.is_some()
    }

    pub fn alphabet(&self) -> Alphabet {
        Alphabet::new(self.chars)
    }

    pub fn count(&self, input: impl Read) -> Result<Frequencies<Symbol>> {
        let mut counter = Counter::new(self.alphabet());
        counter.add(input)?;
        counter.frequencies()
    }
}

impl Source {
    pub fn weights(&self) -> Result<Weights> {
        if let Some(path) = &self.key {
            return Weights::read(path);
        }
        let counts = self.message.read(|input| self.message.count(input))?;
        Weights::from_counts(&counts)
    }
}

/// Opens a file. A name that does not exist was probably meant as the message itself.
fn open(path: &Path) -> Result<Input> {
    Input::open(path).map_err(|error| match error.downcast_ref::<io::Error>() {
        Some(cause) if cause.kind() == ErrorKind::NotFound => anyhow!(
            "{}: No such file; to take these letters as the input, put --text before them",
            escaped(path)
        ),
        _ => error,
    })
}
