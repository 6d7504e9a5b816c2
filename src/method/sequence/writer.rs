//! Writing the script and the streams. [`super::numbers`] and [`super::ids`] choose the forms.

use super::codes::{RawWriter, highest_precision, split};
use super::cost::Effort;
use super::links::{History, Source, align};
use super::pool::Spares;
use super::{Allowance, Form, KEPT, MAX_STREAMS, RAW_BITS, SCRIPT};
use crate::base::varint::put_size;
use crate::base::zigzag::Zigzag;
use crate::kernel::{Kernel, accelerated};
use crate::method::{Chunking, Parts};

/// A Huffman code takes a bit for each zero. From this share of zeros on, their gaps take less.
const SPARSE_FROM_PERCENT: usize = 65;

/// Short sequences share a code with those whose numbers are as large, in steps of half a bit.
const POOLS: usize = 128;
const POOL_PRECISION: u32 = 2;

/// The numbers that links may reach back to are one for so many bytes of the block, which bounds
/// their memory.
const BYTES_PER_HELD_NUMBER: usize = 12;

/// What is kept from block to block, for its memory alone.
#[derive(Default)]
pub struct WriterMemory(Spares);

pub struct Writer<'a> {
    pub kernel: Kernel,
    pub care: Effort,
    pub spares: &'a mut Spares,
    pub(super) history: History,
    streams: &'a mut Vec<Vec<u8>>,
    /// One for each stream that is in use.
    chunking: &'a mut Vec<Chunking>,
    raw: RawWriter,
    pools: [Option<usize>; POOLS],
    allowance: Allowance,
    most_held: usize,
    /// The sequences so far, without those within them.
    count: usize,
    has_failed: bool,
}

impl<'a> Writer<'a> {
    pub fn new(
        block_len: usize,
        care: Effort,
        parts: &'a mut Parts,
        memory: &'a mut WriterMemory,
    ) -> Self {
        parts.settings.clear();
        parts.chunking.clear();
        let mut writer = Self {
            kernel: parts.kernel,
            care,
            spares: &mut memory.0,
            history: History::default(),
            streams: &mut parts.streams,
            chunking: &mut parts.chunking,
            raw: RawWriter::default(),
            pools: [None; _],
            allowance: Allowance::of_block(block_len),
            most_held: block_len / BYTES_PER_HELD_NUMBER,
            count: 0,
            has_failed: false,
        };
        writer.add_stream(Chunking::Chosen);
        writer.add_stream(Chunking::Stored);
        writer
    }

    /// `None` if a reader's limit was passed.
    pub fn finish(self) -> Option<()> {
        self.streams.truncate(self.chunking.len());
        // Streams serve other columns in the next block, and must not each grow to the longest.
        self.streams.iter_mut().for_each(|stream| stream.shrink_to(2 * stream.len()));
        (!self.has_failed && self.streams.len() <= MAX_STREAMS).then_some(())
    }

    /// Returns its index.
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

    pub(super) fn put_wide(&mut self, number: u64) {
        let width = u64::BITS - number.leading_zeros();
        self.put(width as usize);
        self.raw.put([(width, number)].into_iter(), &mut self.streams[RAW_BITS]);
    }

    pub(super) fn begin(&mut self, form: Form, count: usize) {
        self.has_failed |= self.allowance.take(count).is_none();
        self.streams[SCRIPT].push(form as u8);
    }

    /// Has `write` store a whole sequence, and remembers that for links if it has places.
    pub(super) fn outermost(
        &mut self,
        mut values: Vec<u64>,
        places: &[u32],
        is_ids: bool,
        write: impl FnOnce(&mut Self, &mut Vec<u64>),
    ) {
        let (Some(&middle), script_place) =
            (values.get(values.len() / 2), self.streams[SCRIPT].len())
        else {
            return;
        };
        if !self.write_if_constant(&values) {
            write(self, &mut values);
            if places.len() >= History::SHORTEST {
                let (number, magnitude) = (self.count, (middle | 1).ilog2());
                let (values, places) = (std::mem::take(&mut values), places.to_vec());
                let source = Source { number, script_place, values, places, is_ids, magnitude };
                self.history.add(source, self.most_held, self.spares);
            }
        }
        self.spares.give(values);
        self.count += 1;
    }

    /// Lets no further sequence link to those so far.
    pub fn forget(&mut self) {
        self.history = History::default();
    }

    /// Whether a reader may keep this sequence of the history.
    pub(super) fn may_link(&self, index: usize) -> bool {
        let source = &self.history.sources[index];
        self.streams[SCRIPT][source.script_place] & KEPT != 0
            || source.values.len() <= self.allowance.kept
    }

