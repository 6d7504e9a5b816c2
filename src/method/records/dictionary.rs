//! Dictionary encoding for text: a column's distinct values are its *words*, and each value gets the
//! id of its word.

use super::value::{
    Value, are_equal, count_equal, len_of, prefetch_ahead, prefetched_but_last, start_of,
};
use super::window::hash_range;
use crate::kernel::ByteWindows;
use crate::lz::hash::MULTIPLIER_64;

/// A word that is not within this many slots enters the dictionary a second time. So values whose
/// hashes collide cost size, and no time.
const MAX_PROBES: usize = 8;

/// The hash table starts small, so that it stays in the cache while the words are few. It grows in
/// large steps, since each hashes all words again.
const MIN_INITIAL_SLOTS: usize = 64;
const MAX_INITIAL_SLOTS: usize = 512;
const GROWTH_FACTOR: usize = 8;
const MAX_SLOT_BITS: u32 = 17;

/// At this load, so few words share a home slot that a second probe is rare.
const SLOTS_PER_WORD: usize = 4;

/// The caller is first asked whether to give up after this many values.
const FIRST_CHECKPOINT: usize = 16;

/// A value of up to this many bytes fits its key, with its length.
const MAX_SHORT_LEN: usize = 7;

/// For each such length, a mask for that many bytes.
const SHORT_MASKS: [u64; MAX_SHORT_LEN + 1] = [
    0,
    0xFF,
    0xFFFF,
    0xFF_FFFF,
    0xFFFF_FFFF,
    0xFF_FFFF_FFFF,
    0xFFFF_FFFF_FFFF,
    0xFF_FFFF_FFFF_FFFF,
];

/// While values change at most once in so many, a comparison with the last is quicker than a hash.
const STEADY_ONE_IN: usize = 6;
const TREND_SAMPLE_LEN: usize = 256;

#[derive(Clone, Copy)]
struct Slot {
    key: u64,
    id: u32,
    word: Value,
}

impl Slot {
    /// No value has this key: the lowest byte of a short one's is its length, and that of a hash is even.
    const EMPTY: Self = Self { key: u64::MAX, id: 0, word: 0 };

    #[inline(always)]
    fn is_empty(self) -> bool {
        self.key == Self::EMPTY.key
    }
}

/// A hash table with linear probing. A slot's word is always the one with that slot's id, and is
/// within [`MAX_PROBES`] of its home slot. A word may have lost its slot to another.
/// If all values are short, a key is the text itself. Otherwise it is a hash.
struct Interner<'a, const ARE_SHORT: bool> {
    bytes: &'a [u8],
    short_texts: ByteWindows<'a, 8>,
    words: Vec<Value>,
    /// The length is a power of two.
    slots: &'a mut Vec<Slot>,
    max_slots: usize,
}

/// The memory of the hash table, which is reused from list to list.
#[derive(Default)]
pub struct TableMemory(Vec<Slot>);

