//! Telling records, and their dialect, from short pieces of a span.

use std::ops::Range;

use memchr::{memchr_iter, memmem};

use super::dialect::Dialect;
use crate::kernel::{Kernel, accelerated};

/// A span is judged in cells of this length, each by one piece.
const CELL: usize = 64 << 10;
const PIECE: usize = 2 << 10;

/// A piece with few lines is made this long, to show a table's rows.
const WIDE_PIECE: usize = 16 << 10;
const FEWEST_ROWS: usize = 3;

/// So many cells in a row make a change of content. Fewer are a stack trace or a comment.
const STEADY_CELLS: usize = 2;

const SEPARATORS: [u8; 4] = *b",\t;|";

/// Prose and source have fewer digits than one byte in so many.
const DIGIT_ONE_IN: usize = 16;

/// JSON has a name for at least every so many bytes.
const NAME_ONE_IN: usize = 256;

#[inline(always)]
fn count(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    // Narrow sums let the compiler take many bytes at once.
    let sum =
        |group: &[u8]| usize::from(group.iter().map(|&byte| u8::from(test(byte))).sum::<u8>());
    let (groups, rest) = bytes.as_chunks::<128>();
    groups.iter().map(|group| sum(group)).sum::<usize>() + sum(rest)
}

/// The whole lines of a piece.
fn lines(piece: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut last = None;
    memchr_iter(b'\n', piece).filter_map(move |end| Some(&piece[last.replace(end)? + 1..end]))
}

/// Whether some of the first lines start with a time of day, as a log's do.
pub fn is_timed(bytes: &[u8]) -> bool {
    lines(bytes).take(64).filter(|line| has_time(line)).nth(1).is_some()
}

