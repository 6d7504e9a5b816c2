//! Estimates what more text like a sample would come to, as columns and by a search for repeats.
//!
//! A short sample is mostly the cost of meeting each column, edge and word for the first time, which a
//! block pays only once. So the first half of a sample only warms up, and the second is counted.
//! The model is far simpler than the writer, which would take ten times as long.

use super::column::Column;
use super::value::{Value, len_of, start_of, text_of, total_len};
use super::window::hash_range;
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::accelerated;
use crate::method::repeats::quick_search_bits;
use crate::method::{Parts, coded_bits};

/// What it takes to describe a column, and an edge besides its text.
const COLUMN_BITS: u64 = 48;
const EDGE_BITS: u64 = 16;

/// What it takes to say that a value or an edge is not the same as last time.
const CHANGE_BITS: u64 = 1;

/// What a number takes beyond the bits of its difference from the last one.
const NUMBER_BITS: u64 = 2;

/// Values that take no more bits than this as numbers are taken for numbers, however few they are.
const SMALL_NUMBER_BITS: u64 = 12;

/// A column's numbers are judged by so many. No number is longer than a UUID with some text around it.
const MAX_PARSED_NUMBERS: usize = 48;
const MAX_NUMBER_LEN: usize = 48;

/// A hexadecimal number has at most 16 digits, and a short prefix.
const MAX_HEX_LEN: usize = 20;

/// What a shape takes that is not among the last few, for each byte and at most.
const SHAPE_BYTE_BITS: u64 = 6;
const MAX_NEW_SHAPE_BITS: u64 = 48;
const RECENT_SHAPES: usize = 16;

/// Values are text if most have a new shape, and more than so many.
const MAX_NEW_SHAPES: usize = 4;

/// What a byte of new text is taken to cost, in deciding whether a column is better off as numbers.
const TEXT_BYTE_BITS: u64 = 4;

/// Words are remembered by this many bits of their hash.
const SEEN_BITS: u32 = 14;

/// Text that only a search can shrink, from the warm-up and from the counted half.
#[derive(Default)]
struct NewText {
    warm_up: Vec<u8>,
    counted: Vec<u8>,
}

/// What some columns are estimated to take.
#[derive(Clone, Copy)]
pub struct ColumnBits {
    pub total: u64,
    /// The part that is text, which only a search can shrink.
    pub text: u64,
}

pub struct Estimator {
    scratch: Parts,
    new_text: NewText,
    /// For each hash, the last column that had such a word.
    seen: Vec<u16>,
    new_words: Vec<Value>,
}

/// The bits that a search would spend on the text from `counted_from` on.
fn search_bits(text: &[u8], counted_from: usize, scratch: &mut Parts) -> u64 {
    let mut bits =
        |text| quick_search_bits(text, scratch).unwrap_or_else(|| coded_bits(&count_bytes([text])));
    bits(text).saturating_sub(bits(&text[..counted_from]))
}

impl Estimator {
    pub fn new(scratch: Parts) -> Self {
        Self { scratch, new_text: NewText::default(), seen: Vec::new(), new_words: Vec::new() }
    }

    pub fn search_bits(&mut self, text: &[u8], counted_from: usize) -> u64 {
        search_bits(text, counted_from, &mut self.scratch)
    }

    /// The bits that these columns would spend on what lies from the position `counted_from` on.
    pub fn column_bits(
        &mut self,
        bytes: &[u8],
        columns: &[Column],
        counted_from: usize,
    ) -> ColumnBits {
        self.new_text.warm_up.clear();
        self.new_text.counted.clear();
        self.seen.clear();
        self.seen.resize(1 << SEEN_BITS, 0);
        let mut bits = 0;
        accelerated!(self.scratch.kernel, {
            for (column, stamp) in columns.iter().zip(1..) {
                let warm_up =
                    column.values.partition_point(|&value| start_of(value) < counted_from);
                bits += if warm_up == 0 { COLUMN_BITS } else { 0 };
                bits += self.edge_bits(bytes, column, warm_up, counted_from);
                bits += self.value_bits(bytes, &column.values, warm_up, stamp);
            }
        });
        let NewText { warm_up: text, counted } = &mut self.new_text;
        let warm_up_len = text.len();
        text.append(counted);
        let text_bits = search_bits(text, warm_up_len, &mut self.scratch);
        ColumnBits { total: bits + text_bits, text: text_bits }
    }

    #[inline(always)]
    fn edge_bits(
        &mut self,
        bytes: &[u8],
        column: &Column,
        warm_up: usize,
        counted_from: usize,
    ) -> u64 {
        let mut bits = 0;
        for edge in &column.edges {
            let text = edge.text(bytes);
            let (early, counted) =
                text.split_at(counted_from.saturating_sub(edge.start as usize).min(text.len()));
            self.new_text.add(early, false);
            self.new_text.add(counted, true);
            bits += if edge.start as usize >= counted_from { EDGE_BITS } else { 0 };
        }
        let warm_up_runs = column.runs.partition_point(|run| (run.first_value as usize) < warm_up);
        let changes = (column.runs.len() - warm_up_runs) as u64;
        bits + changes * (CHANGE_BITS + u64::from(column.edges.len().ilog2()))
    }

