//! What the algorithm leaves open: how ties are broken, and which side gets 0.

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
    #[inline]
    pub(super) fn children(self, lighter: usize, heavier: usize) -> [usize; 2] {
        if self.heavier_gets_zero { [heavier, lighter] } else { [lighter, heavier] }
    }

    #[inline]
    pub(super) fn merged_entry(self, weight: u64, node: usize) -> Entry {
        Entry::with_turn(weight, node, !self.merged_goes_first)
    }
}

/// A node in the heap. Its weight is the high half of one number and its *turn* the low half, so one
/// comparison also breaks a tie.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry(u128);

/// A node's turn is its number of places behind this one, or before it.
const MIDDLE_TURN: u64 = 1 << 63;

impl Entry {
    #[inline]
    pub fn new(weight: u64, node: usize) -> Self {
        Self::with_turn(weight, node, true)
    }

    #[inline]
    fn with_turn(weight: u64, node: usize, is_behind: bool) -> Self {
        let turn = if is_behind { MIDDLE_TURN + node as u64 } else { MIDDLE_TURN - node as u64 };
        Self(u128::from(weight) << 64 | u128::from(turn))
    }

    #[inline]
    pub fn weight(self) -> u64 {
        (self.0 >> 64) as u64
    }

    #[inline]
    pub fn node(self) -> usize {
        (self.0 as u64).abs_diff(MIDDLE_TURN) as usize
    }
}
