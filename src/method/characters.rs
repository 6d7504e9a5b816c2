//! Text in other scripts, with whole characters as the symbols.
//!
//! A dictionary lists the block's characters, the common ones first. Those take one byte, their
//! number. The others take the number of their page of 256, and a byte in a second stream.
//! A character is any string of one to four bytes, so broken text needs no special care.

use std::cmp::Reverse;

use super::boundaries::for_each_cut;
use super::descriptor::{Body, Estimate, Kind, Method, Transform};
use super::parts::{Chunking, Parts};
use super::sample::{Sample, coded_bits};
use crate::base::varint::{ByteReader, put_varint};
use crate::error::{Fault, check};
use crate::kernel::accelerated;
use crate::packing::LONG_CHUNK;

/// The setting: the least bytes in a character.
const UTF8: usize = 1;
const UTF16: usize = 2;

const MAX_CHARACTERS: usize = 1 << 16;

const WRONG_LENGTH: &str = "its characters do not make its length";

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Symbols,
    estimate: Some(guess),
    ..Method::new(4, "characters", Body::Streams(join))
}];

/// The least bytes in a character.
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

fn guess(sample: &Sample, _: &mut Parts) -> Option<Estimate> {
    let unit = encoding(sample)?;
    let mut table = Table::with_slots(sample.bytes().len().next_power_of_two());
    for_each_character(sample.bytes(), unit, |character| _ = table.add(character));
    let counts: Vec<u32> = table.entries().map(|(_, entry)| entry.count).collect();
    // Characters that were seen once stand for many that were not seen at all.
    let rare = counts.iter().filter(|&&count| count == 1).count() as u64;
    Some(Estimate::new(Unit(unit), coded_bits(&counts) + 3 * rare))
}

fn encoding(sample: &Sample) -> Option<usize> {
    if sample.is_ascii_text {
        return None;
    }
    let len = sample.bytes().len();
    let tails = sample.count(is_tail);
    let announced =
        [0xC0, 0xE0, 0xF0].map(|least| sample.count(|byte| byte >= least)).iter().sum::<usize>();
    if tails > len / 32
        && tails.abs_diff(announced) <= tails / 8
        && sample.count(|byte| byte < 9) <= len / 64
    {
        return Some(UTF8);
    }
    // Alphabets, punctuation, kana, ideographs, Hangul, surrogates and full-width forms.
    let is_unlikely = |high: u8| (0x31..0x4E).contains(&high) | (0xE0..0xFE).contains(&high);
    let units = sample.bytes().as_chunks::<2>().0;
    let unlikely =
        |high: usize| units.iter().map(|unit| u16::from(is_unlikely(unit[high]))).sum::<u16>();
    (usize::from(unlikely(0).min(unlikely(1))) <= len / 128).then_some(UTF16)
}

