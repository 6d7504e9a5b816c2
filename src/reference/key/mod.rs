//! Keys: frequency lists that are kept apart from the data, so that short messages shrink.

mod coder;
mod version_1;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub(crate) use coder::Coder;

use crate::error::{Error, Result};
use crate::huffman::Frequencies;
use crate::table::{Symbol, Table};

/// Tells a wrong key from damage.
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
    coder: Arc<Coder>,
    misreadings: Arc<Misreadings>,
    notes: Vec<String>,
    is_refused: bool,
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.frequencies() == other.frequencies()
    }
}

impl Eq for Key {}

/// The other ways to read a key's text, among which are those of earlier releases.
#[derive(Debug, Default)]
struct Misreadings {
    text: Vec<u8>,
    /// They are made only for a file whose key id is not that of the right reading.
    coders: OnceLock<Vec<Coder>>,
}

impl Misreadings {
    fn coders(&self) -> &[Coder] {
        self.coders.get_or_init(|| {
            let first = version_1::parse(&self.text).map(Vec::from_iter);
            let readings = first.into_iter().chain(Table::every_reading(&self.text));
            readings
                .filter_map(|counts| Coder::new(Frequencies::from_counts(counts).ok()?).ok())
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
        let (coder, misreadings) = (Arc::new(Coder::new(frequencies)?), Arc::default());
        Ok(Self { coder, misreadings, notes: Vec::new(), is_refused: false })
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
        let misreadings = Arc::new(Misreadings { text: text.to_vec(), coders: OnceLock::new() });
        let (counts, notes, is_refused) = match Table::parse_key(text) {
            Ok((counts, notes)) => (counts, notes, false),
            Err(error) => match misreadings.coders().first() {
                Some(old) => {
                    let counts = old.frequencies.iter().map(|(&symbol, count)| (symbol, count));
                    (counts.collect(), vec![error.to_string()], true)
                }
                None => return Err(error),
            },
        };
        Ok(Self { misreadings, notes, is_refused, ..Self::new(Frequencies::from_counts(counts)?)? })
    }

    /// What the person who typed its table should be told, as in [`Table::notes`].
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether its table is faulty, and was read only as an earlier release read it. The
    /// [`notes`](Self::notes) name the fault. Compress nothing new with such a key.
    pub fn for_old_files_only(&self) -> bool {
        self.is_refused
    }

    /// The symbols and their counts.
    pub fn frequencies(&self) -> &Frequencies<Symbol> {
        &self.coder.frequencies
    }

    pub(crate) fn id(&self) -> KeyId {
        self.coder.id
    }

    pub(crate) fn coder(&self) -> &Coder {
        &self.coder
    }

    /// That of the reading which a block with this id was compressed with.
    pub(crate) fn coder_for(&self, id: KeyId) -> Option<&Coder> {
        let misread = || self.misreadings.coders().iter().find(|coder| coder.id == id);
        Some(self.coder()).filter(|coder| coder.id == id).or_else(misread)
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
        const MISLEADING: &str = "=+-@\"',;＝＋－＠";
        self.frequencies().iter().try_for_each(|(symbol, count)| match symbol.as_char() {
            Some(character) if MISLEADING.contains(character) => {
                writeln!(f, "{}\t{count}", symbol.escaped())
            }
            _ => writeln!(f, "{symbol}\t{count}"),
        })
    }
}