    /// Writes a link to a sequence of the history, and returns its number for each of the places.
    pub(super) fn link(&mut self, index: usize, places: &[u32]) -> Vec<u64> {
        let source = &self.history.sources[index];
        let form = &mut self.streams[SCRIPT][source.script_place];
        if *form & KEPT == 0 {
            self.has_failed |= self.allowance.keep(source.values.len()).is_none();
            *form |= KEPT;
        }
        let indexes = self.spares.collect(align(places, &source.places).map(|index| index as u64));
        let partners =
            self.spares.collect(indexes.iter().map(|&index| source.values[index as usize]));
        self.put(self.count - source.number);
        let steps = self.steps(indexes);
        self.write_small(&steps);
        self.spares.give(steps);
        partners
    }

    /// Indexes that mostly go up by one, as how far each is from that.
    pub fn steps(&mut self, mut indexes: Vec<u64>) -> Vec<u64> {
        let mut expected = 0;
        for index in &mut indexes {
            (*index, expected) = (index.wrapping_sub(expected).zigzag(), *index + 1);
        }
        indexes
    }

    pub(super) fn write_if_constant(&mut self, values: &[u64]) -> bool {
        let Some((&first, rest)) = values.split_first() else { return true };
        let is_constant = *rest == values[..rest.len()];
        if is_constant {
            self.begin(Form::Constant, values.len());
            self.put_wide(first);
        }
        is_constant
    }

    /// Writes numbers that have no order left to find, but for many zeros.
    pub(super) fn write_small(&mut self, values: &[u64]) {
        self.write_small_with(values, Self::write_coded);
    }

    /// The same with another way to write the numbers that are not zero.
    pub(super) fn write_small_with(&mut self, values: &[u64], write: fn(&mut Self, &[u64])) {
        let zeros = accelerated!(self.kernel, values.iter().filter(|&&value| value == 0).count());
        if zeros == values.len() || 100 * zeros < SPARSE_FROM_PERCENT * values.len() {
            return write(self, values);
        }
        let count = values.len() - zeros;
        let (mut gaps, mut others) =
            (self.spares.with_capacity(count + 1), self.spares.with_capacity(count + 1));
        gaps.resize(count + 1, 0);
        others.resize(count + 1, 0);
        // Every number is written, and the place moves on only for one that is not zero.
        let (mut taken, mut gap) = (0, 0);
        for &value in values {
            (gaps[taken], others[taken]) = (gap, value);
            taken += usize::from(value != 0);
            gap = (gap + 1) * u64::from(value == 0);
        }
        self.begin(Form::Sparse, values.len());
        self.put(count);
        self.write_coded(&gaps[..count]);
        write(self, &others[..count]);
        self.spares.give(gaps);
        self.spares.give(others);
    }

    pub(super) fn write_coded(&mut self, values: &[u64]) {
        if self.write_if_constant(values) {
            return;
        }
        let all_bits = accelerated!(self.kernel, values.iter().fold(0, |all, value| all | value));
        let (precision, stream) = self.code_for(values, all_bits);
        self.begin(Form::Coded, values.len());
        self.put(precision as usize);
        self.put(stream);
        let (streams, raw) = (&mut *self.streams, &mut self.raw);
        accelerated!(self.kernel, {
            if split(all_bits, precision).1 == 0 {
                return streams[stream].extend(values.iter().map(|&value| value as u8));
            }
            let start = streams[stream].len();
            streams[stream].resize(start + values.len(), 0);
            let Ok([raw_bits, codes]) = streams.get_disjoint_mut([RAW_BITS, stream]) else {
                return;
            };
            let fields = values.iter().zip(&mut codes[start..]).map(
                #[inline(always)]
                |(&value, place)| {
                    let (code, width) = split(value, precision);
                    *place = code as u8;
                    (width, value)
                },
            );
            raw.put(fields, raw_bits);
        });
    }

    /// The precision and the stream for numbers that have no other bits than these.
    fn code_for(&mut self, values: &[u64], all_bits: u64) -> (u32, usize) {
        if values.len() >= self.care.own_code_from {
            // Finer codes need a longer table, which only a longer sequence pays for.
            let affordable = values.len().ilog2().saturating_sub(5).max(2);
            let precision = highest_precision(all_bits).min(affordable);
            return (precision, self.add_stream(Chunking::Fitted));
        }
        let sample = values.iter().step_by(values.len().div_ceil(32));
        let (count, lengths) = (sample.len(), sample.map(|it| u64::BITS - it.leading_zeros()));
        let pool = (2 * lengths.sum::<u32>() as usize / count).min(POOLS - 1);
        // Long numbers are mostly raw bits, so their codes matter less.
        let pool = if pool < 12 { pool } else { pool / 4 * 4 };
        let stream = self.pools[pool].unwrap_or_else(|| self.add_stream(Chunking::Fitted));
        self.pools[pool] = Some(stream);
        (POOL_PRECISION, stream)
    }
}
