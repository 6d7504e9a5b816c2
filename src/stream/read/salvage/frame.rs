//! What is known of the frame that is being salvaged, and what a verified block means for it.

use crate::frame::{BlockHeader, EndMarker, MAGIC};
use crate::reference::far::History;

/// What a verified block turns out to be.
pub enum Arrival {
    /// The next block, with nothing amiss.
    InOrder,
    /// The next block, but behind junk, a lost magic number or a block that came early.
    InOrderAfterDamage,
    /// Blocks before it are missing, or are yet to come.
    Early,
    /// A block of a later frame: this frame's end marker is lost.
    OfNextFrame,
}

/// How far the frame reaches by the headers of blocks that failed.
#[derive(Default, Clone, Copy)]
pub struct Claim {
    pub len: u64,
    /// Whether the last of them was a sole block, so that nothing follows.
    pub is_whole: bool,
}

#[derive(Default)]
pub struct Frame {
    /// Whether there has been anything but zeros since the frame before.
    pub has_begun: bool,
    /// The bytes passed over since the last verified record.
    junk: u64,
    /// What has been written of it, and whether any of that was zeros for lost blocks.
    pub sums: EndMarker,
    pub has_gaps: bool,
    pub claim: Claim,
    /// A block that came early. The ones before it may only have been swapped with it.
    pub held: Option<(BlockHeader, Vec<u8>)>,
    /// The verified blocks that later ones may copy from, by their offsets.
    pub history: History,
}

impl Frame {
    pub fn is_in_step(&self) -> bool {
        self.junk == 0
    }

    /// Tells whether a magic number is due here.
    pub fn take_magic(&mut self) -> bool {
        self.is_in_step() && !std::mem::replace(&mut self.has_begun, true)
    }

    pub fn note_junk(&mut self, junk: &[u8]) {
        self.junk += junk.len() as u64;
        self.has_begun |= junk.iter().any(|&byte| byte != 0);
    }

    pub fn note_verified(&mut self) {
        (self.has_begun, self.junk) = (true, 0);
    }

    /// A header that carries on from what is known is no chance match.
    pub fn note_failed(&mut self, header: &BlockHeader) {
        let held_end = self.held.as_ref().map_or(0, |(held, _)| held.offset + held.len as u64);
        let known_len = self.claim.len.max(self.sums.len).max(held_end);
        if header.offset == known_len && (!header.sole || self.is_in_step()) {
            self.claim = Claim { len: known_len + header.len as u64, is_whole: header.sole };
        }
    }

    /// Whether a block stands right behind a good record, and has a place that is already filled.
    pub fn is_duplicate(&self, header: &BlockHeader) -> bool {
        self.is_filled(header.offset) && !self.is_of_next_frame(header)
    }

    fn is_filled(&self, offset: u64) -> bool {
        offset < self.sums.len || self.held.as_ref().is_some_and(|(held, _)| held.offset == offset)
    }

    fn is_of_next_frame(&self, header: &BlockHeader) -> bool {
        let has_data = self.sums.len > 0 || self.held.is_some();
        // More junk than a spoilt magic number, ahead of a first block, was a frame of its own.
        let restarts = header.offset == 0
            && (self.claim.len > 0 || self.junk > MAGIC.len() as u64 && !has_data);
        (self.is_filled(header.offset) && !self.is_in_step())
            || restarts
            || (header.sole && has_data)
    }

    pub fn arrival(&self, header: &BlockHeader) -> Arrival {
        if self.is_of_next_frame(header) {
            Arrival::OfNextFrame
        } else if header.offset > self.sums.len {
            Arrival::Early
        } else if self.is_in_step() && self.has_begun && self.held.is_none() {
            Arrival::InOrder
        } else {
            Arrival::InOrderAfterDamage
        }
    }
}
