//! The literals of a chain's blocks are decoded here when they are needed, and kept for all threads.
//!
//! Most bytes are read in order, and for those a cache of the latest blocks is enough. But new text
//! has short copies from all over the old file, and each would cost a block's decoding. Those ranges
//! are known beforehand. So when a block is first decoded, they are set aside as its [`Excerpt`].

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, TryLockError};

use super::link::{Link, LinkDecoder};
use crate::base::pipeline::lock;
use crate::error::Result;

/// Some ranges of a block's literals.
#[derive(Default)]
struct Excerpt {
    /// In order, and apart from each other. Each comes with the index of its first byte in `bytes`.
    ranges: Vec<(Range<u32>, u32)>,
    bytes: Vec<u8>,
}

impl Excerpt {
    fn new(mut wanted: Vec<Range<u32>>, literals: &[u8]) -> Self {
        wanted.sort_unstable_by_key(|range| range.start);
        let mut excerpt = Self::default();
        for range in wanted.into_iter().filter(|range| range.end as usize <= literals.len()) {
            let new_start = match excerpt.ranges.last_mut() {
                Some((last, _)) if range.end <= last.end => continue,
                Some((last, _)) if range.start <= last.end => {
                    std::mem::replace(&mut last.end, range.end)
                }
                _ => {
                    excerpt.ranges.push((range.clone(), excerpt.bytes.len() as u32));
                    range.start
                }
            };
            excerpt.bytes.extend(&literals[new_start as usize..range.end as usize]);
        }
        excerpt.ranges.shrink_to_fit();
        excerpt.bytes.shrink_to_fit();
        excerpt
    }

    fn get(&self, wanted: Range<u32>) -> Option<&[u8]> {
        let index = self.ranges.partition_point(|(range, _)| range.end < wanted.end);
        let (range, first) = self.ranges.get(index)?;
        let skipped = wanted.start.checked_sub(range.start)?;
        Some(&self.bytes[(first + skipped) as usize..][..wanted.len()])
    }
}

/// A block of the chain.
pub struct Block {
    pub link: Arc<Link>,
    pub index: usize,
    /// A thread holds this lock while it decodes the block, so that no other does so too.
    state: Mutex<BlockState>,
    excerpt: OnceLock<Excerpt>,
}

struct BlockState {
    /// The ranges for the excerpt, until that is made.
    scattered: Vec<Range<u32>>,
    /// The cache owns the literals, and they are gone once it has evicted them.
    literals: std::sync::Weak<Vec<u8>>,
}

/// The most recently used literals.
#[derive(Default)]
struct Cache {
    by_last_use: BTreeMap<u64, Arc<Vec<u8>>>,
    /// For each block, when it was last used.
    last_use: Vec<u64>,
    clock: u64,
    len: usize,
}

/// What to do if another thread is decoding the block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IfBusy {
    Wait,
    Skip,
}

pub struct Literals {
    pub blocks: Vec<Block>,
    cache: Mutex<Cache>,
    max_cache_len: usize,
    idle_decoders: Mutex<Vec<LinkDecoder>>,
}

impl Literals {
    /// `scattered` has the ranges to set aside, for each block of the links in turn.
    pub fn new(links: &[Arc<Link>], scattered: Vec<Vec<Range<u32>>>, max_cache_len: usize) -> Self {
        let places =
            links.iter().flat_map(|link| (0..link.blocks.len()).map(move |index| (link, index)));
        let blocks =
            Vec::from_iter(places.zip(scattered).map(|((link, index), scattered)| Block {
                link: Arc::clone(link),
                index,
                state: Mutex::new(BlockState { scattered, literals: Default::default() }),
                excerpt: OnceLock::new(),
            }));
        let cache = Cache { last_use: vec![0; blocks.len()], ..Cache::default() };
        Self { blocks, cache: Mutex::new(cache), max_cache_len, idle_decoders: Mutex::default() }
    }

    /// These literals of a block, if they have been set aside.
    pub fn excerpt(&self, block: u32, range: Range<u32>) -> Option<&[u8]> {
        self.blocks[block as usize].excerpt.get()?.get(range)
    }

    /// All literals of a block, or `None` if it is skipped.
    pub fn all(&self, number: u32, if_busy: IfBusy) -> Result<Option<Arc<Vec<u8>>>> {
        let block = &self.blocks[number as usize];
        let mut state = match block.state.try_lock() {
            Ok(state) => state,
            Err(TryLockError::WouldBlock) if if_busy == IfBusy::Skip => return Ok(None),
            Err(_) => lock(&block.state),
        };
        let literals = match state.literals.upgrade() {
            Some(literals) => literals,
            None => Arc::new(self.decode(block)?),
        };
        state.literals = Arc::downgrade(&literals);
        block.excerpt.get_or_init(|| Excerpt::new(std::mem::take(&mut state.scattered), &literals));
        lock(&self.cache).touch(number as usize, &literals, self.max_cache_len);
        Ok(Some(literals))
    }

    fn decode(&self, block: &Block) -> Result<Vec<u8>> {
        let idle_decoder = lock(&self.idle_decoders).pop();
        let mut decoder = idle_decoder.unwrap_or_else(LinkDecoder::new);
        let literals = decoder.literals(&block.link, block.index);
        lock(&self.idle_decoders).push(decoder);
        literals.map_err(|error| block.link.error(error))
    }
}

impl Cache {
    /// Makes these the most recently used literals, and evicts others until all fit.
    fn touch(&mut self, block: usize, literals: &Arc<Vec<u8>>, max_len: usize) {
        if self.by_last_use.remove(&self.last_use[block]).is_none() {
            self.len += literals.len();
        }
        self.clock += 1;
        self.last_use[block] = self.clock;
        self.by_last_use.insert(self.clock, Arc::clone(literals));
        while self.len > max_len
            && let Some((_, oldest)) = self.by_last_use.pop_first()
        {
            self.len -= oldest.len();
        }
    }
}
