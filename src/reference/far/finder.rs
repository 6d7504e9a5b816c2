//! [`FarMatcher`] finds the far copies of one span after another.

use super::copy::{FarCopy, copied_len};
use super::header::FarHeader;
use super::history::History;
use super::index::{Landmark, LandmarkIndex, SamplingInterval, slot_count};
use super::old_file::{OldVersion, PageCache};
use super::search::CopySearch;
use super::sources::Sources;
use crate::error::Result;
use crate::kernel::Kernel;

/// With so many slots, the window's index takes 128 MiB. A longer window has sparser landmarks.
const MAX_SLOTS: u64 = 16 << 20;
const LANDMARK_ONE_IN: u64 = 64;

/// The landmarks of so many bytes are found and prefetched together.
const BATCH_LEN: usize = 4 << 10;

/// Of a batch within a copy, only so many bytes are indexed. The copy's source has the rest, and
/// these will do once that has left the window.
const INDEXED_LEN_IN_COPY: usize = 512;

/// Consecutive copies from the window with one displacement must add up to this length. Less is
/// mostly a part of a line or a few words, on which the usual methods do better.
const MIN_WINDOW_COPY_LEN: usize = 256;

/// Invariant: with a window, `history` holds the window's bytes before the next span, and
/// `window_index` their landmarks. A span enters both only after it has been searched, so it never
/// copies from itself.
pub struct FarMatcher {
    kernel: Kernel,
    threads: usize,
    old: Option<OldVersion>,
    /// Created with the first span, if there is an old file.
    old_pages: Option<PageCache>,
    window: Option<u64>,
    history: History,
    /// Created with the first span, if there is a window.
    window_index: Option<LandmarkIndex>,
    /// The landmarks of the latest span.
    landmarks: Vec<Landmark>,
}

fn window_slots(window: u64) -> usize {
    slot_count(window / LANDMARK_ONE_IN, MAX_SLOTS)
}

/// The interval for the span at this offset.
fn window_interval(window: u64, offset: u64) -> SamplingInterval {
    SamplingInterval::fitting(LANDMARK_ONE_IN, offset.min(window), window_slots(window))
}

impl FarMatcher {
    /// What a thread takes beside its level's memory, for a span of this length.
    pub fn memory_per_thread(span_len: usize) -> usize {
        PageCache::MEMORY.min(span_len) + span_len
    }

    /// What all threads share, once the frame has so many bytes.
    pub fn shared_memory(old: Option<&OldVersion>, window: Option<u64>, frame_len: u64) -> u64 {
        let for_old_file = old.map_or(0, OldVersion::index_memory) as u64;
        let for_window = window.map_or(0, |window| {
            LandmarkIndex::memory(window_slots(window)) as u64
                + History::memory(frame_len.min(window))
        });
        for_old_file + for_window
    }

    /// The threads are for the first pass over the old file.
    pub fn new(
        kernel: Kernel,
        threads: usize,
        old: Option<OldVersion>,
        window: Option<u64>,
    ) -> Self {
        Self {
            kernel,
            threads,
            old,
            old_pages: None,
            window,
            history: History::default(),
            window_index: None,
            landmarks: Vec::new(),
        }
    }

    /// Finds the copies of the span at this offset. With a window, the spans must come in order, and
    /// each be [added to it](Self::add_to_window) before the next.
    pub fn find(
        &mut self,
        bytes: &[u8],
        offset: u64,
        copies: &mut Vec<FarCopy>,
    ) -> Result<FarHeader> {
        self.create_indexes()?;
        let old_id = self.old_pages.as_ref().map(|pages| pages.scan().id);
        let header = FarHeader { old: old_id, window: self.window };
        let origin = header.origin();

        // The span is sampled as densely as the denser of the two indexes.
        let old_interval = self.old.as_ref().map(OldVersion::sampling_interval);
        let window_interval = self.window.map(|window| window_interval(window, offset));
        let Some(interval) = old_interval.into_iter().chain(window_interval).min() else {
            return Ok(header);
        };
        self.search_span(bytes, origin, offset, interval, copies);
        if let Some(pages) = &mut self.old_pages {
            pages.check()?;
        }

        if self.window.is_some() {
            drop_short_window_copies(copies, origin);
        }
        Ok(header)
    }

