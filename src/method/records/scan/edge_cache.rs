//! Remembers which edge a column took when last such text followed it. That spares the splitter's
//! search in a log whose kinds of lines take turns.

use crate::method::records::window::{WINDOW, hash_window, mask_of, window_at};

const SLOT_BITS: u32 = 11;

/// A direct-mapped cache without tags, so the caller must check the edge that it gets.
pub struct EdgeCache {
    /// Each has an edge's index within its column plus 1, or 0 if it is empty.
    slots: [u16; 1 << SLOT_BITS],
}

impl Default for EdgeCache {
    fn default() -> Self {
        Self { slots: [0; _] }
    }
}

impl EdgeCache {
    /// The slot for the text at this position. Its length is not known yet, so it counts up to its first digit.
    #[inline(always)]
    pub fn slot(bytes: &[u8], column: usize, position: usize) -> usize {
        let Some(window) = window_at(bytes, position) else { return 0 };
        let digits = mask_of(window, |byte| byte.is_ascii_digit());
        let hash = hash_window(window, WINDOW.min(digits.trailing_zeros() as usize));
        ((hash >> (u64::BITS - SLOT_BITS)) as usize + column) % (1 << SLOT_BITS)
    }

    #[inline(always)]
    pub fn get(&self, slot: usize) -> Option<usize> {
        usize::from(self.slots[slot]).checked_sub(1)
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, edge_index: usize) {
        self.slots[slot] = u16::try_from(edge_index + 1).unwrap_or(0);
    }
}
