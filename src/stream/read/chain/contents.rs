//! A [`Chain`] reads the contents of its first link, and finds the link at fault if they are wrong.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use super::extents::{Extent, ExtentMap};
use super::flatten::flatten;
use super::link::{Entry, Link};
use super::literals::{IfBusy, Literals};
use super::scatter::Scatter;
use crate::base::pipeline::lock;
use crate::error::{Error, Fault, Result};
use crate::frame::CodedBlock;
use crate::reference::far::{Decoded, FarCopy, Locator, OldVersion};

/// Enough for the blocks that several threads read in order, even at the levels with the longest.
pub const MIN_CACHE_LEN: usize = 48 << 20;

/// How the contents are expected to be read.
#[derive(Clone)]
pub enum Reading {
    /// By the copies of this patch.
    ByPatch(Arc<Link>),
    InOrder,
    /// In order, but also at random, for which the cache may have this length.
    AtRandom {
        max_cache_len: usize,
    },
}

pub struct Chain {
    /// From the newest to the oldest. There is at least one.
    links: Vec<Arc<Link>>,
    /// The old file of the last link, if that is a patch from a plain file.
    plain: Option<OldVersion>,
    reading: Reading,
    threads: usize,
    /// This is made for the first request.
    flattened: Mutex<Option<Arc<Flattened>>>,
}

struct Flattened {
    map: ExtentMap,
    literals: Literals,
}

impl Decoded for Chain {
    fn fetch(&self, copies: &[FarCopy], output: &mut [u8]) -> Result<()> {
        let flattened = self.flattened()?;
        let mut from_plain_file = Vec::new();
        // Copies whose sources are indexes into the literals of a block.
        let mut by_block: BTreeMap<u32, Vec<FarCopy>> = BTreeMap::new();
        for copy in copies {
            let mut start = copy.start;
            for extent in flattened.map.extents_in(copy.source..copy.source + copy.len as u64) {
                let len = extent.len() as usize;
                match extent {
                    Extent::Literals { block, index, .. } => {
                        match flattened.literals.excerpt(block, index..index + extent.len()) {
                            Some(bytes) => output[start..][..len].copy_from_slice(bytes),
                            None => by_block.entry(block).or_default().push(FarCopy {
                                start,
                                len,
                                source: index.into(),
                            }),
                        }
                    }
                    Extent::Old { source, .. } => {
                        from_plain_file.push(FarCopy { start, len, source })
                    }
                    Extent::Lost { depth, .. } => {
                        return Err(self.links[depth as usize].header_error());
                    }
                    Extent::Window { .. } => unreachable!("flattening has followed these"),
                }
                start += len;
            }
        }
        // Threads often need the same blocks, and this way they share the work.
        for if_busy in [IfBusy::Skip, IfBusy::Wait] {
            by_block = flattened.copy_literals(by_block, if_busy, output)?;
        }
        match &self.plain {
            Some(plain) => plain.fetch(&mut from_plain_file, output),
            None => Ok(()),
        }
    }

    fn checksum(&self) -> Option<u32> {
        self.links[0].id.map(|id| id.checksum)
    }

    /// Damage shows in each link from its own up to the newest that uses those bytes. So a bisection
    /// finds a link that fails although the one before it holds.
    fn verify(&self) -> Result<()> {
        *lock(&self.flattened) = None;
        if let Some(plain) = &self.plain {
            plain.verify()?;
        }
        let Err(mut error) = self.verify_link(0) else { return Ok(()) };
        let mut failing = 0;
        let mut holding = self.links.len();
        while failing + 1 < holding {
            let middle = failing.midpoint(holding);
            match self.verify_link(middle) {
                Ok(()) => holding = middle,
                Err(cause) => {
                    failing = middle;
                    error = cause;
                }
            }
        }
        Err(error)
    }
}

impl Chain {
    pub fn new(
        links: Vec<Arc<Link>>,
        plain: Option<OldVersion>,
        reading: Reading,
        threads: usize,
    ) -> Self {
        Self { links, plain, reading, threads, flattened: Mutex::default() }
    }

    fn flattened(&self) -> Result<Arc<Flattened>> {
        let mut flattened = lock(&self.flattened);
        if let Some(flattened) = &*flattened {
            return Ok(Arc::clone(flattened));
        }
        let map = flatten(&self.links, self.threads)?;
        let block_count = self.links.iter().map(|link| link.blocks.len()).sum();
        let total_len: u64 = self.links.iter().map(|link| link.known_len()).max().unwrap_or(0);
        let scatter = Scatter::new(&map, block_count);
        let (scattered, max_cache_len) = match self.reading {
            Reading::ByPatch(ref patch) => (scatter.of_patch(patch), MIN_CACHE_LEN),
            Reading::InOrder => (scatter.of_contents(&self.links[0]), MIN_CACHE_LEN),
            // Nothing need be set aside if all is likely to stay in the cache.
            Reading::AtRandom { max_cache_len } if total_len < max_cache_len as u64 / 2 => {
                (vec![Vec::new(); block_count], max_cache_len)
            }
            Reading::AtRandom { max_cache_len } => {
                (scatter.of_contents(&self.links[0]), max_cache_len)
            }
        };
        let literals = Literals::new(&self.links, scattered, max_cache_len);
        Ok(Arc::clone(flattened.insert(Arc::new(Flattened { map, literals }))))
    }

    /// Checks all of the contents of the link at this depth.
    fn verify_link(&self, depth: usize) -> Result<()> {
        let link = &self.links[depth];
        let chain = Self::new(
            self.links[depth..].to_vec(),
            self.plain.clone(),
            Reading::InOrder,
            self.threads,
        );
        let mut bytes = Vec::new();
        for &Entry { header, place, .. } in &link.blocks {
            bytes.resize(header.len, 0);
            chain
                .fetch(&[FarCopy { start: 0, len: header.len, source: place.start }], &mut bytes)?;
            let block = CodedBlock { header: &header, place, body: &[] };
            block.verify(&bytes).map_err(|error| link.error(error))?;
        }
        Ok(())
    }
}

impl Flattened {
    /// Makes the copies from these blocks' literals, and returns those that were skipped.
    fn copy_literals(
        &self,
        by_block: BTreeMap<u32, Vec<FarCopy>>,
        if_busy: IfBusy,
        output: &mut [u8],
    ) -> Result<BTreeMap<u32, Vec<FarCopy>>> {
        let mut skipped = BTreeMap::new();
        for (block, mut copies) in by_block {
            // Another thread may have set them aside meanwhile.
            copies.retain(|copy| {
                let range = copy.source as u32..copy.source as u32 + copy.len as u32;
                let Some(bytes) = self.literals.excerpt(block, range) else { return true };
                output[copy.range()].copy_from_slice(bytes);
                false
            });
            if copies.is_empty() {
                continue;
            }
            let Some(literals) = self.literals.all(block, if_busy)? else {
                skipped.insert(block, copies);
                continue;
            };
            for copy in copies {
                let start = copy.source as usize;
                let bytes = literals
                    .get(start..start + copy.len)
                    .ok_or_else(|| self.changed_error(block))?;
                output[copy.range()].copy_from_slice(bytes);
            }
        }
        Ok(skipped)
    }

    fn changed_error(&self, block: u32) -> Error {
        let block = &self.literals.blocks[block as usize];
        block
            .link
            .error(Fault("it changed while it was read").at(block.link.blocks[block.index].place))
    }
}
