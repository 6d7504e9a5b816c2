//! This module measures how long a code's codewords are, and how short they could be.

use huff::huffman::Frequencies;

/// The lengths of a code's codewords, each weighted by how often it is used.
#[derive(Clone, Copy)]
pub struct LengthStatistics {
    pub total_bits: u128,
    pub mean: f64,
    pub deviation: f64,
}

impl LengthStatistics {
    pub fn new<S>(frequencies: &Frequencies<S>, length: impl Fn(&S) -> usize) -> Self {
        let total = frequencies.total().max(1) as f64;
        let lengths = || frequencies.iter().map(|(symbol, count)| (length(symbol), count));
        let total_bits: u128 =
            lengths().map(|(length, count)| length as u128 * u128::from(count)).sum();
        let mean = total_bits as f64 / total;
        let squares =
            lengths().map(|(length, count)| count as f64 * (length as f64 - mean).powi(2));
        Self { total_bits, mean, deviation: (sum(squares) / total).sqrt() }
    }
}

/// Shannon's bound, in bits for each symbol: no code for single symbols has a lower mean length.
pub fn entropy<S>(frequencies: &Frequencies<S>) -> f64 {
    let total = frequencies.total() as f64;
    sum(frequencies.iter().map(|(_, count)| count as f64 / total * (total / count as f64).log2()))
}

/// The fewest bits that tell so many symbols apart. Even a lone one takes a bit.
pub fn fixed_width(symbol_count: usize) -> usize {
    if symbol_count == 1 { 1 } else { symbol_count.next_power_of_two().ilog2() as usize }
}

/// The share of all sequences of bits that start with one of the codewords. For a complete code it is 1.
pub fn kraft_sum(lengths: impl Iterator<Item = usize>) -> f64 {
    sum(lengths.map(|length| 0.5_f64.powi(length as i32)))
}

/// The standard library's sum of no terms is -0, which would be printed so.
fn sum(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold(0.0, |sum, term| sum + term)
}
