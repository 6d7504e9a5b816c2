//! This is LZ77 with no entropy coder behind it, in Storer and Szymanski's form. A bit says whether
//! a literal follows, or the offset and the length of a match, each in a fixed width.

use huff::huffman::Bits;

use super::bits::PushNumber;

const OFFSET_BITS: u32 = 15;
const LENGTH_BITS: u32 = 8;
const WINDOW_LEN: usize = 1 << OFFSET_BITS;

/// A match takes 24 bits, and three literals take 27.
const MIN_MATCH_LEN: usize = 3;
const MAX_MATCH_LEN: usize = MIN_MATCH_LEN + (1 << LENGTH_BITS) - 1;

/// So many earlier positions with the same hash are compared, newest first.
const MAX_CANDIDATES: usize = 16;

const HASH_COUNT: usize = 1 << 15;
const HASH_MULTIPLIER: usize = 37;

pub fn encode(input: &[u8]) -> Bits {
    let mut chains = HashChains::new(input);
    let mut output = Bits::new();
    let mut position = 0;
    while position < input.len() {
        let len = match chains.longest_match(position) {
            Some(Match { len, start }) => {
                output.push(true);
                output.push_number((position - start - 1) as u64, OFFSET_BITS);
                output.push_number((len - MIN_MATCH_LEN) as u64, LENGTH_BITS);
                len
            }
            None => {
                output.push(false);
                output.push_number(input[position].into(), u8::BITS);
                1
            }
        };
        for covered in position..position + len {
            chains.insert(covered);
        }
        position += len;
    }
    output
}

/// Of two matches the longer is the greater, and of equally long ones the nearer.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Match {
    len: usize,
    start: usize,
}

/// Each chain links the inserted positions that have one hash, from the newest to the oldest. A link
/// is valid as long as its position is within the window.
struct HashChains<'a> {
    input: &'a [u8],
    /// The newest position for each hash.
    heads: Vec<Option<usize>>,
    /// The next older position in each one's chain, indexed by position modulo the window.
    previous: Vec<Option<usize>>,
}

impl<'a> HashChains<'a> {
    fn new(input: &'a [u8]) -> Self {
        Self { input, heads: vec![None; HASH_COUNT], previous: vec![None; WINDOW_LEN] }
    }

    fn hash(&self, position: usize) -> usize {
        let bytes = self.input[position..].iter().take(MIN_MATCH_LEN);
        bytes.fold(0, |hash, &byte| hash * HASH_MULTIPLIER + usize::from(byte)) % HASH_COUNT
    }

    fn insert(&mut self, position: usize) {
        let hash = self.hash(position);
        self.previous[position % WINDOW_LEN] = self.heads[hash];
        self.heads[hash] = Some(position);
    }

    fn longest_match(&self, position: usize) -> Option<Match> {
        let head = self.heads[self.hash(position)];
        std::iter::successors(head, |&start| self.previous[start % WINDOW_LEN])
            .take_while(|start| position - start <= WINDOW_LEN)
            .take(MAX_CANDIDATES)
            .map(|start| Match { len: self.match_len(start, position), start })
            .filter(|candidate| candidate.len >= MIN_MATCH_LEN)
            .max()
    }

    fn match_len(&self, start: usize, position: usize) -> usize {
        let pairs = self.input[start..].iter().zip(&self.input[position..]).take(MAX_MATCH_LEN);
        pairs.take_while(|(earlier, byte)| earlier == byte).count()
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{BitReader, messages};
    use super::*;

    fn decode(mut input: BitReader) -> Vec<u8> {
        let mut output = Vec::new();
        while !input.is_at_end() {
            if input.read(1) == 0 {
                output.push(input.read(u8::BITS) as u8);
                continue;
            }
            let offset = input.read(OFFSET_BITS) as usize + 1;
            let len = input.read(LENGTH_BITS) as usize + MIN_MATCH_LEN;
            for _ in 0..len {
                output.push(output[output.len() - offset]);
            }
        }
        output
    }

    #[test]
    fn messages_come_back() {
        for message in messages() {
            assert_eq!(decode(BitReader::new(encode(&message))), message);
        }
        assert_eq!(encode(b"abcabcabc").len(), 3 * 9 + 24);
    }
}
