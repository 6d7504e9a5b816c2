//! From landmarks with a likely source to copies.
//!
//! A small change ends a copy, and behind it the bytes mostly go on as before. So each copy is
//! *resumed*: the same shift is tried again on the bytes that follow, where a far shorter match will do.

use super::sources::Sources;
use super::{FarCopy, MIN_COPY_LEN};
use crate::lz::landmarks::HASHED;

/// How far behind a copy its shift is tried again.
const RESUMING_LEN: usize = 2000;

/// A new shift costs some bytes, so its copy must reach so far beyond the one before.
const NEW_SHIFT_GAIN: usize = 24;

/// A new copy may replace those within so many bytes before it, which were resumed by chance.
const REPLACING_LEN: usize = 256;

pub struct Search<'a> {
    sources: Sources<'a>,
    bytes: &'a [u8],
    copies: &'a mut Vec<FarCopy>,
    /// The last shift, and the one before it.
    shifts: [u64; 2],
    /// Where one of them next agrees, and which.
    resumption: Option<(usize, u64)>,
}

impl<'a> Search<'a> {
    /// `shift` is a guess for the first copy.
    pub fn new(
        sources: Sources<'a>,
        bytes: &'a [u8],
        shift: u64,
        copies: &'a mut Vec<FarCopy>,
    ) -> Self {
        let mut search = Self { sources, bytes, copies, shifts: [shift; 2], resumption: None };
        search.look_ahead();
        search
    }

    /// The end of the last copy.
    pub fn end(&self) -> usize {
        self.copies.last().map_or(0, FarCopy::end)
    }

    /// Whether a landmark here could tell anything new.
    pub fn is_open(&mut self, at: usize) -> bool {
        self.resume_up_to(at);
        at + HASHED > self.end()
    }

    pub fn resume_up_to(&mut self, limit: usize) {
        while let Some((at, shift)) = self.resumption.filter(|&(at, _)| at <= limit) {
            let source = shift.wrapping_add(at as u64);
            let len = self.sources.len_ahead(source, &self.bytes[at..]);
            // Only a failed read makes it shorter.
            self.resumption = None;
            if len >= MIN_COPY_LEN {
                self.take(FarCopy { at, len, source });
            }
        }
    }

    /// Takes the copy around a landmark, if this is indeed its source.
    pub fn try_source(&mut self, at: usize, source: u64) {
        let end = at + self.sources.len_ahead(source, &self.bytes[at..]);
        if end < (at + HASHED).max(self.end() + NEW_SHIFT_GAIN) {
            return;
        }
        let earliest = self.end().min(at).saturating_sub(REPLACING_LEN);
        let start = at - self.sources.len_behind(source, &self.bytes[earliest..at]);
        while self.copies.pop_if(|last| start < last.at + MIN_COPY_LEN / 2).is_some() {}
        let start = start.max(self.end());
        let source = source.wrapping_add(start as u64).wrapping_sub(at as u64);
        self.take(FarCopy { at: start, len: end - start, source });
    }

    fn take(&mut self, copy: FarCopy) {
        if copy.shift() != self.shifts[0] {
            self.shifts = [copy.shift(), self.shifts[0]];
        }
        self.copies.push(copy);
        self.look_ahead();
    }

    fn look_ahead(&mut self) {
        let start = self.end();
        let mut end = self.bytes.len().min(start + RESUMING_LEN);
        self.resumption = None;
        for shift in self.shifts {
            let source = shift.wrapping_add(start as u64);
            let Some(gap) = self.sources.next_agreement(source, &self.bytes[start..end]) else {
                continue;
            };
            if self.resumption.is_none_or(|(at, _)| start + gap < at) {
                self.resumption = Some((start + gap, shift));
                end = end.min(start + gap + HASHED);
            }
        }
    }
}
