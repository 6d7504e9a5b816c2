//! Encodes text in other scripts with whole characters as the symbols.
//!
//! A dictionary lists the block's characters, the common ones first. Each of those takes one byte,
//! its index. Any other takes the number of its page of 256, and a byte in a second stream.
//! A character is any string of one to four bytes, so invalid text needs no special care.

use std::cmp::Reverse;

use super::boundaries::for_each_boundary;
use super::descriptor::{Body, Estimate, Kind, Method, Transform};
use super::parts::{Chunking, Parts};
use super::sample::{Sample, coded_bits};
use crate::base::varint::{ByteReader, put_varint};
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::lz::hash::MULTIPLIER_32;
use crate::packing::LONG_CHUNK_LEN;

/// The values of the one setting, which is the bytes in a code unit.
const UTF8: usize = 1;
const UTF16: usize = 2;

const MAX_CHARACTERS: usize = 1 << 16;
const PAGE_LEN: usize = 256;

/// The bits that an estimate adds for each character that the sample has only once. Those stand
/// for many that it does not have at all.
const RARE_PENALTY_BITS: u64 = 3;

const WRONG_LENGTH: &str = "its characters do not make its length";

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Symbols,
    estimate: Some(estimate),
    ..Method::new(4, "characters", Body::Streams(join))
}];

/// The transform, with the bytes in a code unit.
#[derive(Clone, Copy)]
pub struct Unit(pub usize);

impl Transform for Unit {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        split(self.0, bytes, parts)
    }
}

fn estimate(sample: &Sample, _: &mut Parts) -> Option<Estimate> {
    let unit = detect_unit(sample)?;
    let mut counter = CharacterCounter::with_slots(sample.bytes().len().next_power_of_two());
    for_each_character(sample.bytes(), unit, |character| {
        counter.add(character);
    });
    let counts: Vec<u32> = counter.entries().map(|(_, entry)| entry.count).collect();
    let rare = counts.iter().filter(|&&count| count == 1).count() as u64;
    Some(Estimate::new(Unit(unit), coded_bits(&counts) + RARE_PENALTY_BITS * rare))
}

fn detect_unit(sample: &Sample) -> Option<usize> {
    if sample.is_ascii_text {
        None
    } else if looks_like_utf8(sample) {
        Some(UTF8)
    } else if looks_like_utf16(sample) {
        Some(UTF16)
    } else {
        None
    }
}

fn looks_like_utf8(sample: &Sample) -> bool {
    /// With fewer continuation bytes, plain bytes do about as well as characters.
    const CONTINUATION_ONE_IN: usize = 32;
    /// The sample's pieces cut through characters, so the two counts may differ a little.
    const MISMATCH_ONE_IN: usize = 8;
    /// With more control bytes, the sample is binary data.
    const CONTROL_ONE_IN: usize = 64;

    let len = sample.bytes().len();
    let continuations = sample.count(is_continuation);
    // A first byte calls for one continuation byte for each of these thresholds that it reaches.
    let expected: usize =
        [0xC0, 0xE0, 0xF0].map(|threshold| sample.count(|byte| byte >= threshold)).iter().sum();
    continuations > len / CONTINUATION_ONE_IN
        && continuations.abs_diff(expected) <= continuations / MISMATCH_ONE_IN
        && sample.count(|byte| byte < b'\t') <= len / CONTROL_ONE_IN
}

