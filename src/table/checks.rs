//! What is looked for once the rows have been read.

use super::Row;
use super::dialect::{Values, is_codeword};
use super::text::{excerpt, malformed};
use crate::error::Result;

/// A row whose word is the start of another's, and that other.
fn prefix_pair(rows: &[Row]) -> Option<[&Row; 2]> {
    let mut sorted = Vec::from_iter(rows);
    // In this order, a word comes just before the first one that starts with it.
    sorted.sort_by_key(|row| &row.typed);
    sorted.array_windows().find(|[short, long]| long.typed.starts_with(&short.typed)).copied()
}

pub fn check_prefix_code(rows: &[Row]) -> Result<()> {
    let Some([short, long]) = prefix_pair(rows) else { return Ok(()) };
    let [first, second] =
        [short, long].map(|row| format!("{} for {}", row.typed, excerpt(&row.name)));
    let relation = if short.typed == long.typed { "is the same as" } else { "is the start of" };
    let reason = format!("this is no prefix code: {first} {relation} {second}");
    Err(malformed(short.line.max(long.line), reason))
}

/// Refuses weights that are plainly codewords, and returns a note for those that may be.
pub fn check_no_codewords(rows: &[Row], header_names: Option<Values>) -> Result<Option<String>> {
    const ADVICE: &str = "a table of codewords is for --code";
    let are_binary = rows.len() > 1 && rows.iter().all(|row| is_codeword(&row.typed));
    if !are_binary || header_names == Some(Values::Weights) {
        return Ok(None);
    }
    let is_prefix_code = prefix_pair(rows).is_none();
    let is_no_count =
        |row: &Row| row.typed.starts_with('0') && (is_prefix_code || row.typed.len() > 1);
    if header_names == Some(Values::Codewords) || rows.iter().any(is_no_count) {
        let reason = format!("these look like codes, and not like counts: {ADVICE}");
        return Err(malformed(rows[0].line, reason));
    }
    let words = std::collections::HashSet::<&str>::from_iter(rows.iter().map(|row| &*row.typed));
    let note = || format!("the 0s and 1s are taken as counts, but look like codes: {ADVICE}");
    Ok((words.len() == rows.len()).then(note))
}

pub fn note_of_zeros(rows: &[Row]) -> Option<String> {
    let zeros = rows.iter().filter(|row| row.weight == 0);
    let names =
        Vec::from_iter(zeros.map(|row| format!("{} (line {})", excerpt(&row.name), row.line)));
    (!names.is_empty()).then(|| format!("left out for a weight of 0: {}", names.join(", ")))
}
