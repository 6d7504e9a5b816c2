//! Tells from a short sample whether some bytes are records, and in which dialect.

use memchr::{memchr, memchr_iter, memmem};

use super::dialect::Dialect;

pub const SAMPLE_LEN: usize = 2 << 10;

/// A sample with few lines is made this long, to show enough rows of a table.
const LONG_SAMPLE_LEN: usize = 16 << 10;
const MIN_ROWS: usize = 3;

/// This many rows are enough to tell a table, and few enough to be quick.
const MAX_ROWS: usize = 12;

/// At least one byte in this many must be something other than padding.
const MIN_CONTENT_ONE_IN: usize = 3;

/// Text has no more control characters than one byte in this many.
const MAX_CONTROL_ONE_IN: usize = 128;

/// JSON and SQL have a field, with its comma, for at least every this many bytes.
const MAX_BYTES_PER_FIELD: usize = 256;

/// Of these, only the most frequent few are tried.
const SEPARATORS: [u8; 4] = *b",\t;|";
const SEPARATORS_TRIED: usize = 2;

/// Lines with equally many separators are a table if each has at least so many. Prose has commas too.
const MIN_COMMAS_PER_ROW: usize = 6;
const MIN_SEPARATORS_PER_ROW: usize = 2;

/// Prose and source have fewer digits than one byte in this many. A log with timestamps needs fewer.
const LOG_DIGIT_ONE_IN: usize = 16;
const TIMESTAMPED_LOG_DIGIT_ONE_IN: usize = 64;

/// Timestamps are looked for in this many lines, and this far into each.
const TIMESTAMP_LINES: usize = 64;
const TIMESTAMP_REACH: usize = 48;

/// A single time of day may be chance.
const MIN_TIMESTAMPS: usize = 2;

/// The dialect that the start of these bytes has, if they look like records.
#[inline(always)]
pub fn detect_dialect(bytes: &[u8]) -> Option<Dialect> {
    let sample = &bytes[..bytes.len().min(SAMPLE_LEN)];
    // Zeros may be a tar's padding between two files of records, and are left out.
    let len = sample.len() - count(sample, |byte| byte == 0);
    let controls = count(sample, |byte| (1..b'\t').contains(&byte) | (14..b' ').contains(&byte));
    if MIN_CONTENT_ONE_IN * len < sample.len() || controls > len / MAX_CONTROL_ONE_IN {
        return None;
    }
    let newlines = count(sample, |byte| byte == b'\n');
    let min_fields = len / MAX_BYTES_PER_FIELD + 1;
    if count(sample, |byte| byte == b',') >= min_fields {
        if is_json(sample, min_fields, newlines) {
            return Some(Dialect::Json);
        }
        if is_sql(sample) {
            return Some(Dialect::Sql);
        }
    }
    let rows =
        if newlines > MIN_ROWS { sample } else { &bytes[..bytes.len().min(LONG_SAMPLE_LEN)] };
    if let Some(separator) = find_separator(sample, newlines, rows) {
        return Some(Dialect::Delimited(separator));
    }
    // A dark picture can have the values of digits, but has no lines.
    let has_lines = newlines > 0 || rows.contains(&b'\n');
    let digits = count(sample, |byte| byte.is_ascii_digit());
    let is_log = digits > len / LOG_DIGIT_ONE_IN
        || digits > len / TIMESTAMPED_LOG_DIGIT_ONE_IN && has_timestamps(sample);
    (has_lines && is_log).then_some(Dialect::Log)
}

#[inline(always)]
fn is_json(sample: &[u8], min_names: usize, newlines: usize) -> bool {
    if count(sample, |byte| byte == b'"') < min_names {
        return false;
    }
    if !occurs(sample, b"\":", min_names) && !occurs(sample, b"\" :", min_names) {
        return false;
    }
    // A log's lines may end in JSON, but they start with a letter or a digit.
    let is_log_line = |line: &&[u8]| line.first().is_some_and(u8::is_ascii_alphanumeric);
    lines(sample).filter(is_log_line).count() <= newlines / 4
}

