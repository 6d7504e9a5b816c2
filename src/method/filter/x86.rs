//! x86: calls, jumps, and the 64-bit instructions that address data from their own place.

use std::hint::select_unpredictable;

use super::Direction;
use crate::kernel::places_of;

/// The places that are tested at a time.
const STRETCH: usize = 256;

/// Whether four bytes of distance follow `opcode`. The two bytes before it are looked at too.
#[inline(always)]
fn has_distance(prefix: u8, operation: u8, opcode: u8) -> bool {
    let is_call_or_jump = opcode & 0xFE == 0xE8;
    // A REX.W prefix, then MOV (89, 8B) or LEA (8D), with an operand that is relative to RIP.
    let is_move = (operation == 0x89) | (operation == 0x8B) | (operation == 0x8D);
    is_call_or_jump | (prefix & 0xFB == 0x48) & is_move & (opcode & 0xC7 == 0x05)
}

/// Calls `visit` with the bytes, the place of what may be a distance, its value, and whether it is
/// one, within 16 MiB. Changing those has no effect on the walk, so the same walk undoes it.
#[inline(always)]
fn walk<B: AsRef<[u8]>>(mut bytes: B, mut visit: impl FnMut(&mut B, usize, u32, bool)) {
    let (len, mut free_from) = (bytes.as_ref().len(), 0);
    for start in (0..len).step_by(STRETCH) {
        // The instruction at place `i` has its opcode at `i + 2`, and its distance from `i + 3` on.
        let (mut last, mut found) = ([0; STRETCH + 2], [false; STRETCH]);
        let rest = &bytes.as_ref()[start..];
        let window = rest.first_chunk::<{ STRETCH + 2 }>().unwrap_or_else(|| {
            last[..rest.len()].copy_from_slice(rest);
            &last
        });
        for (index, flag) in found.iter_mut().enumerate() {
            *flag = has_distance(window[index], window[index + 1], window[index + 2]);
        }
        for opcode in places_of(&found).map(|index| start + index + 2) {
            let Some(&[byte, a, b, c, d]) = bytes.as_ref().get(opcode..opcode + 5) else { return };
            // No byte that decides may belong to an earlier distance.
            let counts = opcode >= free_from + if byte & 0xFE == 0xE8 { 0 } else { 2 };
            free_from = select_unpredictable(counts, opcode + 5, free_from);
            visit(
                &mut bytes,
                opcode + 1,
                u32::from_le_bytes([a, b, c, d]),
                counts & (d.wrapping_add(1) < 2),
            );
        }
    }
}

#[inline(always)]
pub fn apply(direction: Direction, bytes: &mut [u8]) {
    walk(
        bytes,
        #[inline(always)]
        |bytes, at, number, is_address| {
            // Wrapping around at 25 bits keeps the top byte all zeros or all ones.
            let wrapped = (direction.apply(number, at as u32) << 7) as i32 >> 7;
            bytes[at..at + 4].copy_from_slice(
                &select_unpredictable(is_address, wrapped as u32, number).to_le_bytes(),
            );
        },
    );
}

pub fn for_each_address(bytes: &[u8], position: u32, mut visit: impl FnMut(u32, u32)) {
    walk(bytes, |_, at, distance, is_address| {
        if is_address {
            visit(distance, position.wrapping_add(at as u32));
        }
    });
}
