//! Appending codes to a vector, with one store for as many as fit a machine word.

use super::strips;
use crate::huffman::bytes::code::ByteCode;

/// A word has room for this many bits beside the seven that may be waiting for a whole byte.
pub const MAX_PUT_BITS: u32 = 56;

/// Each byte's code and its length, in the widths that need no unpacking.
pub struct Singles {
    pub codes: [u64; 256],
    pub lengths: [u8; 256],
}

impl Singles {
    #[inline(always)]
    pub fn new(code: &ByteCode) -> Self {
        Self { codes: code.codes(), lengths: *code.lengths() }
    }

    #[inline(always)]
    pub fn get(&self, byte: u8) -> (u64, u32) {
        (self.codes[usize::from(byte)], self.lengths[usize::from(byte)].into())
    }
}

pub struct BitWriter {
    /// The first byte that is not yet whole.
    next: *mut u8,
    /// The latest bits are the lowest. `waiting` of them are not yet part of a whole byte.
    bits: u64,
    waiting: u32,
}

/// A strip, and a writer that has room for the longest codes of its bytes, once. Only
/// [`BitWriter::pack_strips`] makes one, and it is used up with its use.
pub struct Due<'a> {
    writer: &'a mut BitWriter,
    strip: &'a [u8],
}

impl<'a> Due<'a> {
    #[inline(always)]
    pub fn into_parts(self) -> (&'a mut BitWriter, &'a [u8]) {
        (self.writer, self.strip)
    }
}

impl BitWriter {
    /// Hands each strip of the input to `pack_strip`, and notes where its bits end.
    #[inline(always)]
    pub fn pack_strips(
        input: &[u8],
        output: &mut Vec<u8>,
        strip_ends: &mut [usize],
        mut pack_strip: impl FnMut(Due),
    ) {
        output.reserve(strips::room(input.len()));
        let start: *mut u8 = output.spare_capacity_mut().as_mut_ptr().cast();
        let (mut writer, mut bits) = (Self { next: start, bits: 0, waiting: 0 }, 0);
        for (symbols, end) in strips::bounds(input.len(), strip_ends.len()).zip(strip_ends) {
            pack_strip(Due { writer: &mut writer, strip: &input[symbols] });
            bits = 8 * (writer.next.addr() - start.addr()) + writer.waiting as usize;
            *end = bits;
        }
        // SAFETY: each `put` stored all the bytes that it touched, whole or not.
        unsafe { output.set_len(output.len() + bits.div_ceil(8)) };
    }

    /// Appends the low `length` bits. The others must be zero.
    ///
    /// # Safety
    /// They must be at most [`MAX_PUT_BITS`], and in all at most 11 for each byte of the strips.
    #[inline(always)]
    unsafe fn put(&mut self, bits: u64, length: u32) {
        debug_assert!(length <= MAX_PUT_BITS && bits >> length == 0 && self.waiting < 8);
        self.bits = self.bits << length | bits;
        self.waiting += length;
        let word = self.bits.wrapping_shl(self.waiting.wrapping_neg());
        // SAFETY: there is room for 11 bits for each byte, and for a word beyond.
        unsafe {
            self.next.cast::<u64>().write_unaligned(word.to_be());
            self.next = self.next.add(self.waiting as usize / 8);
        }
        self.waiting %= 8;
    }

    /// Appends `N` codes, with one store if they fit a word, which they nearly always do.
    /// Of each length only the low byte counts.
    ///
    /// # Safety
    /// Each must be the code of one or two bytes of the strip, which were not put before.
    /// With `ALWAYS_FIT` they must stand for five bytes at most.
    #[inline(always)]
    pub unsafe fn put_codes<const N: usize, const ALWAYS_FIT: bool>(
        &mut self,
        code: impl Fn(usize) -> (u64, u32),
    ) {
        let (mut bits, mut sum) = (0_u64, 0_u32);
        for (code, length) in (0..N).map(&code) {
            bits = bits.wrapping_shl(length) | code;
            sum = sum.wrapping_add(length);
        }
        if ALWAYS_FIT || sum & 0xFF <= MAX_PUT_BITS {
            // SAFETY: the bits fit, and no byte's code has more than 11.
            return unsafe { self.put(bits, sum & 0xFF) };
        }
        // Without the barrier, the codes would be kept in registers for this rare case.
        for (code, length) in (0..std::hint::black_box(N)).map(code) {
            // SAFETY: as above.
            unsafe { self.put(code, length & 0xFF) };
        }
    }

    /// Appends the few bytes at the end of a strip.
    ///
    /// # Safety
    /// They must not have been put before.
    #[inline(always)]
    pub unsafe fn put_rest(&mut self, singles: &Singles, rest: &[u8]) {
        for &byte in rest {
            // SAFETY: the caller vouches for it.
            unsafe { self.put_codes::<1, true>(|_| singles.get(byte)) };
        }
    }
}
