//! Huffman coding of its own output, for as long as that shrinks it.
//!
//! The result is the number of passes, then the last one's output. A pass writes the number of
//! symbols less one, each symbol with the length of its canonical code, the pad count, and the codes.

use huff::huffman::{CodeTable, Frequencies, Tree};

pub fn encode(input: &[u8]) -> huff::Result<Vec<u8>> {
    let (mut data, mut passes) = (input.to_vec(), 0);
    while !data.is_empty()
        && let next = encode_once(&data)?
        && next.len() < data.len()
        && passes < u8::MAX
    {
        (data, passes) = (next, passes + 1);
    }
    data.insert(0, passes);
    Ok(data)
}

fn encode_once(input: &[u8]) -> huff::Result<Vec<u8>> {
    let table = CodeTable::canonical(&Tree::new(&Frequencies::count(input.iter().copied())));
    let mut bits = table.encode(input.iter().copied())?;
    bits.set_uninitialized(false);
    let mut output = vec![(table.iter().len() - 1) as u8];
    output.extend(table.iter().flat_map(|(&byte, code)| [byte, code.len() as u8]));
    output.push((bits.len().next_multiple_of(8) - bits.len()) as u8);
    output.extend(bits.as_raw_slice());
    Ok(output)
}

#[cfg(test)]
mod tests {
    use bitvec::field::BitField;
    use huff::huffman::{BitStr, Bits};

    use super::*;
    use crate::study::prefix_codes::{self, Codes};

    fn decode_once(input: &[u8]) -> Vec<u8> {
        let (table, rest) = input[1..].split_at(2 * (usize::from(input[0]) + 1));
        let mut table = table.as_chunks().0.to_vec();
        table.sort_by_key(|&[byte, length]| (length, byte));
        let (mut codes, mut next) = (Codes::new(), 0_u32);
        for [byte, length] in table {
            let mut code = Bits::repeat(false, length.into());
            code.store_be(next >> (16 - length));
            next += 1 << (16 - length);
            codes.insert(byte, code);
        }
        let bits = BitStr::from_slice(&rest[1..]);
        prefix_codes::tests::decode(&codes, &bits[..bits.len() - usize::from(rest[0])])
    }

    #[test]
    fn every_pass_comes_back() {
        for message in crate::study::messages() {
            let coded = encode(&message).unwrap();
            assert_eq!(
                (0..coded[0]).fold(coded[1..].to_vec(), |data, _| decode_once(&data)),
                message
            );
        }
        assert!(encode(&[7; 5000]).unwrap()[0] > 1);
    }
}