    /// What the values take with a dictionary, or as numbers if that is less. `stamp` is the column's own.
    #[inline(always)]
    fn value_bits(&mut self, bytes: &[u8], values: &[Value], warm_up: usize, stamp: u16) -> u64 {
        self.new_words.clear();
        let mut changes = 0;
        let mut previous = 0;
        let mut warm_up_words = 0;
        for (index, &value) in values.iter().enumerate() {
            let hash = hash_range(bytes, start_of(value), len_of(value));
            let slot = &mut self.seen[(hash >> (u64::BITS - SEEN_BITS)) as usize];
            if std::mem::replace(slot, stamp) != stamp {
                self.new_words.push(value);
                warm_up_words += usize::from(index < warm_up);
            }
            changes += u64::from(index >= warm_up && hash != previous);
            previous = hash;
        }
        let counted_words = &self.new_words[warm_up_words..];
        let repeats = changes.saturating_sub(counted_words.len() as u64);
        let id_bits =
            changes * CHANGE_BITS + repeats * u64::from(self.new_words.len().max(1).ilog2());
        let dictionary_bits = id_bits + TEXT_BYTE_BITS * total_len(counted_words) as u64;
        let small_bits = SMALL_NUMBER_BITS * (values.len() - warm_up) as u64;
        if changes > 0
            && let Some(number_bits) = decimal_or_hex_bits(bytes, values, warm_up, small_bits)
            && number_bits <= dictionary_bits.max(small_bits)
        {
            // The new words of a dictionary are numbers too.
            return number_bits.min(id_bits + number_bits * counted_words.len() as u64 / changes);
        }
        for (index, &word) in self.new_words.iter().enumerate() {
            self.new_text.add(text_of(bytes, word), index >= warm_up_words);
        }
        id_bits
    }
}

impl NewText {
    #[inline(always)]
    fn add(&mut self, text: &[u8], is_counted: bool) {
        let half = if is_counted { &mut self.counted } else { &mut self.warm_up };
        half.extend(text);
    }
}

/// What the values take as decimal numbers, or as hexadecimal ones if that is over `small_bits` and more.
#[inline(always)]
fn decimal_or_hex_bits(
    bytes: &[u8],
    values: &[Value],
    warm_up: usize,
    small_bits: u64,
) -> Option<u64> {
    let decimal_bits = number_bits(bytes, values, warm_up, 10);
    if decimal_bits.is_some_and(|bits| bits <= small_bits)
        || values.iter().any(|&value| len_of(value) > MAX_HEX_LEN)
    {
        return decimal_bits;
    }
    decimal_bits.into_iter().chain(number_bits(bytes, values, warm_up, 16)).min()
}

/// What the values after the warm-up take as shapes and differences, unless they are too long for that.
#[inline(always)]
fn number_bits(bytes: &[u8], values: &[Value], warm_up: usize, radix: u32) -> Option<u64> {
    let parsed =
        warm_up.saturating_sub(RECENT_SHAPES)..values.len().min(warm_up + MAX_PARSED_NUMBERS);
    let mut bits = 0;
    let mut new_shapes = 0;
    let mut recent_shapes = [0; RECENT_SHAPES];
    let mut previous = Parsed::default();
    for index in parsed.clone() {
        let text = text_of(bytes, values[index]);
        if text.len() > MAX_NUMBER_LEN {
            return None;
        }
        let current = Parsed::of(text, radix);
        let slot = &mut recent_shapes[current.shape as usize % RECENT_SHAPES];
        let is_new_shape = std::mem::replace(slot, current.shape) != current.shape;
        if index >= warm_up && current != previous {
            let difference = current.number.abs_diff(previous.number).min(current.number);
            bits += NUMBER_BITS + u64::from((difference | 1).ilog2());
            bits += if is_new_shape {
                MAX_NEW_SHAPE_BITS.min(SHAPE_BYTE_BITS * text.len() as u64)
            } else {
                CHANGE_BITS * u64::from(current.shape != previous.shape)
            };
        }
        new_shapes += usize::from(index >= warm_up && is_new_shape);
        previous = current;
    }
    if new_shapes > MAX_NEW_SHAPES.max((parsed.end - warm_up) * 3 / 4) {
        return None;
    }
    Some(bits * (values.len() - warm_up) as u64 / (parsed.end - warm_up) as u64)
}

/// A rough split of a value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Parsed {
    /// A hash of all but the digits.
    pub shape: u32,
    number: u64,
}

impl Parsed {
    #[inline(always)]
    pub fn of(text: &[u8], radix: u32) -> Self {
        let mut parsed = Self::default();
        for &byte in text {
            match char::from(byte).to_digit(radix) {
                Some(digit) => {
                    parsed.number =
                        parsed.number.wrapping_mul(radix.into()).wrapping_add(digit.into())
                }
                None => parsed.shape = parsed.shape.wrapping_mul(31).wrapping_add(byte.into()),
            }
        }
        parsed
    }
}
