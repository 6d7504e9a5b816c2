//! Finds values that repeat another field of their record, such as a name in a second language or
//! an id within a URL.
//!
//! Such a value *borrows* its *core* from a source column. The core is the source's value less a
//! fixed [`Trim`], and the value may have a prefix and a suffix around it.

use super::value::{Value, are_equal, len_of, start_of, text_of, value};
use crate::method::sequence::align;

/// How many values a source column is judged by.
const SAMPLES: usize = 12;

/// Shorter text is as cheap to store again.
const MIN_CORE_LEN: usize = 4;

/// If this many samples equal their sources, whole values are borrowed.
const MIN_EQUAL_SAMPLES: usize = SAMPLES / 3;

/// Otherwise all samples but this many must contain the end of their source.
const MAX_UNRELATED_SAMPLES: usize = 1;

/// How many bytes at the front and at the back of a source's value are not borrowed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Trim {
    pub front: usize,
    pub back: usize,
}

impl Trim {
    /// The core of a source's value, unless that is too short to be trimmed.
    #[inline(always)]
    pub fn apply(self, source: Value) -> Option<Value> {
        let len = len_of(source).checked_sub(self.front + self.back)?;
        Some(value(start_of(source) + self.front, len))
    }
}

/// The prefix and the suffix around the source's core in `target`, if it has that core.
#[inline(always)]
pub fn affixes(bytes: &[u8], target: Value, source: Value, trim: Trim) -> Option<[Value; 2]> {
    let core = trim.apply(source)?;
    let core_len = len_of(core);
    if core_len == 0 {
        return None;
    }
    let start = start_of(target);
    let affix_len = len_of(target).checked_sub(core_len)?;
    let has_core_at = |&offset: &usize| are_equal(bytes, core, value(start + offset, core_len));
    // The core is mostly near the end.
    let prefix_len = (0..=affix_len).rev().find(has_core_at)?;
    let prefix = value(start, prefix_len);
    let suffix = value(start + prefix_len + core_len, affix_len - prefix_len);
    Some([prefix, suffix])
}

/// If borrowing from these sources pays, returns the trim and the bytes that it saves in a sample.
pub fn estimate_saving(
    bytes: &[u8],
    targets: &[Value],
    sources: &[Value],
) -> Option<(Trim, usize)> {
    let pairs: [(Value, Value); SAMPLES] = std::array::from_fn(|sample| {
        let target = targets[(2 * sample + 1) * targets.len() / (2 * SAMPLES)];
        let source = align(&[target], sources).next().map_or(0, |index| sources[index]);
        (target, source)
    });
    let mut equal_count = 0;
    let mut equal_len = 0;
    for (target, source) in pairs {
        if len_of(target) >= MIN_CORE_LEN && are_equal(bytes, target, source) {
            equal_count += 1;
            equal_len += len_of(target);
        }
    }
    if equal_count >= MIN_EQUAL_SAMPLES {
        return Some((Trim::default(), equal_len));
    }

    let trim = choose_trim(bytes, &pairs)?;
    let cores = pairs.map(|(_, source)| trim.apply(source).unwrap_or(0));
    let mut saving = 0;
    for ((target, source), core) in pairs.into_iter().zip(cores) {
        if affixes(bytes, target, source, trim).is_some() {
            saving += len_of(core);
        }
    }
    // Text that seldom changes is cheap anyway.
    let changes = cores.windows(2).filter(|pair| !are_equal(bytes, pair[0], pair[1])).count();
    (changes > SAMPLES / 2 && saving > MIN_CORE_LEN * SAMPLES).then_some((trim, saving))
}

/// Trims a closing quote, and as much of the front as some target lacks.
fn choose_trim(bytes: &[u8], pairs: &[(Value, Value); SAMPLES]) -> Option<Trim> {
    let (_, first_source) = pairs[0];
    let back = usize::from(matches!(text_of(bytes, first_source), [.., b'"' | b'\'']));
    let mut front = 0;
    let mut unrelated = 0;
    for &(target, source) in pairs {
        let source = &text_of(bytes, source)[..len_of(source).saturating_sub(back)];
        let shared_len = longest_suffix_within(text_of(bytes, target), source);
        if shared_len >= MIN_CORE_LEN {
            front = front.max(source.len() - shared_len);
        } else if unrelated == MAX_UNRELATED_SAMPLES {
            return None;
        } else {
            unrelated += 1;
        }
    }
    Some(Trim { front, back })
}

/// The length of the longest suffix of `source` that occurs somewhere in `target`.
fn longest_suffix_within(target: &[u8], source: &[u8]) -> usize {
    let Some(&last_byte) = source.last() else { return 0 };
    let match_len = |last: usize| {
        let pairs = target[..=last].iter().rev().zip(source.iter().rev());
        pairs.take_while(|(left, right)| left == right).count()
    };
    memchr::memchr_iter(last_byte, target).map(match_len).max().unwrap_or(0)
}
