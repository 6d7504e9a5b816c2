//! Turns literals and matches back into bytes, a batch at a time.
//!
//! First the positions of a whole batch are worked out and checked, on vectors. The copy loop then
//! needs no checks. It copies one vector of literals and one of the match, however few bytes count,
//! and has one branch, to a slow path, for all else.

use super::{Kernel, accelerated, opaque, prefetch_l1};

/// Nearly all counts of literals and lengths of matches are at most these.
const SHORT_LITERALS: usize = 16;
const SHORT_MATCH: usize = 32;

/// If a batch has more literal runs or more matches that are not short, its loop copies twice as much
/// of that kind. That costs less than mispredicting the branch to the slow path would.
const MAX_LONG_COPIES: u32 = 6;

/// The bytes that the loop may touch after the last literal that it takes, and the last byte it makes.
pub const COPY_SLACK: usize = 2 * SHORT_MATCH;

/// The number of matches in a batch, and of items in the other loops that work in batches.
pub const BATCH: usize = 256;

/// A match's source is prefetched this many matches before it is copied.
const PREFETCH_DISTANCE: usize = 16;

/// No count or length is taken beyond this, so that a batch's sum fits 32 bits.
const MAX_LEN: u32 = (1 << 22) - 1;

/// Marks the source of a match that the two fixed copies cannot do: it is long, overlaps itself, or
/// follows many literals.
const SLOW_PATH: u32 = 1 << 31;

/// Matches, field by field. One with no literals and a length of 0 does nothing, but needs a valid offset too.
#[repr(align(64))]
pub struct Batch {
    /// The number of literals ahead of each match.
    pub literals: [u32; BATCH],
    pub lens: [u32; BATCH],
    pub offsets: [u32; BATCH],
    /// Where each match ends in the output.
    ends: [u32; BATCH],
    /// Where each match is copied from, perhaps with [`SLOW_PATH`] set.
    sources: [u32; BATCH + PREFETCH_DISTANCE],
}

/// Prefix sums that a kernel guarantees to be exact. The unchecked loop is in bounds only if they are.
pub struct PrefixSums<'a>(&'a [u32; BATCH]);

impl<'a> PrefixSums<'a> {
    /// # Safety
    /// Each must be the sum, modulo 2^32, of the start and of the numbers that were given up to its own.
    #[inline(always)]
    pub unsafe fn new(sums: &'a [u32; BATCH]) -> Self {
        Self(sums)
    }
}

/// How many literals have been taken, and how many bytes made.
#[derive(Default, Clone, Copy)]
pub struct CopyPosition {
    pub literals: usize,
    pub output: usize,
}

