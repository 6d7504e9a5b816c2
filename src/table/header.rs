//! What a header row says of its columns.

use super::dialect::{Shape, Values};
use super::lines::Record;

/// Each of these is the start of a word.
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

/// What stands in a row whose weight is missing.
const NO_VALUE_WORDS: [&str; 9] = ["n/a", "#n/a", "na", "nan", "null", "none", "unknown", "-", "?"];

/// Among more than two columns, these starts of words tell one that is read from one that is not.
const SHARE_WORDS: [&str; 7] =
    ["prob", "percent", "share", "relativ", "wahrsch", "вероятн", "概率"];
const PLAIN_SYMBOL_WORDS: [&str; 7] =
    ["sym", "char", "letter", "zeichen", "buchstabe", "символ", "字"];
const FIGURE_WORDS: [&str; 8] =
    ["len", "cumul", "rank", "index", "länge", "longueur", "длин", "码长"];
const NOTE_WORDS: [&str; 8] =
    ["note", "comment", "remark", "descr", "bemerk", "kommentar", "примеч", "备注"];

/// What a cell names, by how much that speaks for the column of values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    Symbols,
    Unknown,
    PerhapsWeights,
    Codewords,
    Weights,
}

fn meaning(cell: &str) -> Meaning {
    let lower = cell.to_lowercase();
    let words = || lower.split(|c: char| !c.is_alphabetic());
    let starts = |word: &str, list: &[&str]| list.iter().any(|start| word.starts_with(start));
    let has = |list| words().any(|word| starts(word, list) && !starts(word, &SYMBOL_WORDS));
    if has(&WEIGHT_WORDS) || lower == "%" {
        Meaning::Weights
    } else if has(&CODE_WORDS) {
        Meaning::Codewords
    } else if words().any(|word| starts(word, &SYMBOL_WORDS)) {
        Meaning::Symbols
    } else if WEAK_WORDS.contains(&lower.split(['(', '_', ' ', '[']).next().unwrap_or_default()) {
        Meaning::PerhapsWeights
    } else {
        Meaning::Unknown
    }
}

pub fn is_no_value(cell: &str) -> bool {
    NO_VALUE_WORDS.contains(&cell.to_lowercase().as_str())
}

/// What a column is for, in a table of more than two.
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
    Figures,
    Note,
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
        let lower = cell.to_lowercase();
        let has = |starts: &[&str]| {
            let mut words = lower.split(|c: char| !c.is_alphabetic());
            words.any(|word| starts.iter().any(|start| word.starts_with(start)))
        };
        match meaning(cell) {
            _ if cell.trim().is_empty() => Self::Unnamed,
            _ if has(&NOTE_WORDS) => Self::Note,
            _ if has(&FIGURE_WORDS) => Self::Figures,
            Meaning::Weights if has(&SHARE_WORDS) || lower.contains('%') => Self::Shares,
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
        self == Self::Figures || Self::WEIGHTS.contains(&self) || Self::CODEWORDS.contains(&self)
    }

    /// Whether a column with this role may be meant as well as the one that was taken.
    pub fn rivals(self, taken: Self) -> bool {
        self == taken
            || matches!(
                (self, taken),
                (Self::PerhapsWeights, Self::Shares) | (Self::Unknown, Self::PerhapsSymbols)
            )
    }
}

/// Whether only the first word has a capital, as in a title and not in a list of columns.
pub fn is_in_sentence_case(text: &str) -> bool {
    let mut words = text.split_whitespace();
    words.next().is_some_and(|first| first.starts_with(char::is_uppercase))
        && words.next().is_some_and(|second| second.starts_with(char::is_lowercase))
}

/// Whether a space follows the separator, as it does in prose.
pub fn is_spaced(text: &str, separator: char) -> bool {
    separator != '\t' && text.contains(&format!("{separator} "))
}

/// Whether it only gives the columns' units, as `(char),(times)` does.
pub fn has_only_units(record: &Record) -> bool {
    let is_bracketed = |cell: &str| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    let filled = Vec::from_iter(record.cells.iter().filter(|cell| !cell.is_empty()));
    filled.len() > 1 && filled.iter().all(|cell| is_bracketed(cell))
}

/// How sure it is that a line which names the columns is a header, and not a title.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Certainty {
    /// Such as `symbol,count`.
    Certain,
    /// Such as `symbol count`: between spaces, any title of two words has two cells.
    Likely,
    /// Such as `Letter frequencies`, or `Letter frequencies, English`.
    Doubtful,
}

/// The header of a table of two columns.
#[derive(Clone, Copy)]
pub struct Header([Meaning; 2]);

impl Header {
    /// The header among the lines above a table's rows, and its line. A title may look like one too.
    pub fn find<'a>(
        lines: impl Iterator<Item = &'a Record<'a>>,
        shape: Shape,
        first_row: &str,
    ) -> Option<(usize, Self)> {
        let mut headers = Vec::new();
        for record in lines {
            let Some(header) = Self::of(record, shape.indent) else { continue };
            // Nothing below a certain header can take its place.
            if header.names().is_some()
                && header.certainty(record, shape, first_row) == Certainty::Certain
            {
                return Some((record.line, header));
            }
            if headers.is_empty() || !has_only_units(record) {
                headers.push((record.line, header));
            }
        }
        headers.into_iter().max_by_key(|(_, header)| {
            // Only between blanks does a title, such as `Letter frequencies`, name both columns.
            let names_symbols = header.0.contains(&Meaning::Symbols);
            (header.names().is_some(), names_symbols && !shape.is_parted_by_blanks())
        })
    }

    pub fn of(record: &Record, indent: usize) -> Option<Self> {
        let [first, second] = record.cells.get(indent..)? else { return None };
        match [meaning(first), meaning(second)] {
            // `level,n/a` and `n,many` are rows that have gone wrong.
            _ if is_no_value(second) => None,
            [Meaning::Unknown | Meaning::PerhapsWeights, Meaning::Unknown] => None,
            meanings => Some(Self(meanings)),
        }
    }

    pub fn certainty(self, record: &Record, shape: Shape, first_row: &str) -> Certainty {
        let text = record.text.trim();
        if shape.is_parted_by_blanks() {
            let plurals =
                Vec::from_iter(text.split_whitespace().map(|word| word.ends_with(['s', 'S'])));
            let is_title = is_in_sentence_case(text) || plurals == [false, true];
            return if is_title { Certainty::Doubtful } else { Certainty::Likely };
        }
        let names_both = self.names().is_some() && self.0.contains(&Meaning::Symbols);
        let has_phrase = record.cells.iter().any(|cell| cell.contains(' '));
        let is_reversed = self.has_values_first() == Some(!shape.has_values_first);
        let is_prose = is_spaced(text, shape.separator)
            && (!is_spaced(first_row, shape.separator)
                || (!names_both && (has_phrase || is_reversed)));
        if is_prose || text.starts_with("# ") { Certainty::Doubtful } else { Certainty::Certain }
    }

    pub fn has_values_first(self) -> Option<bool> {
        let [first, second] = self.0;
        (first != second).then_some(first > second)
    }

    pub fn names(self) -> Option<Values> {
        match self.0[0].max(self.0[1]) {
            Meaning::Weights | Meaning::PerhapsWeights => Some(Values::Weights),
            Meaning::Codewords => Some(Values::Codewords),
            _ => None,
        }
    }
}
