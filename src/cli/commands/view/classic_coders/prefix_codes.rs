//! Three ways to give each symbol a code: all alike, Shannon and Fano's, and Huffman's.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bitvec::field::BitField;
use huff::huffman::{Bits, CodeTable, Frequencies, Habits, Tree};

use super::bits::{BitString, as_number};
use crate::cli::commands::view::measures::fixed_width;

pub type Codes<S> = BTreeMap<S, Bits>;

/// Numbers the symbols, with the fewest bits that tell them apart, and at least one.
pub fn fixed_length<S: Ord + Copy>(frequencies: &Frequencies<S>) -> Codes<S> {
    let width = fixed_width(frequencies.iter().len());
    let numbered = frequencies.iter().enumerate().map(|(number, (&symbol, _))| {
        let mut code = Bits::repeat(false, width);
        code.store_be(number);
        (symbol, code)
    });
    numbered.collect()
}

/// Sorts the symbols by count, and halves their weight again and again from the top down.
pub fn shannon_fano<S: Ord + Copy>(frequencies: &Frequencies<S>) -> Codes<S> {
    let mut sorted = Vec::from_iter(frequencies.iter().map(|(&s, count)| (s, count, Bits::new())));
    sorted.sort_by_key(|&(_, count, _)| Reverse(count));
    halve(&mut sorted);
    sorted.into_iter().map(|(symbol, _, code)| (symbol, code)).collect()
}

fn halve<S>(group: &mut [(S, u64, Bits)]) {
    let total: u64 = group.iter().map(|(_, count, _)| count).sum();
    let mut front = 0;
    let imbalances = group.iter().map(|(_, count, _)| {
        front += count;
        front.abs_diff(total - front)
    });
    // Of two cuts that are equally even, the first is taken.
    let Some((_, cut)) = imbalances.zip(1..).min() else { return };
    let (left, right) = group.split_at_mut(cut);
    for (half, bit) in [(left, false), (right, true)] {
        half.iter_mut().for_each(|(_, _, code)| code.push(bit));
        if half.len() > 1 {
            halve(half);
        }
    }
}

pub fn huffman<S: Ord + Copy>(frequencies: &Frequencies<S>, habits: Habits) -> Codes<S> {
    let table = CodeTable::new(&Tree::with_habits(frequencies, habits));
    table.iter().map(|(&symbol, code)| (symbol, code.to_bitvec())).collect()
}

/// Every symbol must have a code.
pub fn encode<S: Copy + Into<u32>>(
    codes: &Codes<S>,
    symbols: impl Iterator<Item = S>,
) -> BitString {
    let index = |symbol: S| symbol.into() as usize;
    let mut table = vec![(0, 0); codes.keys().map(|&symbol| index(symbol) + 1).max().unwrap_or(0)];
    codes.iter().for_each(|(&symbol, code)| table[index(symbol)] = as_number(code));
    let mut output = BitString::default();
    symbols.map(|symbol| table[index(symbol)]).for_each(|(code, length)| output.push(code, length));
    output
}

#[cfg(test)]
mod tests {
    use super::super::bits::BitReader;
    use super::*;

    #[test]
    fn every_code_decodes_and_none_beats_huffman() {
        for message in super::super::messages() {
            let frequencies = Frequencies::count(message.iter().copied());
            let sizes =
                [|it: &_| huffman(it, Habits::default()), shannon_fano, fixed_length].map(|make| {
                    let codes = make(&frequencies);
                    let bits = encode(&codes, message.iter().copied());
                    let (size, mut input) = (bits.len(), BitReader::new(bits));
                    let symbols =
                        codes.iter().map(|(&symbol, code)| (as_number(code), symbol)).collect();
                    assert!(
                        message.iter().all(|&byte| input.take_code(&symbols) == byte)
                            && input.is_at_end()
                    );
                    size
                });
            assert_eq!(sizes.iter().min(), Some(&sizes[0]));
        }
    }
}
