//! What is a value, and which column it belongs to, in each kind of text.

mod delimited;
mod json;
mod log;
mod sql;

pub use delimited::Table;
pub use json::Json;
pub use log::Log;
pub use sql::Sql;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Rows of fields, with this byte between them.
    Table(u8),
    Json,
    /// `INSERT` statements.
    Sql,
    /// Any other lines with numbers in them.
    Log,
}

/// What tells a column from the others. The first has 0.
pub type Key = u64;

/// A search that fails must not be begun again within what it has passed, which would take quadratic time.
pub trait Grammar {
    /// Where to start looking for values: near the start of the first whole record, so that the columns
    /// come in a record's order, and each can refer to those before it.
    fn first_record(&self, start: &[u8]) -> usize {
        memchr::memchr2(b'\n', b'\r', start).unwrap_or(0)
    }

    /// The length of the value that starts here, if one does. It is asked for every value.
    fn value_len(&self, bytes: &[u8], at: usize) -> Option<usize>;

    /// Where the next value starts, behind a value that ended at `at`. It is asked
    /// only when the text between them is not the same as last time.
    fn next_value(&self, bytes: &[u8], at: usize) -> Option<usize>;

    /// The column that this text leads to. It is asked once for each edge.
    fn next_key(&mut self, key: Key, text: &[u8]) -> Key;
}

/// A hash of a key and some text.
fn mixed(key: Key, text: &[u8]) -> Key {
    text.iter().fold(key, |hash, &byte| {
        (hash.rotate_left(23) ^ u64::from(byte)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    })
}

/// The low bits of a table's key are a field's place in its row. Further fields share the last.
const LAST_PLACE: Key = 0xFFF;

fn next_place(key: Key) -> Key {
    key + Key::from(key & LAST_PLACE < LAST_PLACE)
}
