//! The optimal parser's match finder keeps a binary search tree of earlier positions for each hash.
//!
//! A node is a position, and its key is the *suffix* of the input that starts there. Two invariants
//! hold for every node:
//!
//! - The suffixes below its [`SMALLER`] child sort before its own, and those below its [`LARGER`]
//!   child after it.
//! - All nodes below it are older than it is. So a search can stop at the first that is out of reach.
//!
//! A new position becomes the root. The search for its suffix splits the old tree into its two
//! subtrees, and on the way meets the nodes that share the longest prefixes with it.

use super::compare::{WORD_LEN, match_len, word_at};
use super::hash::{hash_word, table_bits};
use super::matches::MIN_MATCH;
use crate::base::buffer::Workspace;
use crate::kernel::{prefetch, prefetch_l1};

/// Suffixes are compared no further than this. A match so long is always taken.
pub const NICE_LEN: usize = 256;

/// In an input of up to this length, trees stay small and short matches pay. So few bytes are hashed.
const SHORT_INPUT_LEN: usize = 512 << 10;
const SHORT_INPUT_ROOT_BYTES: u32 = 4;

const ROOT_BITS: u32 = 20;

/// A match of three bytes pays only nearby, so a small table of last positions will do.
const TRIPLE_BITS: u32 = 14;

/// The trees take eight bytes for each position of their window.
const MAX_OFFSET: usize = (8 << 20) - 1;

/// How many positions ahead a root's slot is prefetched, and then the node that the slot names.
const SLOT_PREFETCH_DISTANCE: usize = 8;
const NODE_PREFETCH_DISTANCE: usize = 2;

/// Position 0 stands for no node, and so is never matched. Tables of zeros are then empty.
const NO_NODE: u32 = 0;

/// The sides of a node, as indexes of its children. They are numbers so that no branch picks one.
const SMALLER: usize = 0;
const LARGER: usize = 1;

/// A match that the parser may take, in full or in part.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub len: u32,
    pub offset: u32,
}

pub struct TreeFinder<'a> {
    bytes: &'a [u8],
    /// The most nodes to visit for a position.
    depth: usize,
    /// The bytes whose hash picks the tree.
    root_bytes: u32,
    max_offset: usize,
    /// The last position for each hash of three bytes.
    triples: &'a mut [u32],
    roots: &'a mut [u32],
    /// The two children of each node, in a ring as long as the window.
    children: &'a mut [[u32; 2]],
}

impl<'a> TreeFinder<'a> {
    pub fn new(
        bytes: &'a [u8],
        depth: usize,
        root_bytes: u32,
        max_offset: usize,
        memory: &'a mut Workspace,
    ) -> Self {
        let max_offset = max_offset.min(MAX_OFFSET);
        let triples_len = 1 << table_bits(TRIPLE_BITS, bytes.len());
        let roots_len = 1 << table_bits(ROOT_BITS, bytes.len());
        let ring_len = bytes.len().min(max_offset + 1).next_power_of_two();
        let memory = memory.zeros(triples_len + roots_len + 2 * ring_len);
        let (triples, rest) = memory.split_at_mut(triples_len);
        let (roots, links) = rest.split_at_mut(roots_len);
        let (children, _) = links.as_chunks_mut();
        let is_short = bytes.len() <= SHORT_INPUT_LEN;
        let root_bytes = if is_short { SHORT_INPUT_ROOT_BYTES } else { root_bytes };
        Self { bytes, depth, root_bytes, max_offset, triples, roots, children }
    }

    /// How many of a very long match's last positions must be inserted. Its source has the rest,
    /// except in a short window, where that source is soon out of reach.
    #[inline(always)]
    pub fn inserted_tail_len(&self) -> usize {
        if self.max_offset < MAX_OFFSET { usize::MAX } else { NICE_LEN }
    }

    /// Inserts a position whose matches are not wanted.
    #[inline(always)]
    pub fn insert(&mut self, pos: usize) {
        self.find_and_insert(pos, |_| ());
    }

