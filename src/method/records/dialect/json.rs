//! The tokenizer for JSON, however it is laid out. A value's column is its path from the root.

use std::collections::HashMap;

use memchr::memchr3;

use super::{ColumnKey, Tokenizer, hash_text, skip_whitespace};
use crate::method::records::value::MAX_VALUE_LEN;
use crate::method::records::window::find_from;

/// The first items of an array often differ in kind, as coordinates do. From this index on they
/// share a column.
const SHARED_INDEX: u64 = 8;

/// An array this near the root is the list of records, and all its objects are alike.
const MAX_RECORD_LIST_DEPTH: usize = 2;

/// Deeper paths are cut off, so that brackets without end make no columns without end.
const MAX_DEPTH: usize = 32;

/// An object with more names is a map, whose names are data. The first limit is for the names of
/// objects and arrays, each of which brings many columns.
const MAX_CONTAINER_NAMES: usize = 32;
const MAX_NAMES: usize = 1024;

/// The label that all further names of a map share. It also seeds the hash of a name.
const MAP_LABEL: u64 = 1;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(u8)]
enum Container {
    #[default]
    Object,
    Array,
}

/// What a name in an object stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Member {
    Scalar,
    Container,
}

/// The last step of a path: an item of an array, or a member of an object.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Segment {
    /// The path of that array or object.
    parent: usize,
    container: Container,
    /// The index, or a hash of the name.
    label: u64,
}

#[derive(Default)]
struct Path {
    segment: Segment,
    depth: usize,
    /// How many names the objects at this path have had, and how many of those were containers'.
    names: usize,
    container_names: usize,
}

/// The paths form a trie, and a column's key is an index into them. The root has index 0, and also
/// stands for all that was opened before the block.
pub struct Json {
    paths: Vec<Path>,
    paths_by_segment: HashMap<Segment, usize>,
}

impl Json {
    pub fn new() -> Self {
        Self { paths: vec![Path::default()], paths_by_segment: HashMap::new() }
    }

    /// The path that ends in this segment, which is added if it is new.
    fn path(&mut self, segment: Segment) -> usize {
        let depth = self.paths[segment.parent].depth + 1;
        if depth > MAX_DEPTH {
            return segment.parent;
        }
        *self.paths_by_segment.entry(segment).or_insert_with(|| {
            self.paths.push(Path { segment, depth, ..Path::default() });
            self.paths.len() - 1
        })
    }

    /// The path of the member with this name, in the object at `parent`.
    fn member_path(&mut self, parent: usize, name: &[u8], member: Member) -> usize {
        let label = hash_text(MAP_LABEL, name);
        let segment = Segment { parent, container: Container::Object, label };
        if let Some(&known) = self.paths_by_segment.get(&segment) {
            return known;
        }
        let is_container = member == Member::Container;
        let object = &mut self.paths[parent];
        object.names += 1;
        object.container_names += usize::from(is_container);
        let is_map = object.names > MAX_NAMES
            || is_container && object.container_names > MAX_CONTAINER_NAMES;
        self.path(if is_map { Segment { label: MAP_LABEL, ..segment } } else { segment })
    }

    /// The path just inside a container that opens at `parent`.
    fn open(&mut self, mut parent: usize, container: Container) -> usize {
        let Path { segment, depth, .. } = self.paths[parent];
        // Arrays within an array share their columns whatever their index, and so do records.
        let is_like_siblings = container == Container::Array || depth <= MAX_RECORD_LIST_DEPTH;
        if segment.container == Container::Array && is_like_siblings {
            parent = self.path(Segment { label: SHARED_INDEX, ..segment });
        }
        self.path(Segment { parent, container, label: 0 })
    }
}

/// Where the string that starts here ends. No string spans lines.
#[inline(always)]
fn string_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut position = start + 1;
    loop {
        let found =
            find_from(bytes, position, |byte| (byte == b'"') | (byte == b'\\') | (byte == b'\n'))?;
        match bytes[found] {
            b'\\' => position = found + 2,
            byte => return (byte == b'"').then_some(found + 1),
        }
    }
}

/// Whether the string that ended here is a name.
#[inline(always)]
fn is_name(bytes: &[u8], end: usize) -> bool {
    matches!(bytes[end..], [b':', ..] | [b' ', b':', ..])
}

