//! This module splits a line whose columns are lined up, as `huff codes` prints them.
//!
//! A cell may have single spaces in it. Between double quotes it may have anything, with escapes.

use std::borrow::Cow;

use super::quotes::{Quoting, split_quoted};
use super::symbol::Symbol;

pub fn cells(line: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let mut rest = line;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        if rest.is_empty() { None } else { Some(take_cell(&mut rest)) }
    })
}

/// Takes a cell off the text, up to the next gap.
fn take_cell<'a>(rest: &mut &'a str) -> Cow<'a, str> {
    let text = *rest;
    if let Some((cell, after)) = split_quoted(text, Quoting::SymbolsOnly)
        && starts_with_gap(after)
    {
        *rest = after;
        let has_escapes = text.starts_with('"') && Symbol::parse(&cell).is_none();
        return Cow::Owned(if has_escapes { unescaped(&cell) } else { cell });
    }
    let mut starts = text.char_indices().map(|(index, _)| index);
    let end = starts.find(|&index| starts_with_gap(&text[index..])).unwrap_or(text.len());
    *rest = &text[end..];
    text[..end].into()
}

/// A gap is a tab, two spaces, or the end of the line.
fn starts_with_gap(text: &str) -> bool {
    text.starts_with('\t') || text.chars().take(2).all(char::is_whitespace)
}

/// Replaces each escape such as `\u{9}` by its character.
fn unescaped(cell: &str) -> String {
    let mut text = String::new();
    let mut rest = cell;
    while let Some(first) = rest.chars().next() {
        let (character, len) = escape_at_start(rest).unwrap_or((first, first.len_utf8()));
        text.push(character);
        rest = &rest[len..];
    }
    text
}

/// The character, and the length of its escape.
fn escape_at_start(text: &str) -> Option<(char, usize)> {
    if !text.starts_with(r"\u{") {
        return None;
    }
    let end = text.find('}')?;
    let escape = &text[..=end];
    let character = Symbol::parse(escape)?.as_char()?;
    Some((character, escape.len()))
}
