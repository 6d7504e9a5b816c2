//! The arm64 filter rewrites `BL`, which calls a function, and `ADRP`, which finds a page of data.
//!
//! Instructions are 32-bit words, at multiples of four in the frame:
//!
//! ```text
//! BL     100101, distance in words (26 bits)
//! ADRP   1, low bits of the distance in pages (2), 10000, its high bits (19), register (5)
//! ```

use super::Direction;

const BL_DISTANCE_BITS: u32 = 26;
const BL_DISTANCE_MASK: u32 = (1 << BL_DISTANCE_BITS) - 1;

/// An `ADRP` is only rewritten if its distance fits so many bits, which reach 512 MiB either way.
const NEAR_PAGE_BITS: u32 = 18;

const PAGE: u64 = 4096;

fn is_bl(word: u32) -> bool {
    word >> BL_DISTANCE_BITS == 0b10_0101
}

/// Whether the word is an `ADRP`, and the top four bits of its distance are all the same.
fn is_near_adrp(word: u32) -> bool {
    word & 0x9F00_0000 == 0x9000_0000 && matches!(word >> 20 & 15, 0 | 15)
}

#[inline(always)]
fn sign_extend(number: u32, bits: u32) -> u32 {
    ((number << (32 - bits)) as i32 >> (32 - bits)) as u32
}

/// How many of `len` bytes at this position come before the first whole word.
fn unaligned_len(len: usize, position: u32) -> usize {
    len.min(position.wrapping_neg() as usize % 4)
}

#[inline(always)]
fn rewrite_bl(direction: Direction, word: u32, word_index: u32) -> u32 {
    word & !BL_DISTANCE_MASK | direction.apply(word, word_index) & BL_DISTANCE_MASK
}

#[inline(always)]
fn rewrite_adrp(direction: Direction, word: u32, own_page: u32) -> u32 {
    let pages = word >> 29 & 3 | word >> 3 & 0x1F_FFFC;
    // Wrapping around keeps the distance near, so that the decoder rewrites the same words.
    let pages = sign_extend(direction.apply(pages, own_page), NEAR_PAGE_BITS);
    word & 0x9F00_001F | (pages & 3) << 29 | (pages & 0x1F_FFFC) << 3
}

#[inline(always)]
pub fn apply(direction: Direction, bytes: &mut [u8], offset: u64) {
    let start = unaligned_len(bytes.len(), offset as u32);
    let start_in_page = (offset % PAGE) as usize + start;
    for (index, instruction) in bytes[start..].as_chunks_mut().0.iter_mut().enumerate() {
        let word = u32::from_le_bytes(*instruction);
        let own_page = ((start_in_page + 4 * index) as u64 / PAGE) as u32;
        // Both are worked out for every word, so that the loop vectorizes.
        let as_bl = rewrite_bl(direction, word, index as u32);
        let as_adrp = rewrite_adrp(direction, word, own_page);
        let rewritten = if is_bl(word) {
            as_bl
        } else if is_near_adrp(word) {
            as_adrp
        } else {
            word
        };
        *instruction = rewritten.to_le_bytes();
    }
}

/// Calls `visit` with the distance and the position of each `BL`, both in words.
pub fn for_each_call(bytes: &[u8], position: u32, mut visit: impl FnMut(u32, u32)) {
    let start = unaligned_len(bytes.len(), position);
    for (index, &instruction) in bytes[start..].as_chunks().0.iter().enumerate() {
        let word = u32::from_le_bytes(instruction);
        if is_bl(word) {
            let word_position = position.wrapping_add((start + 4 * index) as u32) >> 2;
            visit(sign_extend(word, BL_DISTANCE_BITS), word_position);
        }
    }
}
