//! [`Sources`] compares a span's bytes with the old file and the window, a page at a time.

use std::ops::Range;

use super::copy::MIN_COPY_LEN;
use super::history::History;
use super::old_file::PageCache;
use crate::kernel::equal_bytes;
use crate::lz::compare::{STRIDE, common_prefix_len, common_suffix_len};

/// All that one span may copy from. A copy lies wholly in one of the two ranges of positions.
pub struct Sources<'a> {
    pub old_pages: Option<&'a mut PageCache>,
    pub old_range: Range<u64>,
    pub history: &'a History,
    pub window_range: Range<u64>,
}

impl Sources<'_> {
    /// The range that has this position, or else an empty one.
    fn range_with(&self, pos: u64) -> Range<u64> {
        if self.old_range.contains(&pos) {
            self.old_range.clone()
        } else if self.window_range.contains(&pos) {
            self.window_range.clone()
        } else {
            pos..pos
        }
    }

    /// The page or segment that holds a position of the range, and the position's index in it.
    fn page_at(&mut self, pos: u64, range: &Range<u64>) -> Option<(&[u8], usize)> {
        if !range.contains(&pos) {
            None
        } else if pos < self.old_range.end {
            self.old_pages.as_mut()?.page_at(pos)
        } else {
            self.history.segment_at(pos)
        }
    }

    /// The bytes from `pos` to the end of its page.
    fn bytes_from(&mut self, pos: u64, range: &Range<u64>) -> Option<&[u8]> {
        let (page, index) = self.page_at(pos, range)?;
        Some(&page[index..])
    }

    /// The bytes up to and including `pos`, from the start of its page or of the range.
    fn bytes_through(&mut self, pos: u64, range: &Range<u64>) -> Option<&[u8]> {
        let (page, index) = self.page_at(pos, range)?;
        let len_before = (pos - range.start).min(index as u64) as usize;
        page.get(index - len_before..=index)
    }

    /// How many of the first bytes also occur from `source` on.
    pub fn match_len(&mut self, source: u64, bytes: &[u8]) -> usize {
        let range = self.range_with(source);
        let mut len = 0;
        while let Some(page) = self.bytes_from(source + len as u64, &range) {
            let matched = long_common_prefix_len(page, &bytes[len..]);
            len += matched;
            if matched < page.len() {
                break;
            }
        }
        len
    }

    /// How many of the last bytes also occur just before `source`.
    pub fn match_len_before(&mut self, source: u64, bytes: &[u8]) -> usize {
        let range = self.range_with(source);
        let mut len = 0;
        while let Some(page) = self.bytes_through(source.wrapping_sub(len as u64 + 1), &range) {
            let matched = common_suffix_len(page, &bytes[..bytes.len() - len]);
            len += matched;
            if matched < page.len() {
                break;
            }
        }
        len
    }

    /// The first index at which the bytes match those from `source` on for long enough to copy.
    /// A match near the end of a page may be missed.
    pub fn first_match(&mut self, source: u64, bytes: &[u8]) -> Option<usize> {
        let range = self.range_with(source);
        let mut done = 0;
        while done < bytes.len() {
            let page = self.bytes_from(source + done as u64, &range)?;
            if let Some(index) = first_equal_run(page, &bytes[done..]) {
                return Some(done + index);
            }
            done += page.len();
        }
        None
    }
}

/// The same as [`common_prefix_len`], but a stride at a time.
fn long_common_prefix_len(left: &[u8], right: &[u8]) -> usize {
    let (left_strides, _) = left.as_chunks::<STRIDE>();
    let (right_strides, _) = right.as_chunks();
    let mut len = 0;
    for (left, right) in left_strides.iter().zip(right_strides) {
        let equal = equal_bytes(left, right);
        if equal != u32::MAX {
            return len + equal.trailing_ones() as usize;
        }
        len += STRIDE;
    }
    len + common_prefix_len(&left[len..], &right[len..])
}

/// The first index from which [`MIN_COPY_LEN`] bytes are equal. Only whole strides are compared.
fn first_equal_run(left: &[u8], right: &[u8]) -> Option<usize> {
    const { assert!(MIN_COPY_LEN == 8, "three doublings find eight in a row") };
    let mut start = 0;
    while let Some(left) = left[start..].first_chunk::<STRIDE>()
        && let Some(right) = right[start..].first_chunk()
    {
        // Bit `i` of each mask says whether so many bytes from index `i` on are equal.
        let one = equal_bytes(left, right);
        let two = one & one >> 1;
        let four = two & two >> 2;
        let eight = four & four >> 4;
        if eight != 0 {
            return Some(start + eight.trailing_zeros() as usize);
        }
        // The strides overlap, so that each run lies wholly in one of them.
        start += STRIDE - MIN_COPY_LEN;
    }
    None
}