/// Whether the byte is `{` or `[`, which differ in one bit.
#[inline(always)]
fn is_opening(byte: u8) -> bool {
    byte | 0x20 == b'{'
}

/// Whether the byte is `}` or `]`.
#[inline(always)]
fn is_closing(byte: u8) -> bool {
    byte | 0x20 == b'}'
}

/// Passes over a name, or a token that is too long for a value, so that no delimiter is sought in it.
#[inline(always)]
fn skip_token(bytes: &[u8], position: usize) -> Option<usize> {
    let after_brace = position + usize::from(*bytes.get(position)? == b'{');
    let start = skip_whitespace(bytes, after_brace);
    match *bytes.get(start)? {
        b'"' => string_end(bytes, start).or_else(|| find_from(bytes, start, |byte| byte == b'\n')),
        b'{' | b'}' | b'[' | b']' | b',' | ..=b' ' => Some(position),
        _ => find_from(bytes, start, |byte| (byte == b',') | (byte <= b' ')),
    }
}

/// Splits text that starts within a string into the rest of that, and what follows its closing quote.
fn split_string(text: &[u8]) -> (&[u8], &[u8]) {
    let mut is_escaped = false;
    for (offset, &byte) in text.iter().enumerate() {
        if byte == b'"' && !is_escaped {
            return (&text[..offset], &text[offset + 1..]);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    (text, &[])
}

/// What the string before this text names, if it is a name.
fn member_after(text: &[u8]) -> Option<Member> {
    match text.trim_ascii_start().strip_prefix(b":")?.trim_ascii_start() {
        [b'{' | b'[', ..] => Some(Member::Container),
        _ => Some(Member::Scalar),
    }
}

impl Tokenizer for Json {
    /// A record ends where the nesting first gets to its shallowest.
    fn first_record(&self, head: &[u8]) -> usize {
        let mut depth = 0;
        let mut min_depth = 0;
        let mut shallowest = 0;
        for (position, &byte) in head.iter().enumerate() {
            depth += i32::from(is_opening(byte)) - i32::from(is_closing(byte));
            if depth < min_depth {
                min_depth = depth;
                shallowest = position;
            }
        }
        shallowest
    }

    #[inline(always)]
    fn value_len(&self, bytes: &[u8], start: usize) -> Option<usize> {
        let end = match *bytes.get(start)? {
            b'"' => string_end(bytes, start).filter(|&end| !is_name(bytes, end))?,
            b'{' | b'}' | b'[' | b']' | b',' | ..=b' ' => return None,
            _ => {
                find_from(bytes, start, |byte| (byte == b',') | is_closing(byte) | (byte <= b' '))?
            }
        };
        let len = end - start;
        (len <= MAX_VALUE_LEN).then_some(len)
    }

    /// A value is sought only after a delimiter that can come before one. So a block that starts
    /// within a string soon resynchronises.
    fn next_value(&self, bytes: &[u8], mut position: usize) -> Option<usize> {
        loop {
            let delimiter = position + memchr3(b':', b',', b'[', &bytes[position..])?;
            let start = skip_whitespace(bytes, delimiter + 1);
            if self.value_len(bytes, start).is_some() {
                return Some(start);
            }
            position = skip_token(bytes, start)?;
        }
    }

    fn next_key(&mut self, key: ColumnKey, mut text: &[u8]) -> ColumnKey {
        let mut path = key as usize;
        while let Some(&byte) = text.split_off_first() {
            let segment = self.paths[path].segment;
            match byte {
                b'{' => path = self.open(path, Container::Object),
                b'[' => path = self.open(path, Container::Array),
                b'}' | b']' => path = segment.parent,
                b',' if segment.container == Container::Array => {
                    let label = SHARED_INDEX.min(segment.label + 1);
                    path = self.path(Segment { label, ..segment });
                }
                b'"' => {
                    let (string, rest) = split_string(text);
                    text = rest;
                    if let Some(member) = member_after(rest) {
                        path = self.member_path(segment.parent, string, member);
                    }
                }
                _ => {}
            }
        }
        path as ColumnKey
    }
}
