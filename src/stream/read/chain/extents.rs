//! An [`ExtentMap`] says, for each byte of some contents, where it comes from.

use std::ops::Range;

/// Some consecutive bytes that come from one place. No extent is empty, or longer than a block.
#[derive(Clone, Copy)]
pub enum Extent {
    /// From this index on, among the literals of the block with this number in the chain.
    Literals { len: u32, block: u32, index: u32 },
    /// From this position of the next file of the chain.
    Old { len: u32, source: u64 },
    /// From this earlier position of the same contents.
    Window { len: u32, source: u64 },
    /// From a block of the link at this depth whose header is lost.
    Lost { len: u32, depth: u32 },
}

impl Extent {
    pub fn len(self) -> u32 {
        match self {
            Self::Literals { len, .. }
            | Self::Old { len, .. }
            | Self::Window { len, .. }
            | Self::Lost { len, .. } => len,
        }
    }

    /// The `len` bytes that follow its first `skipped`.
    fn part(self, skipped: u32, len: u32) -> Self {
        match self {
            Self::Literals { block, index, .. } => {
                Self::Literals { len, block, index: index + skipped }
            }
            Self::Old { source, .. } => Self::Old { len, source: source + u64::from(skipped) },
            Self::Window { source, .. } => {
                Self::Window { len, source: source + u64::from(skipped) }
            }
            Self::Lost { depth, .. } => Self::Lost { len, depth },
        }
    }
}

/// Invariant: the extents are in order and do not overlap. They leave gaps only where blocks are lost.
#[derive(Default)]
pub struct ExtentMap {
    extents: Vec<Extent>,
    /// The position after each extent.
    ends: Vec<u64>,
    /// For each bucket of `1 << bucket_bits` positions, the first extent that ends after its start.
    /// There are about as many buckets as extents, so a lookup has few to search.
    first_in_bucket: Vec<u32>,
    bucket_bits: u32,
    /// The depth of the link that a gap is blamed on.
    depth: u32,
}

impl ExtentMap {
    /// Empties the map, and keeps its memory.
    pub fn reset(&mut self, depth: usize) {
        self.extents.clear();
        self.ends.clear();
        self.depth = depth as u32;
    }

    pub fn extent_count(&self) -> usize {
        self.extents.len()
    }

    /// The position after the last extent.
    pub fn end(&self) -> u64 {
        self.ends.last().copied().unwrap_or(0)
    }

    /// Adds extents that follow each other from this position on, which is not before [`Self::end`].
    pub fn append(&mut self, mut position: u64, extents: &[Extent]) {
        self.extents.extend(extents);
        self.ends.extend(extents.iter().map(|extent| {
            position += u64::from(extent.len());
            position
        }));
    }

    /// Makes the map ready for lookups.
    pub fn build_index(&mut self) {
        let mean_len = self.end() / self.extents.len().max(1) as u64;
        self.bucket_bits = mean_len.max(1).ilog2();
        self.first_in_bucket.clear();
        for (index, end) in self.ends.iter().enumerate() {
            let started_buckets = end.div_ceil(1 << self.bucket_bits);
            self.first_in_bucket.resize(started_buckets as usize, index as u32);
        }
    }

    /// The extents of this range, which is no longer than a block, cut to fit it.
    #[inline]
    pub fn extents_in(&self, mut range: Range<u64>) -> impl Iterator<Item = Extent> {
        let mut index = self.first_ending_after(range.start);
        std::iter::from_fn(move || {
            if range.is_empty() {
                return None;
            }
            let extent = self.part_at(&mut index, &range);
            range.start += u64::from(extent.len());
            Some(extent)
        })
    }

    #[inline]
    fn first_ending_after(&self, position: u64) -> usize {
        let bucket = usize::try_from(position >> self.bucket_bits).unwrap_or(usize::MAX);
        let Some(&first) = self.first_in_bucket.get(bucket) else { return self.ends.len() };
        let first = first as usize;
        // Most bytes lie in long extents.
        if self.ends[first] > position {
            return first;
        }
        let last =
            self.first_in_bucket.get(bucket + 1).map_or(self.ends.len(), |&next| next as usize);
        first + self.ends[first..last].partition_point(|&end| end <= position)
    }

    /// What the range starts with: a part of the extent at this index, which is then passed, or the gap before it.
    #[inline]
    fn part_at(&self, index: &mut usize, range: &Range<u64>) -> Extent {
        let len_up_to = |end: u64| (range.end.min(end) - range.start) as u32;
        let Some(&extent) = self.extents.get(*index) else {
            return Extent::Lost { len: len_up_to(u64::MAX), depth: self.depth };
        };
        let end = self.ends[*index];
        let start = end - u64::from(extent.len());
        if range.start < start {
            return Extent::Lost { len: len_up_to(start), depth: self.depth };
        }
        *index += 1;
        extent.part((range.start - start) as u32, len_up_to(end))
    }
}
