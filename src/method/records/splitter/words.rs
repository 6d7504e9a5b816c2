//! Finds the values in any text: logs, JSON, SQL, XML, YAML and the like.
//!
//! ```text
//! 10:02:11 <user>ann</user> opened "a.txt" mode=read {"size": 512, "owner": null}
//! ^^^^^^^^       ^^^               ^^^^^^^      ^^^^          ^^^           ^^^^
//! ```
//!
//! A value is a word with a digit, a string that is no name, a literal such as `null`, or whatever
//! follows a name. [`super::path`] gives each value its column.

use super::path::{Paths, terminal_code_len};
use super::{ColumnKey, Syntax, Text, Tokenizer, ends_row};
use crate::method::records::window::{WINDOW, mask_of, mask_of_pairs, window_at};

const ESCAPE: u8 = 0x1B;

/// A block may start within a string, and then takes the text between two strings for one. That text
/// is at most this long, and a letter or a digit follows it.
const MAX_FALSE_STRING_LEN: usize = 32;

/// These stand for a number or a string, in any case.
const LITERALS: [&[u8]; 3] = [b"null", b"true", b"false"];

/// The digits in a group of thousands, or of milliseconds.
const GROUP_LEN: usize = 3;

/// A longer word is no name.
const MAX_NAME_LEN: usize = 64;

#[derive(Default)]
pub struct Words {
    paths: Paths,
}

impl Tokenizer for Words {
    #[inline(always)]
    fn first_value(&self, text: Text, position: usize) -> Option<usize> {
        self.next_value(text, position)
    }

    #[inline(always)]
    fn next_value(&self, text: Text, edge_start: usize) -> Option<usize> {
        let mut position = edge_start;
        loop {
            let found = text.find(position, may_lead_to_value);
            if found == text.end {
                return None;
            }
            let step = match text.at(found) {
                b'0'..=b'9' => examine_digit(text, position, found),
                b'"' | b'\'' => examine_quote(text, position, found),
                b':' | b'=' | b'>' => examine_end_of_name(text, edge_start, found),
                ESCAPE => Step::SkipTo(found + terminal_code_len(&text.bytes[found..text.end])),
                _ => examine_start_of_item(text, found),
            };
            match step {
                Step::ValueAt(start) => return Some(start),
                Step::SkipTo(next) => position = next,
            }
        }
    }

    #[inline(always)]
    fn value_end(&self, text: Text, start: usize, syntax: Syntax) -> Option<usize> {
        let first = text.at(start);
        let end = match syntax {
            Syntax::RestOfLine if !is_opening(first) => text.find(start, ends_row),
            Syntax::ElementText => text.find(start, |byte| (byte == b'<') | (byte == b'\n')),
            _ if matches!(first, b'"' | b'\'' | b'\\') => {
                string_end(text, start).filter(|&end| !is_quoted_name(text, start, end))?
            }
            Syntax::AnyWord => text.find(start, ends_any_word),
            _ => match token_at(text, start) {
                Token { end, has_digit: true } if syntax == Syntax::TokenWithCommas => {
                    end_of_groups(text, start, end)
                }
                Token { end, has_digit: true } => end,
                Token { has_digit: false, .. } => literal_end(text, start)?,
            },
        };
        (end > start).then_some(end)
    }

    fn next_key(&mut self, key: ColumnKey, edge_text: &[u8]) -> ColumnKey {
        let key = self.paths.follow(key, edge_text);
        let usual = if key.group == 0 { Syntax::TokenWithCommas } else { Syntax::Token };
        ColumnKey { syntax: syntax_after_name(edge_text).unwrap_or(usual), ..key }
    }
}

/// What the search for the next value makes of one byte.
enum Step {
    ValueAt(usize),
    SkipTo(usize),
}

#[inline(always)]
fn may_lead_to_value(byte: u8) -> bool {
    let is_quote = (byte == b'"') | (byte == b'\'');
    let ends_name = (byte == b':') | (byte == b'=') | (byte == b'>');
    let starts_item = (byte == b',') | (byte == b'(') | (byte == b'[');
    is_digit(byte) | is_quote | ends_name | starts_item | (byte == ESCAPE)
}

