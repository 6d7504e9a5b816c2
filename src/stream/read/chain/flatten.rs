//! Flattening follows every copy of a chain down to the literals that it stands for.
//!
//! It starts with extents that ask for all of the newest link. Each link in turn then replaces the
//! extents that ask for its contents with its own, of which some ask for the next link. Only the lists
//! of copies are decoded, and only one link's are held at a time.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::extents::{Extent, ExtentMap};
use super::link::{Link, LinkDecoder};
use crate::base::pipeline::{self, Filled, Steps};
use crate::error::{Error, Result};
use crate::reference::far::{FarCopy, FarHeader};

/// So many extents take 3 GiB. A few small files could otherwise be forged to have one for each byte.
const MAX_EXTENTS: usize = 64 << 20;

/// Threads work on parts of the contents of this length, whose extents then stay in their caches.
const PART_LEN: u32 = 4 << 20;

/// Starting threads pays from so many blocks or parts on.
const MIN_PARALLEL_JOBS: usize = 16;

/// The map of the first link's contents. It has only literals, lost bytes, and copies from the plain
/// file that the chain may end in. Blocks are numbered through all links.
pub fn flatten(links: &[impl AsRef<Link>], threads: usize) -> Result<ExtentMap> {
    let mut parts = whole_of(links[0].as_ref())?;
    let mut map = ExtentMap::default();
    let mut decoder = LinkDecoder::new();
    let mut first_block = 0;
    for (depth, link) in links.iter().map(AsRef::as_ref).enumerate() {
        map.reset(depth);
        read_map(link, first_block, &mut map, &mut decoder, threads)?;
        substitute_all(&mut parts, &map, threads)?;
        first_block += link.blocks.len();
    }
    map.reset(0);
    for part in parts {
        map.append(part.start, &part.extents);
    }
    map.build_index();
    Ok(map)
}

/// The extents of the contents from `start` on.
struct Part {
    start: u64,
    extents: Vec<Extent>,
}

fn whole_of(link: &Link) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for range in link.blocks.iter().map(|entry| entry.range()) {
        for start in range.clone().step_by(PART_LEN as usize) {
            let len = (range.end - start).min(PART_LEN.into()) as u32;
            parts.push(Part { start, extents: vec![Extent::Old { len, source: start }] });
        }
        check_count(parts.len())?;
    }
    Ok(parts)
}

fn check_count(extent_count: usize) -> Result<()> {
    if extent_count <= MAX_EXTENTS { Ok(()) } else { Err(Error::ChainTooFragmented(MAX_EXTENTS)) }
}

fn filled(job_count: usize, threads: usize) -> Filled {
    if job_count >= MIN_PARALLEL_JOBS { Filled::Large { threads } } else { Filled::Small }
}

/// Fills the map with one link's own extents. Its first block has this number in the chain.
fn read_map(
    link: &Link,
    first_block: usize,
    map: &mut ExtentMap,
    decoder: &mut LinkDecoder,
    threads: usize,
) -> Result<()> {
    let mut indexes = 0..link.blocks.len();
    let steps = Steps {
        new_worker: &LinkDecoder::new,
        fill: &mut |(index, _): &mut (usize, Vec<Extent>)| {
            let Some(next) = indexes.next() else { return Ok(Filled::Nothing) };
            *index = next;
            Ok(filled(link.blocks.len(), threads))
        },
        work: &|decoder, (index, extents)| {
            // A block whose copies cannot be read counts as literals, and fails if those are needed.
            let (header, copies) = decoder.copies(link, *index).unwrap_or_default();
            *extents =
                extents_of_block(link, *index, (first_block + *index) as u32, header, &copies);
            Ok(())
        },
        drain: &mut |(index, extents)| {
            map.append(link.blocks[*index].place.start, extents);
            check_count(map.extent_count())
        },
    };
    pipeline::run(decoder, steps)?;
    map.build_index();
    Ok(())
}

fn extents_of_block(
    link: &Link,
    index: usize,
    block: u32,
    header: FarHeader,
    copies: &[FarCopy],
) -> Vec<Extent> {
    let entry = &link.blocks[index];
    let frame_start = entry.place.start - entry.header.offset;
    let mut extents = Vec::with_capacity(2 * copies.len() + 1);
    let mut literal_count = 0;
    let mut push_literals = |extents: &mut Vec<Extent>, len: usize| {
        if len > 0 {
            extents.push(Extent::Literals { len: len as u32, block, index: literal_count });
            literal_count += len as u32;
        }
    };
    let mut end = 0;
    for copy in copies {
        push_literals(&mut extents, copy.start - end);
        let len = copy.len as u32;
        extents.push(match copy.source.checked_sub(header.origin()) {
            Some(offset) => Extent::Window { len, source: frame_start + offset },
            None => Extent::Old { len, source: copy.source },
        });
        end = copy.range().end;
    }
    push_literals(&mut extents, entry.header.len - end);
    extents
}

/// Replaces the extents that ask for a link's contents with those of its map.
fn substitute_all(parts: &mut [Part], map: &ExtentMap, threads: usize) -> Result<()> {
    let part_count = parts.len();
    let total = AtomicUsize::new(0);
    let mut parts = parts.iter_mut();
    let steps = Steps {
        new_worker: &Vec::new,
        fill: &mut |job: &mut Option<&mut Part>| {
            *job = parts.next();
            Ok(if job.is_some() { filled(part_count, threads) } else { Filled::Nothing })
        },
        work: &|substituted: &mut Vec<Extent>, job| {
            let Some(part) = job else { return Ok(()) };
            substitute(&part.extents, map, substituted);
            substituted.clone_into(&mut part.extents);
            check_count(total.fetch_add(substituted.len(), Ordering::Relaxed) + substituted.len())
        },
        drain: &mut |_| Ok(()),
    };
    pipeline::run(&mut Vec::new(), steps)
}

fn substitute(extents: &[Extent], map: &ExtentMap, output: &mut Vec<Extent>) {
    output.clear();
    let mut stack = Vec::new();
    for &extent in extents {
        let Extent::Old { len, source } = extent else {
            output.push(extent);
            continue;
        };
        for extent in map.extents_in(source..source + u64::from(len)) {
            if let Extent::Window { .. } = extent {
                push_resolved(extent, map, &mut stack, output);
            } else {
                output.push(extent);
            }
        }
    }
}

/// Follows a copy from the window, which may lead to further ones. Each leads to an earlier block.
fn push_resolved(
    extent: Extent,
    map: &ExtentMap,
    stack: &mut Vec<Extent>,
    output: &mut Vec<Extent>,
) {
    stack.push(extent);
    while let Some(extent) = stack.pop() {
        let Extent::Window { len, source } = extent else {
            output.push(extent);
            continue;
        };
        let first = stack.len();
        stack.extend(map.extents_in(source..source + u64::from(len)));
        stack[first..].reverse();
    }
}
