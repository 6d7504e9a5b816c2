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
//! A decoder knows nothing of CSV or JSON. Only the encoder splits text, so a wrong split costs only size.
//!
//! 1. [`regions`] finds the parts of a span that may be records, by letting [`detect`] judge samples.
//!    Text in UTF-16 goes through the filter [`utf16`].
//! 2. [`scan`] runs a [`splitter`] over a block, and builds a [`graph`] of [columns](mod@column).
//! 3. [`nested`] splits the values of some columns again, where an [`estimate`] shows a gain.
//! 4. [`writer`] turns the columns into [sequences](super::sequence) and text. Guided by
//!    [`statistics`], it stores a column as a [`dictionary`], as numbers in [`shapes`] or in a
//!    [`notation`], as copies from another column ([`borrow`]), or as plain text.
//! 5. [`reader`] gets the columns back, and hands them to the kernel's walk.
//!
//! [`encoder`] takes steps 2 to 4, and picks the splitter.
//! All of them refer to text by a packed [`mod@value`], and look at it a [`window`] at a time.
//!
//! There are two methods. The extended one adds notations, clocks, UTF-16 and two forms of sequence.
//! A block that uses none of those gets the basic method, which older releases can read.

mod borrow;
mod column;
mod detect;
mod dictionary;
mod encoder;
mod estimate;
mod graph;
mod nested;
mod notation;
mod reader;
mod regions;
mod scan;
mod shapes;
mod splitter;
mod statistics;
mod utf16;
mod value;
mod window;
mod writer;

pub use detect::{Layout, is_surely_records};
pub use encoder::{Assessment, Records};
pub use regions::find_regions;

use super::descriptor::{Body, Kind, Method};
use super::sequence::{Edition, MAX_STREAMS};
use utf16::ByteOrder;

const BASIC: Method = Method {
    kind: Kind::Records,
    read_cost: 11,
    max_streams: MAX_STREAMS,
    memory_per_byte: 11,
    ..Method::new(14, "records", Body::Streams(reader::join_basic))
};

pub static METHODS: [Method; 2] =
    [BASIC, Method { number: 21, body: Body::Streams(reader::join_extended), ..BASIC }];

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
    /// Like `Numbers`, with the digits counted as a clock's.
    Times,
    /// A number for each value, which a notation prints.
    Printed,
    /// Hexadecimal digits, two to a byte.
    HexBytes,
}

impl ListKind {
    const ALL: [Self; 7] = [
        Self::Text,
        Self::Words,
        Self::Numbers,
        Self::Borrowed,
        Self::Times,
        Self::Printed,
        Self::HexBytes,
    ];

    /// What a report calls it. A printed list goes by its notation.
    fn step(self) -> Option<&'static str> {
        match self {
            Self::Text => Some("text"),
            Self::Words => Some("dictionary"),
            Self::Numbers => Some("digits"),
            Self::Borrowed => Some("copied from another column"),
            Self::Times => Some("clock"),
            Self::Printed => None,
            Self::HexBytes => Some("hex bytes"),
        }
    }

    fn edition(self) -> Edition {
        if self as usize > Self::Borrowed as usize { Edition::Extended } else { Edition::Basic }
    }
}

/// What the extended method's first setting says of the block's text.
const ENCODINGS: [Option<ByteOrder>; 3] =
    [None, Some(ByteOrder::LowFirst), Some(ByteOrder::HighFirst)];
