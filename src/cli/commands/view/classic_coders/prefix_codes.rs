//! These are three ways to give each symbol a codeword: all of one length, Shannon and Fano's, and
//! Huffman's.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use huff::huffman::{Bits, CodeTable, Frequencies, Habits, Tree};

use super::bits::{Codeword, PushNumber};
use crate::cli::commands::view::measures::fixed_width;

pub type Codes<S> = BTreeMap<S, Bits>;

/// Numbers the symbols, with the fewest bits that tell them apart, and at least one.
pub fn fixed_length<S: Ord + Copy>(frequencies: &Frequencies<S>) -> Codes<S> {
    let width = fixed_width(frequencies.iter().len()) as u32;
    let mut codes = Codes::new();
    for (number, (&symbol, _)) in (0..).zip(frequencies.iter()) {
        let mut codeword = Bits::new();
        codeword.push_number(number, width);
        codes.insert(symbol, codeword);
    }
    codes
}

/// A symbol in Shannon and Fano's list, with as much of its codeword as is known.
struct Entry<S> {
    symbol: S,
    count: u64,
    codeword: Bits,
}

/// Sorts the symbols by count, and halves their weight again and again from the top down.
pub fn shannon_fano<S: Ord + Copy>(frequencies: &Frequencies<S>) -> Codes<S> {
    let entries =
        frequencies.iter().map(|(&symbol, count)| Entry { symbol, count, codeword: Bits::new() });
    let mut entries = Vec::from_iter(entries);
    entries.sort_by_key(|entry| Reverse(entry.count));
    halve(&mut entries);
    entries.into_iter().map(|entry| (entry.symbol, entry.codeword)).collect()
}

fn halve<S>(group: &mut [Entry<S>]) {
    let left_len = most_even_split(group);
    let (left, right) = group.split_at_mut(left_len);
    for (half, bit) in [(left, false), (right, true)] {
        for entry in half.iter_mut() {
            entry.codeword.push(bit);
        }
        if half.len() > 1 {
            halve(half);
        }
    }
}

/// The number of entries in the first half. Of two splits that are equally even, the first is taken.
fn most_even_split<S>(group: &[Entry<S>]) -> usize {
    let total: u64 = group.iter().map(|entry| entry.count).sum();
    let mut best_len = 0;
    let mut best_imbalance = u64::MAX;
    let mut left_weight = 0;
    for (len, entry) in (1..).zip(group) {
        left_weight += entry.count;
        let imbalance = left_weight.abs_diff(total - left_weight);
        if len == 1 || imbalance < best_imbalance {
            best_len = len;
            best_imbalance = imbalance;
        }
    }
    best_len
}

pub fn huffman<S: Ord + Copy>(frequencies: &Frequencies<S>, habits: Habits) -> Codes<S> {
    let table = CodeTable::new(&Tree::with_habits(frequencies, habits));
    table.iter().map(|(&symbol, codeword)| (symbol, codeword.to_bitvec())).collect()
}

/// Every symbol must have a codeword.
pub fn encode<S: Copy + Into<u32>>(codes: &Codes<S>, symbols: &[S]) -> Bits {
    let index = |symbol: S| symbol.into() as usize;
    let table_len = codes.keys().map(|&symbol| index(symbol) + 1).max().unwrap_or(0);
    let mut table = vec![Codeword::default(); table_len];
    for (&symbol, codeword) in codes {
        table[index(symbol)] = codeword.as_bitslice().into();
    }
    let mut output = Bits::new();
    for &symbol in symbols {
        output.push_codeword(table[index(symbol)]);
    }
    output
}

#[cfg(test)]
mod tests {
    use super::super::testing::{BitReader, messages};
    use super::*;

    /// Checks that the message comes back, and returns the number of bits that it took.
    fn round_trip(codes: &Codes<u8>, message: &[u8]) -> usize {
        let bits = encode(codes, message);
        let size = bits.len();
        let symbols = codes
            .iter()
            .map(|(&symbol, codeword)| (codeword.as_bitslice().into(), symbol))
            .collect();
        let mut input = BitReader::new(bits);
        for &byte in message {
            assert_eq!(input.read_symbol(&symbols), byte);
        }
        assert!(input.is_at_end());
        size
    }

    #[test]
    fn every_code_decodes_and_none_beats_huffman() {
        for message in messages() {
            let frequencies = Frequencies::count(message.iter().copied());
            let huffman_size = round_trip(&huffman(&frequencies, Habits::default()), &message);
            assert!(huffman_size <= round_trip(&shannon_fano(&frequencies), &message));
            assert!(huffman_size <= round_trip(&fixed_length(&frequencies), &message));
        }
    }
}
