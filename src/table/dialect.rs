//! Reading a record as a row, with a given separator and order of columns.

use std::borrow::Cow;

use super::Symbol;
use super::columns::Columns;
use super::lines::{BLANKS, GAPS, Record, records, wide_records};
use super::text::{SEPARATORS, excerpt};
use super::weight::{self, Weight};

const MAX_NAME_CHARACTERS: usize = 40;

/// A tree for this many bits can still be drawn.
const MAX_CODEWORD_LEN: usize = 256;

/// What stands beside the symbols.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Values {
    Weights,
    /// The weights of a key, which has no names.
    Counts,
    Codewords,
}

impl Values {
    pub fn noun(self) -> &'static str {
        if self == Self::Codewords { "code" } else { "count" }
    }

    pub fn parse(self, cell: &str) -> Result<Weight, String> {
        match self {
            Self::Codewords if is_codeword(cell.trim()) => Ok(Weight::ONE),
            Self::Codewords => Err(format!(
                "{} is no codeword: use up to {MAX_CODEWORD_LEN} 0s and 1s",
                excerpt(cell)
            )),
            _ => Weight::parse(cell).ok_or_else(|| weight::fault(cell)),
        }
    }
}

pub fn is_codeword(cell: &str) -> bool {
    (1..=MAX_CODEWORD_LEN).contains(&cell.len()) && cell.bytes().all(|byte| b"01".contains(&byte))
}

pub fn is_thousands_group(cell: &str) -> bool {
    cell.len() == 3 && cell.bytes().all(|byte| byte.is_ascii_digit())
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub separator: char,
    /// The empty columns before the table.
    pub indent: usize,
    pub has_values_first: bool,
    pub values: Values,
    /// The columns that a header of more than two has named.
    pub named: Option<Columns>,
}

/// A record that reads as a row.
pub struct Entry {
    pub line: usize,
    pub name: String,
    pub symbol: Option<Symbol>,
    pub typed: String,
    pub weight: Weight,
    /// Whether a column that is named for codewords has one, which no comment or total does.
    pub has_codeword: bool,
}

impl Shape {
    pub fn records(self, text: &str) -> Box<dyn Iterator<Item = Record<'_>> + '_> {
        match self.named {
            Some(_) => wide_records(text, self.separator),
            None => Box::new(records(text, self.separator)),
        }
    }

    pub fn is_parted_by_blanks(self) -> bool {
        matches!(self.separator, BLANKS | GAPS)
    }

    /// The symbol's cell and the count's, and any others.
    pub fn columns<'a>(self, record: &'a Record) -> Vec<Cow<'a, str>> {
        if let Some(named) = self.named {
            return named.pick(record);
        }
        let mut cells = Vec::from_iter(
            record.cells.iter().skip(self.indent).map(|cell| Cow::Borrowed(&**cell)),
        );
        let body = record.text.trim_start();
        match (self.separator, self.has_values_first, &cells[..]) {
            // A blank that stands bare where the symbol belongs is the symbol.
            (BLANKS, false, [count])
                if record.text.len() > body.len() + 1 && self.values.parse(count).is_ok() =>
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
        if self.has_values_first && cells.len() > 1 {
            cells.swap(0, 1);
        }
        cells
    }

    /// Reads a record, or says why it is no row.
    pub fn read(self, record: &Record) -> Result<Entry, String> {
        if let Some(named) = self.named {
            named.check_width(record, self.separator)?;
        }
        let (cells, line, noun) = (self.columns(record), excerpt(record.text), self.values.noun());
        let (name, count) = match &cells[..] {
            _ if record.cells.iter().take(self.indent).any(|cell| !cell.is_empty()) => {
                return Err(format!("{line} starts in another column than the table"));
            }
            // A line that ends in a comma or a semicolon, as in a program, is a row all the same.
            [name, count] => (name, count.trim_end_matches([',', ';'])),
            [_, _, third, ..] if is_thousands_group(third) => {
                return Err(format!(
                    "{line} has a third column, or a thousands separator: a row is one symbol and its {noun}"
                ));
            }
            [_, _, _, ..] => {
                return Err(format!(
                    "{line} has a third column: a row is one symbol and its {noun}, unless a header such as `symbol,{noun},note` names more"
                ));
            }
            _ => {
                return Err(format!(
                    "expected one symbol and its {noun}, separated as in the other rows, not {line}"
                ));
            }
        };
        let weight = self.values.parse(count)?;
        if name.is_empty() {
            return Err(format!(
                "{line} has a {noun} but no symbol: remove a row of totals, and put a separator in quotes"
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
            has_codeword: self.named.is_some_and(|named| named.has_codeword(record)),
        })
    }

    /// Reads a row that was typed with another separator than the others, if it can mean only one thing.
    pub fn read_stray(self, record: &Record) -> Option<Entry> {
        let has_own_separator = self.separator != BLANKS && record.cells.len() > 1;
        if self.has_values_first || self.named.is_some() || has_own_separator {
            return None;
        }
        let mut readings = SEPARATORS.into_iter().chain([BLANKS]).filter_map(|separator| {
            let shape = Self { separator, indent: 0, ..self };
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
                [first, _] if first == "#" => !self.is_parted_by_blanks(),
                [first, _] => could_be_symbol(first),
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
