//! JSON, however it is laid out. A value's column is its path from the top of the document.

use std::collections::HashMap;

use memchr::memchr3;

use super::{Grammar, Key, mixed};
use crate::method::records::value::{MAX_VALUE_LEN, find_from};

/// The first items of an array often differ in kind, like the two of a position. Further ones share a column.
const LAST_INDEX: u64 = 8;

/// An array this near the top is the list of records, and all its objects are alike.
const LIST_DEPTH: usize = 2;

/// Deeper paths are cut off, so that brackets without end make no columns without end.
const MAX_DEPTH: usize = 32;

/// An object with more names is a map, whose names are data. The first limit is for names of
/// objects and arrays, each of which brings many columns.
const MAX_NESTING_NAMES: usize = 32;
const MAX_NAMES: usize = 1024;
const OTHER_NAME: u64 = 1;

/// A place in an array or an object.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Step {
    /// The path of that array or object.
    parent: usize,
    is_item: bool,
    /// The index, or a hash of the name.
    label: u64,
}

#[derive(Default)]
struct Path {
    step: Step,
    depth: usize,
    /// The names that objects at this path have had, and how many of them were nesting.
    names: usize,
    nesting_names: usize,
}

/// A key is an index into the paths. The top has 0, and also stands for all that a block does not show.
pub struct Json {
    paths: Vec<Path>,
    by_step: HashMap<Step, usize>,
}

impl Json {
    pub fn new() -> Self {
        Self { paths: vec![Path::default()], by_step: HashMap::new() }
    }

    fn path(&mut self, step: Step) -> usize {
        let depth = self.paths[step.parent].depth + 1;
        if depth > MAX_DEPTH {
            return step.parent;
        }
        *self.by_step.entry(step).or_insert_with(|| {
            self.paths.push(Path { step, depth, ..Path::default() });
            self.paths.len() - 1
        })
    }

    fn member(&mut self, parent: usize, name: &[u8], is_nesting: bool) -> usize {
        let step = Step { parent, is_item: false, label: mixed(OTHER_NAME, name) };
        if let Some(&known) = self.by_step.get(&step) {
            return known;
        }
        let object = &mut self.paths[parent];
        object.names += 1;
        object.nesting_names += usize::from(is_nesting);
        let is_map =
            object.names > MAX_NAMES || is_nesting && object.nesting_names > MAX_NESTING_NAMES;
        self.path(if is_map { Step { label: OTHER_NAME, ..step } } else { step })
    }

    fn open(&mut self, mut parent: usize, is_array: bool) -> usize {
        let Path { step, depth, .. } = self.paths[parent];
        if step.is_item && (is_array || depth <= LIST_DEPTH) {
            parent = self.path(Step { label: LAST_INDEX, ..step });
        }
        self.path(Step { parent, is_item: is_array, label: 0 })
    }
}

/// Where the string that starts here ends. None spans lines.
#[inline(always)]
fn string_end(bytes: &[u8], at: usize) -> Option<usize> {
    let mut inside = at + 1;
    loop {
        let found =
            find_from(bytes, inside, |byte| (byte == b'"') | (byte == b'\\') | (byte == b'\n'))?;
        match bytes[found] {
            b'\\' => inside = found + 2,
            byte => return (byte == b'"').then_some(found + 1),
        }
    }
}

/// Whether the string that ended here is a name.
#[inline(always)]
fn is_name(bytes: &[u8], end: usize) -> bool {
    matches!(bytes[end..], [b':', ..] | [b' ', b':', ..])
}

impl Grammar for Json {
    /// It is where the brackets first close furthest.
    fn first_record(&self, start: &[u8]) -> usize {
        let (mut depth, mut least, mut place) = (0, 0, 0);
        for (at, byte) in start.iter().enumerate() {
            depth += i32::from(byte | 0x20 == b'{') - i32::from(byte | 0x20 == b'}');
            if depth < least {
                (least, place) = (depth, at);
            }
        }
        place
    }

    #[inline(always)]
    fn value_len(&self, bytes: &[u8], at: usize) -> Option<usize> {
        let end = match *bytes.get(at)? {
            b'"' => string_end(bytes, at).filter(|&end| !is_name(bytes, end))?,
            b'{' | b'}' | b'[' | b']' | b',' | ..=b' ' => return None,
            _ => find_from(bytes, at, |byte| {
                (byte == b',') | (byte | 0x20 == b'}') | (byte <= b' ')
            })?,
        };
        Some(end - at).filter(|&len| len <= MAX_VALUE_LEN)
    }

    /// A value is sought only behind what can come before one. So a block that starts in a string
    /// soon falls into step.
    fn next_value(&self, bytes: &[u8], mut at: usize) -> Option<usize> {
        loop {
            at += 1 + memchr3(b':', b',', b'[', &bytes[at..])?;
            at += bytes[at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
            if self.value_len(bytes, at).is_some() {
                return Some(at);
            }
            let start = at + usize::from(*bytes.get(at)? == b'{');
            let start =
                start + bytes[start..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
            at = match *bytes.get(start)? {
                b'"' => string_end(bytes, start)
                    .or_else(|| find_from(bytes, start, |byte| byte == b'\n'))?,
                b'{' | b'}' | b'[' | b']' | b',' | ..=b' ' => at,
                _ => find_from(bytes, start, |byte| (byte == b',') | (byte <= b' '))?,
            };
        }
    }

    fn next_key(&mut self, key: Key, mut text: &[u8]) -> Key {
        let mut path = key as usize;
        while let Some(&byte) = text.split_off_first() {
            let step = self.paths[path].step;
            path = match byte {
                b'{' | b'[' => self.open(path, byte == b'['),
                b'}' | b']' => step.parent,
                b',' if step.is_item => {
                    self.path(Step { label: LAST_INDEX.min(step.label + 1), ..step })
                }
                b'"' => {
                    let mut is_escaped = false;
                    let is_inside = |&&byte: &&u8| {
                        let was_escaped = is_escaped;
                        is_escaped = byte == b'\\' && !was_escaped;
                        was_escaped || byte != b'"'
                    };
                    let (string, rest) = text.split_at(text.iter().take_while(is_inside).count());
                    text = rest.get(1..).unwrap_or_default();
                    match text.trim_ascii_start().strip_prefix(b":").map(<[u8]>::trim_ascii_start) {
                        Some(value) => {
                            self.member(step.parent, string, matches!(value, [b'{' | b'[', ..]))
                        }
                        None => path,
                    }
                }
                _ => path,
            };
        }
        path as Key
    }
}
