//! In LZW (Lempel, Ziv and Welch), as in GIF and Unix's `compress`, both sides build a dictionary of
//! the phrases so far, and the message becomes their numbers.

use std::collections::HashMap;

use huff::huffman::{Bits, CodeTable, Frequencies, Tree};

use super::bits::{Codeword, PushNumber};

/// The dictionary starts with the single bytes, and starts again when it is full.
const MIN_PHRASES: usize = 256;
const MAX_PHRASES: usize = 1 << u16::BITS;

/// These hold the length of a canonical codeword, less one.
const LENGTH_BITS: u32 = 4;

/// Each number has as many bits as the dictionary then needs.
pub fn encode(input: &[u8]) -> Bits {
    let mut output = Bits::new();
    for (index, number) in phrase_numbers(input).into_iter().enumerate() {
        output.push_number(number.into(), number_width(index));
    }
    output
}

/// The numbers get a Huffman code. Its table is the highest number, and then for each up to that a
/// bit for whether it occurs, and if so its codeword's length.
pub fn encode_with_huffman(input: &[u8]) -> Bits {
    let numbers = phrase_numbers(input);
    let mut output = Bits::new();
    let Some(&highest) = numbers.iter().max() else { return output };
    let table = CodeTable::canonical(&Tree::new(&Frequencies::count(numbers.iter().copied())));
    let codewords = (0..=highest).map(|number| table.get(&number).map(Codeword::from));
    let codewords = Vec::from_iter(codewords.map(Option::unwrap_or_default));
    output.push_number(highest.into(), u16::BITS);
    for codeword in &codewords {
        let occurs = codeword.len > 0;
        output.push(occurs);
        if occurs {
            output.push_number((codeword.len - 1).into(), LENGTH_BITS);
        }
    }
    for number in numbers {
        output.push_codeword(codewords[usize::from(number)]);
    }
    output
}

/// The number of phrases in the dictionary when the number with this index is written.
fn dictionary_len(index: usize) -> usize {
    MIN_PHRASES + index % (MAX_PHRASES - MIN_PHRASES + 1)
}

fn number_width(index: usize) -> u32 {
    dictionary_len(index).next_power_of_two().ilog2()
}

/// Splits the input into the longest phrases that the dictionary has, and returns their numbers.
fn phrase_numbers(input: &[u8]) -> Vec<u16> {
    let Some((&first, rest)) = input.split_first() else { return Vec::new() };
    // For a phrase and one more byte, this has the number of the longer phrase.
    let mut dictionary = HashMap::new();
    let mut numbers = Vec::new();
    let mut phrase = u16::from(first);
    for &byte in rest {
        if let Some(&longer) = dictionary.get(&(phrase, byte)) {
            phrase = longer;
            continue;
        }
        if let Ok(unused_number) = u16::try_from(dictionary_len(numbers.len())) {
            dictionary.insert((phrase, byte), unused_number);
        } else {
            dictionary.clear();
        }
        numbers.push(phrase);
        phrase = byte.into();
    }
    numbers.push(phrase);
    numbers
}

#[cfg(test)]
mod tests {
    use std::ops::RangeInclusive;

    use super::super::testing::{BitReader, canonical_symbols, messages};
    use super::*;

    fn decode(
        mut input: BitReader,
        read_number: impl Fn(&mut BitReader, usize) -> usize,
    ) -> Vec<u8> {
        // Each phrase is one that was written, and the byte behind it.
        let mut phrases: Vec<RangeInclusive<usize>> = Vec::new();
        let mut output = Vec::new();
        let mut index = 0;
        while !input.is_at_end() {
            phrases.truncate(dictionary_len(index) - MIN_PHRASES);
            let start = output.len();
            let number = read_number(&mut input, index);
            if number < MIN_PHRASES {
                output.push(number as u8);
            } else {
                for position in phrases[number - MIN_PHRASES].clone() {
                    output.push(output[position]);
                }
            }
            phrases.push(start..=output.len());
            index += 1;
        }
        output
    }

    fn decode_plain(input: BitReader) -> Vec<u8> {
        decode(input, |input, index| input.read(number_width(index)) as usize)
    }

    fn decode_with_huffman(mut input: BitReader) -> Vec<u8> {
        let mut lengths = Vec::new();
        for number in 0..=input.read(u16::BITS) as usize {
            if input.read(1) == 1 {
                lengths.push((input.read(LENGTH_BITS) as u32 + 1, number));
            }
        }
        let symbols = canonical_symbols(lengths);
        decode(input, |input, _| input.read_symbol(&symbols))
    }

    #[test]
    fn both_forms_come_back_also_after_the_dictionary_was_full() {
        let mut rng = fastrand::Rng::with_seed(1);
        let long_message = (0..300_000).map(|_| rng.u8(..40)).collect();
        for message in messages().chain([long_message]) {
            assert!(decode_plain(BitReader::new(encode(&message))) == message);
            assert!(decode_with_huffman(BitReader::new(encode_with_huffman(&message))) == message);
        }
    }
}
