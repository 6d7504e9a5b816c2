//! Gives each value of the splitter [`Words`](super::Words) its column, from the text before it.
//!
//! A column's key has three parts: the path of open brackets, the last name, and the number of values
//! since that name. So in `{"at": [1, 2]}` the 2 has the path `{` `at[`, no name, and the index 1.
//! In a log, a few words count as a name, so that "from " leads to one column in every kind of line.

use std::collections::HashMap;

use super::words::is_name_byte;
use super::{ColumnKey, Syntax, hash_text};
use crate::lz::hash::MULTIPLIER_32;
use crate::method::records::MAX_COLUMNS;

/// Text with this many letters says what follows it.
const MIN_NAME_LETTERS: usize = 6;

/// From this index on, values share a column.
const MAX_INDEX: u16 = 40;

/// The first objects of an inner array often differ in kind. From this index on they share columns.
const MAX_OBJECT_INDEX: u16 = 8;

/// An array this near the root is the list of records, and all its objects are alike.
const MAX_RECORD_LIST_DEPTH: usize = 2;

/// Deeper brackets are ignored, so that brackets without end make no columns without end.
const MAX_DEPTH: usize = 32;

/// An object with more nested objects than this is taken for a map. Its further names are data, such as
/// ids, so their objects share one path.
const MAX_CHILDREN: usize = 32;

/// A bracket that is open, with all those around it.
#[derive(Clone, Copy, Default)]
struct Path {
    /// The key just before the bracket.
    outside: ColumnKey,
    bracket: u8,
    depth: usize,
    children: usize,
}

/// The paths form a trie, and a key's group is an index into them. The root has index 0, and also
/// stands for all that was opened before the block.
pub struct Paths {
    paths: Vec<Path>,
    groups: HashMap<(ColumnKey, u8), u32>,
}

impl Default for Paths {
    fn default() -> Self {
        Self { paths: vec![Path::default()], groups: HashMap::new() }
    }
}

/// The words since the last name or bracket.
#[derive(Default)]
struct Phrase {
    last_word: Option<u32>,
    /// A hash of the last two words.
    hash: u32,
    letters: usize,
}

impl Phrase {
    fn add(&mut self, word: &[u8]) {
        let word_hash = hash_text(word);
        self.hash = self.last_word.unwrap_or(self.hash).wrapping_mul(MULTIPLIER_32) ^ word_hash;
        self.last_word = Some(word_hash);
        self.letters += word.len();
    }

    /// Ends the phrase, which becomes the key's name if it is long enough.
    fn end(&mut self, key: &mut ColumnKey) {
        if self.letters >= MIN_NAME_LETTERS {
            rename(key, self.hash);
        }
        *self = Self::default();
    }
}

/// A table spares the CPU a branch for each kind of byte.
fn is_word_byte(byte: u8) -> bool {
    static WORD_BYTES: [bool; 256] = {
        let mut table = [true; 256];
        let mut byte = 0_u8;
        while byte.is_ascii() {
            table[byte as usize] = is_name_byte(byte);
            byte += 1;
        }
        table
    };
    WORD_BYTES[usize::from(byte)]
}

fn rename(key: &mut ColumnKey, name: u32) {
    key.name = name;
    key.index = 0;
}

