//! A look for long repeats that costs far less than a search.

use std::ops::Range;

use super::text::{STRIDE, hasher, short_match_len, word_at};

/// One place in [`Self::STEP`] goes into a table, and a few
/// stretches of so many places in a row are looked up. If a stretch is part of a long repeat, one
/// of its places must line up with one in the table.
pub struct Anchors<'a> {
    bytes: &'a [u8],
    /// A place, and below it a byte more of its hash.
    table: Vec<u32>,
}

impl<'a> Anchors<'a> {
    /// A prime, so that records of a round size are seen in all their parts.
    const STEP: usize = 1021;
    const STRETCHES: usize = 4;

    pub fn new(bytes: &'a [u8]) -> Self {
        let mut anchors =
            Self { bytes, table: vec![0; (4 * bytes.len() / Self::STEP).next_power_of_two()] };
        for at in (0..bytes.len().saturating_sub(STRIDE)).step_by(Self::STEP) {
            let (slot, tag) = anchors.slot_and_tag(at);
            anchors.table[slot] = (at as u32) << 8 | u32::from(tag);
        }
        anchors
    }

    #[inline(always)]
    fn slot_and_tag(&self, at: usize) -> (usize, u8) {
        let hash = word_at(self.bytes, at).wrapping_mul(hasher(8)) >> 32;
        ((hash >> 8) as usize & (self.table.len() - 1), hash as u8)
    }

    /// Roughly how much of the range also stands somewhere else, in long pieces.
    pub fn repeated_percent(&self, range: Range<usize>) -> usize {
        let Some(room) = range.len().checked_sub(Self::STEP + STRIDE) else { return 0 };
        let is_repeat = |at: usize| {
            let (slot, tag) = self.slot_and_tag(at);
            let other = self.table[slot] as usize >> 8;
            // Runs of one short pattern are left out, since the transforms do well on them too.
            self.table[slot] as u8 == tag
                && other != at
                && short_match_len(self.bytes, other, at) == STRIDE
                && word_at(self.bytes, at) != word_at(self.bytes, at + 24)
        };
        let starts = (0..Self::STRETCHES)
            .map(|index| range.start + (2 * index + 1) * (room / Self::STRETCHES / 2));
        100 * starts.filter(|&start| (start..start + Self::STEP).any(is_repeat)).count()
            / Self::STRETCHES
    }
}
