//! Lists all methods, finds one by its number, and sets the limits that every body keeps to.

use super::{
    Body, Method, block_sort, characters, numbers, picture, records, repeats, rows, runs, sound,
};
use crate::error::{Error, Result};

pub const PLAIN: Method = Method::new(0, "plain", Body::Chunks);
pub const KEYED: Method = Method::new(1, "key", Body::KeyCodes);
pub const DICTIONARY: Method = of_pieces(19, "dictionary", Body::DictionaryCodes);
pub const SHORT: Method = Method::new(20, "short", Body::Short);

const LONG: Method = of_pieces(16, "long", Body::FarCopies { has_old: false, has_window: true });
const PATCH: Method = of_pieces(17, "patch", Body::FarCopies { has_old: true, has_window: false });
const PATCH_AND_LONG: Method =
    of_pieces(18, "patch+long", Body::FarCopies { has_old: true, has_window: true });

/// The first byte of a `dictionary` body that makes no use of its dictionary. No short body starts with
/// this byte, which would stand for a chunk of no literals.
pub const PIECES_FOLLOW: u8 = 1;

/// Describes a method whose body contains pieces, each with a method of its own.
const fn of_pieces(number: u8, name: &'static str, body: Body) -> Method {
    /// A piece may have any method, but most have one that takes no more memory than this.
    const MEMORY_PER_BYTE: usize = 7;
    Method { memory_per_byte: MEMORY_PER_BYTE, ..Method::new(number, name, body) }
}

/// All methods, with one line for each transform.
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
    &[LONG, PATCH, PATCH_AND_LONG],
    &[DICTIONARY, SHORT],
];

/// Added to a transform's number if each of its streams names a method of its own.
pub const NESTED: u8 = 64;

/// The most transforms on the way from a block to its chunks.
pub const MAX_DEPTH: usize = 4;

/// The most settings that a transform has.
pub const MAX_SETTINGS: usize = 64;

/// The largest value of a setting.
pub const MAX_SETTING: usize = 1 << 24;

/// A transform's streams together have at most this many times its bytes.
pub const MAX_EXPANSION: usize = 2;

/// The streams at all depths together have at most this many times the bytes of their block.
pub const MAX_TOTAL_EXPANSION: usize = 4;

/// The most memory that decoding a block of this length may take, with its body and its bytes.
///
/// Files must keep opening, so it is well above what the blocks of any release need. Ragged tables of
/// mostly empty fields take the most for each byte, which is 12 bytes. Longer blocks than records can
/// fill take less, and the most when they are sorted.
pub fn max_decoding_memory(block_len: usize) -> usize {
    /// Each of thousands of streams takes some memory, however short the block is.
    const MINIMUM: usize = 20 << 20;
    let for_records = 20 * block_len;
    let for_longer_blocks = (64 << 20) + 6 * block_len;
    for_records.min(for_longer_blocks).max(MINIMUM)
}

pub fn all() -> impl Iterator<Item = &'static Method> {
    METHODS.iter().copied().flatten()
}

static BY_NUMBER: [Option<&Method>; NESTED as usize] = {
    let mut by_number = [None; _];
    // Constant evaluation has no `for` loops.
    let mut groups = METHODS;
    while let [group, later_groups @ ..] = groups {
        let mut methods = *group;
        while let [method, later_methods @ ..] = methods {
            by_number[method.number as usize] = Some(method);
            methods = later_methods;
        }
        groups = later_groups;
    }
    by_number
};

/// The method, and whether its streams are nested.
pub fn find(number: u8) -> Result<(&'static Method, bool)> {
    let is_nested = number & NESTED != 0;
    let Some(&Some(method)) = BY_NUMBER.get(usize::from(number & !NESTED)) else {
        return Err(Error::UnknownMethod(number));
    };
    if is_nested && !matches!(method.body, Body::Streams(_)) {
        return Err(Error::UnknownMethod(number));
    }
    Ok((method, is_nested))
}

/// What a body of this method consists of, if the method is known.
pub fn body_of(number: u8) -> Option<Body> {
    let (method, _) = find(number).ok()?;
    Some(method.body)
}

/// The method for far copies from an old file, from a window of earlier blocks, or from both.
pub fn far_method(has_old: bool, has_window: bool) -> u8 {
    match (has_old, has_window) {
        (false, _) => LONG.number,
        (true, false) => PATCH.number,
        (true, true) => PATCH_AND_LONG.number,
    }
}

pub fn has_far_header(number: u8) -> bool {
    matches!(body_of(number), Some(Body::FarCopies { .. }))
}

/// Whether blocks of this method may need earlier ones.
pub fn has_window(number: u8) -> bool {
    matches!(body_of(number), Some(Body::FarCopies { has_window: true, .. }))
}

pub fn name(number: u8) -> Result<&'static str> {
    let (method, _) = find(number)?;
    Ok(method.name)
}

/// What a thread takes to decode each byte of a block. An unknown method counts as the plain one.
pub fn decoding_memory_per_byte(number: u8) -> usize {
    let (method, is_nested) = find(number).unwrap_or((&PLAIN, false));
    let for_nested_streams = if is_nested { MAX_TOTAL_EXPANSION - MAX_EXPANSION } else { 0 };
    method.memory_per_byte + for_nested_streams
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_taken_once_and_leave_room_for_nesting() {
        let mut numbers = Vec::from_iter(all().map(|method| method.number));
        numbers.sort_unstable();
        assert!(numbers.iter().copied().eq(0..numbers.len() as u8));
        assert!(numbers.len() <= NESTED.into());
        assert!(find(NESTED + PLAIN.number).is_err());
        assert!(find(NESTED + KEYED.number).is_err());
    }
}
