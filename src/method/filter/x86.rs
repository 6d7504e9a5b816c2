//! The x86 filter rewrites calls, jumps, and 64-bit instructions that address data relative to RIP.
//!
//! In each, a marker byte comes right before a 32-bit displacement:
//!
//! ```text
//!                                      marker
//! CALL, JMP                            E8 or E9          displacement
//! MOV, LEA    48 or 4C   89, 8B or 8D  ModRM 00xxx101    displacement
//! ```

use std::hint::select_unpredictable;

use super::Direction;
use crate::kernel::true_indices;

/// The positions that are tested at a time.
const GROUP: usize = 256;

#[inline(always)]
fn is_call_or_jump(marker: u8) -> bool {
    marker & 0xFE == 0xE8
}

/// Whether a displacement follows these three bytes.
#[inline(always)]
fn has_displacement(prefix: u8, opcode: u8, marker: u8) -> bool {
    let is_rex_w = prefix & 0xFB == 0x48;
    let is_mov_or_lea = (opcode == 0x89) | (opcode == 0x8B) | (opcode == 0x8D);
    let is_rip_relative = marker & 0xC7 == 0x05;
    is_call_or_jump(marker) | is_rex_w & is_mov_or_lea & is_rip_relative
}

/// Sets flag `i` if `bytes[i + 2]` is a marker.
#[inline(always)]
fn find_markers(bytes: &[u8], flags: &mut [bool; GROUP]) {
    let mut padded = [0; GROUP + 2];
    let window = match bytes.first_chunk::<{ GROUP + 2 }>() {
        Some(window) => window,
        None => {
            padded[..bytes.len()].copy_from_slice(bytes);
            &padded
        }
    };
    for (index, flag) in flags.iter_mut().enumerate() {
        *flag = has_displacement(window[index], window[index + 1], window[index + 2]);
    }
}

/// Calls `visit` for each marker, with the bytes, the position and value of its displacement, and
/// whether that is an address to rewrite: one within 16 MiB, which overlaps no earlier one.
///
/// Rewriting those addresses has no effect on which are found, so the same scan undoes the filter.
#[inline(always)]
fn scan<B: AsRef<[u8]>>(mut bytes: B, mut visit: impl FnMut(&mut B, usize, u32, bool)) {
    let len = bytes.as_ref().len();
    let mut last_displacement_end = 0;
    for start in (0..len).step_by(GROUP) {
        let mut flags = [false; GROUP];
        find_markers(&bytes.as_ref()[start..], &mut flags);
        for position in true_indices(&flags).map(|index| start + index + 2) {
            let Some(&[marker, a, b, c, top]) = bytes.as_ref().get(position..position + 5) else {
                return;
            };
            // No byte that identifies the instruction may belong to an earlier displacement.
            let bytes_before_marker = if is_call_or_jump(marker) { 0 } else { 2 };
            let is_instruction = position >= last_displacement_end + bytes_before_marker;
            last_displacement_end =
                select_unpredictable(is_instruction, position + 5, last_displacement_end);
            // The top byte is 00 or FF.
            let is_near = top.wrapping_add(1) < 2;
            let displacement = u32::from_le_bytes([a, b, c, top]);
            visit(&mut bytes, position + 1, displacement, is_instruction & is_near);
        }
    }
}

#[inline(always)]
pub fn apply(direction: Direction, bytes: &mut [u8]) {
    scan(
        bytes,
        #[inline(always)]
        |bytes, position, displacement, is_address| {
            // Wrapping around at 25 bits keeps the top byte all zeros or all ones.
            let wrapped = (direction.apply(displacement, position as u32) << 7) as i32 >> 7;
            let rewritten = select_unpredictable(is_address, wrapped as u32, displacement);
            bytes[position..position + 4].copy_from_slice(&rewritten.to_le_bytes());
        },
    );
}

/// Calls `visit` with the value and the position of each address. The bytes stand at `start`.
pub fn for_each_address(bytes: &[u8], start: u32, mut visit: impl FnMut(u32, u32)) {
    scan(bytes, |_, position, displacement, is_address| {
        if is_address {
            visit(displacement, start.wrapping_add(position as u32));
        }
    });
}
