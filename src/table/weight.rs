//! This module parses and prints weights. They are kept as exact fractions, so that ties fall as
//! they do on paper.

use super::text::excerpt;

/// The digits behind a thousands separator.
pub const GROUP_DIGITS: usize = 3;

/// All that is used as a decimal mark or as a thousands separator.
const NUMBER_MARKS: [char; 8] = ['.', ',', '\'', '’', '_', ' ', '\u{A0}', '\u{202F}'];

/// No number has more groups of digits, so the rest of a long cell need not be looked at.
const MAX_GROUPS: usize = 40;

/// How a weight was typed. The character is its decimal mark, which is a point or a comma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Decimal(Option<char>),
    Percent(Option<char>),
    Fraction,
}

/// A fraction in lowest terms.
#[derive(Clone, Copy)]
pub struct Weight {
    pub numerator: u128,
    pub denominator: u128,
    pub notation: Notation,
    /// Whether its decimal mark could also be a thousands separator, as in `1,700`.
    pub is_ambiguous: bool,
}

impl Weight {
    pub const ONE: Self = Self {
        numerator: 1,
        denominator: 1,
        notation: Notation::Decimal(None),
        is_ambiguous: false,
    };

    pub fn parse(cell: &str) -> Option<Self> {
        let cell = cell.trim();
        let cell = cell.strip_prefix('+').unwrap_or(cell);
        match cell.split_once('/') {
            Some((numerator, denominator)) => Self::parse_fraction(numerator, denominator),
            None => Self::parse_decimal(cell),
        }
    }

    pub fn is_whole(self) -> bool {
        self.denominator == 1
    }

    fn parse_fraction(numerator: &str, denominator: &str) -> Option<Self> {
        let numerator = parse_digits(numerator.trim())?;
        let denominator = parse_digits(denominator.trim())?;
        if denominator == 0 {
            return None;
        }
        Some(Self::in_lowest_terms(numerator, denominator, Notation::Fraction))
    }

    /// Parses `45`, `0.4`, `12,5%` or `4.5E+01`.
    fn parse_decimal(cell: &str) -> Option<Self> {
        let is_percentage = cell.ends_with('%');
        let number = cell.strip_suffix('%').map_or(cell, str::trim_end);
        let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let (whole, decimals) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
        let mark = mantissa[whole.len()..].chars().next();
        let notation =
            if is_percentage { Notation::Percent(mark) } else { Notation::Decimal(mark) };

        // The weight is `digits` times ten to the `power`.
        let digits = parse_digits(&format!("{whole}{decimals}"))?;
        let mut power = i32::from(exponent.parse::<i8>().ok()?);
        power -= i32::try_from(decimals.len()).ok()?;
        if is_percentage {
            power -= 2;
        }
        let scale = 10_u128.checked_pow(power.unsigned_abs())?;
        let weight = if power < 0 {
            Self::in_lowest_terms(digits, scale, notation)
        } else {
            Self::in_lowest_terms(digits.checked_mul(scale)?, 1, notation)
        };

        let is_ambiguous = mantissa == cell
            && decimals.len() == GROUP_DIGITS
            && (1..=GROUP_DIGITS).contains(&whole.len())
            && !whole.starts_with('0');
        Some(Self { is_ambiguous, ..weight })
    }

    fn in_lowest_terms(numerator: u128, denominator: u128, notation: Notation) -> Self {
        let divisor = gcd(numerator, denominator);
        Self {
            numerator: numerator / divisor,
            denominator: denominator / divisor,
            notation,
            is_ambiguous: false,
        }
    }
}

impl Notation {
    /// A table that mixes notations is shown in the one with the highest precedence.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Decimal(None) => 0,
            Self::Decimal(Some(_)) => 1,
            Self::Percent(None) => 2,
            Self::Percent(Some(_)) => 3,
            Self::Fraction => 4,
        }
    }

    /// A fraction in this notation. Any but [`Self::Fraction`] needs a denominator that divides a power of ten.
    pub fn show(self, numerator: u64, denominator: u64) -> String {
        let numerator = u128::from(numerator);
        let denominator = u128::from(denominator);
        match self {
            Self::Decimal(mark) => show_decimal(numerator, denominator, mark),
            Self::Percent(mark) => show_decimal(100 * numerator, denominator, mark) + "%",
            Self::Fraction if numerator.is_multiple_of(denominator) => {
                (numerator / denominator).to_string()
            }
            Self::Fraction => {
                let divisor = gcd(numerator, denominator);
                format!("{}/{}", numerator / divisor, denominator / divisor)
            }
        }
    }
}

/// Long division, until nothing remains.
fn show_decimal(numerator: u128, denominator: u128, mark: Option<char>) -> String {
    let mut text = (numerator / denominator).to_string();
    let mut remainder = numerator % denominator;
    if remainder > 0 {
        text.push(mark.unwrap_or('.'));
    }
    while remainder > 0 {
        text += &(10 * remainder / denominator).to_string();
        remainder = 10 * remainder % denominator;
    }
    text
}

/// Says why a cell is refused: it is no weight, an ambiguous one, or one that is too long.
pub fn explain_refusal(cell: &str) -> String {
    let groups = Vec::from_iter(cell.trim().split(NUMBER_MARKS).take(MAX_GROUPS));
    let is_number = groups.iter().all(|group| is_digits(group));
    let reason = match groups[..] {
        // In India the higher groups have two digits.
        [_, second, ..] if is_number && (2..=GROUP_DIGITS).contains(&second.len()) => {
            "seems to have a thousands separator: write the number without one"
        }
        [_] | [_, _] if is_number => "has too many digits",
        _ => "is not a count: use a number such as 45, 0.4 or 12.5%",
    };
    format!("{} {reason}", excerpt(cell))
}

/// Whether the cell could be the `700` of `1,700`.
pub fn is_thousands_group(cell: &str) -> bool {
    cell.len() == GROUP_DIGITS && is_digits(cell)
}

pub fn gcd(left: u128, right: u128) -> u128 {
    if right == 0 { left } else { gcd(right, left % right) }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Unlike [`str::parse`], this takes no sign.
fn parse_digits(text: &str) -> Option<u128> {
    if is_digits(text) { text.parse().ok() } else { None }
}
