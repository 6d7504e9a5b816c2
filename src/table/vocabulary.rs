//! This module knows what people call a table's columns, titles and totals, in several languages.

// Unless a list says otherwise, a word matches if it starts with one of the list's.
const WEIGHT_WORDS: [&str; 22] = [
    "count",
    "freq",
    "weight",
    "occur",
    "prob",
    "percent",
    "share",
    "times",
    "tally",
    "anzahl",
    "häufig",
    "wahrsch",
    "fréq",
    "frecu",
    "частот",
    "вероятн",
    "次数",
    "频率",
    "频数",
    "概率",
    "回数",
    "頻度",
];
const CODE_WORDS: [&str; 4] = ["code", "bits", "код", "编码"];
const SYMBOL_WORDS: [&str; 14] = [
    "sym",
    "char",
    "letter",
    "name",
    "value",
    "pixel",
    "byte",
    "digit",
    "level",
    "country",
    "zeichen",
    "buchstabe",
    "символ",
    "字",
];

/// Each of these is a whole word. They name weights, but could name symbols too.
const WEAK_WORDS: [&str; 7] = ["f", "n", "p", "w", "pr", "num", "number"];

/// Each of these is a whole cell, in a row whose weight is missing.
const NO_VALUE_WORDS: [&str; 9] = ["n/a", "#n/a", "na", "nan", "null", "none", "unknown", "-", "?"];

// Among more than two columns, these tell one that is read from one that is not.
const SHARE_WORDS: [&str; 7] =
    ["prob", "percent", "share", "relativ", "wahrsch", "вероятн", "概率"];
const PLAIN_SYMBOL_WORDS: [&str; 7] =
    ["sym", "char", "letter", "zeichen", "buchstabe", "символ", "字"];
const DERIVED_WORDS: [&str; 8] =
    ["len", "cumul", "rank", "index", "länge", "longueur", "длин", "码长"];
const REMARK_WORDS: [&str; 8] =
    ["note", "comment", "remark", "descr", "bemerk", "kommentar", "примеч", "备注"];

/// Each of these is the whole name in a last row that is a total.
const TOTAL_NAMES: [&str; 10] =
    ["total", "totals", "sum", "summe", "gesamt", "somme", "suma", "итого", "合计", "合計"];

/// Each of these is the whole name in a title that reads as a row, such as `Exercise 3`.
const TITLE_NAMES: [&str; 8] =
    ["exercise", "example", "problem", "question", "table", "figure", "chapter", "aufgabe"];

/// What a header's cell names. Of two cells, the greater is more likely to name the values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    Symbols,
    Unknown,
    PerhapsWeights,
    Codewords,
    Weights,
}

impl Meaning {
    pub fn of(cell: &str) -> Self {
        let cell = cell.to_lowercase();
        // `country` is no `count`.
        let has_value_word = |list| {
            words(&cell)
                .any(|word| starts_with_any(word, list) && !starts_with_any(word, &SYMBOL_WORDS))
        };
        let first_word = cell.split(['(', '_', ' ', '[']).next().unwrap_or_default();
        if has_value_word(&WEIGHT_WORDS) || cell == "%" {
            Self::Weights
        } else if has_value_word(&CODE_WORDS) {
            Self::Codewords
        } else if has_word(&cell, &SYMBOL_WORDS) {
            Self::Symbols
        } else if WEAK_WORDS.contains(&first_word) {
            Self::PerhapsWeights
        } else {
            Self::Unknown
        }
    }
}

/// What a column is for, in a table of more than two. This is finer than its [`Meaning`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Symbols,
    /// Such as `name` or `value`.
    PerhapsSymbols,
    Counts,
    Shares,
    /// Such as `n`.
    PerhapsWeights,
    Codewords,
    /// `bits`, which may also be the lengths.
    PerhapsCodewords,
    /// Numbers that follow from the others, such as `code length`.
    Derived,
    /// Free text, such as `note` or `comment`.
    Remark,
    Unknown,
    Unnamed,
}

impl Role {
    /// The roles that can serve for each purpose, with the best first.
    pub const SYMBOLS: [Self; 4] =
        [Self::Symbols, Self::PerhapsSymbols, Self::Unknown, Self::Unnamed];
    pub const WEIGHTS: [Self; 3] = [Self::Counts, Self::Shares, Self::PerhapsWeights];
    pub const CODEWORDS: [Self; 2] = [Self::Codewords, Self::PerhapsCodewords];

    pub fn of(cell: &str) -> Self {
        let lowercase = cell.to_lowercase();
        let has = |list: &[&str]| has_word(&lowercase, list);
        if cell.trim().is_empty() {
            return Self::Unnamed;
        }
        if has(&REMARK_WORDS) {
            return Self::Remark;
        }
        if has(&DERIVED_WORDS) {
            return Self::Derived;
        }
        match Meaning::of(cell) {
            Meaning::Weights if has(&SHARE_WORDS) || cell.contains('%') => Self::Shares,
            Meaning::Weights => Self::Counts,
            Meaning::PerhapsWeights => Self::PerhapsWeights,
            Meaning::Codewords if has(&["bits"]) => Self::PerhapsCodewords,
            Meaning::Codewords => Self::Codewords,
            Meaning::Symbols if has(&PLAIN_SYMBOL_WORDS) => Self::Symbols,
            Meaning::Symbols => Self::PerhapsSymbols,
            Meaning::Unknown => Self::Unknown,
        }
    }

    /// Whether the column's name says that its cells are numbers.
    pub fn holds_numbers(self) -> bool {
        self == Self::Derived || Self::WEIGHTS.contains(&self) || Self::CODEWORDS.contains(&self)
    }

    /// Whether a column with this role may be meant as well as the one that was taken.
    pub fn competes_with(self, taken: Self) -> bool {
        self == taken
            || matches!(
                (self, taken),
                (Self::PerhapsWeights, Self::Shares) | (Self::Unknown, Self::PerhapsSymbols)
            )
    }
}

/// Whether the cell is `n/a` or the like.
pub fn is_missing_value(cell: &str) -> bool {
    NO_VALUE_WORDS.contains(&cell.to_lowercase().as_str())
}

pub fn is_total_name(name: &str) -> bool {
    is_one_of(name, &TOTAL_NAMES)
}

pub fn is_title_name(name: &str) -> bool {
    is_one_of(name, &TITLE_NAMES)
}

fn is_one_of(name: &str, names: &[&str]) -> bool {
    names.contains(&name.trim_end_matches(':').to_lowercase().as_str())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphabetic())
}

fn has_word(text: &str, list: &[&str]) -> bool {
    words(text).any(|word| starts_with_any(word, list))
}

fn starts_with_any(word: &str, list: &[&str]) -> bool {
    list.iter().any(|start| word.starts_with(start))
}
