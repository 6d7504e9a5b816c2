//! `huff info` and `-l` describe compressed files, with a row or a JSON object for each.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, anyhow, ensure};
use huff::{OldFileId, Options, gzip};
use serde_json::json;

use super::hints;
use super::reader;
use super::settings::Settings;
use crate::cli::arguments::format_size;
use crate::cli::files::{Input, Layout};
use crate::cli::terminal::{TextTable, print_json_array};

const LEGACY: &str = "legacy";

#[derive(Default)]
pub struct Listing(Vec<Entry>);

#[derive(Default)]
pub struct Entry {
    pub path: PathBuf,
    pub modified: Option<SystemTime>,
    /// For a `.gz` file, the checksum of the original bytes.
    pub crc32: Option<u32>,
    name: String,
    format: &'static str,
    /// Only the current `.huf` format has a version.
    version: Option<u8>,
    pub original: u64,
    pub compressed: u64,
    frames: u64,
    blocks: u64,
    methods: BTreeMap<&'static str, u64>,
    needs_key: bool,
    window: Option<u64>,
    old_file: Option<OldFileId>,
    dictionary: Option<u32>,
}

impl Listing {
    pub fn add(&mut self, path: &Path, settings: &Settings) -> Result<()> {
        let mut input = Input::open(path)?;
        ensure!(!input.is_terminal(), "compressed data is not read from a terminal");
        let layout = input.detect_layout()?;
        input.refuse_other_formats()?;
        let entry = match layout {
            Layout::Current | Layout::Unknown => Entry::read_huff(&mut input),
            Layout::Legacy => Entry::read_legacy(&mut input),
            Layout::Gzip => Entry::read_gzip(&mut input),
        };
        let explain = |error| {
            anyhow!("{}: {error}{}", input.name, hints::for_error(&error, &input, settings))
        };
        let entry = entry.map_err(explain)?;
        let modified = input.metadata.and_then(|file| file.modified().ok());
        self.0.push(Entry { path: path.to_owned(), name: input.name, modified, ..entry });
        Ok(())
    }

    pub fn entries(&self) -> &[Entry] {
        &self.0
    }

    pub fn print(&self, json: bool, out: &mut dyn Write) -> io::Result<()> {
        if json {
            return print_json_array(self.0.iter().map(Entry::json), out);
        }
        if self.0.is_empty() {
            return Ok(());
        }
        let table = TextTable([
            "original>",
            "compressed>",
            "ratio>",
            "version>",
            "blocks>",
            "methods",
            "file",
        ]);
        table.print(|| self.0.iter().map(Entry::row), out)
    }
}

impl Entry {
    fn read_huff(input: &mut Input) -> huff::Result<Self> {
        let info = huff::info(input)?;
        Ok(Self {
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
            ..Self::default()
        })
    }

    /// The old layout does not store the original size, so the file is decoded.
    fn read_legacy(input: &mut Input) -> huff::Result<Self> {
        let original = reader::legacy_len(input)?;
        Ok(Self { format: LEGACY, original, compressed: input.bytes_read(), ..Self::default() })
    }

    /// gzip stores only the last member's size, modulo 4 GiB, so the file is decoded.
    fn read_gzip(input: &mut Input) -> huff::Result<Self> {
        let mut output = flate2::CrcWriter::new(io::sink());
        let sizes = gzip::Codec::new(Options::new()).decompress_stream(input, &mut output)?;
        Ok(Self {
            format: "gzip",
            original: sizes.original,
            compressed: sizes.compressed,
            crc32: Some(output.crc().sum()),
            ..Self::default()
        })
    }

    fn ratio(&self) -> f64 {
        self.original as f64 / self.compressed as f64
    }

    fn row(&self) -> [String; 7] {
        let methods = self.methods.iter().map(|(method, blocks)| format!("{method} {blocks}"));
        let notes = [
            self.needs_key.then(|| "needs a key".to_owned()),
            self.dictionary.map(|id| format!("needs dictionary {id:06x}")),
            self.old_file.map(|id| format!("needs an old file ({id})")),
            self.window.map(|window| format!("window {}", format_size(window))),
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
        let old_file = self
            .old_file
            .map(|id| json!({"bytes": id.len, "crc32": format!("{:08x}", id.checksum)}));
        let mut fields = json!({
            "file": name_in_json(&self.path),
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
            "needs_old_file": old_file,
            "window_bytes": self.window,
        });
        if self.path.to_str().is_none() {
            fields["file_bytes"] = self.path.as_os_str().as_encoded_bytes().into();
        }
        fields
    }
}

/// JSON holds only Unicode. In any other name the invalid bytes become `\xNN`, and so that no two such
/// names come out alike, each backslash is doubled.
pub fn name_in_json(path: &Path) -> String {
    if let Some(name) = path.to_str() {
        return name.to_owned();
    }
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name += &chunk.valid().replace('\\', r"\\");
        name.extend(chunk.invalid().iter().map(|byte| format!(r"\x{byte:02X}")));
    }
    name
}
