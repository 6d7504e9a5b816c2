//! The list of methods, and the limits that all their bodies keep to.

use crate::error::{Error, Result};
use crate::transform::{
    Body, Method, block_sort, characters, numbers, picture, records, repeats, rows, runs, sound,
};

pub const PLAIN: Method = Method::new(0, "plain", Body::Chunks);
pub const KEYED: Method = Method::new(1, "key", Body::KeyCodes);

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

pub fn all() -> impl Iterator<Item = &'static Method> {
    METHODS.iter().copied().flatten()
}

/// The method, and whether its streams are nested.
pub fn find(number: u8) -> Result<(&'static Method, bool)> {
    let is_nested = number & NESTED != 0;
    let may_nest = |method: &Method| matches!(method.body, Body::Streams(_));
    let found = all().find(|it| it.number == number & !NESTED && (!is_nested || may_nest(it)));
    found.map(|method| (method, is_nested)).ok_or(Error::UnknownMethod(number))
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
