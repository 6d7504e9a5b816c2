//! The `rows` method, for rows of binary numbers: arrays with several columns, and packed structs.
//!
//! The rows are transposed, so that each field becomes a [sequence](super::sequence), which is then
//! delta- or dictionary-encoded. Floats that were once [`decimals`] are turned into integers first.
//!
//! [`detect`] finds the length of a row, and the [`Layout`] of fields that [`cost`] estimates to be
//! the smallest. [`writer`] splits a block by that layout, and [`reader`] joins it again.

mod cost;
mod decimals;
mod detect;
mod reader;
mod writer;

use decimals::Decimals;

use super::descriptor::{Body, Kind, Method, Transform};
use super::parts::Parts;
use super::sequence::MAX_STREAMS;

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Rows,
    read_cost: 3,
    estimate: Some(detect::estimate),
    max_streams: MAX_STREAMS,
    memory_per_byte: 6,
    ..Method::new(15, "rows", Body::Streams(reader::join))
}];

const MAX_FIELDS: usize = 1024;
const MAX_FIELD_WIDTH: usize = 8;

/// The rows are taken in bands of about this many bytes, which bounds the memory for their sequences.
const BAND_LEN: usize = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Field {
    /// From 1 to 8 bytes, little-endian.
    pub width: usize,
    /// For a float of 4 or 8 bytes, how many digits it has after the decimal point.
    pub decimals: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Layout {
    /// How many bytes come before the first row.
    pub prefix_len: usize,
    pub fields: Vec<Field>,
}

impl Field {
    const MAX_CODE: usize = Self { width: MAX_FIELD_WIDTH, decimals: Some(Decimals::MAX) }.code();

    /// The number that describes this field in the script.
    const fn code(self) -> usize {
        match self.decimals {
            None => self.width - 1,
            Some(count) => self.width - 1 + MAX_FIELD_WIDTH * (count + 1),
        }
    }

    fn from_code(code: usize) -> Option<Self> {
        let width = code % MAX_FIELD_WIDTH + 1;
        let decimals = (code / MAX_FIELD_WIDTH).checked_sub(1);
        if decimals.is_some() && !matches!(width, 4 | 8) {
            return None;
        }
        Some(Self { width, decimals })
    }

    fn decimal_codec(self) -> Option<Decimals> {
        self.decimals.map(|count| Decimals::new(self.width, count))
    }
}

impl Transform for Layout {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        writer::split(self, bytes, parts)
    }
}

fn row_len(fields: &[Field]) -> usize {
    fields.iter().map(|field| field.width).sum()
}

/// Loads the field of this width at the start of the bytes.
#[inline(always)]
fn load(bytes: &[u8], width: usize) -> u64 {
    match bytes.first_chunk() {
        Some(&word) => u64::from_le_bytes(word) & u64::MAX >> (64 - 8 * width),
        None => bytes[..width].iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)),
    }
}
