//! This module parses and formats sizes and ranges as people type them, such as `64K` or `2G:1M`.

use std::ops::Range;

use huff::{Dictionary, Options};

/// The suffix at index `n` stands for 1,024 to the power of `n`.
const SUFFIXES: [&str; 5] = ["", "K", "M", "G", "T"];

const MIN_WINDOW: u64 = 1 << 10;
const MIN_WINDOW_LOG: u32 = MIN_WINDOW.ilog2();
const MAX_WINDOW_LOG: u32 = Options::MAX_WINDOW.ilog2();

const MIN_TEXT_LEN: usize = 256;

/// Parses a number of bytes. `K`, `KB` and `KiB` all mean 1,024, and so on up to `T`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    try_parse_size(text)
        .ok_or_else(|| "expected a whole number below 2^64, such as 500, 64K or 2G".to_owned())
}

fn try_parse_size(text: &str) -> Option<u64> {
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let suffix = text[digits.len()..].to_ascii_uppercase();
    let shift = match suffix.as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return None,
    };
    digits.parse::<u64>().ok()?.checked_mul(1 << shift)
}

/// Parses a size, or its logarithm as in zstd. No window is short enough for the two to be confused.
pub fn parse_window(text: &str) -> Result<u64, String> {
    let window = match text.parse::<u32>() {
        Ok(log @ MIN_WINDOW_LOG..=MAX_WINDOW_LOG) => 1 << log,
        _ => parse_size(text)?,
    };
    if !(MIN_WINDOW..=Options::MAX_WINDOW).contains(&window) {
        return Err("expected a size from 1K to 64G".to_owned());
    }
    Ok(window)
}

/// Parses the length of a dictionary's text.
pub fn parse_text_len(text: &str) -> Result<usize, String> {
    match usize::try_from(parse_size(text)?) {
        Ok(len @ MIN_TEXT_LEN..=Dictionary::MAX_TEXT_LEN) => Ok(len),
        _ => Err("expected a size from 256 to 1M".to_owned()),
    }
}

/// The shortest text that [`parse_size`] reads as this number.
pub fn format_size(size: u64) -> String {
    if size == 0 {
        return "0".to_owned();
    }
    let power = (size.trailing_zeros() as usize / 10).min(SUFFIXES.len() - 1);
    format!("{}{}", size >> (10 * power), SUFFIXES[power])
}

/// Some of a file's original bytes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ByteRange {
    FromStart(Range<u64>),
    /// At most `len` bytes, which start `distance` bytes before the end.
    FromEnd {
        distance: u64,
        len: u64,
    },
}

pub fn parse_range(text: &str) -> Result<ByteRange, String> {
    let (start, len) =
        text.split_once(':').ok_or("expected START:LENGTH or START:, such as 2G:1M or -64K:")?;
    let len = if len.is_empty() { u64::MAX } else { parse_size(len)? };
    if let Some(distance) = start.strip_prefix('-') {
        return Ok(ByteRange::FromEnd { distance: parse_size(distance)?, len });
    }
    let start = parse_size(start)?;
    Ok(ByteRange::FromStart(start..start.saturating_add(len)))
}

/// The lines or bytes that `tail` prints.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Count {
    Last(u64),
    /// All but the first so many.
    Skip(u64),
}

/// Parses a count as `tail` does: `+N` starts at number N, and `KB` is 1,000 where `K` is 1,024.
pub fn parse_count(text: &str) -> Result<Count, String> {
    let size = text.strip_prefix(['+', '-']).unwrap_or(text);
    let digits = size.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let factor: u64 = match &size[digits.len()..] {
        "b" => 512,
        "kB" | "KB" => 1_000,
        "MB" => 1_000_000,
        "GB" => 1_000_000_000,
        "TB" => 1_000_000_000_000,
        suffix => parse_size(&format!("1{suffix}"))?,
    };
    let count = parse_size(digits)?.saturating_mul(factor);
    if text.starts_with('+') {
        Ok(Count::Skip(count.saturating_sub(1)))
    } else {
        Ok(Count::Last(count))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suffixes_are_powers_of_1024() {
        assert_eq!(parse_range("5:3k"), Ok(ByteRange::FromStart(5..3077)));
        assert_eq!(
            parse_range("2G:1MiB"),
            Ok(ByteRange::FromStart(2 << 30..(2 << 30) + (1 << 20)))
        );
        assert_eq!(parse_range("-64K:5"), Ok(ByteRange::FromEnd { distance: 65_536, len: 5 }));
        for wrong in ["", "K", "1.5M", "-1", "3Q", "99999999999G"] {
            assert!(parse_size(wrong).is_err(), "{wrong}");
        }
    }
}
