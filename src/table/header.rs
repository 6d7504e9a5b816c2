//! What a header row says of its two columns.

use super::records::Record;
use super::shape::Values;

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

#[derive(Clone, Copy)]
pub struct Header([Meaning; 2]);

impl Header {
    /// The header among the lines above a table's rows, and its index. A title may look like one too.
    pub fn find<'a>(
        lines: impl Iterator<Item = &'a Record<'a>>,
        indent: usize,
    ) -> Option<(usize, Self)> {
        let headers =
            lines.enumerate().filter_map(|(index, line)| Some((index, Self::of(line, indent)?)));
        headers.max_by_key(|(_, header)| header.names().is_some())
    }

    fn of(record: &Record, indent: usize) -> Option<Self> {
        let [first, second] = record.cells.get(indent..)? else { return None };
        match [meaning(first), meaning(second)] {
            // `level,n/a` and `n,many` are rows that have gone wrong.
            _ if NO_VALUE_WORDS.contains(&second.to_lowercase().as_str()) => None,
            [Meaning::Unknown | Meaning::PerhapsWeights, Meaning::Unknown] => None,
            meanings => Some(Self(meanings)),
        }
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
