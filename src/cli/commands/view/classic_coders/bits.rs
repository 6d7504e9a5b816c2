//! The output of the classic coders: numbers of any width, highest bit first.

#[derive(Default)]
pub struct BitString {
    bytes: Vec<u8>,
    /// The latest bits, of which those behind the last whole byte are not yet in `bytes`.
    latest: u64,
    len: usize,
}

impl BitString {
    /// Appends a number that fits `width` bits, which is at most 56.
    pub fn push(&mut self, number: u64, width: u32) {
        let mut waiting = self.len as u32 % 8 + width;
        (self.latest, self.len) = (self.latest << width | number, self.len + width as usize);
        while waiting >= 8 {
            waiting -= 8;
            self.bytes.push((self.latest >> waiting) as u8);
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// With zeros that fill the last byte.
    pub fn into_bytes(mut self) -> Vec<u8> {
        self.push(0, (self.len as u32).wrapping_neg() % 8);
        self.bytes
    }
}

/// A code as a number and its width. No message that is compared is long enough for more than 56 bits.
pub fn as_number(code: &huff::huffman::BitStr) -> (u64, u32) {
    (code.iter().by_vals().fold(0, |number, bit| number << 1 | u64::from(bit)), code.len() as u32)
}

#[cfg(test)]
pub struct BitReader {
    bytes: Vec<u8>,
    position: usize,
    len: usize,
}

#[cfg(test)]
impl BitReader {
    pub fn new(bits: BitString) -> Self {
        Self { position: 0, len: bits.len(), bytes: bits.into_bytes() }
    }

    pub fn is_at_end(&self) -> bool {
        self.position >= self.len
    }

    /// Zeros follow the end.
    pub fn take(&mut self, width: u32) -> u64 {
        (0..width).fold(0, |number, _| {
            let byte = self.bytes.get(self.position / 8).copied().unwrap_or(0);
            self.position += 1;
            number << 1 | u64::from(byte >> (7 - (self.position - 1) % 8) & 1)
        })
    }

    /// Takes bits until they are one of the codes, and returns its symbol.
    pub fn take_code<S: Copy>(&mut self, symbols: &std::collections::HashMap<(u64, u32), S>) -> S {
        let mut code = (0, 0);
        loop {
            code = (code.0 << 1 | self.take(1), code.1 + 1);
            if let Some(&symbol) = symbols.get(&code) {
                return symbol;
            }
            assert!(!self.is_at_end());
        }
    }
}