impl Paths {
    /// The key that this text leads to from a value with the key `previous`.
    pub fn follow(&mut self, previous: ColumnKey, text: &[u8]) -> ColumnKey {
        let mut key =
            ColumnKey { index: previous.index + 1, syntax: Syntax::default(), ..previous };
        let mut phrase = Phrase::default();
        // The last two bytes that were no white space.
        let mut recent = [0; 2];
        let mut rest = text;
        while let Some(&byte) = rest.first() {
            let mut len = 1;
            match byte {
                b' ' => {}
                _ if is_word_byte(byte) && byte != b'-' => {
                    len = rest.iter().take_while(|&&byte| is_word_byte(byte)).count();
                    phrase.add(&rest[..len]);
                }
                b'"' if let Some(name_len) = quoted_name_len(rest) => {
                    len = name_len;
                    phrase.add(&rest[..len]);
                }
                b':' | b'=' if let Some(name) = phrase.last_word => {
                    rename(&mut key, name);
                    phrase = Phrase::default();
                }
                b'(' | b'[' | b'{' => {
                    // A word directly before a bracket names it, as in a call.
                    let follows_word = text[..text.len() - rest.len()]
                        .last()
                        .is_some_and(|&last| is_name_byte(last));
                    if let Some(name) = phrase.last_word
                        && follows_word
                    {
                        rename(&mut key, name);
                        phrase = Phrase::default();
                    }
                    phrase.end(&mut key);
                    let follows_sibling = matches!(recent, [b')' | b']' | b'}', b',']);
                    key = self.open(key, byte, follows_sibling);
                }
                b')' | b']' | b'}' => {
                    key = self.close(key);
                    // In `INTO t (a, b) VALUES (`, the word after the brackets goes on from those before.
                    phrase = Phrase { hash: key.name, ..Phrase::default() };
                }
                b'<' if rest.get(1).is_some_and(u8::is_ascii_alphabetic) => {
                    len += rest[1..]
                        .iter()
                        .take_while(|&&byte| is_name_byte(byte) || byte == b':')
                        .count();
                    rename(&mut key, hash_text(&rest[..len]));
                    key = self.open(key, byte, false);
                    phrase = Phrase::default();
                }
                b'>' if self.path(key).bracket == b'<' => {
                    key = self.path(key).outside;
                    phrase = Phrase::default();
                }
                b'\n' if !self.continues_on_next_line(key, recent[1], &rest[1..]) => {
                    // Where lines have no words, their indentation tells their kinds apart.
                    let indentation =
                        rest[1..].iter().take_while(|byte| b" \t".contains(byte)).count();
                    key = ColumnKey { name: indentation as u32, ..ColumnKey::default() };
                    phrase = Phrase::default();
                }
                _ => len = terminal_code_len(rest),
            }
            if !byte.is_ascii_whitespace() {
                recent = [recent[1], byte];
            }
            rest = &rest[len..];
        }
        phrase.end(&mut key);
        ColumnKey { index: key.index.min(MAX_INDEX), ..key }
    }

    fn path(&self, key: ColumnKey) -> Path {
        self.paths[key.group as usize]
    }

    /// A line goes on after a comma, from a word to a parenthesis, and within brackets if the next is indented or closes them.
    fn continues_on_next_line(&self, key: ColumnKey, last: u8, next_line: &[u8]) -> bool {
        let is_in_brackets = key.group != 0;
        let indentation = next_line.iter().take_while(|byte| b" \t".contains(byte)).count();
        last == b','
            || last.is_ascii_alphabetic() && next_line.get(indentation) == Some(&b'(')
            || is_in_brackets && matches!(last, b'(' | b'[' | b'{')
            || is_in_brackets
                && matches!(next_line.first(), Some(b' ' | b'\t' | b')' | b']' | b'}'))
    }

    /// The key just inside a bracket that opens at `outside`.
    fn open(&mut self, mut outside: ColumnKey, bracket: u8, follows_sibling: bool) -> ColumnKey {
        let parent = self.path(outside);
        let is_inner_object =
            bracket == b'{' && parent.bracket == b'[' && parent.depth > MAX_RECORD_LIST_DEPTH;
        if is_inner_object {
            outside.index = outside.index.min(MAX_OBJECT_INDEX);
        } else if follows_sibling {
            outside.index = 0;
        }
        outside.index = outside.index.min(MAX_INDEX);
        let is_map = bracket == b'{' && parent.children >= MAX_CHILDREN;
        if is_map && !self.groups.contains_key(&(outside, bracket)) {
            rename(&mut outside, 0);
        }
        let group = match self.groups.get(&(outside, bracket)) {
            Some(&known) => known,
            None if parent.depth == MAX_DEPTH || self.paths.len() == MAX_COLUMNS => return outside,
            None => self.add(outside, bracket),
        };
        ColumnKey { group, ..ColumnKey::default() }
    }

    fn add(&mut self, outside: ColumnKey, bracket: u8) -> u32 {
        let group = self.paths.len() as u32;
        let parent = &mut self.paths[outside.group as usize];
        parent.children += 1;
        let depth = parent.depth + 1;
        self.paths.push(Path { outside, bracket, depth, children: 0 });
        self.groups.insert((outside, bracket), group);
        group
    }

    /// The key just after the closing bracket. What stood in the brackets counts as one value.
    fn close(&self, key: ColumnKey) -> ColumnKey {
        let outside = self.path(key).outside;
        ColumnKey { index: outside.index + 1, ..outside }
    }
}

/// The length of the string at the start, if a colon follows it.
fn quoted_name_len(text: &[u8]) -> Option<usize> {
    let len = memchr::memchr(b'"', &text[1..])? + 2;
    matches!(text[len..], [b':', ..] | [b' ', b':', ..]).then_some(len)
}

/// The length of the code for a terminal at the start, such as one that sets a colour, or else 1.
#[inline(always)]
pub fn terminal_code_len(text: &[u8]) -> usize {
    let [0x1B, b'[', rest @ ..] = text else { return 1 };
    let parameters = rest.iter().take_while(|byte| (b'0'..=b'?').contains(byte)).count();
    text.len().min(2 + parameters + 1)
}
