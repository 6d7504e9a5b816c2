//! The writer's state, and its operations on the script, the streams and links.
//!
//! The methods that choose and write forms are in [`super::numbers`], [`super::ids`],
//! [`super::lookup`] and [`super::residuals`]. One that is called `begin_*` writes a form up to its
//! last inner sequence, which the caller must write next.

use super::codes::RawWriter;
use super::effort::Effort;
use super::links::{
    History, LinkSource, MIN_LINKED_LEN, SequenceKind, align, alternate, indexes_to_steps,
    magnitude,
};
use super::pool::BufferPool;
use super::quota::Quota;
use super::residuals::SIZE_CLASSES;
use super::{Edition, Form, KEPT, MAX_STREAMS, RAW_BITS, SCRIPT};
use crate::base::varint::put_size;
use crate::kernel::{Kernel, accelerated};
use crate::method::{Chunking, Parts};

/// The history holds one number for this many bytes of the block, which bounds its memory.
const BYTES_PER_HISTORY_NUMBER: usize = 12;

pub struct Writer<'a> {
    pub kernel: Kernel,
    pub pool: &'a mut BufferPool,
    pub(super) effort: Effort,
    /// What may be written, and what has been.
    pub(super) allowed: Edition,
    used: Edition,
    pub(super) history: History,
    /// Those beyond `chunking.len()` are left from the last block.
    pub(super) streams: &'a mut Vec<Vec<u8>>,
    pub(super) raw: RawWriter,
    /// For each size class, the stream that its short sequences share.
    pub(super) shared_streams: [Option<usize>; SIZE_CLASSES],
    /// One for each stream that is in use.
    chunking: &'a mut Vec<Chunking>,
    quota: Quota,
    is_over_quota: bool,
    max_history_len: usize,
    /// How many outermost sequences have been written.
    outermost_count: usize,
}

impl<'a> Writer<'a> {
    pub fn new(
        block_len: usize,
        effort: Effort,
        allowed: Edition,
        parts: &'a mut Parts,
        pool: &'a mut BufferPool,
    ) -> Self {
        parts.settings.clear();
        parts.chunking.clear();
        let mut writer = Self {
            kernel: parts.kernel,
            pool,
            effort,
            allowed,
            used: Edition::Basic,
            history: History::default(),
            streams: &mut parts.streams,
            raw: RawWriter::default(),
            shared_streams: [None; _],
            chunking: &mut parts.chunking,
            quota: Quota::for_block(block_len),
            is_over_quota: false,
            max_history_len: block_len / BYTES_PER_HISTORY_NUMBER,
            outermost_count: 0,
        };
        // These are `SCRIPT` and `RAW_BITS`.
        writer.add_stream(Chunking::Chosen);
        writer.add_stream(Chunking::Stored);
        writer
    }

    /// Returns the edition that a reader needs, or `None` if what was written passes one of the
    /// format's limits.
    pub fn finish(self) -> Option<Edition> {
        self.streams.truncate(self.chunking.len());
        // Streams serve other columns in the next block, and must not each grow to the longest.
        for stream in self.streams.iter_mut() {
            stream.shrink_to(2 * stream.len());
        }
        if self.is_over_quota || self.streams.len() > MAX_STREAMS {
            return None;
        }
        Some(self.used)
    }

    /// Notes that something of this edition has been written.
    pub fn require(&mut self, edition: Edition) {
        self.used = self.used.max(edition);
    }

    /// Whether the block is still far from the format's limit on streams.
    pub fn has_streams_to_spare(&self) -> bool {
        self.chunking.len() < MAX_STREAMS / 4
    }

    /// Adds an empty stream, and returns its index.
    pub fn add_stream(&mut self, chunking: Chunking) -> usize {
        let index = self.chunking.len();
        self.chunking.push(chunking);
        match self.streams.get_mut(index) {
            Some(stream) => stream.clear(),
            None => self.streams.push(Vec::new()),
        }
        index
    }

