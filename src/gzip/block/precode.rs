//! A dynamic block's header lists the lengths of its two codes (RFC 1951, section 3.2.7).
//!
//! The lengths are run-length encoded, and the result has a Huffman code too: the *precode*.

use super::code::HuffmanCode;
use crate::base::raw_bits::Split;
use crate::gzip::alphabet::FIRST_LENGTH_SYMBOL;

/// The order in which the precode's own lengths are written.
const PRECODE_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const MAX_PRECODE_BITS: usize = 7;

/// The precode's symbols for runs. A lower symbol is one length.
const REPEAT_PREVIOUS: usize = 16;
const SHORT_ZERO_RUN: usize = 17;
const LONG_ZERO_RUN: usize = 18;

/// The fewest lengths that the header can list for each code.
const MIN_LITLEN_LENGTHS: usize = FIRST_LENGTH_SYMBOL;
const MIN_DISTANCE_LENGTHS: usize = 1;
const MIN_PRECODE_LENGTHS: usize = 4;

/// A value of `width` bits in the header.
#[derive(Clone, Copy)]
pub struct Field {
    pub value: u32,
    pub width: u32,
}

/// The fields that describe these two codes.
pub fn header_fields(litlen: &HuffmanCode, distances: &HuffmanCode) -> Vec<Field> {
    let litlen_lengths = trim_zeros(&litlen.lengths, MIN_LITLEN_LENGTHS);
    let distance_lengths = trim_zeros(&distances.lengths, MIN_DISTANCE_LENGTHS);
    let items = run_length_encode(&[litlen_lengths, distance_lengths].concat());
    let mut counts = [0; PRECODE_ORDER.len()];
    for item in &items {
        counts[item.symbol] += 1;
    }
    let precode = HuffmanCode::for_counts(&counts, MAX_PRECODE_BITS);
    let precode_lengths = PRECODE_ORDER.map(|symbol| precode.lengths[symbol]);
    let precode_lengths = trim_zeros(&precode_lengths, MIN_PRECODE_LENGTHS);

    // The RFC calls these three HLIT, HDIST and HCLEN.
    let mut fields = vec![
        Field { value: (litlen_lengths.len() - MIN_LITLEN_LENGTHS) as u32, width: 5 },
        Field { value: (distance_lengths.len() - MIN_DISTANCE_LENGTHS) as u32, width: 5 },
        Field { value: (precode_lengths.len() - MIN_PRECODE_LENGTHS) as u32, width: 4 },
    ];
    fields.extend(precode_lengths.iter().map(|&length| Field { value: length.into(), width: 3 }));
    for Split { symbol, width, raw } in items {
        let codeword = Field {
            value: precode.codewords[symbol].into(),
            width: precode.lengths[symbol].into(),
        };
        fields.extend([codeword, Field { value: raw, width }]);
    }
    fields
}

/// The lengths without their trailing zeros, but no fewer than `min_count`.
fn trim_zeros(lengths: &[u8], min_count: usize) -> &[u8] {
    let count = lengths.iter().rposition(|&length| length > 0).map_or(0, |last| last + 1);
    &lengths[..count.max(min_count)]
}

/// The lengths as symbols of the precode, with their extra bits.
fn run_length_encode(lengths: &[u8]) -> Vec<Split> {
    let mut items = Vec::new();
    for run in lengths.chunk_by(|left, right| left == right) {
        let length = run[0];
        let mut remaining = run.len() as u32;
        while remaining > 0 {
            let has_previous = remaining < run.len() as u32;
            // The symbol stands for `min_count` lengths, plus the value of its extra bits.
            let (symbol, width, min_count) = match (length, remaining) {
                (0, 11..) => (LONG_ZERO_RUN, 7, 11),
                (0, 3..) => (SHORT_ZERO_RUN, 3, 3),
                (1.., 3..) if has_previous => (REPEAT_PREVIOUS, 2, 3),
                _ => (length.into(), 0, 1),
            };
            let raw = (remaining - min_count).min((1 << width) - 1);
            items.push(Split { symbol, width, raw });
            remaining -= min_count + raw;
        }
    }
    items
}
