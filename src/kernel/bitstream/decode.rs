//! Unpacking with machine words.
//!
//! Each look-up must wait for the one before, which tells where its code starts. So several lanes
//! decode different strips in turn, and the CPU overlaps their waiting.

use super::lookup::{Lookup, SLOT_SHIFT, SLOTS, Single, Tables};
use super::strips::{self, Strip};
use super::{Kernel, accelerated, opaque};
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::ByteCode;

/// As many as have their state in the sixteen registers of x86-64.
pub const LANES: usize = 5;

/// A load yields 56 bits beside the seven that it may skip and the marker.
const LOOKUPS_PER_LOAD: usize = 56 / MAX_CODE_BITS;

/// How many of a chunk's strips to decode apart. One long one for each lane is quickest, since the CPU
/// can prefetch it.
pub fn lanes_for(_strips: usize) -> usize {
    LANES
}

/// Decodes what is left of each strip, and leaves it at the bit where it ended.
pub fn unpack(
    kernel: Kernel,
    code: &ByteCode,
    tables: &mut Tables,
    input: &[u8],
    strips: &mut [Strip],
    output: &mut [u8],
) {
    strips::assert_in_bounds(strips, input, output);
    if multiple_pays(strips) {
        let table = accelerated!(kernel, tables.multiple(code));
        // SAFETY: the strips were checked above.
        unsafe { advance_on(kernel, table, input, strips, output) };
    }
    let table = accelerated!(kernel, tables.single(code));
    // SAFETY: the strips were checked above, and advancing keeps them within those bounds.
    unsafe { advance_on(kernel, table, input, strips, output) };
    finish(table, input, strips, output);
}

/// In instructions, roughly: the table of single symbols takes seven for each symbol. The other
/// takes one for each bit, and thousands to fill.
fn multiple_pays(strips: &[Strip]) -> bool {
    let symbols: usize = strips.iter().map(|strip| strip.symbols.len()).sum();
    let bits: usize = strips.iter().map(|strip| strip.end_bit.saturating_sub(strip.bit)).sum();
    7 * symbols > bits + 7_000
}

/// # Safety
/// The strips must pass [`strips::assert_in_bounds`].
unsafe fn advance_on<T: Lookup>(
    kernel: Kernel,
    table: &T,
    input: &[u8],
    strips: &mut [Strip],
    output: &mut [u8],
) {
    kernel.run_with_shift(
        SLOT_SHIFT,
        #[inline(always)]
        |shift| {
            // SAFETY: the caller vouches for the strips.
            unsafe { advance(table, shift, input, strips, output) }
        },
    );
}

/// Decodes the last few symbols of each strip, one at a time.
fn finish(table: &Single, input: &[u8], strips: &mut [Strip], output: &mut [u8]) {
    for strip in strips {
        for symbol in &mut output[std::mem::take(&mut strip.symbols)] {
            let word =
                input[strip.bit / 8..].first_chunk().map_or(0, |word| u64::from_be_bytes(*word));
            let decoded = table.decode((word << (strip.bit % 8) >> SLOT_SHIFT) as usize);
            *symbol = decoded.symbols;
            strip.bit += decoded.bits as usize;
        }
    }
}

/// Decodes each strip until less than a round's worth of symbols is left of it.
///
/// # Safety
/// The strips must pass [`strips::assert_in_bounds`]. Here and below, `shift` must be [`SLOT_SHIFT`].
#[inline(always)]
unsafe fn advance<T: Lookup>(
    table: &T,
    shift: u64,
    input: &[u8],
    strips: &mut [Strip],
    output: &mut [u8],
) {
    debug_assert!(shift == SLOT_SHIFT && strips::reach(strips) <= input.len());
    let (input, output) = (input.as_ptr(), output.as_mut_ptr());
    let has_room = |strip: &Strip| rounds_in::<T>(strip.symbols.len()) > 0;
    for strips in strips.chunks_mut(LANES) {
        while let Some(busy) = strips.iter().position(has_room) {
            // A lane without work shadows a busy one, writing the same bytes to the same place,
            // so that one loop serves to the end.
            let jobs: [usize; LANES] = std::array::from_fn(|lane| {
                if strips.get(lane).is_some_and(has_room) { lane } else { busy }
            });
            let mut lanes = Lanes {
                inputs: jobs.map(|job| input.wrapping_add(strips[job].bit / 8)),
                windows: jobs.map(|job| 1 << (strips[job].bit % 8)),
                outputs: jobs.map(|job| output.wrapping_add(strips[job].symbols.start)),
            };
            let ends = jobs.map(|job| output.addr() + strips[job].symbols.end);
            // SAFETY: each lane is on a strip that is in bounds, and that ends there.
            unsafe { lanes.decode(table, shift, &ends) };
            for (lane, job) in jobs.into_iter().enumerate() {
                let used = lanes.windows[lane].trailing_zeros() as usize;
                strips[job].bit = 8 * (lanes.inputs[lane].addr() - input.addr()) + used;
                strips[job].symbols.start = lanes.outputs[lane].addr() - output.addr();
            }
        }
    }
}

