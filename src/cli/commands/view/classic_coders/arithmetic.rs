//! Arithmetic coding (after Witten, Neal and Cleary): the whole message is one number in an
//! interval, which each byte narrows to its share. So a byte can cost a fraction of a bit.
//!
//! No table is sent: both sides start with equal counts, and count as they go.

use super::bits::BitString;

/// The symbol that ends a message.
const END: usize = 256;

/// A byte that has been seen counts for this many that have not.
const STEP: u32 = 32;

/// The interval has enough bits that no share of the longest message rounds to nothing.
const BITS: u32 = 48;
const HALF: u64 = 1 << (BITS - 1);
const QUARTER: u64 = HALF / 2;

struct Interval {
    low: u64,
    len: u64,
    /// For each symbol, the sum of the counts of those before it, and then the sum of all.
    starts: [u32; END + 2],
}

impl Interval {
    fn new() -> Self {
        Self { low: 0, len: 2 * HALF, starts: std::array::from_fn(|symbol| symbol as u32) }
    }

    fn unit(&self) -> u64 {
        self.len / u64::from(self.starts[END + 1])
    }

    fn narrow(&mut self, symbol: usize) {
        let (unit, start, end) = (self.unit(), self.starts[symbol], self.starts[symbol + 1]);
        (self.low, self.len) = (self.low + unit * u64::from(start), unit * u64::from(end - start));
        self.starts[symbol + 1..].iter_mut().for_each(|start| *start += STEP);
    }

    /// If the interval lies in the lower, the upper or the middle half, zooms in on that, and
    /// returns where it starts.
    fn zoom(&mut self) -> Option<u64> {
        let start = [0, HALF, QUARTER]
            .into_iter()
            .find(|&start| self.low >= start && self.low + self.len <= start + HALF)?;
        (self.low, self.len) = (2 * (self.low - start), 2 * self.len);
        Some(start)
    }
}

pub fn encode(input: &[u8]) -> BitString {
    let (mut interval, mut output, mut undecided) = (Interval::new(), BitString::default(), 0);
    // The middle half decides no bit yet, but that it will be the opposite of the next.
    let mut decide = |bit: bool, undecided: &mut u64| {
        output.push(bit.into(), 1);
        (0..std::mem::take(undecided)).for_each(|_| output.push((!bit).into(), 1));
    };
    for symbol in input.iter().map(|&byte| usize::from(byte)).chain([END]) {
        interval.narrow(symbol);
        while let Some(start) = interval.zoom() {
            if start == QUARTER { undecided += 1 } else { decide(start == HALF, &mut undecided) }
        }
    }
    // Two more bits name a quarter that lies within the interval.
    decide(interval.low >= QUARTER, &mut (undecided + 1));
    output
}

#[cfg(test)]
mod tests {
    use super::super::bits::BitReader;
    use super::*;

    fn decode(mut input: BitReader) -> Vec<u8> {
        let (mut interval, mut number, mut output) =
            (Interval::new(), input.take(BITS), Vec::new());
        loop {
            let count = (number - interval.low) / interval.unit();
            let symbol = interval.starts.partition_point(|&start| u64::from(start) <= count) - 1;
            let Ok(byte) = u8::try_from(symbol) else { return output };
            output.push(byte);
            interval.narrow(symbol);
            while let Some(start) = interval.zoom() {
                number = 2 * (number - start) + input.take(1);
            }
        }
    }

    #[test]
    fn messages_come_back_and_a_byte_can_cost_less_than_a_bit() {
        for message in super::super::messages() {
            assert_eq!(decode(BitReader::new(encode(&message))), message);
        }
        assert!(encode(&[7; 5000]).len() < 500);
    }
}
