//! This module makes the N-th extension of a source, for `--block N`. Its symbols are all sequences
//! of N symbols, each with the product of their probabilities.

use anyhow::{Result, bail, ensure};
use huff::Table;
use huff::huffman::Frequencies;

use super::Weights;

/// Enough for all pairs of bytes.
const MAX_BLOCKS: usize = 1 << 16;

/// Only an alphabet of one symbol gets this far, and its block has to be printed.
const MAX_BLOCK_LEN: u32 = 64;

/// The blocks are numbered in dictionary order, so a number's digits are its block's symbols.
pub struct Blocks {
    source: Weights,
    block_len: u32,
    names: Vec<String>,
    /// The weight that stands for a probability of 1.
    total: u64,
    /// Whether the probabilities are shown as decimals, and not as fractions.
    shows_decimals: bool,
}

impl Blocks {
    /// Returns the blocks, and their weights.
    pub fn new(source: Weights, block_len: u32) -> Result<(Self, Frequencies<usize>)> {
        let count = count_blocks(source.len(), block_len)?;
        let factors = in_lowest_terms(&source.frequencies);
        // No product is larger than the sum of all, so this one check covers them.
        let Some(total) = factors.iter().sum::<u64>().checked_pow(block_len) else {
            bail!(
                "the probabilities of blocks of {block_len} have too many digits to be exact: use a smaller --block, or a --key with rounder weights"
            );
        };
        let shows_decimals = !source.has_fractions() && divides_power_of_ten(total);
        let mut blocks = Self { source, block_len, names: Vec::new(), total, shows_decimals };
        blocks.names = blocks.name_all(count);
        let weight = |number| blocks.symbols(number).map(|symbol| factors[symbol]).product();
        let frequencies = Frequencies::from_counts((0..count).map(weight).enumerate())?;
        Ok((blocks, frequencies))
    }

    /// The numbers of a block's symbols in the source.
    fn symbols(&self, number: usize) -> impl Iterator<Item = usize> {
        let base = self.source.len();
        (0..self.block_len).rev().map(move |power| number / base.pow(power) % base)
    }

    pub fn labels(&self, number: usize) -> Vec<String> {
        self.symbols(number).map(|symbol| self.source.label(symbol)).collect()
    }

    pub fn bytes(&self, number: usize) -> Vec<u8> {
        self.symbols(number).flat_map(|symbol| self.source.bytes(symbol)).collect()
    }

    pub fn name(&self, number: usize) -> &str {
        &self.names[number]
    }

    /// Letters and digits run together, as in `ab`. Other symbols need spaces between them.
    fn name_all(&self, count: usize) -> Vec<String> {
        let is_letter = |symbol| self.source.label(symbol).parse().is_ok_and(char::is_alphanumeric);
        if (0..self.source.len()).all(is_letter) {
            let names = Vec::from_iter((0..count).map(|number| self.labels(number).concat()));
            if !any_spells_a_symbol(&names) {
                return names;
            }
        }
        let name = |number| {
            let cells = Vec::from_iter(self.symbols(number).map(|symbol| self.source.cell(symbol)));
            cells.join(" ")
        };
        (0..count).map(name).collect()
    }

    /// A weight or a sum of weights, as an exact probability.
    pub fn show(&self, weight: u64) -> String {
        if weight == self.total {
            return "1".to_owned();
        }
        if self.shows_decimals {
            return show_decimal(weight, self.total);
        }
        let divisor = gcd(weight, self.total);
        format!("{}/{}", weight / divisor, self.total / divisor)
    }
}

fn count_blocks(symbols: usize, block_len: u32) -> Result<usize> {
    let Some(count) = symbols.checked_pow(block_len).filter(|&count| count <= MAX_BLOCKS) else {
        bail!(
            "too many blocks: {symbols} symbols make {symbols}^{block_len}, and the most is 65,536, so --block can be at most {}",
            MAX_BLOCKS.ilog(symbols).max(1)
        );
    };
    ensure!(block_len <= MAX_BLOCK_LEN, "a block has at most {MAX_BLOCK_LEN} symbols");
    Ok(count)
}

/// The same proportions in the smallest numbers, whose products overflow last.
fn in_lowest_terms(frequencies: &Frequencies<usize>) -> Vec<u64> {
    let weights = || frequencies.iter().map(|(_, weight)| weight);
    let divisor = weights().fold(0, gcd);
    weights().map(|weight| weight / divisor).collect()
}

/// Whether a table would read one of the names as a single symbol, as it reads `sp` as the space.
fn any_spells_a_symbol(names: &[String]) -> bool {
    let rows = String::from_iter(names.iter().map(|name| format!("{name},1\n")));
    let table = Table::parse(format!("symbol,count\n{rows}").as_bytes());
    table.map_or(true, |table| table.rows().iter().any(|row| row.symbol.is_some()))
}

fn gcd(left: u64, right: u64) -> u64 {
    if right == 0 { left } else { gcd(right, left % right) }
}

fn divides_power_of_ten(number: u64) -> bool {
    const LARGEST_POWER: u64 = 10_u64.pow(u64::MAX.ilog10());
    LARGEST_POWER.is_multiple_of(number)
}

/// A fraction below 1, whose denominator divides a power of ten.
fn show_decimal(numerator: u64, denominator: u64) -> String {
    let denominator = u128::from(denominator);
    let mut remainder = u128::from(numerator);
    let mut text = "0.".to_owned();
    while remainder > 0 {
        text += &(10 * remainder / denominator).to_string();
        remainder = 10 * remainder % denominator;
    }
    text
}
