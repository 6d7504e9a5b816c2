//! Appends codes to a vector, with one store for as many as fit a machine word.
//!
//! Each store writes a whole word: the bits that were pending, the new codes, and zeros. The pointer
//! then moves on by the bytes that are complete, so the next store overwrites the rest.

use super::encode_table::ByteEncodeTable;
use super::strips;

/// A word has room for this many bits beside the seven that may be pending.
pub const MAX_PUT_BITS: u32 = 56;

/// Whether a group of codes fits [`MAX_PUT_BITS`].
#[derive(Clone, Copy)]
pub enum Fit {
    Always,
    /// The group's length must be checked.
    Usually,
}

pub struct BitWriter {
    /// The first byte that is not yet whole.
    next: *mut u8,
    /// The latest bits are the lowest. `pending` of them are not yet part of a whole byte.
    bits: u64,
    pending: u32,
}

/// A strip, and a writer that has room for the longest codes of its bytes, once. Only
/// [`BitWriter::write_strips`] makes one, and taking it apart consumes it, so the room is used only once.
pub struct ReservedStrip<'a> {
    writer: &'a mut BitWriter,
    strip: &'a [u8],
}

impl<'a> ReservedStrip<'a> {
    #[inline(always)]
    pub fn into_parts(self) -> (&'a mut BitWriter, &'a [u8]) {
        (self.writer, self.strip)
    }
}

impl BitWriter {
    /// Hands each strip of the input to `encode_strip`, and notes where its bits end.
    #[inline(always)]
    pub fn write_strips(
        input: &[u8],
        output: &mut Vec<u8>,
        strip_ends: &mut [usize],
        mut encode_strip: impl FnMut(ReservedStrip),
    ) {
        output.reserve(strips::output_bound(input.len()));
        let start: *mut u8 = output.spare_capacity_mut().as_mut_ptr().cast();
        let mut writer = Self { next: start, bits: 0, pending: 0 };
        let mut total_bits = 0;
        for (symbols, end) in strips::symbol_ranges(input.len(), strip_ends.len()).zip(strip_ends) {
            encode_strip(ReservedStrip { writer: &mut writer, strip: &input[symbols] });
            total_bits = 8 * (writer.next.addr() - start.addr()) + writer.pending as usize;
            *end = total_bits;
        }
        // SAFETY: each `put` stored all the bytes that it touched, whole or not.
        unsafe { output.set_len(output.len() + total_bits.div_ceil(8)) };
    }

    /// Appends the low `length` bits. The others must be zero.
    ///
    /// # Safety
    /// `length` must be at most [`MAX_PUT_BITS`], and all lengths together at most 11 for each byte of the strips.
    #[inline(always)]
    unsafe fn put(&mut self, bits: u64, length: u32) {
        debug_assert!(length <= MAX_PUT_BITS && bits >> length == 0 && self.pending < 8);
        self.bits = self.bits << length | bits;
        self.pending += length;
        // Shifting by 64 - pending brings the pending bits to the top.
        let word = self.bits.wrapping_shl(self.pending.wrapping_neg());
        // SAFETY: there is room for 11 bits for each byte, and for a word beyond.
        unsafe {
            self.next.cast::<u64>().write_unaligned(word.to_be());
            self.next = self.next.add(self.pending as usize / 8);
        }
        self.pending %= 8;
    }

    /// Appends `N` codes, with one store if they fit a word, which they nearly always do.
    /// `code_at` gives each code and its length, of which only the low byte counts.
    ///
    /// # Safety
    /// Each must be the code of one or two bytes of the strip, which were not put before.
    /// With [`Fit::Always`] the codes must stand for five bytes at most.
    #[inline(always)]
    pub unsafe fn put_codes<const N: usize>(
        &mut self,
        fit: Fit,
        code_at: impl Fn(usize) -> (u64, u32),
    ) {
        let mut bits = 0_u64;
        let mut total_length = 0_u32;
        for (code, length) in (0..N).map(&code_at) {
            bits = bits.wrapping_shl(length) | code;
            total_length = total_length.wrapping_add(length);
        }
        if matches!(fit, Fit::Always) || total_length & 0xFF <= MAX_PUT_BITS {
            // SAFETY: the bits fit, and no byte's code has more than 11.
            return unsafe { self.put(bits, total_length & 0xFF) };
        }
        // Without the barrier, the codes would be kept in registers for this rare case.
        for (code, length) in (0..std::hint::black_box(N)).map(code_at) {
            // SAFETY: as above.
            unsafe { self.put(code, length & 0xFF) };
        }
    }

    /// Appends the few bytes at the end of a strip.
    ///
    /// # Safety
    /// The bytes must not have been put before.
    #[inline(always)]
    pub unsafe fn put_rest(&mut self, table: &ByteEncodeTable, rest: &[u8]) {
        for &byte in rest {
            // SAFETY: the caller guarantees that this byte is put only once.
            unsafe { self.put_codes::<1>(Fit::Always, |_| table.get(byte)) };
        }
    }
}
