//! Notations turn a value into one number, and print exactly that value from the number again.
//!
//! A list has one notation, and one prefix and suffix for all its values. The values that do not fit,
//! such as `null`, `0XAb` or `-0.00`, are *exceptions*, and go to a list of their own.
//! Hexadecimal text that is too long for a number is left to [`hex_bytes`].

mod decimal;
mod float;
mod hex;
pub mod hex_bytes;

pub use decimal::Decimal;
pub use hex::{Case, Hex, MAX_HEX_DIGITS};

use std::ops::Range;

/// No number is printed longer than this, and nor is a prefix or a suffix.
pub const MAX_PRINTED_LEN: usize = 32;

/// Room to print in, with bytes to spare for copies of a fixed length.
pub type PrintBuffer = [u8; 2 * MAX_PRINTED_LEN];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Decimal(Decimal),
    Hex(Hex),
    /// A float of 32 bits that was printed as a double.
    Float,
}

impl Notation {
    pub fn name(self) -> &'static str {
        match self {
            Self::Decimal(_) => "decimal",
            Self::Hex(_) => "hex number",
            Self::Float => "32-bit float",
        }
    }

    /// The number that prints as this text, if there is one.
    #[inline(always)]
    pub fn parse(self, text: &[u8]) -> Option<u64> {
        match self {
            Self::Decimal(decimal) => decimal.parse(text),
            Self::Hex(hex) => hex.parse(text),
            Self::Float => float::parse(text),
        }
    }

    /// Returns the length of the text, unless the number is out of range.
    #[inline(always)]
    pub fn print(self, number: u64, output: &mut PrintBuffer) -> Option<usize> {
        match self {
            Self::Decimal(decimal) => decimal.print(number, output),
            Self::Hex(hex) => Some(hex.print(number, output)),
            Self::Float => float::print(number, output),
        }
    }
}

/// A notation, and the text around each of its numbers.
#[derive(Clone, Copy)]
pub struct Format<'a> {
    pub prefix: &'a [u8],
    pub notation: Notation,
    pub suffix: &'a [u8],
}

impl<'a> Format<'a> {
    #[inline(always)]
    pub fn parse(&self, value: &[u8]) -> Option<u64> {
        self.notation.parse(between(self.prefix, value, self.suffix)?)
    }

    /// The formats that may suit the samples. Only a trial tells how many values fit them.
    pub fn candidates(samples: &[&'a [u8]]) -> Vec<Self> {
        let mut formats = Vec::new();
        if let Some(Stripped { prefix, numbers, suffix }) = strip_affixes(samples, decimal::find) {
            let notations =
                [Decimal::fitted_to(&numbers).map(Notation::Decimal), float::fitted_to(&numbers)];
            formats.extend(notations.into_iter().flatten().map(|notation| Self {
                prefix,
                notation,
                suffix,
            }));
        }
        if let Some(Stripped { prefix, numbers, suffix }) = strip_affixes(samples, hex::find)
            && let Some(hex) = Hex::fitted_to(&numbers)
        {
            formats.push(Self { prefix, notation: Notation::Hex(hex), suffix });
        }
        formats
    }
}

#[inline(always)]
fn between<'a>(prefix: &[u8], value: &'a [u8], suffix: &[u8]) -> Option<&'a [u8]> {
    let (start, rest) = value.split_at_checked(prefix.len())?;
    let (inner, end) = rest.split_at_checked(rest.len().checked_sub(suffix.len())?)?;
    // Affixes are so short that a loop is quicker than a call.
    (start.iter().eq(prefix) && end.iter().eq(suffix)).then_some(inner)
}

/// The text around the number in the first sample that has one, and what each sample has between that.
struct Stripped<'a> {
    prefix: &'a [u8],
    numbers: Vec<&'a [u8]>,
    suffix: &'a [u8],
}

fn strip_affixes<'a>(
    samples: &[&'a [u8]],
    find_number: fn(&[u8]) -> Option<Range<usize>>,
) -> Option<Stripped<'a>> {
    let (model, number) =
        samples.iter().find_map(|&sample| Some((sample, find_number(sample)?)))?;
    let prefix = &model[..number.start];
    let suffix = &model[number.end..];
    let mut numbers = Vec::with_capacity(samples.len());
    numbers.extend(samples.iter().filter_map(|sample| between(prefix, sample, suffix)));
    (prefix.len().max(suffix.len()) <= MAX_PRINTED_LEN).then_some(Stripped {
        prefix,
        numbers,
        suffix,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(notation: Notation, number: u64) -> Option<Vec<u8>> {
        let mut output = [0; _];
        let len = notation.print(number, &mut output)?;
        Some(output[..len].to_vec())
    }

    #[test]
    fn whatever_decimals_and_hexadecimals_parse_they_print_again() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut parsed = [0; 2];
        for _ in 0..200_000 {
            let scale = rng.usize(..16) >> rng.u32(..3);
            let decimal = Decimal {
                scale,
                min_decimals: rng.usize(..=scale) / 2,
                width: rng.usize(..=32) >> rng.u32(..7),
            };
            let hex = Hex {
                case: rng.choice([Case::Lower, Case::Upper]).unwrap(),
                min_digits: 1 + (rng.usize(..16) >> rng.u32(..5)),
            };
            let alphabet = &b"0019.-5 aF"[..rng.usize(3..=10)];
            let text = Vec::from_iter(
                (0..rng.usize(..20) >> rng.u32(..3)).map(|_| *rng.choice(alphabet).unwrap()),
            );
            for (notation, count) in
                [Notation::Decimal(decimal), Notation::Hex(hex)].into_iter().zip(&mut parsed)
            {
                if let Some(number) = notation.parse(&text) {
                    assert_eq!(printed(notation, number).as_ref(), Some(&text), "{notation:?}");
                    *count += 1;
                }
            }
        }
        assert!(parsed.iter().all(|&count| count > 10_000), "{parsed:?}");
    }

    #[test]
    fn floats_that_the_standard_library_prints_as_doubles_are_parsed() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut parsed = 0;
        for _ in 0..2000 {
            let text = format!("{:?}", f64::from((rng.f32() + 0.5) * 2_f32.powi(rng.i32(-10..20))));
            parsed += usize::from(Notation::Float.parse(text.as_bytes()).is_some());
        }
        // Printers differ where two shortest texts are equally near, and such a value is an exception.
        assert!(parsed > 1800, "{parsed}");
        assert_eq!(Notation::Float.parse(b"0.1"), None);
    }

    #[test]
    fn close_decimals_have_close_numbers() {
        let notation = Notation::Decimal(Decimal { scale: 2, min_decimals: 0, width: 0 });
        let numbers = ["-1", "-0.99", "-0.01", "0", "0.1", "10"]
            .map(|text| notation.parse(text.as_bytes()).unwrap());
        assert_eq!(numbers.map(|number| number - numbers[0]), [0, 1, 99, 100, 110, 1100]);
        for exception in ["-0", "1.", ".5", "1.50", "01", "0.125", "+1", "", " 1", "1e2"] {
            assert_eq!(notation.parse(exception.as_bytes()), None, "{exception}");
        }
    }
}
