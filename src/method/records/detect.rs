//! Tells from a short sample whether some bytes may be records. A trial has the last word.

use super::splitter::{WEAK_SEPARATORS, find_separator, whole_rows};
use super::utf16::{self, ByteOrder};

pub const SAMPLE_LEN: usize = 2 << 10;

/// A sample with few rows is made this long, to show enough rows of a table.
const LONG_SAMPLE_LEN: usize = 16 << 10;
const MIN_ROWS: usize = 4;
const MAX_ROWS: usize = 8;

/// At least one byte in this many must be something other than padding.
const MIN_CONTENT_ONE_IN: usize = 3;

/// Text uses few kinds of control characters besides white space: separators, and codes for terminals.
const MAX_CONTROL_KINDS: u32 = 3;

/// A table whose separator is punctuation has at most so many spaces for each.
const MAX_SPACES_PER_SEPARATOR: usize = 3;

/// Prose and source have fewer digits than one byte in this many. A log with timestamps needs fewer.
const MIN_DIGIT_ONE_IN: usize = 16;
const MIN_TIMESTAMPED_DIGIT_ONE_IN: usize = 64;

/// These bytes stand where a name meets its value, or where a string in single quotes ends.
const NAME_MARKS: [&[u8; 2]; 4] = [b"\":", b"=\"", b"</", b"',"];

/// These end an item of a list.
const ITEM_MARKS: [&[u8; 2]; 3] = [b"\",", b"],", b"),"];

/// Records have such a mark for at least every so many bytes. Source seldom reaches the second figure.
const MAX_BYTES_PER_NAME: usize = 128;
const MAX_BYTES_PER_SURE_NAME: usize = 48;

/// Source seldom has so many digits for each letter, even where it lists constants.
const MIN_DIGITS_PER_LETTER_IF_SURE: usize = 16;

/// With more bytes beyond ASCII than one in so many, a line must be UTF-8, but for its cut ends.
const MAX_NON_ASCII_ONE_IN: usize = 8;
const MAX_UTF8_FAULTS: usize = 5;

/// A list of numbers on one line has no more other bytes, such as brackets, than one in this many.
const MAX_OTHER_IN_LIST_ONE_IN: usize = 32;

/// Timestamps are looked for this far into each row.
const TIMESTAMP_REACH: usize = 48;

/// A single time of day may be chance.
const MIN_TIMESTAMPS: usize = 2;

/// What tells one kind of records from another that should not share its block.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    pub utf16: Option<ByteOrder>,
    /// The separator, if it is a table.
    pub separator: Option<u8>,
}

/// The layout at the start of these bytes, if they look like records.
#[inline(always)]
pub fn detect_layout(bytes: &[u8]) -> Option<Layout> {
    let sample = &bytes[..bytes.len().min(SAMPLE_LEN)];
    let has_many_zeros = count(sample, |byte| byte == 0) > sample.len() / 4;
    let utf16 = if has_many_zeros { ByteOrder::detect(sample) } else { None };
    let mut converted = Vec::new();
    let mut text = &bytes[..bytes.len().min(LONG_SAMPLE_LEN)];
    if let Some(order) = utf16 {
        utf16::to_utf8(order, text, &mut converted);
        text = &converted;
    }
    let sample = &text[..text.len().min(SAMPLE_LEN)];
    if !is_text(sample) {
        return None;
    }
    let mut rows = Vec::from_iter(unindented_rows(sample).take(MAX_ROWS));
    if rows.len() < MIN_ROWS {
        rows = Vec::from_iter(unindented_rows(text).take(MIN_ROWS));
    }
    let separator = find_separator(&rows).filter(|&separator| is_table(&rows, separator));
    (separator.is_some() || has_values(sample, &rows)).then_some(Layout { utf16, separator })
}

/// Tabs at the start of a line would pass for separators.
fn unindented_rows(sample: &[u8]) -> impl Iterator<Item = &[u8]> {
    whole_rows(sample).map(<[u8]>::trim_ascii_start)
}

/// Whether the middle of a region says more for records than digits and quotes do, which source has too.
pub fn is_surely_records(region: &[u8], layout: Layout) -> bool {
    let middle = &region[region.len() / 2..];
    let sample = &middle[..middle.len().min(SAMPLE_LEN)];
    let rows = Vec::from_iter(unindented_rows(sample).take(MAX_ROWS));
    layout.separator.is_some()
        || layout.utf16.is_some()
        || has_timestamps(&rows)
        || count_pairs(sample, NAME_MARKS) > sample.len() / MAX_BYTES_PER_SURE_NAME
        || is_nearly_all_numbers(sample)
}

