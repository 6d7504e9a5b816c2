//! Decides where a span ends: after a fixed length, or with `rsyncable` where the content says.

use crate::error::Result;
use crate::kernel::{Kernel, accelerated};
use crate::lz::hash::MULTIPLIER_32;
use crate::reference::far::FarMatcher;
use crate::stream::options::Options;
use crate::stream::planner::ThreadPlanner;

/// With `rsyncable`, no span is longer than this, since a change to the input alters its whole span.
const MAX_RSYNCABLE_LEN: usize = 4 << 20;

/// The start of the input that is not yet compressed.
#[derive(Clone, Copy)]
pub struct NextSpan<'a> {
    pub bytes: &'a [u8],
    /// The number of bytes that the span was cut from. Later spans may be as long as that.
    pub available_len: usize,
    /// Whether the input is known to end with this span.
    pub is_last: bool,
}

/// How spans are cut, and what a thread needs to compress them.
#[derive(Clone, Copy)]
pub struct SpanSplitter {
    pub max_len: usize,
    memory_per_byte: usize,
    boundaries: Boundaries,
}

#[derive(Clone, Copy)]
enum Boundaries {
    Fixed,
    ContentDefined(Kernel),
}

impl SpanSplitter {
    /// `memory` is what a thread needs for a span of `span_len` bytes.
    pub fn new(options: &Options, span_len: usize, memory: usize) -> Self {
        let memory_per_byte = memory.div_ceil(span_len);
        if options.rsyncable {
            let boundaries = Boundaries::ContentDefined(options.kernel);
            Self { max_len: span_len.min(MAX_RSYNCABLE_LEN), memory_per_byte, boundaries }
        } else {
            Self { max_len: span_len, memory_per_byte, boundaries: Boundaries::Fixed }
        }
    }

    /// The splitter for `.huf` frames, whose figures the level sets.
    pub fn for_frames(options: &Options) -> Self {
        let params = options.params();
        let mut memory = params.memory;
        if options.has_far_copies() {
            memory += FarMatcher::memory_per_thread(params.span_len);
        }
        Self::new(options, params.span_len, memory)
    }

    /// Makes sure that a thread has the memory for spans like this one, whose bytes are already held.
    pub fn check_memory(
        self,
        options: &Options,
        planner: &mut ThreadPlanner,
        span: NextSpan,
    ) -> Result<()> {
        let len = span.available_len.min(self.max_len);
        planner.check_per_thread(options, len * self.memory_per_byte, len)
    }

    /// The length of the span that starts these bytes. Unless the input ends with them, there must be
    /// at least `max_len`.
    pub fn first_span_len(self, bytes: &[u8]) -> usize {
        match self.boundaries {
            Boundaries::ContentDefined(kernel) if bytes.len() >= self.max_len => {
                let min_len = self.max_len / 2;
                let candidates = &bytes[min_len..self.max_len];
                min_len + accelerated!(kernel, min_hash_position(candidates))
            }
            _ => bytes.len().min(self.max_len),
        }
    }
}

/// The hashes of so many positions are reduced to their minimum at a time.
const GROUP_LEN: usize = 4096;

/// A position's hash covers so many bytes from it on.
const HASHED_LEN: usize = 12;

/// The last position that has the least hash of all. Such a position stays with its bytes when others
/// are inserted before them.
///
/// The first pass finds only the group that has the position, so that its loop can be vectorised.
#[inline(always)]
fn min_hash_position(bytes: &[u8]) -> usize {
    let mut min_hash = u32::MAX;
    let mut best_group = None;
    for start in (0..bytes.len()).step_by(GROUP_LEN) {
        let Some(group) = bytes[start..].first_chunk() else { break };
        let group_min_hash = min_hash_in(group);
        if group_min_hash <= min_hash {
            min_hash = group_min_hash;
            best_group = Some((start, group));
        }
    }
    let Some((start, group)) = best_group else { return 0 };
    let has_min_hash = |&position: &usize| {
        let words = group[position..].as_chunks().0.first_chunk();
        words.is_some_and(|&words| hash(words) == min_hash)
    };
    start + (0..GROUP_LEN).rfind(has_min_hash).unwrap_or(0)
}

#[inline(always)]
fn min_hash_in(group: &[u8; GROUP_LEN + HASHED_LEN]) -> u32 {
    let mut min_hash = u32::MAX;
    // Every fourth position at a time, so that the words are side by side and fill vectors.
    for phase in 0..4 {
        let words = &group[phase..].as_chunks().0[..GROUP_LEN / 4 + 2];
        for index in 0..GROUP_LEN / 4 {
            min_hash = min_hash.min(hash([words[index], words[index + 1], words[index + 2]]));
        }
    }
    min_hash
}

#[inline(always)]
fn hash([first, second, third]: [[u8; 4]; 3]) -> u32 {
    // The first constant keeps zeros from having the least hash.
    let mixed = (u32::from_le_bytes(first) ^ 0x5BD1_E995).wrapping_mul(MULTIPLIER_32);
    let rest = u32::from_le_bytes(second) ^ (u32::from_le_bytes(third) << 1);
    (mixed ^ (mixed >> 15) ^ rest).wrapping_mul(0x85EB_CA6B)
}
