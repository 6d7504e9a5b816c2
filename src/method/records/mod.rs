//! The `records` method, which splits logs, CSV, JSON and database dumps into columns.
//!
//! The block is a walk from column to column. At each it takes that column's next *value*, and then
//! follows one of the column's *edges*, which has the text up to the next value and names its column:
//!
//! ```text
//! 10:02 open a.txt        [time] --" open "--> [file] --"\n"--> [time]
//! 10:07 close a.txt          '----" close "------^
//! ```
//!
//! A decoder knows nothing of CSV or JSON. Only the encoder's tokenizers do, so the wrong
//! [`Dialect`] costs only size.
//!
//! 1. [`regions`] finds the parts of a span that are records, by letting [`detect`] judge samples.
//! 2. [`scan`] runs the tokenizer of a [`dialect`] over a block, and builds each [`mod@column`].
//! 3. [`writer`] turns the columns into [sequences](super::sequence) and text. Guided by
//!    [`statistics`], it stores a column as a dictionary of [`words`], as numbers in [`shapes`], as
//!    copies from another column ([`borrow`]), or as plain text.
//! 4. [`reader`] gets the columns back, and hands them to the kernel's walk.
//!
//! All of them refer to text by a packed [`mod@value`], and look at it a [`window`] at a time.

mod borrow;
mod column;
mod detect;
mod dialect;
mod reader;
mod regions;
mod scan;
mod shapes;
mod statistics;
mod value;
mod window;
mod words;
mod writer;

pub use detect::has_timestamps;
pub use dialect::Dialect;
pub use regions::find_regions;

use super::descriptor::{Body, Kind, Method, Transform};
use super::parts::Parts;
use super::sequence::{BufferPool, Effort, MAX_STREAMS};
use scan::Scanner;

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Records,
    read_cost: 27,
    max_streams: MAX_STREAMS,
    memory_per_byte: 11,
    ..Method::new(14, "records", Body::Streams(reader::join))
}];

/// The longest block. With [`MAX_TEXT_RATIO`], this lets a value's position and length share 32 bits.
pub const MAX_LEN: usize = 4 << 20;

/// The text that a decoder makes has at most this many times the bytes of the block.
const MAX_TEXT_RATIO: usize = 3;

const MAX_COLUMNS: usize = 1 << 14;

/// How deeply lists of values may nest. A column's own list is at depth 1.
const MAX_DEPTH: usize = 4;

/// How a list of values is stored. The discriminants are the format's.
#[derive(Clone, Copy)]
enum ListKind {
    /// Each value, followed by a terminator.
    Text,
    /// A dictionary, and an id for each value.
    Words,
    /// A shape for each value, and a number to fill it with.
    Numbers,
    /// Copies from an earlier column, with the text around them.
    Borrowed,
}

impl ListKind {
    const ALL: [Self; 4] = [Self::Text, Self::Words, Self::Numbers, Self::Borrowed];
}

#[derive(Clone, Copy)]
pub struct Records {
    pub dialect: Dialect,
    pub effort: Effort,
}

/// The encoder's allocations, which are reused from block to block.
#[derive(Default)]
struct EncoderMemory {
    scanner: Scanner,
    pool: BufferPool,
}

impl Transform for Records {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        if bytes.len() > MAX_LEN {
            return None;
        }
        parts.with_memory(
            |_| EncoderMemory::default(),
            |parts, memory| {
                let columns = memory.scanner.scan(parts.kernel, self.dialect, bytes)?;
                writer::write(bytes, columns, self.effort, parts, &mut memory.pool)
            },
        )
    }
}
