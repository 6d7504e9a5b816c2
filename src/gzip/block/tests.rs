//! A block whose ideal codes are all too long still gets codes that another decoder accepts.

use std::io::Read;

use super::code::HuffmanCode;
use super::writer::{BlockCodes, DeflateBlock, Finality};
use crate::base::raw_bits::{BitBuffer, BitWriter};
use crate::gzip::alphabet::{SymbolCounts, split_distance};
use crate::kernel::Kernel;
use crate::lz::Match;

/// The longest codeword of the litlen code, the distance code and the precode.
fn longest_codewords(counts: &SymbolCounts) -> [u32; 3] {
    let BlockCodes { litlen, distances, header, .. } = BlockCodes::dynamic(counts);
    let [_, _, hclen, rest @ ..] = &header[..] else { panic!("the header is too short") };
    let precode = rest[..hclen.value as usize + 4].iter().map(|field| field.value).max();
    let longest = |code: &HuffmanCode| code.lengths.iter().copied().max().map(u32::from);
    [longest(&litlen), longest(&distances), precode].map(Option::unwrap)
}

/// Literals whose code lengths occur as often as the Fibonacci numbers say. That makes the deepest
/// tree for the precode.
fn skewed_literals() -> Vec<u8> {
    let lengths = [14, 13, 12, 11, 10, 9, 8, 7, 6, 5];
    let symbols_per_length = [55, 34, 21, 13, 8, 5, 3, 2, 1, 1];
    let mut counts = Vec::new();
    for (length, symbols) in lengths.into_iter().zip(symbols_per_length) {
        counts.extend(vec![1 << (15 - length); symbols]);
    }
    counts.extend([1, 1, 1 << 15, 1 << 16, 1 << 17]);
    fastrand::Rng::with_seed(1).shuffle(&mut counts);
    (0..).zip(counts).flat_map(|(byte, count)| vec![byte; count]).collect()
}

/// Offsets whose symbols occur as often as the Fibonacci numbers say, for the deepest distance tree.
fn skewed_offsets() -> impl Iterator<Item = u32> {
    let pairs = std::iter::successors(Some((1, 1)), |&(this, next)| Some((next, this + next)));
    let fibonacci = pairs.map(|(this, _)| this);
    let one_per_symbol = (1..).filter(|&offset| split_distance(offset).raw == 0).take(19);
    one_per_symbol.zip(fibonacci).flat_map(|(offset, count)| vec![offset; count])
}

#[test]
fn codes_that_would_be_too_long_are_limited_and_decode() {
    let mut bytes = skewed_literals();
    let mut counts = SymbolCounts::ZERO;
    counts.add_literals(&bytes, bytes.len());
    let mut matches = Vec::new();
    for offset in skewed_offsets() {
        let literals = if matches.is_empty() { bytes.len() as u32 } else { 0 };
        let found = Match { literals, len: 3, offset };
        matches.push(found);
        counts.add_match(found);
        for _ in 0..found.len {
            bytes.push(bytes[bytes.len() - offset as usize]);
        }
    }
    assert_eq!(longest_codewords(&counts), [14, 15, 7]);

    let mut output = Vec::new();
    let mut pending = BitBuffer::default();
    let finality = Finality::Final;
    let block = DeflateBlock { bytes: &bytes, matches: &matches, counts: &counts, finality };
    block.write(Kernel::default(), &mut pending, &mut output);
    BitWriter::append(&mut output, &mut pending, 8, |writer| writer.align());
    let mut copy = Vec::new();
    flate2::read::DeflateDecoder::new(&output[..]).read_to_end(&mut copy).unwrap();
    assert!(copy == bytes && output.len() < bytes.len());
}
