//! A filter between UTF-16 and UTF-8, so that the splitters see one byte for each ASCII character.
//!
//! Every 16-bit unit is converted on its own, surrogates too, as in CESU-8. So any bytes come back.

use crate::error::{Fault, check};

const BAD_TEXT: &str = "its UTF-8 does not make its UTF-16";

/// ASCII is converted in groups of so many units, which compiles to vector code.
const GROUP: usize = 16;

/// Text in a Latin script, and any table, has ASCII in at least this share of its units.
const MIN_ASCII_PERCENT: usize = 60;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ByteOrder {
    LowFirst,
    HighFirst,
}

impl ByteOrder {
    #[inline(always)]
    fn read(self, pair: [u8; 2]) -> u16 {
        match self {
            Self::LowFirst => u16::from_le_bytes(pair),
            Self::HighFirst => u16::from_be_bytes(pair),
        }
    }

    #[inline(always)]
    fn write(self, unit: u16) -> [u8; 2] {
        match self {
            Self::LowFirst => unit.to_le_bytes(),
            Self::HighFirst => unit.to_be_bytes(),
        }
    }

    /// The order in which most of a sample is ASCII, if there is one.
    #[inline(always)]
    pub fn detect(sample: &[u8]) -> Option<Self> {
        let pairs = sample.as_chunks().0;
        [Self::LowFirst, Self::HighFirst].into_iter().find(|order| {
            let ascii = pairs.iter().filter(|&&pair| (1..0x80).contains(&order.read(pair))).count();
            100 * ascii > MIN_ASCII_PERCENT * pairs.len()
        })
    }
}

/// Converts all whole units.
#[inline(always)]
pub fn to_utf8(order: ByteOrder, bytes: &[u8], text: &mut Vec<u8>) {
    text.clear();
    let (groups, rest) = bytes.as_chunks::<2>().0.as_chunks::<GROUP>();
    for group in groups {
        let units = group.map(|pair| order.read(pair));
        if units.iter().fold(0, |all, unit| all | unit) < 0x80 {
            text.extend(units.map(|unit| unit as u8));
        } else {
            units.into_iter().for_each(|unit| push_unit(unit, text));
        }
    }
    rest.iter().for_each(|&pair| push_unit(order.read(pair), text));
}

#[inline(always)]
fn push_unit(unit: u16, text: &mut Vec<u8>) {
    let continuation = |shift: u32| 0x80 | (unit >> shift) as u8 & 0x3F;
    match unit {
        ..0x80 => text.push(unit as u8),
        0x80..0x800 => text.extend([0xC0 | (unit >> 6) as u8, continuation(0)]),
        0x800.. => text.extend([0xE0 | (unit >> 12) as u8, continuation(6), continuation(0)]),
    }
}

/// Fills the units from all of the text, which is untrusted.
#[inline(always)]
pub fn from_utf8(order: ByteOrder, mut text: &[u8], units: &mut [[u8; 2]]) -> Result<(), Fault> {
    for group in units.chunks_mut(GROUP) {
        if let Some((ascii, rest)) = text.split_first_chunk::<GROUP>()
            && let Ok(group) = <&mut [_; GROUP]>::try_from(&mut *group)
            && ascii.is_ascii()
        {
            *group = ascii.map(|byte| order.write(byte.into()));
            text = rest;
            continue;
        }
        for pair in group {
            *pair = order.write(take_unit(&mut text).ok_or(Fault(BAD_TEXT))?);
        }
    }
    check(text.is_empty(), BAD_TEXT)
}

/// Only the first byte's top bits are looked at. Other text than a writer's fails the checksum.
#[inline(always)]
fn take_unit(text: &mut &[u8]) -> Option<u16> {
    let first = *text.split_off_first()?;
    let (bits, continuations) = match first {
        ..0x80 => (first, 0),
        0x80..0xE0 => (first & 0x1F, 1),
        0xE0.. => (first & 0x0F, 2),
    };
    let append = |unit: u16, &byte: &u8| unit << 6 | u16::from(byte & 0x3F);
    Some(text.split_off(..continuations)?.iter().fold(bits.into(), append))
}
