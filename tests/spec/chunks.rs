//! "Chunks"

use std::collections::BTreeMap;

use super::Decoder;
use super::fields::{Bits, Fields, must};

impl Decoder {
    pub(super) fn chunks(&mut self, input: &mut Fields, length: usize) -> Option<Vec<u8>> {
        let mut output = Vec::new();
        while output.len() < length {
            let start = input.at_most(4 * (1 << 20) + 3)?;
            let (n, kind) = (start / 4, start % 4);
            must(n >= 1 && output.len() + n <= length)?;
            self.see(&format!("chunk kind {kind}"));
            output.extend(match kind {
                0 => input.bytes(n)?.iter().map(|byte| byte.wrapping_sub(1)).collect(),
                1 => input.bytes(1)?.repeat(n),
                2 => self.huffman(input, n)?,
                _ => return None,
            });
        }
        Some(output)
    }

    fn huffman(&mut self, input: &mut Fields, n: usize) -> Option<Vec<u8>> {
        let codes = canonical_codes(&input.bits(|bits| self.symbol_table(bits))?);
        let payload_length = input.at_most((11 * n).div_ceil(8))?;
        let pad_count = input.unsigned(1)? as usize;
        let mut payload = Fields(input.bytes(payload_length)?);
        // Where each symbol starts, and where the last one ends.
        let (mut symbols, mut starts) = (Vec::new(), vec![0]);
        payload.bits(|bits| {
            while symbols.len() < n {
                let mut code = (1, bits.number(1)?);
                while !codes.contains_key(&code) {
                    code = (code.0 + 1, 2 * code.1 + bits.number(1)?);
                }
                symbols.push(codes[&code]);
                starts.push(bits.position);
            }
            Some(())
        })?;
        must(pad_count <= 7 && starts[n] + pad_count == 8 * payload_length)?;
        self.entry_points(input, &starts)?;
        Some(symbols)
    }

    pub(super) fn symbol_table(&mut self, digits: &mut Bits) -> Option<Vec<usize>> {
        let (mut lengths, mut places) = (Vec::new(), 0);
        while places < 2048 {
            let digit = digits.number(4)?;
            self.see(&format!("table digit {digit}"));
            let (length, count) = match digit {
                0..=11 => (digit, 1),
                12 => (lengths.last().copied().unwrap_or(0), digits.number(4)? + 3),
                13 => (0, digits.number(8).filter(|&count| count >= 1)?),
                _ => return None,
            };
            lengths.extend(vec![length; count]);
            places += if length > 0 { count << (11 - length) } else { 0 };
            must(lengths.len() <= 256)?;
        }
        (places == 2048).then_some(lengths)
    }

    fn entry_points(&mut self, input: &mut Fields, starts: &[usize]) -> Option<()> {
        let (n, r) = (starts.len() - 1, input.unsigned(1)? as usize + 1);
        self.see(&format!("{r} strips"));
        if r == 1 {
            return Some(());
        }
        let (base, width) = (input.varint()?, input.unsigned(1)? as usize);
        must(r <= n && (1..=24).contains(&width))?;
        input.bits(|excesses| {
            (0..r).try_for_each(|strip| {
                let end = if strip == r - 1 { n } else { (strip + 1) * (n / r) };
                let bits = starts[end] - starts[strip * (n / r)];
                must(base + excesses.number(width)? as u64 == bits as u64)
            })
        })
    }
}

/// Each byte, under the length and the value of its code.
pub fn canonical_codes(lengths: &[usize]) -> BTreeMap<(usize, usize), u8> {
    let mut sorted = Vec::from_iter(lengths.iter().copied().zip(0..=u8::MAX));
    sorted.retain(|&(length, _)| length > 0);
    sorted.sort();
    let mut codes = BTreeMap::new();
    for (length, byte) in sorted {
        let before: Option<&(usize, usize)> = codes.keys().next_back();
        let code = before.map_or(0, |&(shorter, code)| (code + 1) << (length - shorter));
        codes.insert((length, code), byte);
    }
    codes
}
