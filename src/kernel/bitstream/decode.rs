//! The scalar decoder keeps the coming bits in a machine word, and looks them up in a table.
//!
//! Each look-up must wait for the one before, which tells where its code starts. So several lanes
//! decode different strips in turn, and the CPU overlaps their waiting. A round refills each lane's word
//! once, and then makes five look-ups in each.

use super::decode_table::{DecodeTable, DecodeTables, SLOT_SHIFT, SLOTS, SingleSymbolTable};
use super::strips::{self, Strip};
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::ByteCode;
use crate::kernel::{Kernel, accelerated, opaque};

/// As many as have their state in the sixteen registers of x86-64.
pub const LANES: usize = 5;

/// A refill yields 56 bits beside the seven that it may skip and the marker.
const LOOKUPS_PER_REFILL: usize = 56 / MAX_CODE_BITS;

/// How many of a chunk's strips to decode separately. One long strip for each lane is quickest, since
/// the CPU can prefetch it.
pub fn lane_count(_strips: usize) -> usize {
    LANES
}

/// Decodes what is left of each strip, and leaves it at the bit where it ended.
pub fn decode(
    kernel: Kernel,
    code: &ByteCode,
    tables: &mut DecodeTables,
    input: &[u8],
    strips: &mut [Strip],
    output: &mut [u8],
) {
    strips::assert_in_bounds(strips, input, output);
    if multi_symbol_table_pays(strips) {
        let table = accelerated!(kernel, tables.multi_symbol(code));
        // SAFETY: the strips were checked above.
        unsafe { decode_bulk_on(kernel, table, input, strips, output) };
    }
    let table = accelerated!(kernel, tables.single_symbol(code));
    // SAFETY: the strips were checked above, and decoding keeps them within those bounds.
    unsafe { decode_bulk_on(kernel, table, input, strips, output) };
    decode_last_symbols(table, input, strips, output);
}

/// Compares rough counts of instructions. The multi-symbol table takes one for each bit.
fn multi_symbol_table_pays(strips: &[Strip]) -> bool {
    const SINGLE_COST_PER_SYMBOL: usize = 7;
    const MULTI_FILL_COST: usize = 7_000;
    let symbols: usize = strips.iter().map(|strip| strip.symbols.len()).sum();
    let bits: usize = strips.iter().map(|strip| strip.end_bit.saturating_sub(strip.next_bit)).sum();
    SINGLE_COST_PER_SYMBOL * symbols > bits + MULTI_FILL_COST
}

/// Runs [`decode_bulk`], compiled for the kernel's CPU.
///
/// # Safety
/// The strips must pass [`strips::assert_in_bounds`].
unsafe fn decode_bulk_on<T: DecodeTable>(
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
            // SAFETY: the caller guarantees that the strips are in bounds.
            unsafe { decode_bulk(table, shift, input, strips, output) }
        },
    );
}

/// Decodes the last few symbols of each strip, one at a time.
fn decode_last_symbols(
    table: &SingleSymbolTable,
    input: &[u8],
    strips: &mut [Strip],
    output: &mut [u8],
) {
    for strip in strips {
        for symbol in &mut output[std::mem::take(&mut strip.symbols)] {
            let word = input[strip.next_bit / 8..]
                .first_chunk()
                .map_or(0, |word| u64::from_be_bytes(*word));
            let slot = word << (strip.next_bit % 8) >> SLOT_SHIFT;
            let decoded = table.decode(slot as usize);
            *symbol = decoded.symbols;
            strip.next_bit += decoded.bits as usize;
        }
    }
}