    /// Adds the span that was searched last to the window, for the spans after it.
    pub fn add_to_window(&mut self, bytes: &[u8], offset: u64, header: FarHeader) -> Result<()> {
        let (Some(window), Some(index)) = (self.window, &mut self.window_index) else {
            return Ok(());
        };
        let interval = window_interval(window, offset);
        self.landmarks.retain(|landmark| interval.selects(landmark));
        let start = header.origin() + offset;
        index.insert(&self.landmarks, start);
        self.history.keep(start, bytes, window)
    }

    /// Does nothing after the first span.
    fn create_indexes(&mut self) -> Result<()> {
        if let Some(old) = &self.old
            && self.old_pages.is_none()
        {
            self.old_pages = Some(old.page_cache(self.kernel, self.threads)?);
        }
        if let Some(window) = self.window
            && self.window_index.is_none()
        {
            self.window_index = Some(LandmarkIndex::new(window_slots(window))?);
        }
        Ok(())
    }

    /// Replaces `copies` and `self.landmarks` with those of the span.
    fn search_span(
        &mut self,
        bytes: &[u8],
        origin: u64,
        offset: u64,
        interval: SamplingInterval,
        copies: &mut Vec<FarCopy>,
    ) {
        let history_len = offset.min(self.window.unwrap_or(0));
        let old_index = self.old_pages.as_ref().and_then(|pages| pages.scan().index.clone());
        let window_index = if history_len > 0 { self.window_index.as_ref() } else { None };
        let indexes = Vec::from_iter(old_index.as_deref().into_iter().chain(window_index));
        let sources = Sources {
            old_pages: self.old_pages.as_mut(),
            old_range: 0..origin,
            history: &self.history,
            window_range: origin + offset - history_len..origin + offset,
        };
        copies.clear();
        self.landmarks.clear();
        // The first guess is that the span has the same offset in the old file.
        let mut search = CopySearch::new(sources, bytes, offset, copies);
        for start in (0..bytes.len()).step_by(BATCH_LEN) {
            let end = bytes.len().min(start + BATCH_LEN);
            search.take_repeats_up_to(start);
            if search.anchor() < end {
                let first_new = self.landmarks.len();
                interval.find_landmarks(self.kernel, bytes, start..end, &mut self.landmarks);
                look_up(&self.landmarks[first_new..], &indexes, &mut search);
            } else if self.window.is_some() {
                let indexed = start..end.min(start + INDEXED_LEN_IN_COPY);
                interval.find_landmarks(self.kernel, bytes, indexed, &mut self.landmarks);
            }
        }
        search.take_repeats_up_to(bytes.len());
    }
}

/// Offers the search each source that an index has for one of the landmarks.
fn look_up(landmarks: &[Landmark], indexes: &[&LandmarkIndex], search: &mut CopySearch) {
    for index in indexes {
        for landmark in landmarks {
            index.prefetch(landmark);
        }
    }
    for landmark in landmarks {
        for source in indexes.iter().filter_map(|index| index.get(landmark)) {
            search.take_repeats_up_to(landmark.pos);
            if !search.covers_landmark(landmark.pos) {
                search.try_source(landmark.pos, source);
            }
        }
    }
}

fn drop_short_window_copies(copies: &mut Vec<FarCopy>, origin: u64) {
    let groups = copies.chunk_by(|left, right| left.displacement() == right.displacement());
    let kept =
        groups.filter(|group| group[0].source < origin || copied_len(group) >= MIN_WINDOW_COPY_LEN);
    *copies = kept.flatten().copied().collect();
}
