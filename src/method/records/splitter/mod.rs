//! The splitters, which say where a value lies and which column it belongs to.
//!
//! | Splitter | Values | Suits |
//! |---|---|---|
//! | [`fields`] | What stands between separators | Tables |
//! | [`fixed`] | What stands between fixed offsets of a row | Aligned tables |
//! | [`words`] | Strings, words with digits, and what follows a name | All other text |
//!
//! A splitter need not understand its input: whatever it passes over becomes the text of an edge.
//! [`candidates()`] says which splitters are worth a trial on some rows.

mod candidates;
mod cuts;
mod fields;
mod fixed;
mod path;
mod text;
mod words;

use std::hash::{Hash, Hasher};

pub use candidates::{WEAK_SEPARATORS, candidates, find_separator, whole_rows};
pub use cuts::Cuts;
pub use fields::Fields;
pub use fixed::Fixed;
pub use text::Text;
pub use words::Words;

use crate::lz::hash::extend_hash;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Splitter {
    Fields(Fields),
    Fixed(Fixed),
    Words,
}

/// Values with the same key share a column.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ColumnKey {
    /// The table, or the path of open brackets.
    pub group: u32,
    /// A hash of the last text that says what follows.
    pub name: u32,
    /// The number of values since that text, or the place in the row.
    pub index: u16,
    pub syntax: Syntax,
}

/// The hasher takes nearly as long for each field as for all in one number. That leaves out the syntax
/// and the top of the group, in which keys seldom differ alone.
impl Hash for ColumnKey {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let place = self.group << u16::BITS ^ u32::from(self.index);
        hasher.write_u64(u64::from(place) << u32::BITS | u64::from(self.name));
    }
}

/// How a value of a column ends, where the splitter has several ways.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Syntax {
    /// A string, a word with a digit, or a literal such as `null`.
    #[default]
    Token,
    /// The same, and a comma joins digits, as in `1,000`.
    TokenWithCommas,
    /// A string or any word, as after `name=`.
    AnyWord,
    RestOfLine,
    /// The text up to the next tag.
    ElementText,
    /// So many bytes, unless the row ends first.
    Width(u16),
}

/// What the scan asks of a splitter. A search that fails must not be begun again within what it has
/// passed, which would take quadratic time.
pub trait Tokenizer {
    /// Where the first value starts, if a row starts at `position`.
    #[inline(always)]
    fn first_value(&self, _text: Text, position: usize) -> Option<usize> {
        Some(position)
    }

    /// Where the next value starts, after one that ended at `position`. This is called only when the
    /// text between them is not the same as last time.
    fn next_value(&self, text: Text, position: usize) -> Option<usize>;

    /// Where the value that starts here ends, if one does. This is called for every value.
    fn value_end(&self, text: Text, start: usize, syntax: Syntax) -> Option<usize>;

    /// What stands between two fields of a row, if the splitter is for tables.
    #[inline(always)]
    fn separator(&self) -> Option<&[u8]> {
        None
    }

    /// Adds the start of each field of the row that starts here, and then where one more would start.
    /// Returns the row's end, or `None` to leave the row to the other methods.
    #[inline(always)]
    fn cut_row(&self, _text: Text, _start: usize, _cuts: &mut Cuts) -> Option<usize> {
        None
    }

    /// The key of the column that this text leads to from column `key`. This is called once for each edge.
    fn next_key(&mut self, key: ColumnKey, edge_text: &[u8]) -> ColumnKey;
}

/// Rows end at LF, CR or ASCII's record separator. A zero is the padding between two files.
#[inline(always)]
pub fn ends_row(byte: u8) -> bool {
    (byte == b'\n') | (byte == b'\r') | (byte == 0x1E) | (byte == 0)
}

fn hash_text(text: &[u8]) -> u32 {
    let (words, rest) = text.as_chunks();
    let last_word = rest.iter().fold(1, |word, &byte| word << 8 | u64::from(byte));
    let hash = words.iter().copied().map(u64::from_le_bytes).fold(last_word, extend_hash);
    (extend_hash(hash, 0) >> u32::BITS) as u32
}
