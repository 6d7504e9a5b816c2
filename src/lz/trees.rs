//! Every match worth knowing, from a binary search tree of the earlier places for each hash.
//!
//! A tree is ordered by the text that starts at its places. Each new place becomes the root, which
//! splits the old tree in two. The way down passes ever older places with ever longer matches.

use super::text::{hasher, match_len, table_bits, word_at};
use super::{MIN_MATCH, Optimal};
use crate::base::buffer::Workspace;
use crate::kernel::{prefetch, prefetch_near};

/// Texts are compared no further than this. A match so long is taken without question.
pub const NICE_LEN: usize = 256;

/// Up to this length the trees stay small and short matches pay, so few bytes pick the tree.
const SHORT_LEN: usize = 512 << 10;
const FEWEST_ROOT_BYTES: u32 = 4;

const ROOT_BITS: u32 = 20;

/// Matches of the least length pay only nearby, so a small table of last places finds them.
const NEAR_BITS: u32 = 14;

/// The trees take eight bytes for each place that they reach back.
const MAX_OFFSET: usize = (8 << 20) - 1;

/// Place 0 stands for none, and so is never matched. Tables of zeros are then empty.
const NONE: u32 = 0;

#[derive(Clone, Copy)]
pub struct Found {
    pub len: u32,
    pub offset: u32,
}

pub struct Trees<'a> {
    bytes: &'a [u8],
    depth: usize,
    root_bytes: u32,
    max_offset: usize,
    near: &'a mut [u32],
    roots: &'a mut [u32],
    /// For each place, the roots of the smaller texts and of the larger ones. It is a ring.
    children: &'a mut [[u32; 2]],
}

impl<'a> Trees<'a> {
    pub fn new(
        bytes: &'a [u8],
        Optimal { depth, root_bytes, .. }: Optimal,
        max_offset: usize,
        memory: &'a mut Workspace,
    ) -> Self {
        let max_offset = max_offset.min(MAX_OFFSET);
        let [near_len, roots_len] =
            [NEAR_BITS, ROOT_BITS].map(|bits| 1 << table_bits(bits, bytes.len()));
        let ring_len = bytes.len().min(max_offset + 1).next_power_of_two();
        let (tables, children) =
            memory.zeros(near_len + roots_len + 2 * ring_len).split_at_mut(near_len + roots_len);
        let (near, roots) = tables.split_at_mut(near_len);
        let root_bytes = if bytes.len() <= SHORT_LEN { FEWEST_ROOT_BYTES } else { root_bytes };
        Self {
            bytes,
            depth,
            root_bytes,
            max_offset,
            near,
            roots,
            children: children.as_chunks_mut().0,
        }
    }

    /// Of a very long match only so many last places need to be added: the rest is known from its
    /// source. In a short window, that source is soon out of reach.
    #[inline(always)]
    pub fn remembered_tail(&self) -> usize {
        if self.max_offset < MAX_OFFSET { usize::MAX } else { NICE_LEN }
    }

    #[inline(always)]
    fn slot(&self, table: &[u32], hashed: u32, at: usize) -> usize {
        let hash = word_at(self.bytes, at).wrapping_mul(hasher(hashed));
        (hash >> (64 - table.len().trailing_zeros())) as usize
    }

    /// Adds a place, and tells `visit` of its matches, each longer than the one before.
    #[inline(always)]
    pub fn insert(&mut self, at: usize, mut visit: impl FnMut(Found)) {
        if at + 8 > self.bytes.len() {
            return;
        }
        if at + 16 <= self.bytes.len() {
            prefetch(self.roots.as_ptr(), self.slot(self.roots, self.root_bytes, at + 8));
            let coming = self.roots[self.slot(self.roots, self.root_bytes, at + 2)] as usize;
            prefetch_near(self.children.as_ptr(), coming & (self.children.len() - 1));
            prefetch_near(self.bytes.as_ptr(), coming);
        }
        let bytes = &self.bytes[..self.bytes.len().min(at + NICE_LEN)];
        let oldest = at.saturating_sub(self.max_offset).max(1);
        let mut longest = MIN_MATCH - 1;
        let mut report = |place: usize, len: usize| {
            if len > longest {
                longest = len;
                visit(Found { len: len as u32, offset: (at - place) as u32 });
            }
        };
        let slots = [
            self.slot(self.near, MIN_MATCH as u32, at),
            self.slot(self.roots, self.root_bytes, at),
        ];
        let near = std::mem::replace(&mut self.near[slots[0]], at as u32) as usize;
        if near >= oldest {
            report(near, match_len(bytes, near, at));
        }

        let mut place = std::mem::replace(&mut self.roots[slots[1]], at as u32) as usize;
        let ring = self.children.len() - 1;
        let link = |place: usize| 2 * (place & ring);
        let links = self.children.as_flattened_mut();
        // The links that wait for the next smaller and larger text, and what those share with ours.
        let (mut open, mut shared) = ([link(at), link(at) + 1], [0, 0]);
        for _ in 0..self.depth {
            if place < oldest {
                break;
            }
            let below = [links[link(place)], links[link(place) + 1]];
            for child in below {
                prefetch_near(links.as_ptr(), link(child as usize));
                prefetch_near(bytes.as_ptr(), child as usize);
            }
            let known = shared[0].min(shared[1]);
            let len = known + match_len(bytes, place + known, at + known);
            report(place, len);
            if at + len == bytes.len() {
                // The texts cannot be told apart, so the new place takes the old one's.
                [links[open[0]], links[open[1]]] = below;
                return;
            }
            let side = usize::from(bytes[place + len] > bytes[at + len]);
            links[open[side]] = place as u32;
            (open[side], shared[side]) = (link(place) + 1 - side, len);
            place = below[1 - side] as usize;
        }
        (links[open[0]], links[open[1]]) = (NONE, NONE);
    }
}
