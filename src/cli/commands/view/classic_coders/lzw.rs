//! LZW (Lempel, Ziv and Welch), as in GIF and Unix's `compress`: both sides build a dictionary of
//! the phrases so far, and the message becomes their numbers.

use std::collections::HashMap;

use huff::huffman::{CodeTable, Frequencies, Tree};

use super::bits::{BitString, as_number};

/// The dictionary starts with the single bytes, and starts again when it is full.
const BYTES: usize = 256;
const FULL: usize = 1 << 16;

/// The phrases in the dictionary when the number with this index is written.
fn known(index: usize) -> usize {
    BYTES + index % (FULL - BYTES + 1)
}

fn width(index: usize) -> u32 {
    known(index).next_power_of_two().ilog2()
}

fn numbers(input: &[u8]) -> Vec<u16> {
    let (mut longer, mut numbers) = (HashMap::new(), Vec::new());
    let Some((&first, rest)) = input.split_first() else { return numbers };
    let mut phrase = u16::from(first);
    for &byte in rest {
        phrase = longer.get(&(phrase, byte)).copied().unwrap_or_else(|| {
            match u16::try_from(known(numbers.len())) {
                Ok(next) => drop(longer.insert((phrase, byte), next)),
                Err(_) => longer.clear(),
            }
            numbers.push(phrase);
            byte.into()
        });
    }
    numbers.push(phrase);
    numbers
}

/// Each number has as many bits as the dictionary then needs.
pub fn encode(input: &[u8]) -> BitString {
    let mut output = BitString::default();
    numbers(input)
        .into_iter()
        .enumerate()
        .for_each(|(index, number)| output.push(number.into(), width(index)));
    output
}

/// The numbers get a Huffman code. Its table is the highest number, and then for each up to that a
/// bit for whether it occurs, and if so its code's length less one in four bits.
pub fn encode_with_huffman(input: &[u8]) -> BitString {
    let (numbers, mut output) = (numbers(input), BitString::default());
    let Some(&highest) = numbers.iter().max() else { return output };
    let table = CodeTable::canonical(&Tree::new(&Frequencies::count(numbers.iter().copied())));
    let codes =
        Vec::from_iter((0..=highest).map(|number| table.get(&number).map_or((0, 0), as_number)));
    output.push(highest.into(), 16);
    for &(_, length) in &codes {
        if length == 0 { output.push(0, 1) } else { output.push(u64::from(16 | (length - 1)), 5) }
    }
    numbers
        .into_iter()
        .map(|number| codes[usize::from(number)])
        .for_each(|(code, length)| output.push(code, length));
    output
}

#[cfg(test)]
mod tests {
    use super::super::bits::BitReader;
    use super::super::{canonical_symbols, messages};
    use super::*;

    fn decode(
        mut input: BitReader,
        mut take: impl FnMut(&mut BitReader, usize) -> usize,
    ) -> Vec<u8> {
        // Each phrase is one that was written, and the byte behind it.
        let (mut phrases, mut output, mut index) =
            (Vec::<std::ops::RangeInclusive<usize>>::new(), Vec::new(), 0);
        while !input.is_at_end() {
            phrases.truncate(known(index) - BYTES);
            let start = output.len();
            match take(&mut input, index) {
                byte @ ..BYTES => output.push(byte as u8),
                number => phrases[number - BYTES].clone().for_each(|at| output.push(output[at])),
            }
            phrases.push(start..=output.len());
            index += 1;
        }
        output
    }

    #[test]
    fn both_forms_come_back_also_after_the_dictionary_was_full() {
        let mut rng = fastrand::Rng::with_seed(1);
        for message in messages().chain([(0..300_000).map(|_| rng.u8(..40)).collect()]) {
            let plain = decode(BitReader::new(encode(&message)), |input, index| {
                input.take(width(index)) as usize
            });
            let mut input = BitReader::new(encode_with_huffman(&message));
            let lengths = (0..=input.take(16) as usize).filter_map(|number| match input.take(1) {
                0 => None,
                _ => Some((input.take(4) as u32 + 1, number)),
            });
            let symbols = canonical_symbols(lengths.collect());
            assert!(
                plain == message && decode(input, |input, _| input.take_code(&symbols)) == message
            );
        }
    }
}