/// Decodes each strip until less than a round's worth of symbols is left of it.
///
/// # Safety
/// The strips must pass [`strips::assert_in_bounds`]. Here and below, `shift` must be [`SLOT_SHIFT`].
#[inline(always)]
unsafe fn decode_bulk<T: DecodeTable>(
    table: &T,
    shift: u64,
    input: &[u8],
    strips: &mut [Strip],
    output: &mut [u8],
) {
    debug_assert!(shift == SLOT_SHIFT && strips::input_bound(strips) <= input.len());
    let input = input.as_ptr();
    let output = output.as_mut_ptr();
    let has_room = |strip: &Strip| rounds_in::<T>(strip.symbols.len()) > 0;
    for strips in strips.chunks_mut(LANES) {
        while let Some(busy) = strips.iter().position(has_room) {
            // A lane without work duplicates a busy one, writing the same bytes to the same address,
            // so that one loop serves to the end.
            let lane_strips: [usize; LANES] = std::array::from_fn(|lane| {
                if strips.get(lane).is_some_and(has_room) { lane } else { busy }
            });
            let mut lanes = Lanes {
                inputs: lane_strips.map(|strip| input.wrapping_add(strips[strip].next_bit / 8)),
                bit_buffers: lane_strips.map(|strip| 1 << (strips[strip].next_bit % 8)),
                outputs: lane_strips.map(|strip| output.wrapping_add(strips[strip].symbols.start)),
            };
            let ends = lane_strips.map(|strip| output.addr() + strips[strip].symbols.end);
            // SAFETY: each lane is on a strip that is in bounds, and that ends there.
            unsafe { lanes.decode(table, shift, &ends) };
            for (lane, strip) in lane_strips.into_iter().enumerate() {
                let used = lanes.bit_buffers[lane].trailing_zeros() as usize;
                strips[strip].next_bit = 8 * (lanes.inputs[lane].addr() - input.addr()) + used;
                strips[strip].symbols.start = lanes.outputs[lane].addr() - output.addr();
            }
        }
    }
}

/// The rounds that are sure to fit this many bytes. A look-up may write more than it moves on.
#[inline(always)]
fn rounds_in<T: DecodeTable>(room: usize) -> usize {
    room.saturating_sub(size_of::<T::Symbols>() - T::MAX_COUNT)
        / (LOOKUPS_PER_REFILL * T::MAX_COUNT)
}

/// The state of each lane, field by field.
struct Lanes {
    inputs: [*const u8; LANES],
    /// The coming bits, from the top. Below them a marker bit moves up as they are used, so the
    /// zeros under it count the bits that were used since the input pointer.
    bit_buffers: [u64; LANES],
    outputs: [*mut u8; LANES],
}

impl Lanes {
    /// Decodes in rounds until a lane is too near the address at which its output ends.
    ///
    /// # Safety
    /// Each lane must be on a strip that is in bounds.
    #[inline(always)]
    unsafe fn decode<T: DecodeTable>(&mut self, table: &T, shift: u64, ends: &[usize; LANES]) {
        while let Some(rounds @ 1..) =
            (0..LANES).map(|lane| rounds_in::<T>(ends[lane] - self.outputs[lane].addr())).min()
        {
            for _ in 0..rounds {
                // SAFETY: every lane has room for this many rounds.
                unsafe {
                    self.refill();
                    // Written out, since the compiler would keep a loop.
                    let _: [(); LOOKUPS_PER_REFILL] = [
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

    /// Moves each lane's input past the whole bytes that it has used, and loads a word from there.
    ///
    /// # Safety
    /// Each lane must be on a strip that is in bounds.
    #[inline(always)]
    unsafe fn refill(&mut self) {
        for (input, bit_buffer) in self.inputs.iter_mut().zip(&mut self.bit_buffers) {
            let used = bit_buffer.trailing_zeros();
            // SAFETY: no more symbols were decoded than the strip has, at 11 bits each at most,
            // which `strips::input_bound` allows for along with this load. The volatile accesses are to a
            // plain reference, and keep these pointers out of the registers.
            let word = unsafe {
                let next = std::ptr::read_volatile(input).add(used as usize / 8);
                std::ptr::write_volatile(input, next);
                next.cast::<u64>().read_unaligned()
            };
            let with_marker = opaque(u64::from_be(word)) | 1;
            *bit_buffer = opaque(with_marker << (used % 8));
        }
    }

    /// Decodes one slot in each lane.
    ///
    /// # Safety
    /// Each lane must have room for `T::Symbols`.
    #[inline(always)]
    unsafe fn look_up<T: DecodeTable>(&mut self, table: &T, shift: u64) {
        for (bit_buffer, output) in self.bit_buffers.iter_mut().zip(&mut self.outputs) {
            let slot = (*bit_buffer >> shift) as usize;
            // SAFETY: the shift leaves 11 bits, and the lane has room.
            unsafe {
                std::hint::assert_unchecked(slot < SLOTS);
                let decoded = table.decode(slot);
                output.cast::<T::Symbols>().write_unaligned(decoded.symbols);
                *output = output.add(decoded.count);
                *bit_buffer = opaque(bit_buffer.wrapping_shl(decoded.bits));
            }
            // Keeps the compiler from putting off the addition of a count that varies.
            if size_of::<T::Symbols>() > 1 {
                *output = output.with_addr(opaque(output.addr() as u64) as usize);
            }
        }
    }
}
