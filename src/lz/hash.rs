//! The match finders hash by multiplying, and take a slot from the top bits of the product.

/// Odd numbers with evenly mixed bits: about 2^32 and 2^64 over the golden ratio.
pub const MULTIPLIER_32: u32 = 0x9E37_79B1;
pub const MULTIPLIER_64: u64 = 0x9E37_79B9_7F4A_7C15;

/// The further bits of a hash that a table may keep beside a position. They rule out most
/// collisions without a look at the input.
pub const TAG_BITS: u32 = u8::BITS;

/// What a word is multiplied by so that the top bits are a hash of only its first `len` bytes.
#[inline(always)]
pub const fn multiplier(len: u32) -> u64 {
    MULTIPLIER_64 << (u64::BITS - 8 * len)
}

/// A hash of the first `len` bytes of a little-endian word.
#[inline(always)]
pub fn hash_word(word: u64, len: u32) -> u64 {
    word.wrapping_mul(multiplier(len))
}

/// Mixes eight more bytes into a hash.
#[inline(always)]
pub fn extend_hash(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(23) ^ word).wrapping_mul(MULTIPLIER_64)
}

/// Splits a number into a slot and, from its low bits, a tag.
#[inline(always)]
pub fn slot_and_tag(hash: u64) -> (usize, u8) {
    ((hash >> TAG_BITS) as usize, hash as u8)
}

/// The bits of a slot's index, up to `max_bits`: a short input need not clear a large table.
pub fn table_bits(max_bits: u32, input_len: usize) -> u32 {
    max_bits.min(input_len.max(64).ilog2() + 2)
}

/// A hash table whose slots each hold a position of 24 bits and a tag. A slot starts out as
/// position 0 with tag 0, so callers compare the bytes of whatever they get.
pub struct TaggedHashTable(Vec<u32>);

impl TaggedHashTable {
    #[inline(always)]
    pub fn new(slots: usize) -> Self {
        Self(vec![0; slots])
    }

    #[inline(always)]
    pub fn slots(&self) -> usize {
        self.0.len()
    }

    /// The position in the slot, if it has this tag.
    #[inline(always)]
    pub fn get(&self, slot: usize, tag: u8) -> Option<usize> {
        let entry = self.0[slot];
        (entry as u8 == tag).then_some((entry >> TAG_BITS) as usize)
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, tag: u8, pos: usize) {
        self.0[slot] = (pos as u32) << TAG_BITS | u32::from(tag);
    }
}
