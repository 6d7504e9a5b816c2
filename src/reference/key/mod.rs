//! A key is a list of frequencies that is kept apart from the data, so that short messages shrink.
//!
//! [`Key`] is made from counts, or parsed from a typed table. `coder` encodes and decodes with it.
//! A block carries only the [`KeyId`]. If that is not the key's own, the file may be from a release
//! that read the same table differently, so the other readings are tried: `version_1`'s, and those
//! of [`Table::every_reading`].

mod coder;
mod version_1;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub(crate) use coder::KeyCoder;

use crate::error::{Error, Result};
use crate::huffman::Frequencies;
use crate::table::{Symbol, Table};

/// A checksum of a key's symbols and counts, which tells a wrong key from damage.
pub(crate) type KeyId = [u8; 3];

/// A list of symbols and counts that both sides know, so that a file need not carry its table.
/// It is no secret and no encryption. It prints as the text that [`Key::parse`] reads.
///
/// ```
/// let key = huff::Key::parse(b"a 45\nb 13\nc 12\nd 16\ne 9\nf 5\n")?;
/// let mut codec = huff::Codec::new(huff::Options::new().key(key));
/// let (mut compressed, mut copy) = (Vec::new(), Vec::new());
/// codec.compress(b"a faded facade", &mut compressed);
/// codec.decompress(&compressed, &mut copy)?;
/// assert_eq!(copy, b"a faded facade");
/// assert!(matches!(huff::decompress(&compressed), Err(huff::Error::MissingKey)));
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Key {
    coder: Arc<KeyCoder>,
    old_readings: Arc<OldReadings>,
    notes: Vec<String>,
    for_old_files_only: bool,
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.frequencies() == other.frequencies()
    }
}

impl Eq for Key {}

/// The other ways to read a key's text, among which are those of earlier releases.
#[derive(Debug, Default)]
struct OldReadings {
    text: Vec<u8>,
    /// The coders are made only for a file whose key id is not that of the right reading.
    coders: OnceLock<Vec<KeyCoder>>,
}

impl OldReadings {
    fn coders(&self) -> &[KeyCoder] {
        self.coders.get_or_init(|| {
            let version_1 = version_1::parse(&self.text).map(Vec::from_iter);
            let readings = version_1.into_iter().chain(Table::every_reading(&self.text));
            readings
                .filter_map(|counts| Frequencies::from_counts(counts).ok())
                .filter_map(|frequencies| KeyCoder::new(frequencies).ok())
                .collect()
        })
    }
}

impl Key {
    /// Makes a key from counts.
    ///
    /// # Errors
    /// [`Error::CountOverflow`] if they leave no room in a `u64` for the symbols not listed.
    pub fn new(frequencies: Frequencies<Symbol>) -> Result<Self> {
        Ok(Self {
            coder: Arc::new(KeyCoder::new(frequencies)?),
            old_readings: Arc::default(),
            notes: Vec::new(),
            for_old_files_only: false,
        })
    }

    /// Reads a [`Table`] of single symbols and whole counts.
    ///
    /// Earlier releases of huff misread some tables. The key also opens the files that were compressed
    /// with those readings. For their sake a table that one of them accepted is never an error here,
    /// but may be [`for_old_files_only`](Self::for_old_files_only).
    ///
    /// # Errors
    /// [`Error::MalformedKey`] with the line at fault, or [`Error::CountOverflow`].
    pub fn parse(text: &[u8]) -> Result<Self> {
        let old_readings = Arc::new(OldReadings { text: text.to_vec(), coders: OnceLock::new() });
        match Table::parse_key(text) {
            Ok((counts, notes)) => {
                let key = Self::new(Frequencies::from_counts(counts)?)?;
                Ok(Self { old_readings, notes, ..key })
            }
            Err(error) => {
                let Some(old_coder) = old_readings.coders().first() else { return Err(error) };
                let key = Self::new(old_coder.frequencies.clone())?;
                let notes = vec![error.to_string()];
                Ok(Self { old_readings, notes, for_old_files_only: true, ..key })
            }
        }
    }

    /// What the person who typed its table should be told, as in [`Table::notes`].
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether its table is faulty, and was read only as an earlier release read it. The
    /// [`notes`](Self::notes) name the fault. Compress nothing new with such a key.
    pub fn for_old_files_only(&self) -> bool {
        self.for_old_files_only
    }

    /// The symbols and their counts.
    pub fn frequencies(&self) -> &Frequencies<Symbol> {
        &self.coder.frequencies
    }

    pub(crate) fn id(&self) -> KeyId {
        self.coder.id
    }

    pub(crate) fn coder(&self) -> &KeyCoder {
        &self.coder
    }

    /// The coder of the reading that a block with this id was compressed with.
    pub(crate) fn coder_for(&self, id: KeyId) -> Option<&KeyCoder> {
        if id == self.id() {
            return Some(self.coder());
        }
        self.old_readings.coders().iter().find(|coder| coder.id == id)
    }
}

impl std::str::FromStr for Key {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text.as_bytes())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A spreadsheet would take these for a formula, a quote or the end of a cell.
        const SPREADSHEET_SYNTAX: &str = "=+-@\"',;＝＋－＠";
        for (symbol, count) in self.frequencies().iter() {
            if symbol.as_char().is_some_and(|character| SPREADSHEET_SYNTAX.contains(character)) {
                writeln!(f, "{}\t{count}", symbol.escaped())?;
            } else {
                writeln!(f, "{symbol}\t{count}")?;
            }
        }
        Ok(())
    }
}
