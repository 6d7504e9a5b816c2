//! Huffman coding of its own output, for as long as that shrinks it.
//!
//! The result is the number of passes, then the last one's output. A pass writes the number of
//! symbols less one, each symbol with the length of its canonical code, the pad count, and the codes.

use huff::huffman::{CodeTable, Frequencies, Tree};

use super::prefix_codes;

pub fn encode(input: &[u8]) -> Vec<u8> {
    let (mut data, mut passes) = (input.to_vec(), 0);
    while !data.is_empty()
        && let next = encode_once(&data)
        && next.len() < data.len()
        && passes < u8::MAX
    {
        (data, passes) = (next, passes + 1);
    }
    data.insert(0, passes);
    data
}

fn encode_once(input: &[u8]) -> Vec<u8> {
    let table = CodeTable::canonical(&Tree::new(&Frequencies::count(input.iter().copied())));
    let codes = table.iter().map(|(&byte, code)| (byte, code.to_bitvec())).collect();
    let bits = prefix_codes::encode(&codes, input.iter().copied());
    let mut output = vec![(table.iter().len() - 1) as u8];
    output.extend(table.iter().flat_map(|(&byte, code)| [byte, code.len() as u8]));
    output.push((bits.len().next_multiple_of(8) - bits.len()) as u8);
    output.extend(bits.into_bytes());
    output
}

#[cfg(test)]
mod tests {
    use super::super::bits::{BitReader, BitString};
    use super::*;

    fn decode_once(input: &[u8]) -> Vec<u8> {
        let (table, rest) = input[1..].split_at(2 * (usize::from(input[0]) + 1));
        let symbols = super::super::canonical_symbols(
            table.chunks(2).map(|pair| (pair[1].into(), pair[0])).collect(),
        );
        let mut bits = BitString::default();
        rest[1..rest.len() - 1].iter().for_each(|&byte| bits.push(byte.into(), 8));
        bits.push((rest[rest.len() - 1] >> rest[0]).into(), 8 - u32::from(rest[0]));
        let mut input = BitReader::new(bits);
        std::iter::from_fn(|| (!input.is_at_end()).then(|| input.take_code(&symbols))).collect()
    }

    #[test]
    fn every_pass_comes_back() {
        for message in super::super::messages() {
            let coded = encode(&message);
            assert_eq!(
                (0..coded[0]).fold(coded[1..].to_vec(), |data, _| decode_once(&data)),
                message
            );
        }
        assert!(encode(&[7; 5000])[0] > 1);
    }
}
