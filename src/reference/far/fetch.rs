//! Copies whose sources are in a file are read in order, and close ones share a read.

use std::ops::Range;

use super::copy::FarCopy;
use crate::base::buffer::grow_to;

/// Reading so many unwanted bytes takes about as long as a second system call.
const MAX_GAP: u64 = 2 << 10;

/// Sources are read together up to this length, which stays in the cache.
const MAX_READ_LEN: u64 = 128 << 10;

/// Fills in a block's copies, which it sorts by source. `read` fills a buffer from a position.
pub fn fetch<E>(
    copies: &mut [FarCopy],
    block: &mut [u8],
    mut read: impl FnMut(u64, &mut [u8]) -> Result<(), E>,
) -> Result<(), E> {
    copies.sort_unstable_by_key(|copy| copy.source);
    let mut buffer = Vec::new();
    let mut rest = &*copies;
    while !rest.is_empty() {
        let (group, Range { start, end }) = first_group(rest);
        if let [copy] = group {
            read(start, &mut block[copy.range()])?;
        } else {
            let sources = grow_to(&mut buffer, (end - start) as usize);
            read(start, sources)?;
            for copy in group {
                let source = &sources[(copy.source - start) as usize..][..copy.len];
                block[copy.range()].copy_from_slice(source);
            }
        }
        rest = &rest[group.len()..];
    }
    Ok(())
}

/// The first copy and those that can share its read, and the positions to read for them.
fn first_group(copies: &[FarCopy]) -> (&[FarCopy], Range<u64>) {
    let start = copies[0].source;
    let mut end = copies[0].source_end();
    let mut count = 1;
    for copy in &copies[1..] {
        let new_end = end.max(copy.source_end());
        if copy.source > end + MAX_GAP || new_end - start > MAX_READ_LEN {
            break;
        }
        end = new_end;
        count += 1;
    }
    (&copies[..count], start..end)
}