impl<const ARE_SHORT: bool> Interner<'_, ARE_SHORT> {
    #[inline(always)]
    fn key(&self, value: Value) -> u64 {
        let (start, len) = (start_of(value), len_of(value));
        if !ARE_SHORT {
            return hash_range(self.bytes, start, len) & !1;
        }
        let text = self.short_texts.get(start).map_or(0, |&text| u64::from_le_bytes(text));
        (text & SHORT_MASKS[len % SHORT_MASKS.len()]) << 8 | len as u64
    }

    /// The first slot to probe, before it is masked to the table's length.
    #[inline(always)]
    fn home_slot(key: u64) -> usize {
        let hash = if ARE_SHORT { key.wrapping_mul(MULTIPLIER_64) } else { key };
        (hash >> (u64::BITS - MAX_SLOT_BITS)) as usize
    }

    #[inline(always)]
    fn holds(&self, slot: Slot, key: u64, value: Value) -> bool {
        slot.key == key && (ARE_SHORT || are_equal(self.bytes, slot.word, value))
    }

    /// The fast path, which gives ids to values until one is not in its home slot. Returns how many.
    #[inline(always)]
    fn look_up_run(&self, values: &[Value], ids: &mut [u64]) -> usize {
        let mask = self.slots.len() - 1;
        let slots = &self.slots[..=mask];
        let mut count = 0;
        for (value, id) in prefetched_but_last(self.bytes, values).zip(ids) {
            let key = self.key(value);
            let slot = slots[Self::home_slot(key) & mask];
            if !self.holds(slot, key, value) {
                break;
            }
            *id = slot.id.into();
            count += 1;
        }
        count
    }

    /// The fast path for steady values, which gives them this id for as long as they are its word.
    #[inline(always)]
    fn repeat_run(&self, id: u64, values: &[Value], ids: &mut [u64]) -> usize {
        let count = count_equal(self.bytes, self.words[id as usize], values, ids.len());
        ids[..count].fill(id);
        count
    }

    /// Returns the value's id, which may be a new one.
    #[inline(always)]
    fn find_or_insert(&mut self, value: Value) -> u64 {
        let key = self.key(value);
        let home = Self::home_slot(key);
        let mask = self.slots.len() - 1;
        let mut index = 0;
        for probe in home..home + MAX_PROBES {
            index = probe & mask;
            let slot = self.slots[index];
            if slot.is_empty() {
                break;
            }
            if self.holds(slot, key, value) {
                return slot.id.into();
            }
        }
        let id = self.words.len() as u32;
        self.words.push(value);
        self.slots[index] = Slot { key, word: value, id };
        id.into()
    }

    #[inline(always)]
    fn grow_if_needed(&mut self) {
        let has_room = SLOTS_PER_WORD * self.words.len() <= self.slots.len();
        if has_room || self.slots.len() >= self.max_slots {
            return;
        }
        let len = (GROWTH_FACTOR * self.slots.len()).min(self.max_slots);
        let mask = len - 1;
        self.slots.clear();
        self.slots.resize(len, Slot::EMPTY);
        for (&word, id) in self.words.iter().zip(0..) {
            let key = self.key(word);
            let home = Self::home_slot(key);
            let is_empty = |probe: &usize| self.slots[probe & mask].is_empty();
            let probe = (home..home + MAX_PROBES).find(is_empty).unwrap_or(home);
            self.slots[probe & mask] = Slot { key, word, id };
        }
    }
}

/// Fills `ids` with each value's id, and returns the words in order of first use. Each time that the
/// values so far have doubled, and at the end, `should_give_up` is given their number and the words'.
#[inline(always)]
pub fn intern(
    bytes: &[u8],
    values: &[Value],
    ids: &mut Vec<u64>,
    memory: &mut TableMemory,
    should_give_up: impl Fn(usize, usize) -> bool,
) -> Option<Vec<Value>> {
    let all_lens = values.iter().fold(0, |all, &value| all | value);
    if len_of(all_lens) <= MAX_SHORT_LEN {
        intern_with::<true>(bytes, values, ids, memory, should_give_up)
    } else {
        intern_with::<false>(bytes, values, ids, memory, should_give_up)
    }
}

#[inline(always)]
fn intern_with<const ARE_SHORT: bool>(
    bytes: &[u8],
    values: &[Value],
    ids: &mut Vec<u64>,
    TableMemory(slots): &mut TableMemory,
    should_give_up: impl Fn(usize, usize) -> bool,
) -> Option<Vec<Value>> {
    let len = values.len().next_power_of_two().clamp(MIN_INITIAL_SLOTS, MAX_INITIAL_SLOTS);
    slots.clear();
    slots.resize(len, Slot::EMPTY);
    let mut interner = Interner::<ARE_SHORT> {
        bytes,
        short_texts: ByteWindows::new(bytes),
        words: Vec::with_capacity(len),
        slots,
        max_slots: (2 * values.len()).next_power_of_two().min(1 << MAX_SLOT_BITS),
    };
    ids.clear();
    let mut done = 0;
    while done < values.len() {
        let checkpoint = (2 * done).max(FIRST_CHECKPOINT).min(values.len());
        let trend = Trend::of(ids, interner.words.len());
        ids.resize(checkpoint, 0);
        while done < checkpoint {
            done += match trend {
                Trend::Repeating => {
                    interner.repeat_run(ids[done - 1], &values[done..], &mut ids[done..])
                }
                Trend::Known => interner.look_up_run(&values[done..], &mut ids[done..]),
                Trend::New => 0,
            };
            if done < checkpoint {
                prefetch_ahead(bytes, values, done);
                interner.grow_if_needed();
                ids[done] = interner.find_or_insert(values[done]);
                done += 1;
            }
        }
        if should_give_up(done, interner.words.len()) {
            return None;
        }
    }
    Some(interner.words)
}