/// The word around the digit is a value, unless it is a name such as `<h1` or `key2=`.
#[inline(always)]
fn examine_digit(text: Text, earliest: usize, digit: usize) -> Step {
    let mut start = digit;
    while start > earliest && text.before(start, 1).is_ascii_alphabetic() {
        start -= 1;
    }
    if start < digit {
        let end = text.up_to(digit + MAX_NAME_LEN).find(digit, |byte| !is_name_byte(byte));
        let is_tag =
            matches!([text.before(start, 2), text.before(start, 1)], [_, b'<'] | [b'<', b'/']);
        if is_tag || text.at(end) == b'=' {
            return Step::SkipTo(end);
        }
    }
    let has_sign = start > earliest
        && text.before(start, 1) == b'-'
        && !is_alphanumeric(text.before(start, 2));
    Step::ValueAt(start - usize::from(has_sign))
}

#[inline(always)]
fn examine_quote(text: Text, earliest: usize, quote: usize) -> Step {
    let start = quote - usize::from(quote > earliest && text.before(quote, 1) == b'\\');
    // An apostrophe follows a letter. One capital may be the prefix of a string, as in `N'text'`.
    let previous = text.before(start, 1);
    let has_prefix = previous.is_ascii_uppercase() && !is_alphanumeric(text.before(start, 2));
    if is_alphanumeric(previous) && !(has_prefix && text.at(quote) == b'\'') {
        return Step::SkipTo(quote + 1);
    }
    match string_end(text, start) {
        Some(end) if is_quoted_name(text, start, end) => Step::SkipTo(end),
        Some(_) => Step::ValueAt(start),
        None => Step::SkipTo(quote + 1),
    }
}

/// Anything may follow a name. Strings and words with digits are left to be found as such.
#[inline(always)]
fn examine_end_of_name(text: Text, edge_start: usize, last: usize) -> Step {
    let start = if text.at(last) == b':' { text.skip_spaces(last + 1) } else { last + 1 };
    let first = text.at(start);
    let is_value = match syntax_after_name(&text.bytes[edge_start..start]) {
        Some(Syntax::AnyWord) => !ends_any_word(first),
        Some(Syntax::RestOfLine) => !ends_row(first) && !is_opening(first),
        Some(Syntax::ElementText) => {
            let end = text.find(start, |byte| (byte == b'<') | (byte == b'>') | (byte == b'\n'));
            end > start && text.at(end) == b'<' && text.at(end + 1) == b'/'
        }
        _ => false,
    };
    if is_value { Step::ValueAt(start) } else { Step::SkipTo(start) }
}

#[inline(always)]
fn examine_start_of_item(text: Text, delimiter: usize) -> Step {
    let start = text.skip_spaces(delimiter + 1);
    if literal_end(text, start).is_some() { Step::ValueAt(start) } else { Step::SkipTo(start) }
}

/// The syntax of the value that follows, if this text ends in a name.
#[inline(always)]
fn syntax_after_name(text: &[u8]) -> Option<Syntax> {
    let spaces = text.iter().rev().take_while(|&&byte| byte == b' ').count();
    match (&text[..text.len() - spaces], spaces) {
        ([.., b'"' | b'\'', b':'] | [.., b'"', b' ', b':'], _) => Some(Syntax::AnyWord),
        ([.., last, b'='], 0) if is_name_byte(*last) => Some(Syntax::AnyWord),
        ([.., b'-' | b'=' | b' ', b'>'], 0) => None,
        ([.., b'>'], 0) => Some(Syntax::ElementText),
        ([line @ .., b':'], 1..) if ends_in_first_word_of_line(line) => Some(Syntax::RestOfLine),
        _ => None,
    }
}

/// The word may be indented, and be an item of a list.
#[inline(always)]
fn ends_in_first_word_of_line(text: &[u8]) -> bool {
    let name_len =
        text.iter().rev().take(MAX_NAME_LEN).take_while(|&&byte| is_name_byte(byte)).count();
    let before_name = &text[..text.len() - name_len];
    name_len > 0 && before_name.iter().rfind(|byte| !b" \t-".contains(byte)) == Some(&b'\n')
}

/// Where the string that starts here ends. One that is never closed ends with its line.
#[inline(always)]
fn string_end(text: Text, start: usize) -> Option<usize> {
    // Within another string, the quotes themselves have a backslash.
    let is_nested = text.at(start) == b'\\';
    let opening = start + usize::from(is_nested);
    let quote = text.at(opening);
    if quote != b'"' && quote != b'\'' {
        return None;
    }
    let mut position = opening + 1;
    let end = loop {
        let found = text.find(position, |byte| (byte == quote) | (byte == b'\\') | (byte == b'\n'));
        match (text.at(found), text.at(found + 1)) {
            (b'\n', _) => return Some(found),
            (b'\\', next) if is_nested && next == quote => break found + 2,
            (b'\\', _) => position = found + 2,
            // A quote is also escaped by writing it twice.
            (_, next) if next == quote && found > opening + 1 => position = found + 2,
            _ => break found + 1,
        }
    };
    let is_false = end - start <= MAX_FALSE_STRING_LEN && is_alphanumeric(text.at(end));
    (!is_false).then_some(end)
}

