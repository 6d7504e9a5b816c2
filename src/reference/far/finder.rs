//! Finds the far copies of one span after another.

use super::index::{Index, Landmark, Rarity};
use super::search::Search;
use super::sources::{OldPages, Sources};
use super::{FarCopy, FarHeader, History, OldFile, copied_len};
use crate::error::Result;
use crate::kernel::Kernel;

/// With these, the window's table takes 128 MiB. A longer window has rarer landmarks.
const MOST_SLOTS: u64 = 16 << 20;
const FEWEST_SLOTS: u64 = 1 << 10;
const LANDMARK_ONE_IN: u64 = 64;

/// The landmarks of so many bytes are found and fetched together.
const BATCH_LEN: usize = 4 << 10;

/// Of a batch within a copy, only so many bytes are noted. The rest is known from its source, and
/// these will do once that has left the window.
const NOTED_LEN_IN_COPY: usize = 512;

/// The frame's own copies with one shift must come to this. Less is mostly a part of a record or a
/// phrase, on which the usual methods do better.
const LEAST_OWN_LEN: usize = 256;

pub struct FarMatcher {
    kernel: Kernel,
    threads: usize,
    old: Option<OldFile>,
    /// They are made with the first span.
    old_pages: Option<OldPages>,
    window: Option<u64>,
    history: History,
    /// The window's. It is made with the first span.
    index: Option<Index>,
    landmarks: Vec<Landmark>,
}

fn slots_for(window: u64) -> usize {
    (window / LANDMARK_ONE_IN).clamp(FEWEST_SLOTS, MOST_SLOTS).next_power_of_two() as usize
}

impl FarMatcher {
    /// What a thread takes beside its level's memory, for a span of this length.
    pub fn memory_per_thread(span_len: usize) -> usize {
        OldPages::MEMORY.min(span_len) + span_len
    }

    /// What all threads share, once the frame has so many bytes.
    pub fn shared_memory(old: Option<&OldFile>, window: Option<u64>, frame_len: u64) -> u64 {
        let own = |it| Index::memory(slots_for(it)) as u64 + History::memory(frame_len.min(it));
        old.map_or(0, OldFile::index_memory) as u64 + window.map_or(0, own)
    }

    /// The threads are for the first pass over the old file.
    pub fn new(kernel: Kernel, threads: usize, old: Option<OldFile>, window: Option<u64>) -> Self {
        let history = History::default();
        Self {
            kernel,
            threads,
            old,
            old_pages: None,
            window,
            history,
            index: None,
            landmarks: Vec::new(),
        }
    }

    /// Finds the copies of the span at this offset. With a window, the spans must come in order.
    pub fn find(
        &mut self,
        bytes: &[u8],
        offset: u64,
        copies: &mut Vec<FarCopy>,
    ) -> Result<FarHeader> {
        if let (Some(old), None) = (&self.old, &self.old_pages) {
            let survey = old.survey(Some(self.kernel), || self.threads)?;
            self.old_pages = Some(OldPages::new(old.clone(), survey));
        }
        let survey = self.old_pages.as_ref().map(|pages| pages.survey().clone());
        let reach = FarHeader { old: survey.as_ref().map(|it| it.id), window: self.window };
        let (origin, window) = (reach.origin(), self.window.unwrap_or(0));
        if self.index.is_none() {
            self.index = self.window.map(|window| Index::new(slots_for(window))).transpose()?;
        }
        let held = offset.min(window);
        let own_rarity =
            self.window.map(|it| Rarity::fitting(LANDMARK_ONE_IN, held, slots_for(it)));
        let Some(rarity) = self.old.iter().map(OldFile::rarity).chain(own_rarity).min() else {
            return Ok(reach);
        };

        copies.clear();
        let parts = [0..origin, origin + offset - held..origin + offset];
        let sources = Sources { old: self.old_pages.as_mut(), history: &self.history, parts };
        let mut search = Search::new(sources, bytes, offset, copies);
        let old_index = survey.as_ref().and_then(|it| it.index.as_deref());
        let indexes =
            Vec::from_iter(old_index.into_iter().chain(self.index.as_ref().filter(|_| held > 0)));
        self.landmarks.clear();
        for start in (0..bytes.len()).step_by(BATCH_LEN) {
            let end = bytes.len().min(start + BATCH_LEN);
            search.resume_up_to(start);
            if search.end() < end {
                let known = self.landmarks.len();
                rarity.scan(self.kernel, bytes, start..end, &mut self.landmarks);
                look_up(&self.landmarks[known..], &indexes, &mut search);
            } else if own_rarity.is_some() {
                let noted = start..end.min(start + NOTED_LEN_IN_COPY);
                rarity.scan(self.kernel, bytes, noted, &mut self.landmarks);
            }
        }
        search.resume_up_to(bytes.len());
        self.old_pages.as_mut().map(OldPages::check).transpose()?;

        if let Some((index, rarity)) = self.index.as_mut().zip(own_rarity) {
            drop_short_ones(copies, origin);
            self.landmarks.retain(|landmark| rarity.admits(landmark));
            index.insert(&self.landmarks, origin + offset);
            self.history.keep(origin + offset, bytes, window)?;
        }
        Ok(reach)
    }
}

fn look_up(landmarks: &[Landmark], indexes: &[&Index], search: &mut Search) {
    for index in indexes {
        landmarks.iter().for_each(|landmark| index.prefetch(landmark));
    }
    for landmark in landmarks {
        for source in indexes.iter().filter_map(|index| index.get(landmark)) {
            if search.is_open(landmark.at) {
                search.try_source(landmark.at, source);
            }
        }
    }
}

/// `origin` is the place of the frame's first byte.
fn drop_short_ones(copies: &mut Vec<FarCopy>, origin: u64) {
    let groups = copies.chunk_by(|left, right| left.shift() == right.shift());
    let kept = groups.filter(|it| it[0].source < origin || copied_len(it) >= LEAST_OWN_LEN);
    *copies = kept.flatten().copied().collect();
}
