//! Weights as they are typed, kept as exact fractions so that ties fall as they do on paper.

use super::text::excerpt;

const TOO_LONG: &str = "has too many digits";
const THOUSANDS: &str = "seems to have a thousands separator: write the number without one";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// With a point, a comma or neither.
    Decimal(Option<char>),
    Percent(Option<char>),
    Fraction,
}

#[derive(Clone, Copy)]
pub struct Weight {
    /// In lowest terms.
    pub numerator: u128,
    pub denominator: u128,
    pub notation: Notation,
    /// Whether its mark could also be a thousands separator, as in `1,700`.
    pub is_ambiguous: bool,
}

pub fn gcd(left: u128, right: u128) -> u128 {
    if right == 0 { left } else { gcd(right, left % right) }
}

fn whole(digits: &str) -> Option<u128> {
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().ok())?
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
        let (numerator, denominator, notation, is_ambiguous) = if let Some((top, bottom)) =
            cell.split_once('/')
        {
            (
                whole(top.trim())?,
                whole(bottom.trim()).filter(|&bottom| bottom > 0)?,
                Notation::Fraction,
                false,
            )
        } else {
            let percent = cell.strip_suffix('%').map(str::trim_end);
            let (number, exponent) = percent
                .unwrap_or(cell)
                .split_once(['e', 'E'])
                .unwrap_or((percent.unwrap_or(cell), "0"));
            let (before, after) = number.split_once(['.', ',']).unwrap_or((number, ""));
            let mark = number[before.len()..].chars().next();
            let power = i32::from(exponent.parse::<i8>().ok()?)
                - i32::try_from(after.len()).ok()?
                - if percent.is_some() { 2 } else { 0 };
            let (digits, ten_to_power) =
                (whole(&format!("{before}{after}"))?, 10_u128.checked_pow(power.unsigned_abs())?);
            let (top, bottom) = if power < 0 {
                (digits, ten_to_power)
            } else {
                (digits.checked_mul(ten_to_power)?, 1)
            };
            let is_ambiguous = number == cell
                && after.len() == 3
                && (1..=3).contains(&before.len())
                && !before.starts_with('0');
            (
                top,
                bottom,
                if percent.is_some() { Notation::Percent(mark) } else { Notation::Decimal(mark) },
                is_ambiguous,
            )
        };
        let common = gcd(numerator, denominator);
        Some(Self {
            numerator: numerator / common,
            denominator: denominator / common,
            notation,
            is_ambiguous,
        })
    }
}

/// Why a cell is no weight, or an ambiguous one.
pub fn fault(cell: &str) -> String {
    let groups = Vec::from_iter(
        cell.trim().split(['.', ',', '\'', '’', '_', ' ', '\u{A0}', '\u{202F}']).take(40),
    );
    let is_number = groups
        .iter()
        .all(|group| !group.is_empty() && group.bytes().all(|byte| byte.is_ascii_digit()));
    let reason = match groups[..] {
        [_, second, ..] if is_number && (2..=3).contains(&second.len()) => THOUSANDS,
        [_] | [_, _] if is_number => TOO_LONG,
        _ => "is not a count: use a number such as 45, 0.4 or 12.5%",
    };
    format!("{} {reason}", excerpt(cell))
}

impl Notation {
    /// A fraction in this notation. Any but [`Self::Fraction`] needs a denominator that divides a power of ten.
    pub fn show(self, numerator: u64, denominator: u64) -> String {
        let (top, bottom) = (u128::from(numerator), u128::from(denominator));
        let (top, mark, unit) = match self {
            Self::Decimal(mark) => (top, mark, ""),
            Self::Percent(mark) => (100 * top, mark, "%"),
            Self::Fraction if top.is_multiple_of(bottom) => return (top / bottom).to_string(),
            Self::Fraction => {
                return format!("{}/{}", top / gcd(top, bottom), bottom / gcd(top, bottom));
            }
        };
        let (mut text, mut rest) = ((top / bottom).to_string(), top % bottom);
        text.extend((rest > 0).then_some(mark.unwrap_or('.')));
        while rest > 0 {
            text += &(10 * rest / bottom).to_string();
            rest = 10 * rest % bottom;
        }
        text + unit
    }
}
