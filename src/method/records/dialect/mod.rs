//! The tokenizers, which know what a value is in each kind of text, and which column it belongs to.
//!
//! Each [`Dialect`] has a [`Tokenizer`] in a file of its own, and the scan drives it. A tokenizer need
//! not understand all of its input: whatever it passes over becomes the text of an edge.

mod delimited;
mod json;
mod log;
mod sql;

pub use delimited::Delimited;
pub use json::Json;
pub use log::Log;
pub use sql::Sql;

use crate::lz::hash::MULTIPLIER_64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Rows of fields, with this byte between them.
    Delimited(u8),
    Json,
    /// `INSERT` statements.
    Sql,
    /// Any other lines with numbers in them.
    Log,
}

/// Values with the same key share a column. The first column's key is 0.
pub type ColumnKey = u64;

/// In a table or an `INSERT`, these bits of a key are the field's index in its row, and the others
/// tell the table. Fields beyond the highest index share that one.
const FIELD_INDEX_MASK: ColumnKey = 0xFFF;

/// This bit keeps the key of a row's first field from being 0.
const IN_ROW: ColumnKey = FIELD_INDEX_MASK + 1;

/// A search that fails must not be begun again within what it has passed, which would take quadratic time.
pub trait Tokenizer {
    /// Where in the head of a block to start looking for values. That is near the start of the first
    /// whole record, so that the columns come in a record's order, and each can refer to those before it.
    fn first_record(&self, head: &[u8]) -> usize {
        memchr::memchr2(b'\n', b'\r', head).unwrap_or(0)
    }

    /// The length of the value that starts here, if one does. This is called for every value.
    fn value_len(&self, bytes: &[u8], start: usize) -> Option<usize>;

    /// Where the next value starts, after one that ended at `position`. This is called only when the
    /// text between them is not the same as last time.
    fn next_value(&self, bytes: &[u8], position: usize) -> Option<usize>;

    /// The key of the column that this text leads to from column `key`. This is called once for each edge.
    fn next_key(&mut self, key: ColumnKey, text: &[u8]) -> ColumnKey;
}

fn hash_text(seed: ColumnKey, text: &[u8]) -> ColumnKey {
    text.iter().fold(seed, |hash, &byte| {
        (hash.rotate_left(23) ^ u64::from(byte)).wrapping_mul(MULTIPLIER_64)
    })
}

/// The key of the first field in the same table.
fn first_field(key: ColumnKey) -> ColumnKey {
    key & !FIELD_INDEX_MASK
}

fn next_field(key: ColumnKey) -> ColumnKey {
    key + ColumnKey::from(key & FIELD_INDEX_MASK < FIELD_INDEX_MASK)
}

/// The first position from this one on that has no white space.
#[inline(always)]
fn skip_whitespace(bytes: &[u8], position: usize) -> usize {
    position + bytes[position..].iter().take_while(|byte| byte.is_ascii_whitespace()).count()
}
