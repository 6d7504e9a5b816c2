//! Making copies from a file, with few reads.

use super::FarCopy;

/// To read so many bytes that nobody wants takes about as long as to ask for a second read.
const LONGEST_GAP: u64 = 2 << 10;

/// Sources are read together up to this length, which stays in the cache.
const LONGEST_READ: u64 = 128 << 10;

/// Makes the copies in a block, in any order. `read` fills a buffer from a place.
pub fn fetch<E>(
    mut copies: &mut [FarCopy],
    block: &mut [u8],
    mut read: impl FnMut(u64, &mut [u8]) -> Result<(), E>,
) -> Result<(), E> {
    copies.sort_unstable_by_key(|copy| copy.source);
    let mut buffer = Vec::new();
    while let [first, others @ ..] = &*copies {
        let (start, mut end, mut count) = (first.source, first.source + first.len as u64, 1);
        for copy in others {
            let longer = end.max(copy.source + copy.len as u64);
            if copy.source > end + LONGEST_GAP || longer - start > LONGEST_READ {
                break;
            }
            (end, count) = (longer, count + 1);
        }
        if count == 1 {
            read(start, &mut block[first.range()])?;
        } else {
            let sources = crate::base::buffer::grow_to(&mut buffer, (end - start) as usize);
            read(start, sources)?;
            for copy in &copies[..count] {
                let source = &sources[(copy.source - start) as usize..][..copy.len];
                block[copy.range()].copy_from_slice(source);
            }
        }
        copies = &mut copies[count..];
    }
    Ok(())
}