/// A colon follows a name, and no word comes before it, as one does in `cannot open "a": denied`.
#[inline(always)]
fn is_quoted_name(text: Text, start: usize, end: usize) -> bool {
    let has_colon = text.at(end) == b':' || text.at(end) == b' ' && text.at(end + 1) == b':';
    has_colon && !(text.before(start, 1) == b' ' && text.before(start, 2).is_ascii_alphabetic())
}

#[inline(always)]
fn literal_end(text: Text, start: usize) -> Option<usize> {
    let rest = text.bytes.get(start..text.end)?;
    let is_next = |literal: &&[u8]| {
        rest.get(..literal.len()).is_some_and(|word| word.eq_ignore_ascii_case(literal))
    };
    let end = start + LITERALS.into_iter().find(is_next)?.len();
    (!is_alphanumeric(text.at(end))).then_some(end)
}

struct Token {
    end: usize,
    has_digit: bool,
}

/// A comma joins a group of three digits, as in `1,000` and `12:00:00,250`, unless that makes a long list.
#[inline(always)]
fn end_of_groups(text: Text, start: usize, mut end: usize) -> usize {
    while text.at(end) == b',' && end - start < WINDOW {
        let group = token_at(text.up_to(end + GROUP_LEN + 2), end + 1);
        if group.end != end + 1 + GROUP_LEN
            || !(end + 1..group.end).all(|position| is_digit(text.at(position)))
        {
            break;
        }
        end = group.end;
    }
    end
}

/// Dates, addresses and ids are one token. Besides letters and digits, it takes in a connector that
/// a digit follows, and a dash that a letter follows.
#[inline(always)]
fn token_at(text: Text, start: usize) -> Token {
    let mut end = start;
    let mut first_digit = usize::MAX;
    while end < text.end
        && let Some(window) = window_at(text.bytes, end)
        && let Some(next) = window_at(text.bytes, end + 1)
    {
        let digits = mask_of(window, is_digit);
        let in_token = mask_of_pairs(window, next, |byte, next| {
            let joins_digit = is_connector(byte) & is_digit(next);
            is_alphanumeric(byte) | joins_digit | (byte == b'-') & is_alphanumeric(next)
        });
        if digits != 0 {
            first_digit = first_digit.min(end + digits.trailing_zeros() as usize);
        }
        let len = in_token.trailing_ones() as usize;
        end += len;
        if len < WINDOW {
            break;
        }
    }
    let end = end.min(text.end);
    Token { end, has_digit: first_digit < end }
}

#[inline(always)]
const fn is_digit(byte: u8) -> bool {
    byte.wrapping_sub(b'0') < 10
}

#[inline(always)]
const fn is_alphanumeric(byte: u8) -> bool {
    is_digit(byte) | ((byte | 0x20).wrapping_sub(b'a') < 26)
}

#[inline(always)]
pub(super) const fn is_name_byte(byte: u8) -> bool {
    is_alphanumeric(byte) | (byte == b'_') | (byte == b'-')
}

/// Whether the byte is one of `+-./:`.
#[inline(always)]
fn is_connector(byte: u8) -> bool {
    (byte == b'+') | (byte.wrapping_sub(b'-') < 3) | (byte == b':')
}

/// Whether the byte is `{` or `[`, which differ in one bit.
#[inline(always)]
fn is_opening(byte: u8) -> bool {
    byte | 0x20 == b'{'
}

/// Whether the byte is white space, a quote, a bracket, or one of `&,;\|`.
#[inline(always)]
fn ends_any_word(byte: u8) -> bool {
    let is_ampersand_to_parenthesis = byte.wrapping_sub(b'&') < 4;
    let is_bracket_or_bar = (byte | 0x20).wrapping_sub(b'{') < 3;
    (byte <= b'"')
        | is_ampersand_to_parenthesis
        | is_bracket_or_bar
        | (byte == b',')
        | (byte == b';')
}
