//! arm64: `BL`, which calls, and `ADRP`, which finds a page of data. Instructions are words, at
//! multiples of four in the frame.

use super::Direction;

/// The distance of a `BL`, in words.
const CALL_BITS: u32 = (1 << 26) - 1;

const PAGE: u64 = 4096;

fn is_call(word: u32) -> bool {
    word >> 26 == 0b10_0101
}

/// An `ADRP` whose distance is within 512 MiB: its top four bits are all the same.
fn is_near_page(word: u32) -> bool {
    word & 0x9F00_0000 == 0x9000_0000 && matches!(word >> 20 & 15, 0 | 15)
}

/// The bytes before the first word.
fn lead(len: usize, position: u32) -> usize {
    len.min(position.wrapping_neg() as usize % 4)
}

#[inline(always)]
pub fn apply(direction: Direction, bytes: &mut [u8], offset: u64) {
    let lead = lead(bytes.len(), offset as u32);
    let in_first_page = (offset % PAGE) as usize + lead;
    for (index, bytes) in bytes[lead..].as_chunks_mut().0.iter_mut().enumerate() {
        let (word, own_page) =
            (u32::from_le_bytes(*bytes), ((in_first_page + 4 * index) as u64 / PAGE) as u32);
        let call = word & !CALL_BITS | direction.apply(word, index as u32) & CALL_BITS;
        // The distance in pages has its low two bits at 29, and the other nineteen at 5.
        let pages = word >> 29 & 3 | word >> 3 & 0x1F_FFFC;
        let pages = ((direction.apply(pages, own_page) << 14) as i32 >> 14) as u32;
        let page = word & 0x9F00_001F | (pages & 3) << 29 | (pages & 0x1F_FFFC) << 3;
        *bytes = if is_call(word) {
            call
        } else if is_near_page(word) {
            page
        } else {
            word
        }
        .to_le_bytes();
    }
}

pub fn for_each_call(bytes: &[u8], position: u32, mut visit: impl FnMut(u32, u32)) {
    let lead = lead(bytes.len(), position);
    for (index, &bytes) in bytes[lead..].as_chunks().0.iter().enumerate() {
        let word = u32::from_le_bytes(bytes);
        if is_call(word) {
            visit(
                ((word << 6) as i32 >> 6) as u32,
                position.wrapping_add((lead + 4 * index) as u32) >> 2,
            );
        }
    }
}
