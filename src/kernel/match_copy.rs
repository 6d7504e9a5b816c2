//! The loop that turns literals and matches back into bytes.
//!
//! A whole batch is placed and checked first, on vectors. The loop itself then copies one vector of
//! literals and one of the match, however few bytes count, and has one branch for all else.

use super::{Kernel, accelerated, opaque, prefetch_near};

/// Nearly all counts of literals and lengths of matches are at most these.
const SHORT_LITERALS: usize = 16;
const SHORT_MATCH: usize = 32;

/// If a batch has more that are not, its loop copies twice as much of each. That costs less than the
/// wrong guesses of their branch would.
const MOST_LONG_ONES: u32 = 6;

/// The bytes that the loop may touch behind the last literal that it takes, and the last byte it makes.
pub const COPY_ROOM: usize = 2 * SHORT_MATCH;

pub const BATCH: usize = 256;

/// A match's source is asked for this many matches before it is copied.
const LOOKAHEAD: usize = 16;

/// No count or length is taken beyond this, so that a batch's sum fits 32 bits.
const MAX_LEN: u32 = (1 << 22) - 1;

/// Marks a source whose match is more than the two short copies.
const UNUSUAL: u32 = 1 << 31;

/// Matches, field by field. One of no literals, length and offset does nothing.
#[repr(align(64))]
pub struct Batch {
    pub literals: [u32; BATCH],
    pub lens: [u32; BATCH],
    pub offsets: [u32; BATCH],
    /// Where each match ends in the output.
    ends: [u32; BATCH],
    sources: [u32; BATCH + LOOKAHEAD],
}

/// Exact running sums. The unchecked loop is in bounds only if they are, so each kernel vouches for its own.
pub struct Sums<'a>(&'a [u32; BATCH]);

impl<'a> Sums<'a> {
    /// # Safety
    /// Each must be the sum, modulo 2^32, of the start and of the numbers that were given up to its own.
    #[inline(always)]
    pub unsafe fn new(sums: &'a [u32; BATCH]) -> Self {
        Self(sums)
    }
}

/// How many literals have been taken, and how many bytes made.
#[derive(Default, Clone, Copy)]
pub struct Progress {
    pub literals: usize,
    pub output: usize,
}

impl Batch {
    pub fn new() -> Self {
        Self { literals: [0; _], lens: [0; _], offsets: [0; _], ends: [0; _], sources: [0; _] }
    }

    /// Copies all the matches, or none: if one is not valid, or there is not room enough around them.
    #[inline(always)]
    pub fn copy(
        &mut self,
        kernel: Kernel,
        literals: &[u8],
        output: &mut [u8],
        done: Progress,
    ) -> Option<Progress> {
        let (mut all_bits, mut literal_count, mut long_ones) = (0, 0_u32, [0; 2]);
        for index in 0..BATCH {
            let (count, len) = (self.literals[index], self.lens[index]);
            (all_bits, literal_count) = (all_bits | count | len, literal_count.wrapping_add(count));
            self.ends[index] = count.wrapping_add(len);
            long_ones[0] += u32::from(count as i32 > SHORT_LITERALS as i32);
            long_ones[1] += u32::from(len as i32 > SHORT_MATCH as i32);
        }
        if all_bits > MAX_LEN || done.output > i32::MAX as usize {
            return None;
        }
        let Sums(ends) = kernel.running_sums(&mut self.ends, done.output as u32);
        let are_doubled = long_ones.map(|count| count > MOST_LONG_ONES);
        let most_literals = (SHORT_LITERALS as u32) << u32::from(are_doubled[0]);
        let most_len = (SHORT_MATCH as u32) << u32::from(are_doubled[1]);
        let mut is_valid = true;
        for (index, &end) in ends.iter().enumerate() {
            let (count, len, offset) =
                (self.literals[index], self.lens[index], self.offsets[index]);
            let start = end - len;
            is_valid &= (offset <= start) & ((offset > 0) | (len == 0));
            let is_unusual = (count > most_literals) | (len > offset.min(most_len));
            self.sources[index] = start.wrapping_sub(offset) | if is_unusual { UNUSUAL } else { 0 };
        }
        let end = ends[BATCH - 1];
        let after = Progress {
            literals: done.literals.checked_add(literal_count as usize)?,
            output: end as usize,
        };
        let has_room = after.literals <= literals.len().checked_sub(COPY_ROOM)?
            && after.output <= output.len().checked_sub(COPY_ROOM)?;
        if !(is_valid && has_room && end < UNUSUAL) {
            return None;
        }
        let literals = &literals[done.literals..];
        macro_rules! copy_with {
            ($literals:expr, $len:expr) => {
                // SAFETY: all of that was just checked.
                accelerated!(kernel, unsafe {
                    self.copy_unchecked::<{ $literals }, { $len }>(literals, output, done.output)
                })
            };
        }
        match are_doubled {
            [false, false] => copy_with!(SHORT_LITERALS, SHORT_MATCH),
            [false, true] => copy_with!(SHORT_LITERALS, 2 * SHORT_MATCH),
            [true, false] => copy_with!(2 * SHORT_LITERALS, SHORT_MATCH),
            [true, true] => copy_with!(2 * SHORT_LITERALS, 2 * SHORT_MATCH),
        }
        Some(after)
    }

