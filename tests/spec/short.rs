//! "Short"

use std::collections::BTreeMap;

use super::Decoder;
use super::chunks::canonical_codes;
use super::fields::{Fields, RawBits, must};

pub struct Code {
    precision: usize,
    symbols: BTreeMap<(usize, usize), u8>,
}

impl Code {
    pub fn new(lengths: &[usize], precision: usize) -> Option<Self> {
        let (code, last) =
            (Self { precision, symbols: canonical_codes(lengths) }, lengths.len() - 1);
        must(code.width(last) + precision < 21).map(|()| code)
    }

    fn width(&self, symbol: usize) -> usize {
        (symbol >> self.precision).max(1) - 1
    }

    fn number(&self, bits: &mut RawBits) -> Option<usize> {
        let mut code = (0, 0);
        while !self.symbols.contains_key(&code) {
            code = (code.0 + 1, 2 * code.1 + bits.number(1)? as usize);
        }
        let symbol = usize::from(self.symbols[&code]);
        let width = self.width(symbol);
        Some(((symbol - (width << self.precision)) << width) + bits.number(width)? as usize)
    }
}

/// They are read from the page itself.
pub fn built_in_codes() -> Option<Vec<Code>> {
    let (_, block) = include_str!("../../docs/format.md").split_once("```text\nliterals")?;
    let fields = block.split("```").next()?.split(char::is_lowercase).filter(|it| !it.is_empty());
    let lengths = |digits: &str| {
        Vec::from_iter(digits.chars().filter_map(|it| Some(it.to_digit(16)? as usize)))
    };
    fields
        .zip([7, 1, 2, 1])
        .map(|(digits, precision)| Code::new(&lengths(digits), precision))
        .collect()
}

impl Decoder {
    pub(super) fn short(
        &mut self,
        mut codes: Vec<Code>,
        text: &[u8],
        input: &mut Fields,
        length: usize,
    ) -> Option<Vec<u8>> {
        must(length <= 64 << 10)?;
        let start = input.at_most(16 * length + 15)?;
        let (n, has_flag) = (start / 16, |field: usize| start >> field & 1 == 1);
        (0..4).for_each(|field| self.see(&format!("short field {field} own {}", has_flag(field))));
        let mut literals = if has_flag(0) { self.chunks(input, n)? } else { Vec::new() };
        for field in (1..4).filter(|&field| has_flag(field)) {
            codes[field] = Code::new(
                &input.bits(|digits| self.symbol_table(digits))?,
                codes[field].precision,
            )?;
        }
        let mut bits = RawBits(input.0, 0);
        while literals.len() < n {
            literals.push(codes[0].number(&mut bits)? as u8);
        }

        let (mut literals, mut bytes, end) =
            (Fields(&literals), text.to_vec(), text.len() + length);
        let (mut last, mut previous) = (1, 2);
        while bytes.len() + literals.0.len() < end {
            bytes.extend(literals.bytes(codes[1].number(&mut bits)?)?);
            let copied = 3 + codes[2].number(&mut bits)?;
            let number = codes[3].number(&mut bits)?;
            self.see(&format!("short offset {}", number.min(2)));
            match number {
                0 => {}
                1 => (last, previous) = (previous, last),
                _ => (last, previous) = (number - 1, last),
            }
            must(last <= bytes.len() && bytes.len() + copied <= end)?;
            (0..copied).for_each(|_| bytes.push(bytes[bytes.len() - last]));
        }
        bytes.extend(literals.0);
        RawBits(input.bytes(bits.1.div_ceil(8))?, bits.1).end()?;
        must(bytes.len() == end).map(|()| bytes.split_off(text.len()))
    }
}
