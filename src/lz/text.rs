//! Reading and comparing the bytes that are searched.

use crate::kernel::{ByteWindows, equal_bytes};

/// The bytes that one comparison takes. The quick searches start no match nearer to the end.
pub const STRIDE: usize = 32;

/// An odd number with evenly mixed bits: 2^64 over the golden ratio.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

#[inline(always)]
pub fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> &[u8; N] {
    // Known to be short, the position cannot overflow, which saves a check.
    let at = at as u32 as usize;
    bytes[at..at + N].try_into().expect("the range has this length")
}

#[inline(always)]
pub fn word_at(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(*bytes_at(bytes, at))
}

/// A stride before a place, and a stride behind the place after it.
const AROUND: usize = 2 * STRIDE + 1;

/// The bytes, for a search that stays a stride away from both ends and so needs few checks.
#[derive(Clone, Copy)]
pub struct Text<'a>(ByteWindows<'a, AROUND>);

impl<'a> Text<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(ByteWindows::of(bytes))
    }

    #[inline(always)]
    pub fn around(self, at: usize) -> Option<Around<'a>> {
        self.0.get(at.wrapping_sub(STRIDE)).map(Around)
    }
}

/// The bytes around one place.
#[derive(Clone, Copy)]
pub struct Around<'a>(&'a [u8; AROUND]);

impl Around<'_> {
    /// The word that starts so many bytes behind the place.
    #[inline(always)]
    pub fn word(self, step: isize) -> u64 {
        word_at(self.0, STRIDE.wrapping_add_signed(step))
    }

    /// How many bytes from this place on, or if `late` from the next, are the same as the source's.
    #[inline(always)]
    pub fn len_ahead(self, late: bool, source: Option<Self>) -> usize {
        source.map_or(0, |source| self.equal(STRIDE, late, source).trailing_ones() as usize)
    }

    /// The same for the bytes before both places.
    #[inline(always)]
    pub fn len_behind(self, late: bool, source: Option<Self>) -> usize {
        source.map_or(0, |source| self.equal(0, late, source).leading_ones() as usize)
    }

    #[inline(always)]
    fn equal(self, start: usize, late: bool, source: Self) -> u32 {
        equal_bytes::<STRIDE>(
            bytes_at(source.0, start),
            bytes_at(self.0, start + usize::from(late)),
        )
    }
}

/// What a word is multiplied by so that the top bits are a hash of its first `len` bytes.
#[inline(always)]
pub const fn hasher(len: u32) -> u64 {
    MIXER << (64 - 8 * len)
}

/// How many of the next [`STRIDE`] bytes are the same in both places.
#[inline(always)]
pub fn short_match_len(bytes: &[u8], earlier: usize, at: usize) -> usize {
    equal_bytes::<STRIDE>(bytes_at(bytes, earlier), bytes_at(bytes, at)).trailing_ones() as usize
}

/// How many bytes are the same in both places.
#[inline(always)]
pub fn match_len(bytes: &[u8], earlier: usize, at: usize) -> usize {
    let mut len = 0;
    while at + len + STRIDE <= bytes.len() {
        let more = short_match_len(bytes, earlier + len, at + len);
        len += more;
        if more < STRIDE {
            return len;
        }
        // The next loads must not wait for this comparison.
        len = len - more + STRIDE;
    }
    let pairs = bytes[earlier + len..].iter().zip(&bytes[at + len..]);
    len + pairs.take_while(|(left, right)| left == right).count()
}

/// How many bytes before both places are the same, up to [`STRIDE`].
#[inline(always)]
pub fn match_len_before(bytes: &[u8], earlier: usize, at: usize) -> usize {
    if earlier < STRIDE {
        return (1..=earlier).take_while(|back| bytes[earlier - back] == bytes[at - back]).count();
    }
    let (left, right) = (bytes_at(bytes, earlier - STRIDE), bytes_at(bytes, at - STRIDE));
    equal_bytes::<STRIDE>(left, right).leading_ones() as usize
}

/// The bits for a table of up to `most`: a short input need not clear a long table.
pub fn table_bits(most: u32, len: usize) -> u32 {
    most.min(len.max(64).ilog2() + 2)
}

/// How far to move on after so many bytes without a match. Steps grow, so that noise is soon passed,
/// and are short again now and then, or the end of the noise would be missed.
#[inline(always)]
pub fn step_after(literals: usize, patience: usize) -> usize {
    const LONGEST_STEP: usize = 512;
    1 + literals / patience % LONGEST_STEP
}