/// Whether, in either byte order, nearly all code units lie in the ranges that text uses.
fn looks_like_utf16(sample: &Sample) -> bool {
    const BYTES_PER_UNLIKELY_UNIT: usize = 128;

    // This leaves alphabets, punctuation, kana, ideographs, Hangul, surrogates and full-width forms.
    let is_unlikely = |high: u8| (0x31..0x4E).contains(&high) | (0xE0..0xFE).contains(&high);
    let units = sample.bytes().as_chunks::<2>().0;
    let count_unlikely =
        |high: usize| units.iter().map(|unit| u16::from(is_unlikely(unit[high]))).sum::<u16>();
    let unlikely = count_unlikely(0).min(count_unlikely(1));
    usize::from(unlikely) <= sample.bytes().len() / BYTES_PER_UNLIKELY_UNIT
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// Splits the text into characters, and gives `visit` the bytes of each as a big-endian number.
#[inline(always)]
fn for_each_character(text: &[u8], unit: usize, mut visit: impl FnMut(u32)) {
    if unit == UTF16 {
        for &pair in text.as_chunks().0 {
            visit(u16::from_be_bytes(pair).into());
        }
        return;
    }
    // A character has four bytes at most, and if it has several, none of them is zero.
    let starts_character = |&[_, third_last, second_last, last, byte]: &[u8; 5]| {
        let is_full =
            is_continuation(third_last) & is_continuation(second_last) & is_continuation(last);
        !is_continuation(byte) | last.is_ascii() | is_full
    };
    // No window tests the first bytes, or ends the last character. Each of those bytes stands alone.
    let mut start = text.len().min(3);
    for &byte in &text[..start] {
        visit(byte.into());
    }
    for_each_boundary(
        text,
        starts_character,
        #[inline(always)]
        |end, &[last_four @ .., _]| {
            let mask = u32::MAX >> (32 - 8 * (end - start));
            visit(u32::from_be_bytes(last_four) & mask);
            start = end;
        },
    );
    for &byte in &text[start..] {
        visit(byte.into());
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    character: u32,
    count: u32,
}

/// Counts characters in a hash table with quadratic probing.
///
/// A slot is empty while its count is 0. Entries never move, so a slot's index names its character.
struct CharacterCounter {
    slots: Vec<Entry>,
    /// Whether a character has found no slot, which makes the counts incomplete.
    overflowed: bool,
}

impl CharacterCounter {
    /// Giving up after a few probes keeps the time linear, whatever the text.
    const PROBE_LIMIT: usize = 32;

    /// `count` must be a power of two.
    fn with_slots(count: usize) -> Self {
        Self { slots: vec![Entry::default(); count], overflowed: false }
    }

    /// Counts the character, and returns its slot.
    #[inline(always)]
    fn add(&mut self, character: u32) -> u16 {
        let mask = self.slots.len() - 1;
        let mut index = (character.wrapping_mul(MULTIPLIER_32) >> 16) as usize & mask;
        for step in 1..Self::PROBE_LIMIT {
            let slot = &mut self.slots[index];
            if slot.character == character || slot.count == 0 {
                *slot = Entry { character, count: slot.count + 1 };
                return index as u16;
            }
            index = (index + step) & mask;
        }
        self.overflowed = true;
        0
    }

    /// Counts all characters of the text, and notes the slot of each. Returns how many there are.
    #[inline(always)]
    fn add_text(&mut self, text: &[u8], unit: usize, slots: &mut [u16]) -> usize {
        let mut len = 0;
        for_each_character(
            text,
            unit,
            #[inline(always)]
            |character| {
                slots[len] = self.add(character);
                len += 1;
            },
        );
        len
    }

    /// The entries in use, each with its slot.
    fn entries(&self) -> impl Iterator<Item = (usize, Entry)> {
        self.slots.iter().copied().enumerate().filter(|(_, entry)| entry.count > 0)
    }
}

/// How many characters of a dictionary take one byte. The other values of that byte name pages.
fn direct_count(characters: usize) -> usize {
    // Each page holds `PAGE_LEN` characters, but takes a value from one that was direct.
    256 - characters.saturating_sub(256).div_ceil(PAGE_LEN - 1)
}

/// The dictionary's groups: the direct characters, then each page.
fn groups<T>(dictionary: &mut [T]) -> impl Iterator<Item = &mut [T]> {
    let direct = direct_count(dictionary.len()).min(dictionary.len());
    let (direct, paged) = dictionary.split_at_mut(direct);
    std::iter::once(direct).chain(paged.chunks_mut(PAGE_LEN))
}

fn split(unit: usize, text: &[u8], parts: &mut Parts) -> Option<()> {
    let kernel = parts.kernel;
    parts.settings = vec![unit];
    let slot_count = (2 * text.len()).next_power_of_two().min(MAX_CHARACTERS);
    let mut counter = CharacterCounter::with_slots(slot_count);
    let mut slots = vec![0_u16; text.len()];
    let len = accelerated!(kernel, counter.add_text(text, unit, &mut slots));
    if counter.overflowed {
        return None;
    }

    let [dictionary, first_bytes, second_bytes, suffix] =
        parts.start(4, Chunking::Even(LONG_CHUNK_LEN))
    else {
        return None;
    };
    *suffix = text[text.len() - text.len() % unit..].to_vec();
    let mut entries: Vec<_> = counter.entries().collect();
    let direct = direct_count(entries.len());
    let mut bytes_by_slot = vec![[0; 2]; MAX_CHARACTERS];
    write_dictionary(&mut entries, dictionary, &mut bytes_by_slot);

    first_bytes.resize(len, 0);
    second_bytes.resize(len + 1, 0);
    // To avoid a branch, a second byte is always written, but only a paged character keeps it.
    let seconds = &mut second_bytes[..];
    let mut paged = 0;
    for (first_byte, &slot) in first_bytes.iter_mut().zip(&slots) {
        let [first, second] = bytes_by_slot[usize::from(slot)];
        *first_byte = first;
        seconds[paged] = second;
        paged += usize::from(usize::from(first) >= direct);
    }
    second_bytes.truncate(paged);
    Some(())
}

/// Writes the dictionary, and notes the first and second byte that stand for each slot's character.
#[inline(always)]
fn write_dictionary(
    entries: &mut [(usize, Entry)],
    dictionary: &mut Vec<u8>,
    bytes_by_slot: &mut [[u8; 2]],
) {
    entries.sort_unstable_by_key(|(_, entry)| (Reverse(entry.count), entry.character));
    let direct = direct_count(entries.len());
    dictionary.clear();
    for (page, group) in groups(entries).enumerate() {
        // Within a group the order is free, and in this one the differences are small.
        group.sort_unstable_by_key(|(_, entry)| entry.character);
        let mut previous = 0;
        for (index, &(slot, entry)) in (0..=u8::MAX).zip(&*group) {
            put_varint(dictionary, (entry.character - previous).into());
            previous = entry.character;
            bytes_by_slot[slot] =
                if page == 0 { [index, 0] } else { [(direct + page - 1) as u8, index] };
        }
    }
}

/// A character as it stands in the text: the first `len` of `bytes`.
#[derive(Clone, Copy, Default)]
struct CharacterBytes {
    bytes: [u8; 4],
    len: u8,
}

fn read_dictionary(dictionary: &[u8], unit: usize) -> Result<Vec<CharacterBytes>, Fault> {
    // Each varint has one byte without the top bit.
    let count = dictionary.iter().filter(|&&byte| byte < 0x80).count();
    check(count <= MAX_CHARACTERS, "its dictionary has too many characters")?;
    let mut input = ByteReader(dictionary);
    let mut characters = vec![CharacterBytes::default(); count];
    for group in groups(&mut characters) {
        let mut value = 0;
        for character in group {
            value = u32::try_from(u64::from(value) + input.varint()?)
                .map_err(|_| Fault("a character has more than four bytes"))?;
            let len = (4 - value.leading_zeros() as usize / 8).max(unit);
            let bytes = (value << (32 - 8 * len)).to_be_bytes();
            *character = CharacterBytes { bytes, len: len as u8 };
        }
    }
    check(input.0.is_empty(), "its dictionary ends in the middle of a character")?;
    Ok(characters)
}

fn join(parts: &mut Parts, text: &mut [u8]) -> Result<(), Fault> {
    let [unit @ (UTF8 | UTF16)] = parts.settings()? else {
        return Err(Fault("its characters are of no known kind"));
    };
    let [dictionary, first_bytes, second_bytes, suffix] = &*parts.streams_mut()?;
    let characters = read_dictionary(dictionary, unit)?;
    let direct = direct_count(characters.len());
    let mut position = 0;
    let mut paged = 0;
    for first in first_bytes.iter().copied().map(usize::from) {
        let second = usize::from(second_bytes.get(paged).copied().unwrap_or(0));
        let paged_index = direct + first.saturating_sub(direct) * PAGE_LEN + second;
        let index = std::hint::select_unpredictable(first < direct, first, paged_index);
        paged += usize::from(first >= direct);
        let &CharacterBytes { bytes, len } =
            characters.get(index).ok_or(Fault("a character is not in its dictionary"))?;
        let len = usize::from(len);
        // Except at the end of the text, all four bytes are stored whatever the length.
        match text[position..].first_chunk_mut() {
            Some(output) => *output = bytes,
            None => text
                .get_mut(position..position + len)
                .ok_or(Fault(WRONG_LENGTH))?
                .copy_from_slice(&bytes[..len]),
        }
        position += len;
    }
    check(paged == second_bytes.len(), "its second bytes are too few or too many")?;
    check(position + suffix.len() == text.len(), WRONG_LENGTH)?;
    text[position..].copy_from_slice(suffix);
    Ok(())
}
