//! A table's separator and columns. They are settled once, as those that read most of its rows best.

use std::borrow::Cow;

use super::records::{BLANKS, Record, records};
use super::weight::{self, Weight};
use crate::key::Symbol;
use crate::key::text::{SEPARATORS, excerpt, lines};

/// The start of the text that the shape is settled on.
const SETTLED_ON_BYTES: usize = 64 << 10;

const MAX_NAME_CHARACTERS: usize = 40;

/// What the column of counts may be called.
const COUNT_NAMES: [&str; 18] = [
    "count",
    "freq",
    "frequency",
    "weight",
    "occurrences",
    "probability",
    "f",
    "n",
    "p",
    "w",
    "anzahl",
    "häufigkeit",
    "fréquence",
    "frecuencia",
    "частота",
    "次数",
    "频率",
    "回数",
];

pub fn names_counts(cell: &str) -> bool {
    COUNT_NAMES.contains(&cell.to_lowercase().as_str())
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub separator: char,
    /// The empty columns before the table.
    indent: usize,
    is_count_first: bool,
}

/// A record that reads as a row.
pub struct Entry {
    pub line: usize,
    pub name: String,
    pub symbol: Option<Symbol>,
    pub typed: String,
    pub weight: Weight,
}

impl Shape {
    pub fn of(text: &str) -> Self {
        let start = &text[..text.floor_char_boundary(SETTLED_ON_BYTES)];
        let mut shapes = Vec::new();
        for separator in SEPARATORS.into_iter().chain([BLANKS]) {
            let records =
                Vec::from_iter(records(start, separator).filter(|record| !record.cells.is_empty()));
            let indent =
                |record: &Record| record.cells.iter().take_while(|cell| cell.is_empty()).count();
            let has_weight = |record: &&Record| {
                record.cells.len() > 1
                    && record.cells.iter().any(|cell| Weight::parse(cell).is_some())
            };
            let indent = records
                .iter()
                .filter(has_weight)
                .map(|record| indent(record).min(record.cells.len() - 2))
                .min()
                .unwrap_or(0);
            // Where the symbols are digits, either column could be the counts, and only this tells.
            let leads_with_count = records
                .first()
                .and_then(|header| header.cells.get(indent))
                .is_some_and(|cell| cell.len() > 1 && names_counts(cell))
                || (separator == BLANKS && lines(start).all(is_from_uniq));
            for is_count_first in [leads_with_count, !leads_with_count] {
                let shape = Self { separator, indent, is_count_first };
                shapes.push((records.iter().map(|record| shape.fit(record)).sum::<usize>(), shape));
            }
        }
        // Of equal ones the first is taken.
        shapes
            .into_iter()
            .rev()
            .max_by_key(|&(fit, _)| fit)
            .map_or(Self { separator: BLANKS, indent: 0, is_count_first: false }, |(_, shape)| {
                shape
            })
    }

    /// A row counts for more the plainer its symbol is. A faulty one still speaks for its separator.
    fn fit(self, record: &Record) -> usize {
        match self.read(record) {
            Ok(Entry { symbol: Some(_), .. }) => 8,
            Ok(entry)
                if entry.name.contains(|c: char| c.is_whitespace() || SEPARATORS.contains(&c)) =>
            {
                2
            }
            Ok(entry) if Weight::parse(&entry.name).is_some() => 4,
            Ok(_) => 6,
            Err(_) => 3 * usize::from(self.resembles_row(record)),
        }
    }