/// Whether the sample has several statements or rows, and a string.
fn is_sql(sample: &[u8]) -> bool {
    const ROW_MARKERS: [&[u8]; 4] = [b"INSERT INTO", b"),(", b"),\n(", b"),\n\t("];
    ROW_MARKERS.iter().any(|marker| occurs(sample, marker, 2)) && occurs(sample, b"'", 1)
}

/// The separator that makes a table of `rows`, which start with the sample.
#[inline(always)]
fn find_separator(sample: &[u8], newlines: usize, rows: &[u8]) -> Option<u8> {
    let mut counted =
        SEPARATORS.map(|separator| (count(sample, |byte| byte == separator), separator));
    counted.sort_unstable();
    for (occurrences, separator) in counted.into_iter().rev().take(SEPARATORS_TRIED) {
        let may_be_in_most_lines = occurrences > 0 && 4 * occurrences >= 3 * newlines;
        if may_be_in_most_lines && is_table(rows, separator) {
            return Some(separator);
        }
    }
    None
}

/// Whether most lines have about equally many of this separator outside quotes, with little prose.
fn is_table(sample: &[u8], separator: u8) -> bool {
    let mut counts = Vec::new();
    let mut spaces = 0;
    for line in lines(sample).take(MAX_ROWS) {
        if separator == b',' && first_comma_is_in_timestamp(line) {
            return false;
        }
        let mut separators = 0;
        for unquoted in line.split(|&byte| byte == b'"').step_by(2) {
            separators += count(unquoted, |byte| byte == separator);
            spaces += count(unquoted, |byte| byte == b' ');
        }
        counts.push(separators);
    }
    if counts.len() < MIN_ROWS {
        return false;
    }
    counts.sort_unstable();
    let lower_quartile = counts[counts.len() / 4];
    let median = counts[counts.len() / 2];
    let upper_quartile = counts[3 * counts.len() / 4];

    let min_per_row = if separator == b',' { MIN_COMMAS_PER_ROW } else { MIN_SEPARATORS_PER_ROW };
    let is_regular = lower_quartile == upper_quartile && median >= min_per_row;
    // Rows may be ragged if their fields are too short for prose, with 1.5 spaces each at most.
    let has_short_fields = 2 * spaces <= 3 * counts.iter().sum::<usize>();
    let is_roughly_regular = 3 * lower_quartile >= upper_quartile;
    median > 0 && (is_regular || has_short_fields && is_roughly_regular)
}

/// Whether some of the first lines start with a time of day, as a log's do.
pub fn has_timestamps(bytes: &[u8]) -> bool {
    let mut stamped = lines(bytes).take(TIMESTAMP_LINES).filter(|line| has_timestamp(line));
    stamped.nth(MIN_TIMESTAMPS - 1).is_some()
}

fn has_timestamp(line: &[u8]) -> bool {
    let start = &line[..line.len().min(TIMESTAMP_REACH)];
    start.windows(5).any(|text| matches!(text, [b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9', b':']))
}

/// Whether the line's first comma comes before milliseconds, as in `16:31:49,497 INFO`.
fn first_comma_is_in_timestamp(line: &[u8]) -> bool {
    let colon = memchr(b',', line).and_then(|comma| comma.checked_sub(3));
    let text = colon.and_then(|colon| line[colon..].first_chunk());
    matches!(text, Some([b':', _, _, _, b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b' ' | b']']))
}

/// The whole lines of a sample, which are those between two newlines.
fn lines(sample: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut newlines = memchr_iter(b'\n', sample);
    let mut previous = newlines.next();
    std::iter::from_fn(move || {
        let start = previous? + 1;
        let end = newlines.next()?;
        previous = Some(end);
        Some(&sample[start..end])
    })
}

/// Whether the text occurs at least so many times.
fn occurs(sample: &[u8], text: &[u8], times: usize) -> bool {
    memmem::find_iter(sample, text).nth(times - 1).is_some()
}

#[inline(always)]
fn count(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    // Sums of one byte let the compiler take many bytes at once.
    let sum =
        |group: &[u8]| usize::from(group.iter().map(|&byte| u8::from(test(byte))).sum::<u8>());
    let (groups, rest) = bytes.as_chunks::<128>();
    groups.iter().map(|group| sum(group)).sum::<usize>() + sum(rest)
}
