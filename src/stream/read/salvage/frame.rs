//! Tracks what is known of the frame that is being salvaged, and says what a verified block means for it.

use crate::frame::{BlockHeader, EndMarker, MAGIC};
use crate::reference::far::History;

/// How a verified block relates to those before it.
pub enum BlockOrder {
    /// The next block, with nothing amiss.
    InOrder,
    /// The next block, but after junk, a lost magic number or a block that came early.
    InOrderAfterDamage,
    /// Blocks before it are missing, or are yet to come.
    Early,
    /// A block of a later frame: this frame's end marker is lost.
    OfNextFrame,
}

/// How long the frame is according to the headers of blocks that failed.
#[derive(Default, Clone, Copy)]
pub struct ClaimedLength {
    pub len: u64,
    /// Whether the last of them was a sole block, so that nothing follows.
    pub is_final: bool,
}

/// A verified block that is held back, since the one before it may only have been swapped with it.
pub struct EarlyBlock {
    pub header: BlockHeader,
    pub bytes: Vec<u8>,
}

#[derive(Default)]
pub struct FrameState {
    /// Whether there has been anything but zeros since the frame before.
    pub has_begun: bool,
    /// The number of bytes skipped since the last verified block or end marker.
    junk_len: u64,
    /// What has been written of the frame.
    pub totals: EndMarker,
    /// Whether any of that was zeros for lost blocks.
    pub has_gaps: bool,
    pub claimed: ClaimedLength,
    pub early: Option<EarlyBlock>,
    /// The verified blocks that later ones may copy from, by their offsets.
    pub history: History,
}

impl FrameState {
    /// Whether the scan is where an undamaged input would have a header or a magic number.
    pub fn is_in_sync(&self) -> bool {
        self.junk_len == 0
    }

    pub fn expects_magic(&self) -> bool {
        self.is_in_sync() && !self.has_begun
    }

    pub fn note_junk(&mut self, junk: &[u8]) {
        self.junk_len += junk.len() as u64;
        self.has_begun |= junk.iter().any(|&byte| byte != 0);
    }

    pub fn note_verified(&mut self) {
        self.has_begun = true;
        self.junk_len = 0;
    }

    /// Trusts the length of a failed block if its header continues what is known, which no chance
    /// match does.
    pub fn note_failed(&mut self, header: &BlockHeader) {
        let early_end = self.early.as_ref().map_or(0, |early| early.header.end_offset());
        let known_len = self.claimed.len.max(self.totals.len).max(early_end);
        if header.offset == known_len && (!header.is_sole || self.is_in_sync()) {
            self.claimed = ClaimedLength { len: header.end_offset(), is_final: header.is_sole };
        }
    }

    /// Whether a block comes right after a good one, and has an offset that is already filled.
    pub fn is_duplicate(&self, header: &BlockHeader) -> bool {
        self.is_filled(header.offset) && !self.is_of_next_frame(header)
    }

    pub fn order_of(&self, header: &BlockHeader) -> BlockOrder {
        if self.is_of_next_frame(header) {
            BlockOrder::OfNextFrame
        } else if header.offset > self.totals.len {
            BlockOrder::Early
        } else if self.is_in_sync() && self.has_begun && self.early.is_none() {
            BlockOrder::InOrder
        } else {
            BlockOrder::InOrderAfterDamage
        }
    }

    fn is_filled(&self, offset: u64) -> bool {
        offset < self.totals.len
            || self.early.as_ref().is_some_and(|early| early.header.offset == offset)
    }

    fn is_of_next_frame(&self, header: &BlockHeader) -> bool {
        let has_data = self.totals.len > 0 || self.early.is_some();
        let overlaps_after_junk = self.is_filled(header.offset) && !self.is_in_sync();
        // More junk than a damaged magic number, ahead of a first block, was a frame of its own.
        let follows_lost_frame = self.junk_len > MAGIC.len() as u64 && !has_data;
        let restarts = header.offset == 0 && (self.claimed.len > 0 || follows_lost_frame);
        overlaps_after_junk || restarts || (header.is_sole && has_data)
    }
}
