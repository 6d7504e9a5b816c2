//! The algorithm leaves two things open: how ties are broken, and which child gets the bit 0.

/// Two choices on which books differ. They change the codes, but never the mean length.
///
/// ```
/// use huff::huffman::{CodeTable, Frequencies, Habits, Tree};
///
/// let habits = Habits { heavier_gets_zero: true, ..Habits::default() };
/// let tree = Tree::with_habits(&Frequencies::count("aab".chars()), habits);
/// assert!(CodeTable::new(&tree).encode("aa".chars())?.not_any());
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Habits {
    /// Whether 0 goes to the second of the two nodes that leave the heap, and not to the first.
    pub heavier_gets_zero: bool,
    /// Whether a merged node leaves the heap before all nodes of equal weight. If it goes after them,
    /// the lengths of the codes vary the least.
    pub merged_goes_first: bool,
}

impl Habits {
    /// The left and the right child of a merge.
    #[inline]
    pub(super) fn children(self, lighter: usize, heavier: usize) -> [usize; 2] {
        if self.heavier_gets_zero { [heavier, lighter] } else { [lighter, heavier] }
    }

    /// The heap's entry for a node that a merge has just made.
    #[inline]
    pub(super) fn merged_entry(self, weight: u64, node: usize) -> HeapEntry {
        if self.merged_goes_first {
            HeapEntry::ahead_of_equals(weight, node)
        } else {
            HeapEntry::new(weight, node)
        }
    }
}

/// A node in the heap, as one number, so that one comparison also breaks a tie. The high half is the
/// node's weight, and the low half its tie-breaker.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeapEntry(u128);

/// A tie-breaker is this plus or minus the node's index, so the index can be read back from it.
const TIE_BREAKER_BIAS: u64 = 1 << 63;

impl HeapEntry {
    /// An entry that leaves the heap after all older nodes of equal weight.
    #[inline]
    pub fn new(weight: u64, node: usize) -> Self {
        Self::from_halves(weight, TIE_BREAKER_BIAS + node as u64)
    }

    /// An entry that leaves the heap before all older nodes of equal weight.
    #[inline]
    fn ahead_of_equals(weight: u64, node: usize) -> Self {
        Self::from_halves(weight, TIE_BREAKER_BIAS - node as u64)
    }

    #[inline]
    fn from_halves(weight: u64, tie_breaker: u64) -> Self {
        Self(u128::from(weight) << 64 | u128::from(tie_breaker))
    }

    #[inline]
    pub fn weight(self) -> u64 {
        (self.0 >> 64) as u64
    }

    /// The node's index in the tree.
    #[inline]
    pub fn node(self) -> usize {
        (self.0 as u64).abs_diff(TIE_BREAKER_BIAS) as usize
    }
}
