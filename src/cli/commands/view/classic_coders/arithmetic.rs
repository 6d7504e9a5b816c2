//! In arithmetic coding (after Witten, Neal and Cleary) the whole message is one number in an
//! interval, which each byte narrows to its share. So a byte can cost a fraction of a bit.
//!
//! No table is sent: both sides start with equal counts, and count as they go.

use huff::huffman::Bits;

/// The symbol that ends a message.
const END: usize = 256;
const SYMBOL_COUNT: usize = END + 1;

/// A byte that has been seen counts for this many that have not.
const COUNT_INCREMENT: u32 = 32;

/// The interval has enough bits that no share of the longest message rounds to nothing.
const PRECISION_BITS: u32 = 48;
const HALF: u64 = 1 << (PRECISION_BITS - 1);
const QUARTER: u64 = HALF / 2;

pub fn encode(input: &[u8]) -> Bits {
    let mut interval = Interval::new();
    let mut output = Output::default();
    for symbol in input.iter().map(|&byte| usize::from(byte)).chain([END]) {
        interval.narrow(symbol);
        while let Some(half) = interval.renormalize() {
            match half {
                Half::Lower => output.push(false),
                Half::Upper => output.push(true),
                Half::Middle => output.pending_bits += 1,
            }
        }
    }
    // Two more bits name a quarter that lies within the interval.
    output.pending_bits += 1;
    output.push(interval.low >= QUARTER);
    output.bits
}

#[derive(Default)]
struct Output {
    bits: Bits,
    /// The middle half decides no bit yet, but only that the bit is the opposite of the next.
    pending_bits: usize,
}

impl Output {
    fn push(&mut self, bit: bool) {
        self.bits.push(bit);
        for _ in 0..self.pending_bits {
            self.bits.push(!bit);
        }
        self.pending_bits = 0;
    }
}

/// A half of the whole range.
#[derive(Clone, Copy)]
enum Half {
    Lower,
    Upper,
    Middle,
}

impl Half {
    fn start(self) -> u64 {
        match self {
            Self::Lower => 0,
            Self::Upper => HALF,
            Self::Middle => QUARTER,
        }
    }
}

struct Interval {
    low: u64,
    len: u64,
    /// For each symbol, the sum of the counts of those before it, and then the sum of all.
    cumulative_counts: [u32; SYMBOL_COUNT + 1],
}

impl Interval {
    fn new() -> Self {
        Self {
            low: 0,
            len: 2 * HALF,
            cumulative_counts: std::array::from_fn(|symbol| symbol as u32),
        }
    }

    /// The part of the interval that a count of 1 gets.
    fn unit(&self) -> u64 {
        self.len / u64::from(self.cumulative_counts[SYMBOL_COUNT])
    }

    /// Narrows the interval to a symbol's share, and counts the symbol.
    fn narrow(&mut self, symbol: usize) {
        let unit = self.unit();
        let start = self.cumulative_counts[symbol];
        let end = self.cumulative_counts[symbol + 1];
        self.low += unit * u64::from(start);
        self.len = unit * u64::from(end - start);
        for sum in &mut self.cumulative_counts[symbol + 1..] {
            *sum += COUNT_INCREMENT;
        }
    }

    /// If the interval lies within one half, stretches that half to the whole range and returns it.
    fn renormalize(&mut self) -> Option<Half> {
        let contains_interval =
            |half: &Half| self.low >= half.start() && self.low + self.len <= half.start() + HALF;
        let half = [Half::Lower, Half::Upper, Half::Middle].into_iter().find(contains_interval)?;
        self.low = 2 * (self.low - half.start());
        self.len *= 2;
        Some(half)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{BitReader, messages};
    use super::*;

    fn decode(mut input: BitReader) -> Vec<u8> {
        let mut interval = Interval::new();
        let mut number = input.read(PRECISION_BITS);
        let mut output = Vec::new();
        loop {
            let count = (number - interval.low) / interval.unit();
            let symbol =
                interval.cumulative_counts.partition_point(|&sum| u64::from(sum) <= count) - 1;
            let Ok(byte) = u8::try_from(symbol) else { return output };
            output.push(byte);
            interval.narrow(symbol);
            while let Some(half) = interval.renormalize() {
                number = 2 * (number - half.start()) + input.read(1);
            }
        }
    }

    #[test]
    fn messages_come_back_and_a_byte_can_cost_less_than_a_bit() {
        for message in messages() {
            assert_eq!(decode(BitReader::new(encode(&message))), message);
        }
        assert!(encode(&[7; 5000]).len() < 500);
    }
}
