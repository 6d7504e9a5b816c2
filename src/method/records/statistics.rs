//! The heuristics that tell the writer how to store a list of values, mostly from a small sample.

use super::dictionary::numeric_key;
use super::value::{Value, len_of, start_of, text_of};
use super::window::{WINDOW, mask_of, window_at};

const SAMPLE_LEN: usize = 16;

/// The share of nulls is scaled up to a count, so it needs a larger sample.
const NULL_SAMPLE_LEN: usize = 8 * SAMPLE_LEN;

/// A value without digits that is no longer than this, such as `null` or the empty one, is a *null*.
/// It is cheap in any kind of list.
const MAX_NULL_LEN: usize = 4;

/// A numeric list has more than this many values with digits for each without, nulls aside.
const NUMBERS_PER_OTHER_VALUE: usize = 3;

/// Text is varied if a sample has this many distinct values.
const MIN_VARIED_SAMPLES: usize = SAMPLE_LEN / 3;

/// A longer list is given up on as early as one of this length.
const EARLY_CHECK_LEN: usize = 4096;

/// Measurements with a few digits take longer to show that they repeat.
const NUMERIC_EARLY_CHECK_LEN: usize = 3 * EARLY_CHECK_LEN;

/// What most values of a list are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// They have digits, and so can be stored as shapes and numbers.
    Numeric,
    Text,
}

/// Evenly spaced values: all of them, or else more than half of `max_len` and at most that.
pub fn sample(values: &[Value], max_len: usize) -> impl ExactSizeIterator<Item = Value> {
    values.iter().copied().step_by(values.len().div_ceil(max_len))
}

pub fn classify(bytes: &[u8], values: &[Value]) -> Content {
    let mut numbers = 0;
    let mut others = 0;
    for value in sample(values, SAMPLE_LEN) {
        let len = len_of(value);
        let window = window_at(bytes, start_of(value));
        let digits = window.map_or(0, |window| mask_of(window, |byte| byte.is_ascii_digit()));
        let is_number = (digits.trailing_zeros() as usize) < len && len <= WINDOW;
        numbers += usize::from(is_number);
        others += usize::from(!is_number && len > MAX_NULL_LEN);
    }
    if numbers > NUMBERS_PER_OTHER_VALUE * others { Content::Numeric } else { Content::Text }
}

/// Whether the values differ a lot from record to record, and are more than plain numbers. Only
/// such text is worth borrowing.
pub fn is_varied_text(bytes: &[u8], values: &[Value]) -> bool {
    let mut texts = Vec::from_iter(sample(values, SAMPLE_LEN).map(|value| text_of(bytes, value)));
    texts.retain(|text| text.len() > MAX_NULL_LEN && !matches!(text[0], b'0'..=b'9' | b'-'));
    texts.sort_unstable();
    texts.dedup();
    texts.len() >= MIN_VARIED_SAMPLES
}

/// Whether enough words are decimal numbers for sorting to help: three quarters of the shortest
/// sample that there can be.
pub fn are_sortable(bytes: &[u8], words: &[Value]) -> bool {
    let keys = sample(words, SAMPLE_LEN).filter_map(|word| numeric_key(text_of(bytes, word)));
    let shortest_sample = words.len().min(SAMPLE_LEN / 2 + 1);
    4 * keys.count() >= 3 * shortest_sample
}

/// Whether a dictionary will not pay, now that the first `seen` values have `distinct` words.
/// Numbers have a good encoding of their own, so a dictionary must do more for them.
#[inline(always)]
pub fn is_cardinality_too_high(
    bytes: &[u8],
    values: &[Value],
    content: Content,
    seen: usize,
    distinct: usize,
) -> bool {
    /// The shares that decide for one kind of content.
    struct Limits {
        /// Of all values, at most this share may be distinct.
        distinct: Share,
        /// Once this share of the values has been seen, the next limit applies.
        early_seen: Share,
        /// Of the values so far, at most this share may be distinct.
        early_distinct: Share,
        early_check_len: usize,
    }
    const NUMERIC: Limits = Limits {
        distinct: Share(1, 2),
        early_seen: Share(1, 32),
        early_distinct: Share(7, 8),
        early_check_len: NUMERIC_EARLY_CHECK_LEN,
    };
    const TEXT: Limits = Limits {
        distinct: Share(7, 8),
        early_seen: Share(1, 8),
        early_distinct: Share(31, 32),
        early_check_len: EARLY_CHECK_LEN,
    };

    let limits = if content == Content::Numeric { NUMERIC } else { TEXT };
    let count = values.len();
    if seen < count {
        return limits.early_seen.is_reached(seen, count.min(limits.early_check_len))
            && limits.early_distinct.is_exceeded(distinct, seen);
    }
    limits.distinct.is_exceeded(distinct, count)
        || content == Content::Numeric && do_only_nulls_repeat(bytes, values, distinct)
}

/// Whether a numeric list owes its low cardinality to nulls, which shapes store as cheaply.
fn do_only_nulls_repeat(bytes: &[u8], values: &[Value], distinct: usize) -> bool {
    /// With a smaller share of distinct values, a dictionary is taken without counting nulls.
    const SMALL_DICTIONARY: Share = Share(1, 8);
    const MAX_DISTINCT_NON_NULLS: Share = Share(3, 4);
    SMALL_DICTIONARY.is_exceeded(distinct, values.len())
        && MAX_DISTINCT_NON_NULLS
            .is_exceeded(distinct, values.len() - estimate_nulls(bytes, values))
}

pub fn is_null(bytes: &[u8], value: Value) -> bool {
    len_of(value) <= MAX_NULL_LEN && !text_of(bytes, value).iter().any(u8::is_ascii_digit)
}

fn estimate_nulls(bytes: &[u8], values: &[Value]) -> usize {
    let sample = sample(values, NULL_SAMPLE_LEN);
    let sample_len = sample.len();
    values.len() * sample.filter(|&value| is_null(bytes, value)).count() / sample_len
}

/// A fraction, as its numerator and its denominator.
#[derive(Clone, Copy)]
struct Share(usize, usize);

impl Share {
    fn is_reached(self, part: usize, whole: usize) -> bool {
        self.1 * part >= self.0 * whole
    }

    fn is_exceeded(self, part: usize, whole: usize) -> bool {
        self.1 * part > self.0 * whole
    }
}