    pub fn stream(&mut self, index: usize) -> &mut Vec<u8> {
        &mut self.streams[index]
    }

    /// Adds a field to the script.
    pub fn put(&mut self, field: usize) {
        put_size(&mut self.streams[SCRIPT], field);
    }

    /// Adds a wide number: its width to the script, and its bits to the raw bits.
    pub(super) fn put_wide(&mut self, number: u64) {
        let width = u64::BITS - number.leading_zeros();
        self.put(width as usize);
        self.raw.put([(width, number)].into_iter(), &mut self.streams[RAW_BITS]);
    }

    /// Adds the form of a sequence of `count` numbers to the script.
    pub(super) fn begin(&mut self, form: Form, count: usize) {
        self.is_over_quota |= self.quota.take(count).is_none();
        self.require(form.edition());
        self.streams[SCRIPT].push(form as u8);
    }

    /// Writes an outermost sequence: as a constant, or else with `write`, which must leave in the
    /// vector what a reader will get. With enough positions, later sequences can link to this one.
    pub(super) fn write_outermost(
        &mut self,
        mut values: Vec<u64>,
        positions: &[u32],
        kind: SequenceKind,
        write: impl FnOnce(&mut Self, &mut Vec<u64>),
    ) {
        if values.is_empty() {
            return;
        }
        let magnitude = magnitude(&values);
        let form_offset = self.streams[SCRIPT].len();
        if !self.write_if_constant(&values) {
            write(self, &mut values);
            if positions.len() >= MIN_LINKED_LEN {
                let source = LinkSource {
                    ordinal: self.outermost_count,
                    form_offset,
                    values: std::mem::take(&mut values),
                    positions: positions.to_vec(),
                    kind,
                    magnitude,
                };
                self.history.add(source, self.max_history_len, self.pool);
            }
        }
        self.pool.recycle(values);
        self.outermost_count += 1;
    }

    /// Lets no further sequence link to those so far.
    pub fn clear_history(&mut self) {
        self.history = History::default();
    }

    /// The indexes of the sources in the history to try for a sequence of `count` numbers.
    #[inline(always)]
    pub(super) fn link_candidates(
        &self,
        count: usize,
        is_wanted: impl Fn(&LinkSource) -> bool,
    ) -> impl Iterator<Item = usize> {
        let candidates = self.history.candidates(count, is_wanted);
        candidates.filter(|&index| self.can_be_kept(index)).take(self.effort.max_link_candidates)
    }

    /// Whether a reader already keeps this source, or has the quota to.
    fn can_be_kept(&self, index: usize) -> bool {
        let source = &self.history.sources[index];
        let is_kept = self.streams[SCRIPT][source.form_offset] & KEPT != 0;
        is_kept || self.quota.can_keep(source.values.len())
    }

    /// Writes a link to the source with this index, and returns the partner for each position.
    pub(super) fn write_link(&mut self, index: usize, positions: &[u32]) -> Vec<u64> {
        let source = &self.history.sources[index];
        let form = &mut self.streams[SCRIPT][source.form_offset];
        if *form & KEPT == 0 {
            self.is_over_quota |= self.quota.keep(source.values.len()).is_none();
            *form |= KEPT;
        }
        self.put(self.outermost_count - source.ordinal);
        let source = &self.history.sources[index];
        if accelerated!(self.kernel, alternate(&source.positions, positions)) {
            let partners = self.pool.collect(source.values[..positions.len()].iter().copied());
            self.write_constant(positions.len(), 0);
            return partners;
        }
        let aligned = align(positions, &source.positions);
        let mut indexes = self.pool.collect(aligned.map(|index| index as u64));
        let partners =
            self.pool.collect(indexes.iter().map(|&index| source.values[index as usize]));
        indexes_to_steps(&mut indexes);
        self.write_sparse_or_coded(&indexes);
        self.pool.recycle(indexes);
        partners
    }
}
