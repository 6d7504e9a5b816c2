//! Finds the splitters that may suit some rows. Only a trial can tell which of them is best.

use super::{Fields, Fixed, Splitter, ends_row};

/// Fewer rows show no pattern.
const MIN_ROWS: usize = 3;

/// This many rows are enough to tell a separator, and few enough to be quick.
const MAX_COUNTED_ROWS: usize = 12;

/// These bytes quote or escape other text, or join a word or a name to what follows.
const NO_SEPARATORS: &[u8] = b"'<>_+=\\\x1B";

/// Outside quotes and brackets, the fields of a table are at most this long on average.
const MAX_FIELD_LEN: usize = 40;

/// These bytes are also found within dates, numbers, paths and sentences. They count as separators only
/// if no other byte does, and only between short fields.
pub const WEAK_SEPARATORS: &[u8] = b" -./:";
const MAX_WEAKLY_SEPARATED_LEN: usize = 12;

/// An aligned table has at least so many fields, and rows enough to show that its blanks are no chance.
const MIN_FIXED_FIELDS: usize = 4;
const MIN_FIXED_ROWS: usize = 8;

/// The rows of a sample, without the first and the last, which may be cut, and without empty ones.
pub fn whole_rows(sample: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rows = sample.split(|&byte| ends_row(byte));
    rows.next();
    rows.next_back();
    rows.filter(|row| !row.is_empty())
}

/// The most specific splitter comes first, and the last is always [`Splitter::Words`].
pub fn candidates(rows: &[&[u8]]) -> Vec<Splitter> {
    let mut splitters = Vec::new();
    if let Some(separator) = find_separator(rows) {
        splitters.push(Splitter::Fields(Fields { separator }));
    }
    if rows.len() >= MIN_FIXED_ROWS && is_steady(rows.iter().map(|row| row.len()), 0) {
        let fixed = Fixed::fitted_to(rows);
        // Rows of nearly one length line up by chance for a while. A real table has padding or no ragged end.
        let has_padding = rows.iter().any(|row| memchr::memmem::find(row, b"  ").is_some());
        if fixed.field_count() >= MIN_FIXED_FIELDS && (has_padding || fixed.has_even_rows()) {
            splitters.push(Splitter::Fixed(fixed));
        }
    }
    splitters.push(Splitter::Words);
    splitters
}

/// Of the bytes whose count is steady from row to row, the most frequent.
pub fn find_separator(rows: &[&[u8]]) -> Option<u8> {
    let rows = &rows[..rows.len().min(MAX_COUNTED_ROWS)];
    // Such rows have nothing outside their brackets, and may be long.
    if rows.len() < MIN_ROWS || rows[..MIN_ROWS].iter().all(|row| row.starts_with(b"{")) {
        return None;
    }
    let counts = Vec::from_iter(rows.iter().map(|row| count_unenclosed(row)));
    let total_len: usize = counts.iter().flatten().map(|&count| usize::from(count)).sum();
    let rank = |byte: u8| {
        let counts = counts.iter().map(|counts| usize::from(counts[usize::from(byte)]));
        let total: usize = counts.clone().sum();
        let is_weak = WEAK_SEPARATORS.contains(&byte);
        let max_field_len = if is_weak { MAX_WEAKLY_SEPARATED_LEN } else { MAX_FIELD_LEN };
        let is_frequent = byte.is_ascii_control()
            || (total + rows.len()) * max_field_len >= total_len
                && (!is_weak || total >= 2 * rows.len());
        let slack_percent = if is_weak {
            0
        } else if byte.is_ascii_control() {
            100
        } else {
            25
        };
        (is_frequent && is_steady(counts, slack_percent)).then_some((!is_weak, total, byte))
    };
    let in_middle_row = |&byte: &u8| counts[counts.len() / 2][usize::from(byte)] > 0;
    let bytes = (0..128)
        .filter(in_middle_row)
        .filter(|byte| !byte.is_ascii_alphanumeric() && !NO_SEPARATORS.contains(byte));
    bytes.filter_map(rank).max().map(|(_, _, byte)| byte)
}

/// How often each ASCII byte occurs outside quotes and brackets. The last byte does not count, since it
/// may be the comma after an item of a list.
fn count_unenclosed(row: &[u8]) -> [u16; 128] {
    let mut counts = [0_u16; 128];
    let mut depth = 0_usize;
    // Tabs at the end are empty fields, and count.
    let inner = &row[..row.iter().rposition(|&byte| byte != b' ').unwrap_or(0)];
    // A quote that is never closed encloses nothing.
    let quotes_close = memchr::memchr_iter(b'"', row).count().is_multiple_of(2);
    for unquoted in inner.split(|&byte| byte == b'"').step_by(if quotes_close { 2 } else { 1 }) {
        for &byte in unquoted {
            if matches!(byte, b'(' | b'[' | b'{') {
                depth += 1;
            } else if matches!(byte, b')' | b']' | b'}') {
                depth = depth.saturating_sub(1);
            } else if let Some(count) = counts.get_mut(usize::from(byte)) {
                *count = count.saturating_add(u16::from(depth == 0));
            }
        }
    }
    counts
}

/// Whether the middle half of the numbers are above 0, and within this percentage of each other.
fn is_steady(numbers: impl Iterator<Item = usize>, slack_percent: usize) -> bool {
    let mut numbers = Vec::from_iter(numbers);
    numbers.sort_unstable();
    let lower_quartile = numbers[numbers.len() / 4];
    let upper_quartile = numbers[3 * numbers.len() / 4];
    lower_quartile > 0 && 100 * upper_quartile <= (100 + slack_percent) * lower_quartile
}