    /// # Safety
    /// Each source must be in the output, before its match. The literals and the output must have
    /// [`COPY_ROOM`] bytes more than the batch takes and makes, and `LITERALS` and `LEN` must be at most that.
    #[inline(always)]
    unsafe fn copy_unchecked<const LITERALS: usize, const LEN: usize>(
        &self,
        literals: &[u8],
        output: &mut [u8],
        start: usize,
    ) {
        let (mut literal, base) = (literals.as_ptr(), output.as_mut_ptr());
        debug_assert!(self.ends[BATCH - 1] as usize + COPY_ROOM <= output.len());
        debug_assert!(self.literals.iter().sum::<u32>() as usize + COPY_ROOM <= literals.len());
        let mut place = base.wrapping_add(start);
        // Half of all short copies straddle two lines of the cache.
        let ask_for = |&source: &u32| {
            prefetch_near(base, source as usize);
            prefetch_near(base, source as usize + LEN - 1);
        };
        self.sources[..LOOKAHEAD].iter().for_each(ask_for);
        for index in 0..BATCH {
            ask_for(&self.sources[index + LOOKAHEAD]);
            let (count, len) = (self.literals[index] as usize, self.lens[index] as usize);
            let source = self.sources[index];
            // SAFETY: no copy goes further than `COPY_ROOM` beyond the bytes that count.
            unsafe {
                if source < UNUSUAL {
                    copy::<LITERALS>(literal, place);
                    copy::<LEN>(base.add(source as usize), place.add(count));
                } else {
                    copy_wide(literal, place, count);
                    copy_match(base.add((source - UNUSUAL) as usize), place.add(count), len);
                }
                (literal, place) = (literal.add(count), place.add(count).add(len));
            }
        }
    }
}

/// # Safety
/// Both places must have `N` bytes. They may overlap.
#[inline(always)]
unsafe fn copy<const N: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: the caller vouches for both.
    unsafe { std::ptr::copy(from, to, N) };
}

/// # Safety
/// Both places must have [`COPY_ROOM`] bytes more than `len`.
#[inline(always)]
unsafe fn copy_wide(from: *const u8, to: *mut u8, len: usize) {
    let mut at = 0;
    loop {
        // SAFETY: the caller vouches for both.
        unsafe {
            copy::<SHORT_MATCH>(from.add(at), to.add(at));
            copy::<SHORT_MATCH>(from.add(at + SHORT_MATCH), to.add(at + SHORT_MATCH));
        }
        // Unrolled, this loop would cost more to enter than its few rounds do.
        at = opaque((at + COPY_ROOM) as u64) as usize;
        if at >= len {
            return;
        }
    }
}

/// A match that overlaps itself is a pattern, of which each copy doubles what there is.
///
/// # Safety
/// As for [`copy_wide`]. Unless `len` is 0, `from` must come before `to` in the same output.
#[inline(always)]
unsafe fn copy_match(from: *const u8, mut to: *mut u8, mut len: usize) {
    // SAFETY: the caller vouches for both, and the pieces add up to `len`.
    unsafe {
        while let known = to.addr() - from.addr()
            && known < len
        {
            copy_wide(from, to, known);
            (to, len) = (to.add(known), len - known);
        }
        copy_wide(from, to, len);
    }
}
