//! Where a viewing command gets its symbols: a file, standard input, `--text` or `--key`.

use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result};
use huff::Symbol;
use huff::huffman::{BitStr, Frequencies};

use crate::cli::args::{Message, Source};
use crate::cli::input::{Input, STANDARD};
use crate::cli::key;
use crate::cli::symbols::{Alphabet, Counter};

impl Message {
    /// Has `read` go through the message, and puts the message's name on its errors.
    pub fn read<T>(&self, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        if let Some(text) = &self.text {
            return read(&mut Cursor::new(text.as_encoded_bytes())).context("--text");
        }
        let mut input = Input::open(self.file.as_deref().unwrap_or(Path::new(STANDARD)))?;
        read(&mut input).context(input.name)
    }

    pub fn count(&self, input: impl Read) -> Result<Frequencies<Symbol>> {
        let mut counter = Counter::new(Alphabet::new(self.chars));
        counter.add(input)?;
        counter.frequencies()
    }
}

impl Source {
    pub fn frequencies(&self) -> Result<Frequencies<Symbol>> {
        match &self.key {
            Some(path) => Ok(key::read(path)?.frequencies().clone()),
            None => self.message.read(|input| self.message.count(input)),
        }
    }
}

pub fn digits(code: &BitStr) -> String {
    code.iter().by_vals().map(|bit| if bit { '1' } else { '0' }).collect()
}
