//! Comparing a span's bytes with those of its sources, which come a page at a time.

use std::ops::Range;

use super::old_file::Survey;
use super::{History, MIN_COPY_LEN, OldFile};
use crate::error::{Error, Result};
use crate::kernel::equal_bytes;

/// The bytes that one comparison takes.
const STRIDE: usize = 32;

/// The pages of an old file that were read last.
pub struct OldPages {
    file: OldFile,
    survey: Survey,
    /// Each with its number.
    pages: Vec<(u64, Vec<u8>)>,
    page_bits: u32,
    error: Option<Error>,
}

impl OldPages {
    pub const MEMORY: usize = 4 << 20;

    pub fn new(file: OldFile, survey: Survey) -> Self {
        let pages = vec![(u64::MAX, Vec::new()); Self::MEMORY.div_ceil(file.page_len())];
        Self { page_bits: file.page_len().ilog2(), file, survey, pages, error: None }
    }

    pub fn survey(&self) -> &Survey {
        &self.survey
    }

    /// Whether all that was read since the last call can be trusted.
    pub fn check(&mut self) -> Result<()> {
        self.error.take().map_or_else(|| self.file.check_unchanged(), Err)
    }

    fn holding(&mut self, place: u64) -> Option<(&[u8], usize)> {
        let number = place >> self.page_bits;
        // Their count is a power of two.
        let slot = number as usize & (self.pages.len() - 1);
        let (held, page) = &mut self.pages[slot];
        if *held != number {
            *held = u64::MAX;
            if let Err(error) = self.file.read_page(number, &self.survey, page) {
                self.error = Some(error);
                return None;
            }
            *held = number;
        }
        Some((page, (place - (number << self.page_bits)) as usize))
    }
}

/// All that one span may copy from.
pub struct Sources<'a> {
    pub old: Option<&'a mut OldPages>,
    pub history: &'a History,
    /// The places of the old file, and those of the window.
    pub parts: [Range<u64>; 2],
}

impl Sources<'_> {
    /// No copy has bytes of both parts.
    fn part_with(&self, place: u64) -> Range<u64> {
        self.parts.iter().find(|part| part.contains(&place)).cloned().unwrap_or(place..place)
    }

    /// Some of the bytes before this place, and some from it on, within its part.
    fn around(&mut self, place: u64, part: &Range<u64>) -> Option<(&[u8], &[u8])> {
        part.contains(&place).then_some(())?;
        let (page, index) = match place < self.parts[0].end {
            true => self.old.as_mut()?.holding(place)?,
            false => self.history.holding(place)?,
        };
        let (before, after) = page.split_at(index);
        Some((&before[index - (place - part.start).min(index as u64) as usize..], after))
    }

    /// How many of the first bytes stand at this place too.
    pub fn len_ahead(&mut self, source: u64, bytes: &[u8]) -> usize {
        let (part, mut len) = (self.part_with(source), 0);
        while let Some((_, page)) = self.around(source + len as u64, &part) {
            let equal = equal_len(page, &bytes[len..]);
            len += equal;
            if equal < page.len() {
                break;
            }
        }
        len
    }

    /// How many of the last bytes stand before this place too.
    pub fn len_behind(&mut self, source: u64, bytes: &[u8]) -> usize {
        let (part, mut len) = (self.part_with(source), 0);
        while let Some((before, [last, ..])) =
            self.around(source.wrapping_sub(len as u64 + 1), &part)
        {
            let pairs =
                before.iter().chain([last]).rev().zip(bytes[..bytes.len() - len].iter().rev());
            let equal = pairs.take_while(|(earlier, later)| earlier == later).count();
            len += equal;
            if equal <= before.len() {
                break;
            }
        }
        len
    }

    /// The first index at which the bytes and those from this place on agree for long enough to copy.
    pub fn next_agreement(&mut self, source: u64, bytes: &[u8]) -> Option<usize> {
        let (part, mut done) = (self.part_with(source), 0);
        while done < bytes.len() {
            let (_, page) = self.around(source + done as u64, &part)?;
            if let Some(index) = first_agreement(page, &bytes[done..]) {
                return Some(done + index);
            }
            done += page.len();
        }
        None
    }
}

fn equal_len(left: &[u8], right: &[u8]) -> usize {
    let pairs = left.as_chunks::<STRIDE>().0.iter().zip(right.as_chunks().0);
    let mut len = 0;
    for (left, right) in pairs {
        let equal = equal_bytes(left, right);
        if equal != u32::MAX {
            return len + equal.trailing_ones() as usize;
        }
        len += STRIDE;
    }
    len + left[len..].iter().zip(&right[len..]).take_while(|(left, right)| left == right).count()
}

fn first_agreement(left: &[u8], right: &[u8]) -> Option<usize> {
    const { assert!(MIN_COPY_LEN == 8, "three doublings find eight in a row") };
    let mut start = 0;
    while let (Some(left), Some(right)) =
        (left[start..].first_chunk::<STRIDE>(), right[start..].first_chunk())
    {
        let starts =
            [1, 2, 4].iter().fold(equal_bytes(left, right), |bits, step| bits & bits >> step);
        if starts != 0 {
            return Some(start + starts.trailing_zeros() as usize);
        }
        start += STRIDE - MIN_COPY_LEN;
    }
    None
}
