//! Sizes and ranges as people type them.

use std::ops::Range;

use huff::{Dictionary, Options};

/// Reads a number of bytes. `K`, `KB` and `KiB` all mean 1,024, and so on up to `T`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let shift = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let size = || digits.parse::<u64>().ok()?.checked_mul(1 << shift?);
    size().ok_or_else(|| "expected a whole number below 2^64, such as 500, 64K or 2G".to_owned())
}

/// zstd's users give a window by its logarithm, and no window is as short as those numbers.
pub fn parse_window(text: &str) -> Result<u64, String> {
    let window = match text.parse::<u32>() {
        Ok(bits @ 10..=36) => 1 << bits,
        _ => parse_size(text)?,
    };
    match (1 << 10..=Options::MAX_WINDOW).contains(&window) {
        true => Ok(window),
        false => Err("expected a size from 1K to 64G".to_owned()),
    }
}

pub fn parse_text_len(text: &str) -> Result<usize, String> {
    match usize::try_from(parse_size(text)?) {
        Ok(len @ 256..=Dictionary::MAX_TEXT_LEN) => Ok(len),
        _ => Err("expected a size from 256 to 1M".to_owned()),
    }
}

/// The shortest text that [`parse_size`] reads as this number.
pub fn size_text(size: u64) -> String {
    let power = (size.trailing_zeros() / 10).min(4) * u32::from(size > 0);
    format!("{}{}", size >> (10 * power), ["", "K", "M", "G", "T"][power as usize])
}

pub fn parse_range(text: &str) -> Result<Range<u64>, String> {
    let (start, len) =
        text.split_once(':').ok_or("expected START:LENGTH or START:, such as 2G:1M")?;
    let start = parse_size(start)?;
    let len = if len.is_empty() { u64::MAX } else { parse_size(len)? };
    Ok(start..start.saturating_add(len))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suffixes_are_powers_of_1024() {
        assert_eq!(parse_range("5:3k"), Ok(5..3077));
        assert_eq!(parse_range("2G:1MiB"), Ok(2 << 30..(2 << 30) + (1 << 20)));
        for wrong in ["", "K", "1.5M", "-1", "3Q", "99999999999G"] {
            assert!(parse_size(wrong).is_err(), "{wrong}");
        }
    }
}