fn is_nearly_all_numbers(sample: &[u8]) -> bool {
    let letters = count(sample, |byte| byte.is_ascii_alphabetic());
    count(sample, |byte| byte.is_ascii_digit()) > MIN_DIGITS_PER_LETTER_IF_SURE * letters
}

#[inline(always)]
fn is_text(sample: &[u8]) -> bool {
    // Zeros may be the padding between two files of records.
    let content_len = sample.len() - count(sample, |byte| byte == 0);
    MIN_CONTENT_ONE_IN * content_len >= sample.len()
        && has_few_kinds_of_controls(sample)
        && !is_bright_picture(sample)
}

#[inline(always)]
fn has_few_kinds_of_controls(sample: &[u8]) -> bool {
    let is_control = |byte| (1..b'\t').contains(&byte) | (14..b' ').contains(&byte);
    let mut kinds = 0_u32;
    let is_one_too_many = |byte: &u8| {
        kinds |= 1 << byte;
        kinds.count_ones() > MAX_CONTROL_KINDS
    };
    count(sample, is_control) == 0
        || !sample.iter().filter(|&&byte| is_control(byte)).any(is_one_too_many)
}

/// Whether many bytes are beyond ASCII, and yet they are neither lines nor UTF-8.
#[inline(always)]
fn is_bright_picture(sample: &[u8]) -> bool {
    count(sample, |byte| !byte.is_ascii()) > sample.len() / MAX_NON_ASCII_ONE_IN
        && !sample.contains(&b'\n')
        && sample.utf8_chunks().nth(MAX_UTF8_FAULTS).is_some()
}

/// Logs and prose have steady punctuation too, but far more spaces than that.
#[inline(always)]
fn is_table(rows: &[&[u8]], separator: u8) -> bool {
    let total =
        |wanted: u8| rows.iter().map(|row| count(row, |byte| byte == wanted)).sum::<usize>();
    let is_frequent = MAX_SPACES_PER_SEPARATOR * total(separator) >= total(b' ');
    separator.is_ascii_control() || is_frequent && !WEAK_SEPARATORS.contains(&separator)
}

#[inline(always)]
fn has_values(sample: &[u8], rows: &[&[u8]]) -> bool {
    let digits = count(sample, |byte| byte.is_ascii_digit());
    // A dark picture can have the values of digits, but has no lines and no lists.
    let is_divided = || !rows.is_empty() || is_list(sample, digits);
    digits > sample.len() / MIN_DIGIT_ONE_IN && is_divided()
        || digits > sample.len() / MIN_TIMESTAMPED_DIGIT_ONE_IN && has_timestamps(rows)
        || count_pairs(sample, NAME_MARKS) > sample.len() / MAX_BYTES_PER_NAME
}

/// Whether strings or brackets end in commas, or there is little but numbers with commas between them.
#[inline(always)]
fn is_list(sample: &[u8], digits: usize) -> bool {
    let punctuation = count(sample, |byte| (b','..=b'.').contains(&byte) | (byte == b' '));
    let others = sample.len() - digits - punctuation;
    count_pairs(sample, ITEM_MARKS) > sample.len() / MAX_BYTES_PER_NAME
        || others <= sample.len() / MAX_OTHER_IN_LIST_ONE_IN && sample.contains(&b',')
}

/// How often any of these pairs of bytes occurs.
#[inline(always)]
fn count_pairs<const N: usize>(sample: &[u8], wanted: [&[u8; 2]; N]) -> usize {
    let is_wanted = |(&first, &second): (&u8, &u8)| {
        let pair = u16::from_le_bytes([first, second]);
        wanted.iter().fold(false, |any, &&bytes| any | (pair == u16::from_le_bytes(bytes)))
    };
    let pairs = sample.iter().zip(sample.get(1..).unwrap_or_default());
    usize::from(pairs.map(|pair| u16::from(is_wanted(pair))).sum::<u16>())
}

/// Whether some rows start with a time of day, as a log's do.
fn has_timestamps(rows: &[&[u8]]) -> bool {
    let has_timestamp = |row: &&&[u8]| {
        let start = &row[..row.len().min(TIMESTAMP_REACH)];
        start
            .windows(5)
            .any(|text| matches!(text, [b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9', b':']))
    };
    rows.iter().filter(has_timestamp).count() >= MIN_TIMESTAMPS
}

#[inline(always)]
fn count(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    // Sums of one byte let the compiler take many bytes at once.
    let sum =
        |group: &[u8]| usize::from(group.iter().map(|&byte| u8::from(test(byte))).sum::<u8>());
    let (groups, rest) = bytes.as_chunks::<128>();
    groups.iter().map(|group| sum(group)).sum::<usize>() + sum(rest)
}
