//! A column as a dictionary, and an id for each value.

use super::value::{Value, are_equal, hash_of, len_of, start_of, text_of};
use crate::kernel::prefetch_near;

/// A word that is not within so many slots enters the dictionary a second time. So values whose
/// hashes collide cost size, and no time.
const MOST_PROBES: usize = 8;
const MAX_SLOT_BITS: u32 = 17;

/// Values lie a record apart, which the CPU does not foresee.
pub const LOOKAHEAD: usize = 12;

/// Appends each value's id, and returns the words in the order that they came. At each power of four
/// it asks `is_hopeless` with the values and the words so far, and may give up.
#[inline(always)]
pub fn intern(
    bytes: &[u8],
    values: &[Value],
    ids: &mut Vec<u64>,
    is_hopeless: impl Fn(usize, usize) -> bool,
) -> Option<Vec<Value>> {
    let (mut words, mut slots, mut done) = (Vec::new(), Vec::new(), 0);
    ids.resize(values.len(), 0);
    while done < values.len() {
        let end = (4 * done).max(16).min(values.len());
        // The table has room for all of the next values to be new, and stays small while few are.
        let bits = (2 * (words.len() + (end - done).min(4 * words.len() + 256)))
            .next_power_of_two()
            .ilog2();
        let bits = bits.min(MAX_SLOT_BITS).max(slots.len().max(1).ilog2());
        if slots.len() < 1 << bits {
            slots = vec![0; 1 << bits];
            let known = std::mem::take(&mut words);
            for &word in &known {
                let slot = slot_for(bytes, word, &slots, &words).1;
                words.push(word);
                slots[slot] = words.len() as u32;
            }
        }
        for index in done..end {
            if let Some(&coming) = values.get(index + LOOKAHEAD) {
                prefetch_near(bytes.as_ptr(), start_of(coming));
            }
            let (is_known, slot) = slot_for(bytes, values[index], &slots, &words);
            if !is_known {
                words.push(values[index]);
                slots[slot] = words.len() as u32;
            }
            ids[index] = u64::from(slots[slot] - 1);
        }
        done = end;
        (!is_hopeless(done, words.len())).then_some(())?;
    }
    Some(words)
}

/// Whether the value is a word already, and the slot that has it or that it should take.
#[inline(always)]
fn slot_for(bytes: &[u8], value: Value, slots: &[u32], words: &[Value]) -> (bool, usize) {
    let first = (hash_of(bytes, start_of(value), len_of(value)) >> 40) as usize;
    let mut slot = 0;
    for probe in first..first + MOST_PROBES {
        slot = probe & (slots.len() - 1);
        match words.get((slots[slot] as usize).wrapping_sub(1)) {
            Some(&word) if are_equal(bytes, word, value) => return (true, slot),
            Some(_) => {}
            None => break,
        }
    }
    (false, slot)
}

/// A decimal number in billionths, for sorting. `None` for any other text.
pub fn amount(bytes: &[u8], value: Value) -> Option<i64> {
    const DECIMALS: usize = 9;
    let text = text_of(bytes, value);
    let text = text.strip_prefix(b"\"").and_then(|it| it.strip_suffix(b"\"")).unwrap_or(text);
    let (sign, digits) = text.strip_prefix(b"-").map_or((1, text), |rest| (-1, rest));
    let (whole, fraction) =
        digits.split_at(digits.iter().take_while(|it| it.is_ascii_digit()).count());
    let fraction = fraction.strip_prefix(b".").unwrap_or(fraction);
    (!whole.is_empty() && fraction.iter().all(u8::is_ascii_digit)).then_some(())?;
    let padded = whole.iter().chain(fraction.iter().chain(&[b'0'; DECIMALS]).take(DECIMALS));
    Some(
        sign * padded
            .fold(0_i64, |sum, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into())),
    )
}
