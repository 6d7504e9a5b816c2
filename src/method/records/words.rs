//! A column as a dictionary, and an id for each value.

use super::value::{Value, are_equal, hash_of, len_of, start_of, text_of};
use crate::kernel::prefetch_near;

/// A word that is not within so many slots enters the dictionary a second time. So values whose
/// hashes collide cost size, and no time.
const MOST_PROBES: usize = 8;
const MAX_SLOT_BITS: u32 = 17;

/// So few words share a first slot that looking further is rare.
const SLOTS_PER_WORD: usize = 4;

/// Values lie a record apart, which the CPU does not foresee.
pub const LOOKAHEAD: usize = 12;

/// A word and its id, counted from 1.
#[derive(Clone, Copy, Default)]
struct Slot {
    word: Value,
    number: u32,
}

struct Dictionary<'a> {
    bytes: &'a [u8],
    words: Vec<Value>,
    /// A power of two of them. The table stays small while the words are few.
    slots: Vec<Slot>,
}

#[inline(always)]
fn first_slot(bytes: &[u8], value: Value) -> usize {
    (hash_of(bytes, start_of(value), len_of(value)) >> (u64::BITS - MAX_SLOT_BITS)) as usize
}

impl Dictionary<'_> {
    /// Gives ids to the values while each is in the first slot that it tries. Returns how many.
    #[inline(always)]
    fn look_up(&self, values: &[Value], ids: &mut [u64]) -> usize {
        let (bytes, mask) = (self.bytes, self.slots.len() - 1);
        let slots = &self.slots[..=mask];
        for (index, (&value, id)) in values.iter().zip(ids).enumerate() {
            if let Some(&coming) = values.get(index + LOOKAHEAD) {
                prefetch_near(bytes.as_ptr(), start_of(coming));
            }
            let slot = slots[first_slot(bytes, value) & mask];
            if slot.number == 0 || !are_equal(bytes, slot.word, value) {
                return index;
            }
            *id = u64::from(slot.number - 1);
        }
        values.len()
    }

    /// The value's id, which may be a new one.
    #[inline(always)]
    fn add(&mut self, value: Value) -> u64 {
        let (first, mask) = (first_slot(self.bytes, value), self.slots.len() - 1);
        let mut index = 0;
        for probe in first..first + MOST_PROBES {
            index = probe & mask;
            match self.slots[index] {
                Slot { number: 0, .. } => break,
                Slot { word, number } if are_equal(self.bytes, word, value) => {
                    return u64::from(number - 1);
                }
                _ => {}
            }
        }
        self.words.push(value);
        self.slots[index] = Slot { word: value, number: self.words.len() as u32 };
        self.words.len() as u64 - 1
    }

    #[inline(always)]
    fn grow_if_crowded(&mut self) {
        if SLOTS_PER_WORD * self.words.len() <= self.slots.len()
            || self.slots.len() >> MAX_SLOT_BITS > 0
        {
            return;
        }
        let len = (8 * self.slots.len()).min(1 << MAX_SLOT_BITS);
        self.slots = vec![Slot::default(); len];
        for (&word, number) in self.words.iter().zip(1..) {
            let first = first_slot(self.bytes, word);
            let free = (first..first + MOST_PROBES)
                .find(|probe| self.slots[probe & (len - 1)].number == 0);
            self.slots[free.unwrap_or(first) & (len - 1)] = Slot { word, number };
        }
    }
}

/// Gives each value its id, and returns the words in the order that they came. Each time that the
/// values so far have doubled, it asks `is_hopeless` with their number and the words', and may give up.
#[inline(always)]
pub fn intern(
    bytes: &[u8],
    values: &[Value],
    ids: &mut Vec<u64>,
    is_hopeless: impl Fn(usize, usize) -> bool,
) -> Option<Vec<Value>> {
    let slots = vec![Slot::default(); (values.len() / 2).next_power_of_two().clamp(64, 2048)];
    let (mut dictionary, mut done) = (Dictionary { bytes, words: Vec::new(), slots }, 0);
    while done < values.len() {
        let end = (2 * done).max(16).min(values.len());
        ids.resize(end, 0);
        while done < end {
            done += dictionary.look_up(&values[done..end], &mut ids[done..]);
            if done < end {
                dictionary.grow_if_crowded();
                ids[done] = dictionary.add(values[done]);
                done += 1;
            }
        }
        (!is_hopeless(done, dictionary.words.len())).then_some(())?;
    }
    Some(dictionary.words)
}

/// A decimal number in billionths, for sorting. `None` for any other text.
pub fn amount(bytes: &[u8], value: Value) -> Option<i64> {
    const DECIMALS: usize = 9;
    let text = text_of(bytes, value);
    let text = match text {
        [b'"', inside @ .., b'"'] | [b'\'', inside @ .., b'\''] => inside,
        _ => text,
    };
    let (sign, digits) = text.strip_prefix(b"-").map_or((1, text), |rest| (-1, rest));
    let (whole, fraction) =
        digits.split_at(digits.iter().take_while(|it| it.is_ascii_digit()).count());
    let fraction = fraction.strip_prefix(b".").unwrap_or(fraction);
    (!whole.is_empty() && fraction.iter().all(u8::is_ascii_digit)).then_some(())?;
    let decimals = &fraction[..fraction.len().min(DECIMALS)];
    let append = |sum: i64, digit: &u8| sum.wrapping_mul(10).wrapping_add((digit - b'0').into());
    let number = decimals.iter().fold(whole.iter().fold(0, append), append);
    // Beyond nine whole digits the order is wrong, which costs only size.
    Some(number.wrapping_mul(sign * 10_i64.pow((DECIMALS - decimals.len()) as u32)))
}

#[cfg(test)]
mod tests {
    use super::super::value::{WINDOW, value};
    use super::*;

    #[test]
    fn words_whose_hashes_collide_get_right_ids_within_a_few_probes() {
        // The hash joins the first and the third eight bytes, so these all have the same.
        let word = |index: u64| [index.rotate_left(29), 0, index].map(u64::to_le_bytes);
        let mut bytes = Vec::from_iter((0..6000).flat_map(|index| word(index % 2000)).flatten());
        bytes.extend([0; WINDOW]);
        let (values, mut ids) =
            (Vec::from_iter((0..6000).map(|index| value(24 * index, 24))), Vec::new());
        assert!(values.iter().all(|&it| first_slot(&bytes, it) == first_slot(&bytes, values[0])));
        let words = intern(&bytes, &values, &mut ids, |_, _| false).unwrap();
        assert!(values.iter().zip(ids).all(|(&it, id)| are_equal(&bytes, it, words[id as usize])));
        // To have found them all again, it would have had to look at all.
        assert!(words.len() > 5000);
    }
}
