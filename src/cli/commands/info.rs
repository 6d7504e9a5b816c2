//! `huff info`: a row or a JSON object for each file.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use huff::{OldFileId, Options, Sizes, gzip};
use serde_json::json;

use crate::cli::arguments::size_text;
use crate::cli::files::{Input, Layout};
use crate::cli::terminal::{Table, print_json_array};

const LEGACY: &str = "legacy";

#[derive(Default)]
pub struct Listing(Vec<Entry>);

#[derive(Default)]
struct Entry {
    path: PathBuf,
    name: String,
    format: &'static str,
    /// Only our own format has one.
    version: Option<u8>,
    original: u64,
    compressed: u64,
    frames: u64,
    blocks: u64,
    methods: BTreeMap<&'static str, u64>,
    needs_key: bool,
    window: Option<u64>,
    old_file: Option<OldFileId>,
    dictionary: Option<u32>,
}

impl Listing {
    pub fn add(&mut self, path: &Path) -> Result<()> {
        let mut input = Input::open(path)?;
        ensure!(!input.is_terminal(), "compressed data is not read from a terminal");
        let layout = input.layout()?;
        input.refuse_other_formats()?;
        let entry =
            match layout {
                Layout::Current | Layout::Unknown => huff::info(&mut input).map(|info| Entry {
                    format: "huff",
                    version: Some(info.version),
                    original: info.sizes.original,
                    compressed: info.sizes.compressed,
                    frames: info.frames,
                    blocks: info.blocks,
                    methods: info.methods,
                    needs_key: info.needs_key,
                    window: info.window,
                    old_file: info.old_file,
                    dictionary: info.dictionary,
                    ..Entry::default()
                }),
                // That layout does not store its original size.
                Layout::Legacy => super::legacy::copy(&mut input, io::sink(), 0..u64::MAX, None)
                    .map(|original| Entry {
                        format: LEGACY,
                        original,
                        compressed: input.taken(),
                        ..Entry::default()
                    }),
                // And this one only the last member's, and only below 4 GiB.
                Layout::Gzip => gzip::Codec::new(Options::new())
                    .decompress_stream(&mut input, io::sink())
                    .map(|Sizes { original, compressed, .. }| Entry {
                        format: "gzip",
                        original,
                        compressed,
                        ..Entry::default()
                    }),
            };
        let entry = entry.with_context(|| input.name.clone())?;
        self.0.push(Entry { path: path.to_owned(), name: input.name, ..entry });
        Ok(())
    }

    /// Each file with its compressed and its original size.
    pub fn sizes(&self) -> impl ExactSizeIterator<Item = (&Path, u64, u64)> {
        self.0.iter().map(|entry| (&*entry.path, entry.compressed, entry.original))
    }

    pub fn print(&self, json: bool, out: &mut dyn Write) -> io::Result<()> {
        if json {
            return print_json_array(self.0.iter().map(Entry::json), out);
        }
        let table =
            Table(["original>", "compressed>", "ratio>", "version>", "blocks>", "methods", "file"]);
        if self.0.is_empty() { Ok(()) } else { table.print(|| self.0.iter().map(Entry::row), out) }
    }
}

impl Entry {
    fn ratio(&self) -> f64 {
        self.original as f64 / self.compressed as f64
    }

    fn row(&self) -> [String; 7] {
        let methods = self.methods.iter().map(|(method, blocks)| format!("{method} {blocks}"));
        let notes = [
            self.needs_key.then(|| "needs a key".to_owned()),
            self.dictionary.map(|id| format!("needs dictionary {id:06x}")),
            self.old_file.map(|id| format!("needs an old file ({id})")),
            self.window.map(|window| format!("window {}", size_text(window))),
            (self.format == LEGACY).then(|| "no checksum".to_owned()),
        ];
        [
            self.original.to_string(),
            self.compressed.to_string(),
            format!("{:.3}", self.ratio()),
            self.version.map_or(self.format.to_owned(), |version| version.to_string()),
            self.blocks.to_string(),
            Vec::from_iter(methods.chain(notes.into_iter().flatten())).join(", "),
            self.name.clone(),
        ]
    }

    fn json(&self) -> serde_json::Value {
        json!({
            "file": self.path.to_string_lossy(),
            "format": self.format,
            "version": self.version,
            "original_bytes": self.original,
            "compressed_bytes": self.compressed,
            "ratio": self.ratio(),
            "frames": self.frames,
            "blocks": self.blocks,
            "methods": self.methods,
            "checksum": self.format != LEGACY,
            "needs_key": self.needs_key,
            "needs_dictionary": self.dictionary.map(|id| format!("{id:06x}")),
            "needs_old_file": self.old_file.map(|id| json!({"bytes": id.len, "crc32": format!("{:08x}", id.checksum)})),
            "window_bytes": self.window,
        })
    }
}
