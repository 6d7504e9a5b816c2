//! The coders' tests share these messages, and this reader for their decoders.

use std::collections::HashMap;

use huff::huffman::Bits;

use super::bits::Codeword;

/// Short messages, from varied to all one byte.
pub fn messages() -> impl Iterator<Item = Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(7);
    let random = (0..200).map(move |round| {
        let max_byte = [1, 9, 255][round % 3];
        let max_run_len = [1, 5, 600][round / 3 % 3];
        let mut message = Vec::new();
        for _ in 0..rng.usize(..900 / max_run_len + 3) {
            message.extend(vec![rng.u8(..=max_byte); rng.usize(1..=max_run_len)]);
        }
        message
    });
    random.chain([Vec::new(), vec![7], vec![7; 5000], (0..=255).collect()])
}

/// The symbol for each codeword of the canonical code, given each symbol behind its length.
pub fn canonical_symbols<S: Ord>(mut lengths: Vec<(u32, S)>) -> HashMap<Codeword, S> {
    lengths.sort();
    let mut symbols = HashMap::new();
    let mut next = Codeword::default();
    for (len, symbol) in lengths {
        next = Codeword { value: next.value << (len - next.len), len };
        symbols.insert(next, symbol);
        next.value += 1;
    }
    symbols
}

pub struct BitReader {
    bits: Bits,
    position: usize,
}

impl BitReader {
    pub fn new(bits: Bits) -> Self {
        Self { bits, position: 0 }
    }

    pub fn is_at_end(&self) -> bool {
        self.position >= self.bits.len()
    }

    /// Reads a number of `width` bits. Zeros follow the end.
    pub fn read(&mut self, width: u32) -> u64 {
        let mut number = 0;
        for _ in 0..width {
            let bit = self.bits.get(self.position).is_some_and(|bit| *bit);
            number = number << 1 | u64::from(bit);
            self.position += 1;
        }
        number
    }

    /// Reads bits until they are one of the codewords, and returns its symbol.
    pub fn read_symbol<S: Copy>(&mut self, symbols: &HashMap<Codeword, S>) -> S {
        let mut codeword = Codeword::default();
        loop {
            codeword.value = codeword.value << 1 | self.read(1);
            codeword.len += 1;
            if let Some(&symbol) = symbols.get(&codeword) {
                return symbol;
            }
            assert!(!self.is_at_end());
        }
    }
}
