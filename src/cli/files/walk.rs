//! This module finds the files in a folder, for `-r` and for `huff train`.

use std::cmp::Ordering;
use std::path::Path;

use anyhow::{Result, anyhow};
use walkdir::{DirEntry, WalkDir};

use crate::cli::terminal::escaped;

/// How the names in a folder are sorted.
#[derive(Clone, Copy)]
pub enum Order {
    Bytes,
    /// Numbers count by their value, so `app.log.2` comes before `app.log.10`.
    Natural,
}

/// The regular files in a folder at any depth. Links are not followed.
pub fn regular_files(folder: &Path, order: Order) -> impl Iterator<Item = Result<DirEntry>> {
    let compare = move |left: &DirEntry, right: &DirEntry| {
        let left = left.file_name().as_encoded_bytes();
        let right = right.file_name().as_encoded_bytes();
        match order {
            Order::Bytes => left.cmp(right),
            Order::Natural => compare_naturally(left, right),
        }
    };
    let entries = WalkDir::new(folder).sort_by(compare).into_iter();
    entries.filter_map(move |entry| match entry {
        Ok(entry) if entry.file_type().is_file() => Some(Ok(entry)),
        Ok(_) => None,
        Err(error) => Some(Err(explain(error, folder))),
    })
}

fn compare_naturally(left: &[u8], right: &[u8]) -> Ordering {
    // Names may differ in their leading zeros alone.
    natural_key(left).cmp(natural_key(right)).then_with(|| left.cmp(right))
}

/// Splits a name into numbers and other bytes. A number sorts where the digits do, and of two numbers
/// without leading zeros, the longer is the greater.
fn natural_key(name: &[u8]) -> impl Iterator<Item = (u8, usize, &[u8])> {
    let pieces = name.chunk_by(|left, right| left.is_ascii_digit() && right.is_ascii_digit());
    pieces.map(|piece| {
        if !piece[0].is_ascii_digit() {
            return (piece[0], 0, piece);
        }
        let zeros = piece.iter().take_while(|&&digit| digit == b'0').count();
        (b'0', piece.len() - zeros, &piece[zeros..])
    })
}

pub fn explain(error: walkdir::Error, folder: &Path) -> anyhow::Error {
    let name = escaped(error.path().unwrap_or(folder));
    let cause = match error.into_io_error() {
        Some(cause) => cause.into(),
        None => anyhow!("cannot be read"),
    };
    cause.context(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_in_names_sort_by_their_value() {
        let sorted = "0 9 a a.log a.log.01 a.log.1 a.log.1.gz a.log.2.huf a.log.10 \
            a.log.99999999999999999999999 a.log.b a2b3 a2b10 a10b1 ab";
        let mut names = Vec::from_iter(sorted.rsplit(' '));
        names.sort_by(|left, right| compare_naturally(left.as_bytes(), right.as_bytes()));
        assert_eq!(names.join(" "), sorted);
    }
}
