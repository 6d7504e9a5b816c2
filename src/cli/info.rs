//! `huff info`: a row or a JSON object for each file.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::input::{Input, Layout};
use super::table::{Table, print_json};

#[derive(Default)]
pub struct Listing(Vec<Entry>);

#[derive(Default)]
struct Entry {
    path: String,
    name: String,
    /// `None` for the old layout.
    version: Option<u8>,
    original: u64,
    compressed: u64,
    frames: u64,
    blocks: u64,
    methods: BTreeMap<&'static str, u64>,
    needs_key: bool,
}

impl Listing {
    pub fn add(&mut self, path: &Path) -> Result<()> {
        let mut input = Input::open(path)?;
        ensure!(!input.is_terminal(), "compressed data is not read from a terminal");
        let entry = match input.layout()? {
            Layout::Current => huff::info(&mut input).map(|info| Entry {
                version: Some(info.version),
                original: info.sizes.original,
                compressed: info.sizes.compressed,
                frames: info.frames,
                blocks: info.blocks,
                methods: info.methods,
                needs_key: info.needs_key,
                ..Entry::default()
            }),
            // That layout does not store its original size.
            Layout::Legacy => super::legacy::copy(&mut input, io::sink(), 0..u64::MAX, None)
                .map(|original| Entry { original, compressed: input.taken, ..Entry::default() }),
        };
        let entry = entry.with_context(|| input.name.clone())?;
        self.0.push(Entry { path: path.to_string_lossy().into(), name: input.name, ..entry });
        Ok(())
    }

    pub fn print(&self, json: bool, out: &mut dyn Write) -> io::Result<()> {
        if json {
            return print_json(&self.0.iter().map(Entry::json).collect(), out);
        }
        let mut table = Table::new([
            "original>",
            "compressed>",
            "ratio>",
            "version>",
            "blocks>",
            "methods",
            "file",
        ]);
        self.0.iter().for_each(|entry| table.push(entry.row()));
        if self.0.is_empty() { Ok(()) } else { table.print(out) }
    }
}

impl Entry {
    fn ratio(&self) -> f64 {
        self.original as f64 / self.compressed as f64
    }

    fn row(&self) -> [String; 7] {
        let methods = self.methods.iter().map(|(method, blocks)| format!("{method} {blocks}"));
        let notes = [(self.needs_key, "needs a key"), (self.version.is_none(), "no checksum")];
        let notes = notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned());
        [
            self.original.to_string(),
            self.compressed.to_string(),
            format!("{:.3}", self.ratio()),
            self.version.map_or("legacy".to_owned(), |version| version.to_string()),
            self.blocks.to_string(),
            Vec::from_iter(methods.chain(notes)).join(", "),
            self.name.clone(),
        ]
    }

    fn json(&self) -> serde_json::Value {
        json!({
            "file": self.path,
            "format": if self.version.is_some() { "huff" } else { "legacy" },
            "version": self.version,
            "original_bytes": self.original,
            "compressed_bytes": self.compressed,
            "ratio": self.ratio(),
            "frames": self.frames,
            "blocks": self.blocks,
            "methods": self.methods,
            "checksum": self.version.is_some(),
            "needs_key": self.needs_key,
        })
    }
}