/// Whether a time of day stands near the start of the line.
fn has_time(line: &[u8]) -> bool {
    let start = &line[..line.len().min(48)];
    start.windows(5).any(|it| matches!(it, [b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9', b':']))
}

/// Whether the line's first comma is that of a log's time, as in `16:31:49,497 INFO`.
fn starts_with_time(line: &[u8]) -> bool {
    let comma = memchr::memchr(b',', line).and_then(|at| at.checked_sub(3));
    let around = comma.and_then(|start| line[start..].first_chunk());
    matches!(around, Some([b':', _, _, _, b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b' ' | b']']))
}

/// Whether most lines have about as many of this separator, outside quotes, and little prose between them.
fn is_table(piece: &[u8], separator: u8) -> bool {
    /// Enough to tell, and few enough to be quick.
    const MOST_ROWS: usize = 12;
    let (mut counts, mut spaces) = (Vec::new(), 0);
    for line in lines(piece).take(MOST_ROWS) {
        if separator == b',' && starts_with_time(line) {
            return false;
        }
        let outside = line.split(|&byte| byte == b'"').step_by(2);
        counts
            .push(outside.clone().map(|text| count(text, |byte| byte == separator)).sum::<usize>());
        spaces += outside.map(|text| count(text, |byte| byte == b' ')).sum::<usize>();
    }
    counts.sort_unstable();
    let [low, usual, high] =
        [1, 2, 3].map(|quarter| counts.get(quarter * counts.len() / 4).copied().unwrap_or(0));
    let is_terse = 2 * spaces <= 3 * counts.iter().sum::<usize>();
    let is_even = low == high && usual >= if separator == b',' { 6 } else { 2 };
    counts.len() >= FEWEST_ROWS && usual > 0 && (is_even || is_terse && 3 * low >= high)
}

/// What the bytes from here on look like.
#[inline(always)]
fn dialect_at(bytes: &[u8]) -> Option<Dialect> {
    let piece = &bytes[..bytes.len().min(PIECE)];
    // Zeros may be a tar's padding between two files of records, and are left out.
    let len = piece.len() - count(piece, |byte| byte == 0);
    let controls = count(piece, |byte| (1..b'\t').contains(&byte) | (14..b' ').contains(&byte));
    if 3 * len < piece.len() || controls > len / 128 {
        return None;
    }
    let (newlines, digits) =
        (count(piece, |byte| byte == b'\n'), count(piece, |byte| byte.is_ascii_digit()));
    let commas = count(piece, |byte| byte == b',');
    let has = |text: &[u8], least: usize| memmem::find_iter(piece, text).nth(least - 1).is_some();
    if commas > len / NAME_ONE_IN && count(piece, |byte| byte == b'"') > len / NAME_ONE_IN {
        // A log's line may end in JSON, but does not start as that does.
        let is_logged = |line: &[u8]| line.first().is_some_and(u8::is_ascii_alphanumeric);
        let names = len / NAME_ONE_IN + 1;
        if (has(b"\":", names) || has(b"\" :", names))
            && 2 * lines(piece).filter(|it| is_logged(it)).count() <= newlines / 2
        {
            return Some(Dialect::Json);
        }
    }
    if commas > len / NAME_ONE_IN
        && (has(b"INSERT INTO", 2) || has(b"),(", 2) || has(b"),\n(", 2) || has(b"),\n\t(", 2))
        && has(b"'", 1)
    {
        return Some(Dialect::Sql);
    }
    let rows = if newlines > FEWEST_ROWS { piece } else { &bytes[..bytes.len().min(WIDE_PIECE)] };
    let mut separators =
        SEPARATORS.map(|separator| (count(piece, |byte| byte == separator), separator));
    separators.sort_unstable();
    for (found, separator) in separators.into_iter().rev().take(2) {
        if found > 0 && 4 * found >= 3 * newlines && is_table(rows, separator) {
            return Some(Dialect::Table(separator));
        }
    }
    // A dark picture can have the values of digits, but has no lines.
    let has_lines = newlines > 0 || rows.contains(&b'\n');
    let is_log =
        digits > len / DIGIT_ONE_IN || digits > len / (4 * DIGIT_ONE_IN) && is_timed(piece);
    (has_lines && is_log).then_some(Dialect::Log)
}

/// The parts of a span that look like records, in order.
pub fn stretches(kernel: Kernel, bytes: &[u8]) -> Vec<(Range<usize>, Dialect)> {
    /// A short span gets a few short cells.
    const FEWEST_CELLS: usize = 5;
    let look = |at: usize| accelerated!(kernel, dialect_at(&bytes[at..]));
    let cell_len = CELL.min(bytes.len() / FEWEST_CELLS).max(1);
    let middle = |cell: usize| cell * cell_len + cell_len.saturating_sub(PIECE) / 2;
    let cells = Vec::from_iter((0..bytes.len() / cell_len).map(|cell| look(middle(cell))));

    let (mut stretches, mut start, mut current, mut first) = (Vec::new(), 0, None, 0);
    for run in cells.chunk_by(|left, right| left == right) {
        let is_steady = run.len() >= STEADY_CELLS;
        if is_steady && current.is_some_and(|current| current != run[0]) {
            // The change is somewhere before this run's first piece.
            let (mut before, mut after) = (middle(first - 1).max(start), middle(first));
            while after > before + PIECE / 2 {
                let between = before.midpoint(after);
                *(if look(between) == run[0] { &mut after } else { &mut before }) = between;
            }
            let border = (after + PIECE / 2).clamp(start, bytes.len());
            stretches.extend(current.flatten().map(|dialect| (start..border, dialect)));
            start = border;
        }
        current = if is_steady { Some(run[0]) } else { current };
        first += run.len();
    }
    let last = current.unwrap_or_else(|| cells.get(cells.len() / 2).copied().flatten());
    stretches.extend(last.map(|dialect| (start..bytes.len(), dialect)));
    stretches
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stretches_lie_in_order_within_a_span_of_any_length() {
        let mut rng = fastrand::Rng::with_seed(1);
        let lines: [&[u8]; 4] =
            [b"1,2,3\n", b"10:00:01 sent 5\n", b"{\"a\":1,\"b\":2},", b"\x01\x02\x03"];
        for _ in 0..300 {
            let parts =
                (0..4).map(|_| lines[rng.usize(..4)].repeat(rng.usize(..2000) >> rng.u32(..6)));
            let bytes = Vec::from_iter(parts).concat();
            let found = stretches(Kernel::default(), &bytes);
            let ends = found.iter().flat_map(|(range, _)| [range.start, range.end]);
            assert!(ends.chain([bytes.len()]).is_sorted(), "{found:?}");
        }
    }
}