/// What most values have been, which tells the fast path for the next ones.
#[derive(Clone, Copy)]
enum Trend {
    /// The same as the value before.
    Repeating,
    /// Words of the dictionary.
    Known,
    /// New words, which a fast path would only hash twice.
    New,
}

impl Trend {
    #[inline(always)]
    fn of(ids: &[u64], word_count: usize) -> Self {
        let latest = &ids[ids.len() - (ids.len() / 2).min(TREND_SAMPLE_LEN)..];
        let pairs = latest.iter().zip(latest.iter().skip(1));
        let changes = pairs.filter(|&(previous, next)| next != previous).count();
        if 2 * word_count >= ids.len() {
            Self::New
        } else if changes * STEADY_ONE_IN <= latest.len() {
            Self::Repeating
        } else {
            Self::Known
        }
    }
}

/// A key that sorts decimal numbers, quoted or not: the number in billionths, plus 2^63 so that none
/// is negative. Other text has no key.
pub fn numeric_key(mut text: &[u8]) -> Option<u64> {
    const ONE: u64 = 1_000_000_000;
    const BIAS: u64 = 1 << 63;
    while let [b' ' | b'"' | b'\'' | b'\\', rest @ ..] | [rest @ .., b' ' | b'"' | b'\'' | b'\\'] =
        text
    {
        text = rest;
    }
    let is_negative = text.starts_with(b"-");
    let mut rest = &text[usize::from(is_negative)..];
    rest.first().filter(|byte| byte.is_ascii_digit())?;
    // With more than nine digits before the point the order is wrong, which costs only size.
    let mut number = 0_u64;
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        number = number.wrapping_mul(10).wrapping_add(ONE * u64::from(digit - b'0'));
        rest = after;
    }
    let mut unit = ONE;
    for &byte in rest.strip_prefix(b".").unwrap_or(rest) {
        unit /= 10;
        number = number.wrapping_add(unit * u64::from(char::from(byte).to_digit(10)?));
    }
    Some(if is_negative { BIAS.wrapping_sub(number) } else { BIAS.wrapping_add(number) })
}

#[cfg(test)]
mod tests {
    use super::super::value::value;
    use super::super::window::WINDOW;
    use super::*;

    #[test]
    fn words_whose_hashes_collide_get_right_ids_within_a_few_probes() {
        // The hash joins the first and the third eight bytes, so these all have the same.
        let word = |index: u64| [index.rotate_left(29), 0, index].map(u64::to_le_bytes);
        let mut bytes = Vec::from_iter((0..6000).flat_map(|index| word(index % 2000)).flatten());
        bytes.extend([0; WINDOW]);
        let values = Vec::from_iter((0..6000).map(|index| value(24 * index, 24)));
        let hash = |value| hash_range(&bytes, start_of(value), len_of(value));
        assert!(values.iter().all(|&value| hash(value) == hash(values[0])));

        let mut ids = Vec::new();
        let words =
            intern(&bytes, &values, &mut ids, &mut TableMemory::default(), |_, _| false).unwrap();
        for (&value, id) in values.iter().zip(ids) {
            assert!(are_equal(&bytes, value, words[id as usize]));
        }
        // To have found them all again, it would have had to look at all.
        assert!(words.len() > 5000);
    }
}