    /// Inserts a position, and tells `visit` of its matches, each longer than the one before.
    #[inline(always)]
    pub fn find_and_insert(&mut self, pos: usize, mut visit: impl FnMut(Candidate)) {
        if pos + WORD_LEN > self.bytes.len() {
            return;
        }
        self.prefetch_ahead(pos);
        let bytes = &self.bytes[..self.bytes.len().min(pos + NICE_LEN)];
        let oldest = pos.saturating_sub(self.max_offset).max(1);
        let mut longest = MIN_MATCH - 1;
        let mut report = |source: usize, len: usize| {
            if len > longest {
                longest = len;
                visit(Candidate { len: len as u32, offset: (pos - source) as u32 });
            }
        };
        let triple_slot = self.slot(self.triples, MIN_MATCH as u32, pos);
        let root_slot = self.root_slot(pos);
        let triple = std::mem::replace(&mut self.triples[triple_slot], pos as u32) as usize;
        if triple >= oldest {
            report(triple, match_len(bytes, triple, pos));
        }
        let old_root = std::mem::replace(&mut self.roots[root_slot], pos as u32) as usize;
        self.split_tree(bytes, old_root, pos, oldest, report);
    }

    /// Splits the tree below `node` into the two subtrees of `pos`. Tells `report` of each node on
    /// the way, and of the length of its match. Nodes before `oldest` are dropped.
    #[inline(always)]
    fn split_tree(
        &mut self,
        bytes: &[u8],
        mut node: usize,
        pos: usize,
        oldest: usize,
        mut report: impl FnMut(usize, usize),
    ) {
        let ring_mask = self.children.len() - 1;
        let links = self.children.as_flattened_mut();
        let link = |node: usize, side: usize| 2 * (node & ring_mask) + side;
        // For each side of `pos`: the link that will get the next node on that side, and the
        // length of the match with the last node that went there.
        let mut pending = [link(pos, SMALLER), link(pos, LARGER)];
        let mut matched = [0, 0];
        for _ in 0..self.depth {
            if node < oldest {
                break;
            }
            let children = [links[link(node, SMALLER)], links[link(node, LARGER)]];
            for child in children {
                prefetch_l1(links.as_ptr(), link(child as usize, SMALLER));
                prefetch_l1(bytes.as_ptr(), child as usize);
            }
            // The node sorts between the last nodes of both sides, so it shares what both share.
            let known_len = matched[SMALLER].min(matched[LARGER]);
            let len = known_len + match_len(bytes, node + known_len, pos + known_len);
            report(node, len);
            if pos + len == bytes.len() {
                // The suffixes cannot be told apart, so `pos` replaces the node.
                links[pending[SMALLER]] = children[SMALLER];
                links[pending[LARGER]] = children[LARGER];
                return;
            }
            // The node goes to one side of `pos`, and takes along its subtree on that same side.
            // Its other subtree, which faces `pos`, is still to be split.
            let side = if bytes[node + len] > bytes[pos + len] { LARGER } else { SMALLER };
            let other_side = LARGER - side;
            links[pending[side]] = node as u32;
            pending[side] = link(node, other_side);
            matched[side] = len;
            node = children[other_side] as usize;
        }
        links[pending[SMALLER]] = NO_NODE;
        links[pending[LARGER]] = NO_NODE;
    }

    #[inline(always)]
    fn prefetch_ahead(&self, pos: usize) {
        if pos + (SLOT_PREFETCH_DISTANCE + WORD_LEN) <= self.bytes.len() {
            prefetch(self.roots.as_ptr(), self.root_slot(pos + SLOT_PREFETCH_DISTANCE));
            let root = self.roots[self.root_slot(pos + NODE_PREFETCH_DISTANCE)] as usize;
            prefetch_l1(self.children.as_ptr(), root & (self.children.len() - 1));
            prefetch_l1(self.bytes.as_ptr(), root);
        }
    }

    #[inline(always)]
    fn root_slot(&self, pos: usize) -> usize {
        self.slot(self.roots, self.root_bytes, pos)
    }

    /// The table's length is a power of two.
    #[inline(always)]
    fn slot(&self, table: &[u32], hashed_len: u32, pos: usize) -> usize {
        let hash = hash_word(word_at(self.bytes, pos), hashed_len);
        (hash >> (u64::BITS - table.len().trailing_zeros())) as usize
    }
}
