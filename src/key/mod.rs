//! Keys: frequency lists that are kept apart from the data, so that short messages shrink.

mod symbol;
mod table;
mod text;
mod utf16;
mod version_1;

use std::fmt;
use std::sync::Arc;

use bitvec::field::BitField;
use bitvec::view::BitView;

pub use symbol::Symbol;
pub use table::{Row, Table};

use crate::error::{Error, Fault, Result, check};
use crate::huffman::{BitStr, Bits, CodeTable, Frequencies, Tree};
use crate::wire::{Cursor, RAN_OUT};

const NO_KEY: &str =
    "such a table serves `codes`, `tree`, `stats` and `bits`, but is no key to compress with";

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
    tables: Arc<Tables>,
    /// What version 1 made of the same text, where that differs.
    misread: Option<Arc<Tables>>,
    notes: Vec<String>,
    is_refused: bool,
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.frequencies() == other.frequencies()
    }
}

impl Eq for Key {}

#[derive(Debug)]
pub(crate) struct Tables {
    frequencies: Frequencies<Symbol>,
    id: KeyId,
    /// `None` is the escape: eight bits follow, for a byte that the key does not list.
    tree: Tree<Option<Symbol>>,
    codes: CodeTable<Option<Symbol>>,
}

impl Key {
    /// Makes a key from counts.
    ///
    /// # Errors
    /// [`Error::CountOverflow`] if they leave no room in a `u64` for the symbols not listed.
    pub fn new(frequencies: Frequencies<Symbol>) -> Result<Self> {
        let listed = frequencies.iter().map(|(&symbol, count)| (Some(symbol), count));
        let escape = (None, 1 + frequencies.total() / 4096);
        let tree = Tree::new(&Frequencies::from_counts(listed.chain([escape]))?);
        let mut hasher = crc32fast::Hasher::new();
        for (symbol, count) in frequencies.iter() {
            hasher.update(&symbol.number().to_le_bytes());
            hasher.update(&count.to_le_bytes());
        }
        let [id @ .., _] = hasher.finalize().to_le_bytes();
        let tables = Arc::new(Tables { frequencies, id, codes: CodeTable::new(&tree), tree });
        Ok(Self { tables, misread: None, notes: Vec::new(), is_refused: false })
    }

    /// Reads a [`Table`] of single symbols and whole counts.
    ///
    /// The first release of huff misread some tables. The key also opens the files that were
    /// compressed with that reading. For their sake a table that it accepted is never an error here,
    /// but may be [`for_old_files_only`](Self::for_old_files_only).
    ///
    /// # Errors
    /// [`Error::MalformedKey`] with the line at fault, or [`Error::CountOverflow`].
    pub fn parse(text: &[u8]) -> Result<Self> {
        let counts = version_1::parse(&text::decode(text)?);
        let old = counts.and_then(|counts| Self::new(Frequencies::from_counts(counts).ok()?).ok());
        match (Table::parse(text).and_then(|table| Self::of_table(&table)), old) {
            (Ok(key), old) => {
                Ok(Self { misread: old.filter(|old| *old != key).map(|old| old.tables), ..key })
            }
            (Err(error), Some(old)) => {
                Ok(Self { notes: vec![error.to_string()], is_refused: true, ..old })
            }
            (Err(error), None) => Err(error),
        }
    }

    fn of_table(table: &Table) -> Result<Self> {
        let unfit = |row: &Row, cell: &str, fault: &str| Error::MalformedKey {
            line: row.line,
            reason: format!("{} is {fault}: {NO_KEY}", text::excerpt(cell)),
        };
        let counts = table.rows().iter().map(|row| match row.symbol {
            None => Err(unfit(row, &row.name, "a name and not one symbol")),
            Some(_) if !table.has_counts() && table.show(row.weight).parse::<u64>().is_err() => {
                Err(unfit(row, &row.typed, "not a count, which is a whole number"))
            }
            Some(symbol) => Ok((symbol, row.weight)),
        });
        let key = Self::new(Frequencies::from_counts(counts.collect::<Result<Vec<_>>>()?)?)?;
        Ok(Self { notes: table.notes().to_vec(), ..key })
    }

    /// What the person who typed its table should be told, as in [`Table::notes`].
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether its table is faulty, and was read only as the first release read it. The
    /// [`notes`](Self::notes) name the fault. Compress nothing new with such a key.
    pub fn for_old_files_only(&self) -> bool {
        self.is_refused
    }

    /// The symbols and their counts.
    pub fn frequencies(&self) -> &Frequencies<Symbol> {
        &self.tables.frequencies
    }

    pub(crate) fn id(&self) -> KeyId {
        self.tables.id
    }

    /// The reading that a block with this id was compressed with.
    pub(crate) fn tables_for(&self, id: KeyId) -> Option<&Tables> {
        [Some(&*self.tables), self.misread.as_deref()]
            .into_iter()
            .flatten()
            .find(|tables| tables.id == id)
    }

    pub(crate) fn encode(&self, mut input: &[u8], output: &mut Vec<u8>) {
        let mut bits = Bits::new();
        while let [byte, ..] = *input {
            let start = input[..input.len().min(4)].utf8_chunks().next();
            let character = start.and_then(|start| start.valid().chars().next());
            let choices = [character.map(Symbol::from), Some(Symbol::from(byte))];
            let symbol = choices
                .into_iter()
                .flatten()
                .find(|&symbol| self.tables.codes.get(&Some(symbol)).is_some());
            bits.extend_from_bitslice(self.tables.codes.get(&symbol).unwrap_or_default());
            if symbol.is_none() {
                bits.extend_from_raw_slice(&[byte]);
            }
            input = &input[symbol.map_or(1, |symbol| symbol.encode(&mut [0; 4]).len())..];
        }
        bits.set_uninitialized(false);
        output.extend(bits.as_raw_slice());
    }
}

impl Tables {
    pub fn decode(&self, input: &mut Cursor, mut output: &mut [u8]) -> Result<(), Fault> {
        let all: &BitStr = input.0.view_bits();
        let mut bits = all.iter().by_vals();
        while !output.is_empty() {
            let symbol = match *self.tree.walk(&mut bits).ok_or(RAN_OUT)? {
                Some(symbol) => symbol,
                None => {
                    let start = all.len() - bits.len();
                    bits.nth(7).ok_or(RAN_OUT)?;
                    Symbol::from(all[start..][..8].load_be::<u8>())
                }
            };
            let mut buffer = [0; 4];
            let bytes = symbol.encode(&mut buffer);
            output
                .split_off_mut(..bytes.len())
                .ok_or(Fault("a symbol is too long"))?
                .copy_from_slice(bytes);
        }
        input.bytes((all.len() - bits.len()).div_ceil(8))?;
        let pad_count = bits.len() % 8;
        check(bits.take(pad_count).all(|bit| !bit), "its padding is not zero")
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
