//! The list of methods, and the limits that all their bodies keep to.

use super::{
    Body, Method, block_sort, characters, numbers, picture, records, repeats, rows, runs, sound,
};
use crate::base::varint::ByteReader;
use crate::error::{Error, Fault, Result};
use crate::reference::far::FarHeader;

pub const PLAIN: Method = Method::new(0, "plain", Body::Chunks);
pub const KEYED: Method = Method::new(1, "key", Body::KeyCodes);
pub const DICTIONARY: Method = of_pieces(19, "dictionary", Body::DictionaryCodes);
pub const SHORT: Method = Method::new(20, "short", Body::Short);

const FAR: [Method; 3] = [
    of_pieces(16, "long", Body::FarCopies { has_old: false, has_window: true }),
    of_pieces(17, "patch", Body::FarCopies { has_old: true, has_window: false }),
    of_pieces(18, "patch+long", Body::FarCopies { has_old: true, has_window: true }),
];

/// The first byte of a `dictionary` body that makes no use of its dictionary. No short body needs it, as it would
/// stand for a chunk of no literals.
pub const PIECES_FOLLOW: u8 = 1;

/// Its pieces may have any method, and mostly have one that takes no more memory than this.
const fn of_pieces(number: u8, name: &'static str, body: Body) -> Method {
    Method { memory_per_byte: 7, ..Method::new(number, name, body) }
}

/// One line for each transform.
static METHODS: &[&[Method]] = &[
    &[PLAIN, KEYED],
    &numbers::METHODS,
    &picture::METHODS,
    &characters::METHODS,
    &runs::METHODS,
    &block_sort::METHODS,
    &repeats::METHODS,
    &sound::METHODS,
    &records::METHODS,
    &rows::METHODS,
    &FAR,
    &[DICTIONARY, SHORT],
];

/// Added to a transform's number if each of its streams names a method of its own.
pub const NESTED: u8 = 64;

/// The most transforms on the way from a block to its chunks.
pub const MAX_DEPTH: usize = 4;

pub const MAX_SETTINGS: usize = 64;
pub const MAX_SETTING: usize = 1 << 24;

/// A transform's streams together have at most this many times its bytes.
pub const MAX_SPREAD: usize = 2;

/// The streams at all depths together have at most this many times the bytes of their block.
pub const MAX_UNFOLDING: usize = 4;

/// The most memory that decoding a block of this length may take, with its body and its bytes.
///
/// Files must keep opening, so it is well above what the blocks of any release need. Ragged tables of
/// mostly empty fields take the most for each byte, which is 12 bytes. Longer blocks than records can
/// fill take less, and the most when they are sorted.
pub fn max_decoding_memory(block_len: usize) -> usize {
    /// Each of thousands of streams takes some, however short the block is.
    const LEAST: usize = 20 << 20;
    let for_records = 20 * block_len;
    let for_longer_blocks = (64 << 20) + 6 * block_len;
    for_records.min(for_longer_blocks).max(LEAST)
}

pub fn all() -> impl Iterator<Item = &'static Method> {
    METHODS.iter().copied().flatten()
}

static BY_NUMBER: [Option<&Method>; NESTED as usize] = {
    let (mut table, mut groups) = ([None; _], METHODS);
    while let [group, later @ ..] = groups {
        let mut methods = *group;
        while let [method, rest @ ..] = methods {
            (table[method.number as usize], methods) = (Some(method), rest);
        }
        groups = later;
    }
    table
};

/// The method, and whether its streams are nested.
pub fn find(number: u8) -> Result<(&'static Method, bool)> {
    let is_nested = number & NESTED != 0;
    let found = BY_NUMBER.get(usize::from(number & !NESTED)).copied().flatten();
    match found.filter(|method| !is_nested || matches!(method.body, Body::Streams(_))) {
        Some(method) => Ok((method, is_nested)),
        None => Err(Error::UnknownMethod(number)),
    }
}

pub fn for_far_header(reach: FarHeader) -> u8 {
    FAR[usize::from(reach.old.is_some()) * (1 + usize::from(reach.window.is_some()))].number
}

/// Reads what a body of this method says of its sources, if the method has any.
pub fn read_far_header(number: u8, body: &mut ByteReader) -> Result<Option<FarHeader>, Fault> {
    match find(number).map(|(method, _)| method.body) {
        Ok(Body::FarCopies { has_old, has_window }) => {
            FarHeader::read(body, has_old, has_window).map(Some)
        }
        _ => Ok(None),
    }
}

pub fn has_far_header(number: u8) -> bool {
    matches!(find(number).map(|(it, _)| it.body), Ok(Body::FarCopies { .. }))
}

/// Whether blocks of this method may need earlier ones.
pub fn has_window(number: u8) -> bool {
    matches!(find(number).map(|(it, _)| it.body), Ok(Body::FarCopies { has_window: true, .. }))
}

pub fn name(number: u8) -> Result<&'static str> {
    find(number).map(|(method, _)| method.name)
}

pub fn decoding_memory_per_byte(number: u8) -> usize {
    let (method, is_nested) = find(number).unwrap_or((&PLAIN, false));
    method.memory_per_byte + if is_nested { MAX_UNFOLDING - MAX_SPREAD } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_taken_once_and_leave_room_for_nesting() {
        let mut numbers = Vec::from_iter(all().map(|method| method.number));
        numbers.sort_unstable();
        assert!(
            numbers.iter().copied().eq(0..numbers.len() as u8) && numbers.len() <= NESTED.into()
        );
        assert!(find(NESTED + PLAIN.number).is_err() && find(NESTED + KEYED.number).is_err());
    }
}
