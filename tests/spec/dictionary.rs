//! "Dictionary"

use std::collections::BTreeMap;

use super::Decoder;
use super::chunks::canonical_codes;
use super::fields::{Fields, RawBits, crc, lowest_first, must};

/// The precision and the last symbol of counts, literals, lengths and offsets.
const FIELDS: [(usize, usize); 4] = [(3, 112), (7, 255), (4, 208), (3, 144)];

struct Code {
    precision: usize,
    symbols: BTreeMap<(usize, usize), u8>,
}

impl Code {
    fn number(&self, bits: &mut RawBits) -> Option<usize> {
        let mut code = (0, 0);
        while !self.symbols.contains_key(&code) {
            code = (code.0 + 1, 2 * code.1 + bits.number(1)? as usize);
        }
        let symbol = usize::from(self.symbols[&code]);
        let width = (symbol >> self.precision).max(1) - 1;
        Some(((symbol - (width << self.precision)) << width) + bits.number(width)? as usize)
    }
}

pub fn id(file: &[u8]) -> Option<u64> {
    file.last_chunk::<4>().map(|checksum| lowest_first(&checksum[..3]))
}

impl Decoder {
    pub(super) fn with_dictionary(&mut self, input: &mut Fields, length: usize) -> Option<Vec<u8>> {
        if input.0.first() == Some(&1) {
            self.see("dictionary unused");
            input.bytes(1)?;
            return self.pieces(input, length, self.offset);
        }
        let file = self.dictionary.clone();
        let (fields, checksum) = file.split_last_chunk::<4>()?;
        let mut rest = Fields(fields);
        must(
            rest.bytes(4)? == [0xC8, 0x55, 0x44, 1] && lowest_first(checksum) == crc(fields).into(),
        )?;
        let mut codes = Vec::new();
        for (precision, last_symbol) in FIELDS {
            let lengths = rest.bits(|digits| self.symbol_table(digits))?;
            must(lengths.len() == last_symbol + 1 && !lengths.contains(&0))?;
            codes.push(Code { precision, symbols: canonical_codes(&lengths) });
        }
        let mut bits = RawBits(input.bytes(input.0.len())?, 0);
        must(bits.number(1)? == 0 && length <= 64 << 10)?;
        let bytes = matches(&codes, rest.0, &mut bits, length)?;
        bits.end().map(|()| bytes)
    }
}

fn matches(codes: &[Code], text: &[u8], bits: &mut RawBits, length: usize) -> Option<Vec<u8>> {
    let [counts, literals, lengths, offsets] = codes else { return None };
    let (mut bytes, end, mut offset) = (text.to_vec(), text.len() + length, 0);
    while bytes.len() < end {
        for _ in 0..counts.number(bits)? {
            bytes.push(literals.number(bits)? as u8);
        }
        if bytes.len() >= end {
            break;
        }
        let n = 3 + lengths.number(bits)?;
        offset = Some(offsets.number(bits)?).filter(|&new| new > 0).unwrap_or(offset);
        must((1..=bytes.len()).contains(&offset))?;
        (0..n).for_each(|_| bytes.push(bytes[bytes.len() - offset]));
    }
    must(bytes.len() == end).map(|()| bytes.split_off(text.len()))
}
