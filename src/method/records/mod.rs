//! Records: logs, tables, JSON and database dumps, split into columns.
//!
//! The block is a walk from column to column. At each it takes that column's next *value*, and then
//! follows one of the column's *edges*, which has the text up to the next value and names its column:
//!
//! ```text
//! 10:02 open a.txt        [time] --" open "--> [file] --"\n"--> [time]
//! 10:07 close a.txt          '----" close "------^
//! ```
//!
//! A decoder knows nothing of CSV or JSON. Only [`dialect`] does, and a wrong guess costs only size.
//!
//! | Module | Job |
//! |---|---|
//! | [`detect`], [`dialect`], [`scan`], [`mod@column`] | From bytes to columns |
//! | [`writer`], with [`words`], [`shapes`] and [`borrow`] | From columns to sequences and text |
//! | [`reader`] | And back. The walk itself is a kernel |

mod borrow;
mod column;
mod detect;
mod dialect;
mod reader;
mod scan;
mod shapes;
mod value;
mod words;
mod writer;

pub use detect::{is_timed, stretches};
pub use dialect::Dialect;

use super::descriptor::{Body, Kind, Method, Transform};
use super::parts::Parts;
use super::sequence::{Effort, MAX_STREAMS};

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Records,
    max_streams: MAX_STREAMS,
    memory_per_byte: 11,
    ..Method::new(14, "records", Body::Streams(reader::join))
}];

/// With [`MAX_TEXT_SPREAD`], it lets a value's place and length share 32 bits.
pub const MAX_LEN: usize = 4 << 20;

/// The text that a decoder makes has at most this many times the bytes of the block.
const MAX_TEXT_SPREAD: usize = 3;

const MAX_COLUMNS: usize = 1 << 14;

/// The most kinds on the way from a column to its text.
const MAX_DEPTH: usize = 4;

/// How a column's values are stored.
#[derive(Clone, Copy)]
enum ColumnKind {
    Text,
    Words,
    Numbers,
    Borrowed,
}

#[derive(Clone, Copy)]
pub struct Records {
    pub dialect: Dialect,
    pub care: Effort,
}

impl Transform for Records {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        (bytes.len() <= MAX_LEN).then_some(())?;
        parts.with_memory(
            |_| Default::default(),
            |parts, (scanner, memory): &mut (scan::Scanner, _)| {
                let columns = scanner.scan(parts.kernel, self.dialect, bytes)?;
                writer::write(bytes, columns, self.care, parts, memory)
            },
        )
    }
}
