//! This coder applies Huffman coding to its own output, for as long as that shrinks it.
//!
//! The result is the number of passes, then the last one's output. A pass writes the number of
//! symbols less one, each symbol with the length of its canonical codeword, the pad count, and the
//! codewords.

use huff::huffman::{CodeTable, Frequencies, Tree};

use super::prefix_codes;

pub fn encode(input: &[u8]) -> Vec<u8> {
    let mut data = input.to_vec();
    let mut passes = 0;
    while !data.is_empty() && passes < u8::MAX {
        let encoded = encode_once(&data);
        if encoded.len() >= data.len() {
            break;
        }
        data = encoded;
        passes += 1;
    }
    data.insert(0, passes);
    data
}

fn encode_once(input: &[u8]) -> Vec<u8> {
    let table = CodeTable::canonical(&Tree::new(&Frequencies::count(input.iter().copied())));
    let codes = table.iter().map(|(&byte, codeword)| (byte, codeword.to_bitvec())).collect();
    let mut bits = prefix_codes::encode(&codes, input);
    let pad_count = bits.len().next_multiple_of(8) - bits.len();
    bits.resize(bits.len() + pad_count, false);

    let mut output = vec![(table.iter().len() - 1) as u8];
    for (&byte, codeword) in table.iter() {
        output.extend([byte, codeword.len() as u8]);
    }
    output.push(pad_count as u8);
    output.extend(bits.as_raw_slice());
    output
}

#[cfg(test)]
mod tests {
    use huff::huffman::Bits;

    use super::super::testing::{BitReader, canonical_symbols, messages};
    use super::*;

    fn decode_once(input: &[u8]) -> Vec<u8> {
        let symbol_count = usize::from(input[0]) + 1;
        let (table, rest) = input[1..].split_at(2 * symbol_count);
        let symbols =
            canonical_symbols(table.chunks(2).map(|pair| (pair[1].into(), pair[0])).collect());
        let pad_count = usize::from(rest[0]);
        let mut bits = Bits::from_slice(&rest[1..]);
        bits.truncate(bits.len() - pad_count);
        let mut input = BitReader::new(bits);
        let mut output = Vec::new();
        while !input.is_at_end() {
            output.push(input.read_symbol(&symbols));
        }
        output
    }

    #[test]
    fn every_pass_comes_back() {
        for message in messages() {
            let mut data = encode(&message);
            let passes = data.remove(0);
            for _ in 0..passes {
                data = decode_once(&data);
            }
            assert_eq!(data, message);
        }
        assert!(encode(&[7; 5000])[0] > 1);
    }
}