fn is_tail(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// Cuts the text into characters, each given as a big-endian number.
#[inline(always)]
fn for_each_character(text: &[u8], unit: usize, mut visit: impl FnMut(u32)) {
    if unit == UTF16 {
        return text.as_chunks().0.iter().for_each(|&pair| visit(u16::from_be_bytes(pair).into()));
    }
    // A character has four bytes at most, and if it has several, none of them is zero.
    let is_cut = |&[_, third, second, before, byte]: &[u8; 5]| {
        !is_tail(byte) | before.is_ascii() | (is_tail(third) & is_tail(second) & is_tail(before))
    };
    // The first bytes are in no window's last place, and stand alone, as do those of the last character.
    let mut start = text.len().min(3);
    text[..start].iter().for_each(|&byte| visit(byte.into()));
    for_each_cut(
        text,
        is_cut,
        #[inline(always)]
        |end, &[last_four @ .., _]| {
            visit(u32::from_be_bytes(last_four) & u32::MAX >> (32 - 8 * (end - start)));
            start = end;
        },
    );
    text[start..].iter().for_each(|&byte| visit(byte.into()));
}

#[derive(Clone, Copy, Default)]
struct Entry {
    character: u32,
    count: u32,
}

/// A hash table of characters. A slot's index serves as a short name for its character.
struct Table {
    slots: Vec<Entry>,
    overflowed: bool,
}

impl Table {
    fn with_slots(count: usize) -> Self {
        Self { slots: vec![Entry::default(); count], overflowed: false }
    }

    #[inline(always)]
    fn add(&mut self, character: u32) -> u16 {
        let mask = self.slots.len() - 1;
        let mut index = (character.wrapping_mul(0x9E37_79B1) >> 16) as usize & mask;
        // Giving up after a few steps keeps the time linear, whatever the text.
        for step in 1..32 {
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

    fn entries(&self) -> impl Iterator<Item = (usize, Entry)> {
        self.slots.iter().copied().enumerate().filter(|(_, entry)| entry.count > 0)
    }
}

/// How many characters of a dictionary take one byte. The other values of that byte name pages.
fn direct_count(characters: usize) -> usize {
    256 - characters.saturating_sub(256).div_ceil(255)
}

/// The dictionary's groups: the direct characters, then each page.
fn groups<T>(dictionary: &mut [T]) -> impl Iterator<Item = &mut [T]> {
    let (direct, paged) =
        dictionary.split_at_mut(direct_count(dictionary.len()).min(dictionary.len()));
    std::iter::once(direct).chain(paged.chunks_mut(256))
}

fn split(unit: usize, text: &[u8], parts: &mut Parts) -> Option<()> {
    let kernel = parts.kernel;
    parts.settings = vec![unit];
    let mut table = Table::with_slots((2 * text.len()).next_power_of_two().min(MAX_CHARACTERS));
    let mut slots = vec![0_u16; text.len()];
    let len = accelerated!(kernel, {
        let (slots, mut len) = (&mut slots[..], 0);
        for_each_character(
            text,
            unit,
            #[inline(always)]
            |character| {
                slots[len] = table.add(character);
                len += 1;
            },
        );
        len
    });
    if table.overflowed {
        return None;
    }

    let [dictionary, firsts, seconds, rest] = parts.start(4, Chunking::Even(LONG_CHUNK)) else {
        return None;
    };
    *rest = text[text.len() - text.len() % unit..].to_vec();
    let mut ranked: Vec<_> = table.entries().collect();
    ranked.sort_unstable_by_key(|(_, entry)| (Reverse(entry.count), entry.character));
    let direct = direct_count(ranked.len());
    let mut numbers = vec![[0_u8; 2]; MAX_CHARACTERS];
    dictionary.clear();
    for (page, group) in groups(&mut ranked).enumerate() {
        // Within a group the order is free, and in this one the differences are small.
        group.sort_unstable_by_key(|(_, entry)| entry.character);
        let mut previous = 0;
        for (index, &(slot, entry)) in (0..=u8::MAX).zip(&*group) {
            put_varint(dictionary, (entry.character - previous).into());
            previous = entry.character;
            numbers[slot] = if page == 0 { [index, 0] } else { [(direct + page - 1) as u8, index] };
        }
    }

    firsts.resize(len, 0);
    seconds.resize(len + 1, 0);
    let (room, mut paged) = (&mut seconds[..], 0);
    for (first, &slot) in firsts.iter_mut().zip(&slots) {
        let number = numbers[usize::from(slot)];
        [*first, room[paged]] = number;
        paged += usize::from(usize::from(number[0]) >= direct);
    }
    seconds.truncate(paged);
    Some(())
}

/// A character's bytes, and how many of them count.
#[derive(Clone, Copy, Default)]
struct Spelling([u8; 4], u8);

fn read_dictionary(dictionary: &[u8], unit: usize) -> Result<Vec<Spelling>, Fault> {
    let count = dictionary.iter().filter(|&&byte| byte < 0x80).count();
    check(count <= MAX_CHARACTERS, "its dictionary has too many characters")?;
    let (mut input, mut spellings) = (ByteReader(dictionary), vec![Spelling::default(); count]);
    for group in groups(&mut spellings) {
        let mut character = 0;
        for spelling in group {
            character = u32::try_from(u64::from(character) + input.varint()?)
                .map_err(|_| Fault("a character has more than four bytes"))?;
            let len = (4 - character.leading_zeros() as usize / 8).max(unit);
            *spelling = Spelling((character << (32 - 8 * len)).to_be_bytes(), len as u8);
        }
    }
    check(input.0.is_empty(), "its dictionary ends in the middle of a character")?;
    Ok(spellings)
}

fn join(parts: &mut Parts, text: &mut [u8]) -> Result<(), Fault> {
    let [unit @ (UTF8 | UTF16)] = parts.settings()? else {
        return Err(Fault("its characters are of no known kind"));
    };
    let [dictionary, firsts, seconds, rest] = &*parts.streams_mut()?;
    let spellings = read_dictionary(dictionary, unit)?;
    let direct = direct_count(spellings.len());
    let (mut len, mut paged) = (0, 0);
    for first in firsts.iter().copied().map(usize::from) {
        let second = usize::from(seconds.get(paged).copied().unwrap_or(0));
        let in_page = direct + first.saturating_sub(direct) * 256 + second;
        let number = std::hint::select_unpredictable(first < direct, first, in_page);
        paged += usize::from(first >= direct);
        let &Spelling(bytes, count) =
            spellings.get(number).ok_or(Fault("a character is not in its dictionary"))?;
        let count = usize::from(count);
        match text[len..].first_chunk_mut() {
            Some(room) => *room = bytes,
            None => text
                .get_mut(len..len + count)
                .ok_or(Fault(WRONG_LENGTH))?
                .copy_from_slice(&bytes[..count]),
        }
        len += count;
    }
    check(paged == seconds.len(), "its second bytes are too few or too many")?;
    check(len + rest.len() == text.len(), WRONG_LENGTH)?;
    text[len..].copy_from_slice(rest);
    Ok(())
}