    /// The symbol's cell and the count's, and any others.
    fn columns<'a>(self, record: &'a Record) -> Vec<Cow<'a, str>> {
        let mut cells = Vec::from_iter(
            record.cells.iter().skip(self.indent).map(|cell| Cow::Borrowed(&**cell)),
        );
        let body = record.text.trim_start();
        match (self.separator, self.is_count_first, &cells[..]) {
            // A blank that stands bare where the symbol belongs is the symbol.
            (BLANKS, false, [count])
                if record.text.len() > body.len() + 1 && Weight::parse(count).is_some() =>
            {
                cells.insert(0, record.text[..record.text.ceil_char_boundary(1)].into());
            }
            (BLANKS, true, [count]) => cells.extend(body.get(count.len() + 1..).map(Cow::Borrowed)),
            (BLANKS, false, [_, _, sign]) if sign == "%" => {
                cells.pop();
                cells[1].to_mut().push('%');
            }
            // So is a bare separator.
            (separator, false, [first, second, _])
                if first.is_empty() && second.trim().is_empty() =>
            {
                cells.splice(..2, [Cow::Owned(separator.into())]);
            }
            _ => {}
        }
        if self.is_count_first && cells.len() > 1 {
            cells.swap(0, 1);
        }
        cells
    }

    /// Reads a record, or says why it is no row.
    pub fn read(self, record: &Record) -> Result<Entry, String> {
        let (cells, line) = (self.columns(record), excerpt(record.text));
        let (name, count) = match &cells[..] {
            _ if record.cells.iter().take(self.indent).any(|cell| !cell.is_empty()) => {
                return Err(format!("{line} starts in another column than the table"));
            }
            // A line that ends in a comma or a semicolon, as in a program, is a row all the same.
            [name, count] => (name, count.trim_end_matches([',', ';'])),
            [_, _, third, ..]
                if third.len() == 3 && third.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                return Err(format!(
                    "{line} has a third column, or a thousands separator: a row is one symbol and its count"
                ));
            }
            [_, _, _, ..] => {
                return Err(format!(
                    "{line} has a third column: a row is one symbol and its count"
                ));
            }
            _ => {
                return Err(format!(
                    "expected one symbol and its count, separated as in the other rows, not {line}"
                ));
            }
        };
        let weight = Weight::parse(count).ok_or_else(|| weight::fault(count))?;
        if name.is_empty() {
            return Err(format!(
                "{line} has a count but no symbol: remove a row of totals, and put a separator in quotes"
            ));
        }
        let symbol = Symbol::parse(name);
        if symbol.is_none()
            && (name.trim().is_empty() || name.chars().nth(MAX_NAME_CHARACTERS).is_some())
        {
            return Err(format!("{} is no symbol and no name for one", excerpt(name)));
        }
        Ok(Entry {
            line: record.line,
            name: name.to_string(),
            symbol,
            typed: count.trim().to_owned(),
            weight,
        })
    }

    /// Reads a row that was typed with another separator than the others, if it can mean only one thing.
    pub fn read_stray(self, record: &Record) -> Option<Entry> {
        if self.is_count_first || (self.separator != BLANKS && record.cells.len() > 1) {
            return None;
        }
        let mut readings = SEPARATORS.into_iter().chain([BLANKS]).filter_map(|separator| {
            let shape = Self { separator, indent: 0, is_count_first: false };
            shape
                .read(&records(record.text, separator).next()?)
                .ok()
                .filter(|entry| entry.symbol.is_some())
        });
        let first = readings.next()?;
        readings
            .all(|other| (other.symbol, &other.typed) == (first.symbol, &first.typed))
            .then_some(Entry { line: record.line, ..first })
    }

    /// Whether a record has one symbol, and a number somewhere, and is not a sentence.
    pub fn resembles_row(self, record: &Record) -> bool {
        let cells = self.columns(record);
        let Some((first, others @ [second, ..])) = cells.split_first() else { return false };
        let is_sentence =
            self.separator == BLANKS && others.len() > 1 && second.chars().all(char::is_alphabetic);
        first != "#"
            && could_be_symbol(first)
            && others.iter().any(|cell| has_digit(cell))
            && !is_sentence
    }

    /// Whether a record that is no row could have been meant as one.
    pub fn could_be_row(self, record: &Record) -> bool {
        has_digit(record.text)
            || match &self.columns(record)[..] {
                [first] => could_be_symbol(first),
                [first, second] => first != "#" && could_be_symbol(first) && !names_counts(second),
                _ => false,
            }
    }
}

/// A name of up to this length, such as `s1` or `EOF`, is no title.
const SHORT_NAME: usize = 3;

pub fn could_be_symbol(cell: &str) -> bool {
    Symbol::parse(cell).is_some()
        || (1..=SHORT_NAME).contains(&cell.chars().take(SHORT_NAME + 1).count())
}

fn has_digit(text: &str) -> bool {
    text.contains(char::is_numeric)
}

/// `uniq -c` puts a count at the right of seven places, and then a space.
fn is_from_uniq(line: &str) -> bool {
    line.is_empty()
        || line.get(..8).is_some_and(|start| {
            start.starts_with("  ")
                && start
                    .trim_start()
                    .strip_suffix(' ')
                    .is_some_and(|count| count.parse::<u32>().is_ok())
        })
}