/// The rounds that are sure to fit this many bytes. A look-up may write more than it moves on.
#[inline(always)]
fn rounds_in<T: Lookup>(room: usize) -> usize {
    room.saturating_sub(size_of::<T::Symbols>() - T::MAX_COUNT) / (LOOKUPS_PER_LOAD * T::MAX_COUNT)
}

struct Lanes {
    inputs: [*const u8; LANES],
    /// The coming bits, from the top. Below them a marker bit moves up as they are used, so the
    /// zeros under it count the bits that were used since the input pointer.
    windows: [u64; LANES],
    outputs: [*mut u8; LANES],
}

impl Lanes {
    /// Decodes in rounds until a lane is too near the address at which its output ends.
    ///
    /// # Safety
    /// Each lane must be on a strip that is in bounds.
    #[inline(always)]
    unsafe fn decode<T: Lookup>(&mut self, table: &T, shift: u64, ends: &[usize; LANES]) {
        while let Some(rounds @ 1..) =
            (0..LANES).map(|lane| rounds_in::<T>(ends[lane] - self.outputs[lane].addr())).min()
        {
            for _ in 0..rounds {
                // SAFETY: every lane has room for this many rounds.
                unsafe {
                    self.load();
                    // Written out, since the compiler would keep a loop.
                    let _: [(); LOOKUPS_PER_LOAD] = [
                        self.look_up(table, shift),
                        self.look_up(table, shift),
                        self.look_up(table, shift),
                        self.look_up(table, shift),
                        self.look_up(table, shift),
                    ];
                }
            }
        }
    }

    /// # Safety
    /// Each lane must be on a strip that is in bounds.
    #[inline(always)]
    unsafe fn load(&mut self) {
        for (input, window) in self.inputs.iter_mut().zip(&mut self.windows) {
            let used = window.trailing_zeros();
            // SAFETY: no more symbols were decoded than the strip has, at 11 bits each at most,
            // which `strips::reach` allows for along with this load. The volatile accesses are to a
            // plain reference, and keep these pointers out of the registers.
            let word = unsafe {
                let next = std::ptr::read_volatile(input).add(used as usize / 8);
                std::ptr::write_volatile(input, next);
                next.cast::<u64>().read_unaligned()
            };
            *window = opaque((opaque(u64::from_be(word)) | 1) << (used % 8));
        }
    }

    /// # Safety
    /// Each lane must have room for `T::Symbols`.
    #[inline(always)]
    unsafe fn look_up<T: Lookup>(&mut self, table: &T, shift: u64) {
        for (window, output) in self.windows.iter_mut().zip(&mut self.outputs) {
            let slot = (*window >> shift) as usize;
            // SAFETY: the shift leaves 11 bits, and the lane has room.
            unsafe {
                std::hint::assert_unchecked(slot < SLOTS);
                let decoded = table.decode(slot);
                output.cast::<T::Symbols>().write_unaligned(decoded.symbols);
                *output = output.add(decoded.count);
                *window = opaque(window.wrapping_shl(decoded.bits));
            }
            if size_of::<T::Symbols>() > 1 {
                *output = output.with_addr(opaque(output.addr() as u64) as usize);
            }
        }
    }
}