/// What a first pass over a batch finds.
struct BatchTotals {
    /// All counts of literals and lengths of matches, ORed together.
    all_bits: u32,
    literal_count: u32,
    long_literal_runs: u32,
    long_matches: u32,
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
        done: CopyPosition,
    ) -> Option<CopyPosition> {
        let totals = self.add_up();
        if totals.all_bits > MAX_LEN || done.output > i32::MAX as usize {
            return None;
        }
        let doubles_literals = totals.long_literal_runs > MAX_LONG_COPIES;
        let doubles_matches = totals.long_matches > MAX_LONG_COPIES;
        let max_literals = (SHORT_LITERALS as u32) << u32::from(doubles_literals);
        let max_len = (SHORT_MATCH as u32) << u32::from(doubles_matches);
        let end = self.locate_sources(kernel, done.output as u32, max_literals, max_len)?;
        let after = CopyPosition {
            literals: done.literals.checked_add(totals.literal_count as usize)?,
            output: end as usize,
        };
        let has_room = after.literals <= literals.len().checked_sub(COPY_SLACK)?
            && after.output <= output.len().checked_sub(COPY_SLACK)?;
        if !has_room || end >= SLOW_PATH {
            return None;
        }
        let literals = &literals[done.literals..];
        macro_rules! copy_with {
            ($literals:expr, $len:expr) => {
                // SAFETY: the sources and the room in both buffers were just checked.
                accelerated!(kernel, unsafe {
                    self.copy_unchecked::<{ $literals }, { $len }>(literals, output, done.output)
                })
            };
        }
        match (doubles_literals, doubles_matches) {
            (false, false) => copy_with!(SHORT_LITERALS, SHORT_MATCH),
            (false, true) => copy_with!(SHORT_LITERALS, 2 * SHORT_MATCH),
            (true, false) => copy_with!(2 * SHORT_LITERALS, SHORT_MATCH),
            (true, true) => copy_with!(2 * SHORT_LITERALS, 2 * SHORT_MATCH),
        }
        Some(after)
    }

    /// Takes the totals, and sets each of `ends` to the number of bytes that its match and literals make.
    #[inline(always)]
    fn add_up(&mut self) -> BatchTotals {
        let mut totals =
            BatchTotals { all_bits: 0, literal_count: 0, long_literal_runs: 0, long_matches: 0 };
        for index in 0..BATCH {
            let count = self.literals[index];
            let len = self.lens[index];
            totals.all_bits = totals.all_bits | count | len;
            totals.literal_count = totals.literal_count.wrapping_add(count);
            self.ends[index] = count.wrapping_add(len);
            // Vectors compare signed numbers in one instruction.
            totals.long_literal_runs += u32::from(count as i32 > SHORT_LITERALS as i32);
            totals.long_matches += u32::from(len as i32 > SHORT_MATCH as i32);
        }
        totals
    }

    /// Turns `ends` into positions in the output, and fills in `sources`. Returns where the batch ends,
    /// if every offset is valid. The caller must check that this end is below [`SLOW_PATH`], since the tests
    /// here go by the top bit.
    #[inline(always)]
    fn locate_sources(
        &mut self,
        kernel: Kernel,
        batch_start: u32,
        max_literals: u32,
        max_len: u32,
    ) -> Option<u32> {
        let PrefixSums(ends) = kernel.prefix_sums(&mut self.ends, batch_start);
        // Each test is a difference, which is negative if the test fails. Vectors OR those in one step.
        let mut invalid = 0;
        for (index, &end) in ends.iter().enumerate() {
            let count = self.literals[index];
            let len = self.lens[index];
            let offset = self.offsets[index];
            let source = (end - len).wrapping_sub(offset);
            // A valid offset is at most the match's start, and at least 1.
            invalid |= source | offset.wrapping_sub(1);
            // The fast path needs `count <= max_literals` and `len <= min(offset, max_len)`.
            let slow = max_literals.wrapping_sub(count) | offset.min(max_len).wrapping_sub(len);
            self.sources[index] = source | slow & SLOW_PATH;
        }
        (invalid.cast_signed() >= 0).then_some(ends[BATCH - 1])
    }

    /// The copy loop. Its fast path copies `LITERALS` literals and `LEN` bytes of the match.
    ///
    /// # Safety
    /// Each source must be in the output, before its match. The literals and the output must have
    /// [`COPY_SLACK`] bytes more than the batch takes and makes, and `LITERALS` and `LEN` must be at most that.
    #[inline(always)]
    unsafe fn copy_unchecked<const LITERALS: usize, const LEN: usize>(
        &self,
        literals: &[u8],
        output: &mut [u8],
        start: usize,
    ) {
        let mut literal = literals.as_ptr();
        let base = output.as_mut_ptr();
        debug_assert!(self.ends[BATCH - 1] as usize + COPY_SLACK <= output.len());
        debug_assert!(self.literals.iter().sum::<u32>() as usize + COPY_SLACK <= literals.len());
        let mut target = base.wrapping_add(start);
        // Half of all short copies straddle two lines of the cache.
        let prefetch_source = |&source: &u32| {
            prefetch_l1(base, source as usize);
            prefetch_l1(base, source as usize + LEN - 1);
        };
        for source in &self.sources[..PREFETCH_DISTANCE] {
            prefetch_source(source);
        }
        for index in 0..BATCH {
            prefetch_source(&self.sources[index + PREFETCH_DISTANCE]);
            let count = self.literals[index] as usize;
            let len = self.lens[index] as usize;
            let source = self.sources[index];
            // SAFETY: no copy goes further than `COPY_SLACK` beyond the bytes that count.
            unsafe {
                if source < SLOW_PATH {
                    copy::<LITERALS>(literal, target);
                    copy::<LEN>(base.add(source as usize), target.add(count));
                } else {
                    wild_copy(literal, target, count);
                    copy_match(base.add((source - SLOW_PATH) as usize), target.add(count), len);
                }
                literal = literal.add(count);
                target = target.add(count).add(len);
            }
        }
    }
}

/// # Safety
/// Both pointers must have `N` bytes. They may overlap.
#[inline(always)]
unsafe fn copy<const N: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: the caller guarantees the room at both pointers.
    unsafe { std::ptr::copy(from, to, N) };
}

/// Copies at least `len` bytes, in whole vectors.
///
/// # Safety
/// Both pointers must have [`COPY_SLACK`] bytes more than `len`.
#[inline(always)]
unsafe fn wild_copy(from: *const u8, to: *mut u8, len: usize) {
    let mut copied = 0;
    loop {
        // SAFETY: the caller guarantees the room at both pointers.
        unsafe {
            copy::<SHORT_MATCH>(from.add(copied), to.add(copied));
            copy::<SHORT_MATCH>(from.add(copied + SHORT_MATCH), to.add(copied + SHORT_MATCH));
        }
        // Unrolled, this loop would cost more to enter than its few rounds do.
        copied = opaque((copied + COPY_SLACK) as u64) as usize;
        if copied >= len {
            return;
        }
    }
}

/// Copies a match of any length. One that overlaps itself is a repeating pattern, and each copy doubles
/// the part of it that has been written.
///
/// # Safety
/// As for [`wild_copy`]. Unless `len` is 0, `from` must come before `to` in the same output.
#[inline(always)]
unsafe fn copy_match(from: *const u8, mut to: *mut u8, mut len: usize) {
    // SAFETY: the caller guarantees the room at both pointers, and the pieces add up to `len`.
    unsafe {
        while let distance = to.addr() - from.addr()
            && distance < len
        {
            wild_copy(from, to, distance);
            to = to.add(distance);
            len -= distance;
        }
        wild_copy(from, to, len);
    }
}
