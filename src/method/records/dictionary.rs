//! Dictionary encoding for text: a column's distinct values are its *words*, and each value gets the
//! id of its word.

use super::value::{Value, are_equal, len_of, prefetch_ahead, start_of};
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

#[derive(Clone, Copy, Default)]
struct Slot {
    key: u64,
    /// 0 marks an empty slot.
    id_plus_one: u32,
    word: Value,
}

/// A hash table with linear probing. A slot's word is always the one with that slot's id, and is
/// within [`MAX_PROBES`] of its home slot. A word may have lost its slot to another.
/// If all values are short, a key is the text itself. Otherwise it is a hash.
struct Interner<'a, const ARE_SHORT: bool> {
    bytes: &'a [u8],
    words: Vec<Value>,
    /// The length is a power of two.
    slots: &'a mut Vec<Slot>,
}

/// The memory of the hash table, which is reused from list to list.
#[derive(Default)]
pub struct TableMemory(Vec<Slot>);

impl<const ARE_SHORT: bool> Interner<'_, ARE_SHORT> {
    #[inline(always)]
    fn key(&self, value: Value) -> u64 {
        let (start, len) = (start_of(value), len_of(value));
        if !ARE_SHORT {
            return hash_range(self.bytes, start, len);
        }
        let text =
            ByteWindows::new(self.bytes).get(start).map_or(0, |&text| u64::from_le_bytes(text));
        // The bytes after the value are shifted out, which leaves the lowest byte free.
        (text << 8 << (8 * (MAX_SHORT_LEN - len) % 64)) | len as u64
    }

    /// The first slot to probe, before it is masked to the table's length.
    #[inline(always)]
    fn home_slot(key: u64) -> usize {
        let hash = if ARE_SHORT { (key ^ key >> 32).wrapping_mul(MULTIPLIER_64) } else { key };
        (hash >> (u64::BITS - MAX_SLOT_BITS)) as usize
    }

    #[inline(always)]
    fn holds(&self, slot: Slot, key: u64, value: Value) -> bool {
        slot.id_plus_one != 0
            && slot.key == key
            && (ARE_SHORT || are_equal(self.bytes, slot.word, value))
    }

    /// The fast path, which gives ids to values until one is not in its home slot. Returns how many.
    #[inline(always)]
    fn look_up_run(&self, values: &[Value], ids: &mut [u64]) -> usize {
        let mask = self.slots.len() - 1;
        let slots = &self.slots[..=mask];
        for (index, (&value, id)) in values.iter().zip(ids).enumerate() {
            prefetch_ahead(self.bytes, values, index);
            let key = self.key(value);
            let slot = slots[Self::home_slot(key) & mask];
            if !self.holds(slot, key, value) {
                return index;
            }
            *id = u64::from(slot.id_plus_one - 1);
        }
        values.len()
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
            if slot.id_plus_one == 0 {
                break;
            }
            if self.holds(slot, key, value) {
                return u64::from(slot.id_plus_one - 1);
            }
        }
        self.words.push(value);
        self.slots[index] = Slot { key, word: value, id_plus_one: self.words.len() as u32 };
        self.words.len() as u64 - 1
    }

    #[inline(always)]
    fn grow_if_needed(&mut self) {
        let has_room = SLOTS_PER_WORD * self.words.len() <= self.slots.len();
        if has_room || self.slots.len() >= 1 << MAX_SLOT_BITS {
            return;
        }
        let len = (GROWTH_FACTOR * self.slots.len()).min(1 << MAX_SLOT_BITS);
        let mask = len - 1;
        self.slots.clear();
        self.slots.resize(len, Slot::default());
        for (&word, id_plus_one) in self.words.iter().zip(1..) {
            let key = self.key(word);
            let home = Self::home_slot(key);
            let is_empty = |probe: &usize| self.slots[probe & mask].id_plus_one == 0;
            let probe = (home..home + MAX_PROBES).find(is_empty).unwrap_or(home);
            self.slots[probe & mask] = Slot { key, word, id_plus_one };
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
    let len = (values.len() / 2).next_power_of_two().clamp(MIN_INITIAL_SLOTS, MAX_INITIAL_SLOTS);
    slots.clear();
    slots.resize(len, Slot::default());
    let mut interner = Interner::<ARE_SHORT> { bytes, words: Vec::new(), slots };
    let mut done = 0;
    while done < values.len() {
        let checkpoint = (2 * done).max(FIRST_CHECKPOINT).min(values.len());
        ids.resize(checkpoint, 0);
        while done < checkpoint {
            done += interner.look_up_run(&values[done..checkpoint], &mut ids[done..]);
            if done < checkpoint {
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

/// A key that sorts decimal numbers, quoted or not: the number in billionths. Other text has none.
pub fn numeric_key(text: &[u8]) -> Option<i64> {
    const DECIMALS: usize = 9;
    let is_wrapping = |byte: &&u8| b" \"'\\".contains(byte);
    let text = &text[text.iter().take_while(is_wrapping).count()..];
    let unquoted = &text[..text.len() - text.iter().rev().take_while(is_wrapping).count()];
    let unsigned = unquoted.strip_prefix(b"-").unwrap_or(unquoted);
    let sign = if unquoted.starts_with(b"-") { -1 } else { 1 };
    let integer_len = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (integer, rest) = unsigned.split_at(integer_len);
    let fraction = rest.strip_prefix(b".").unwrap_or(rest);
    if integer.is_empty() || !fraction.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let decimals = &fraction[..fraction.len().min(DECIMALS)];
    let append = |sum: i64, digit: &u8| sum.wrapping_mul(10).wrapping_add((digit - b'0').into());
    let number = integer.iter().chain(decimals).fold(0, append);
    // With more than nine digits before the point the order is wrong, which costs only size.
    Some(number.wrapping_mul(sign * 10_i64.pow((DECIMALS - decimals.len()) as u32)))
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
