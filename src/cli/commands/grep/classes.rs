//! This module builds sets of characters, such as `[^a-z]` and `[[:alpha:]]`, for either kind of locale.

use std::sync::LazyLock;

use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, HirKind,
};

/// What counts as one character.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alphabet {
    /// In the C locale it is a byte, and only ASCII has letters.
    Bytes,
    Utf8,
}

/// POSIX's classes, with their members in the C library's UTF-8 locales, in the `regex` crate's syntax.
const NAMED_CLASSES: [(&str, &str); 12] = [
    ("alnum", r"[\p{Alphabetic}\p{Nd}]"),
    ("alpha", r"[\p{Alphabetic}\p{Nd}--0-9]"),
    ("blank", r"[\t\p{Zs}--\u{A0}\u{2007}\u{202F}]"),
    ("cntrl", r"[\p{Cc}\u{2028}\u{2029}]"),
    ("digit", r"[0-9]"),
    ("graph", r"[[^\p{Cc}\p{Cn}\s]\u{A0}\u{2007}\u{202F}]"),
    ("lower", r"\p{Lowercase}"),
    ("print", r"[^\p{Cc}\p{Cn}\u{2028}\u{2029}]"),
    ("punct", r"[[^\p{Cc}\p{Cn}\s\p{Alphabetic}\p{Nd}]\u{A0}\u{2007}\u{202F}]"),
    ("space", r"[\s--\u{85}\u{A0}\u{2007}\u{202F}]"),
    ("upper", r"\p{Uppercase}"),
    ("xdigit", r"[0-9A-Fa-f]"),
];

/// A set that is being built. For [`Alphabet::Bytes`], a byte is held as the character of its value.
pub struct CharacterSet {
    alphabet: Alphabet,
    ranges: Vec<ClassUnicodeRange>,
}

impl CharacterSet {
    pub fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, ranges: Vec::new() }
    }

    pub fn range_count(&self) -> usize {
        self.ranges.len()
    }

    pub fn add_range(&mut self, first: char, last: char) {
        self.ranges.push(ClassUnicodeRange::new(first, last));
    }

    /// Adds a class such as `alpha`, and tells whether there is one of that name.
    pub fn add_named(&mut self, name: &[u8]) -> bool {
        let named = NAMED_CLASSES.iter().find(|(known, _)| known.as_bytes() == name);
        let Some((_, members)) = named else { return false };
        let parsed = regex_syntax::parse(members).expect("the classes are valid");
        let HirKind::Class(Class::Unicode(mut class)) = parsed.into_kind() else { return false };
        if self.alphabet == Alphabet::Bytes {
            class.intersect(&ClassUnicode::new([ClassUnicodeRange::new('\0', '\x7F')]));
        }
        self.ranges.extend(class.iter());
        true
    }

    pub fn into_class(self) -> Class {
        match self.alphabet {
            Alphabet::Utf8 => Class::Unicode(ClassUnicode::new(self.ranges)),
            Alphabet::Bytes => {
                let to_bytes = |range: &ClassUnicodeRange| {
                    ClassBytesRange::new(range.start() as u8, range.end() as u8)
                };
                Class::Bytes(ClassBytes::new(self.ranges.iter().map(to_bytes)))
            }
        }
    }
}

/// Whether a character is in `[[:alnum:]]`. The standard library would also count `²` and `½`.
pub fn is_alphanumeric(character: char) -> bool {
    static MEMBERS: LazyLock<Vec<ClassUnicodeRange>> = LazyLock::new(|| {
        let mut set = CharacterSet::new(Alphabet::Utf8);
        set.add_named(b"alnum");
        set.ranges
    });
    let index = MEMBERS.partition_point(|range| range.end() < character);
    MEMBERS.get(index).is_some_and(|range| range.start() <= character)
}

/// Takes the newline out of a class, so that no match leaves its line.
pub fn remove_newline(class: &mut Class) {
    match class {
        Class::Unicode(class) => {
            class.difference(&ClassUnicode::new([ClassUnicodeRange::new('\n', '\n')]));
        }
        Class::Bytes(class) => {
            class.difference(&ClassBytes::new([ClassBytesRange::new(b'\n', b'\n')]));
        }
    }
}
