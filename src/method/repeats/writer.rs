//! From matches to streams.

use std::hint::select_unpredictable;

use super::fields::*;
use super::prices::StreamPrices;
use crate::base::varint::put_varint;
use crate::kernel::{BATCH, ByteWindows, Kernel, accelerated, places_of};
use crate::lz::{Format, MAX_LEN, MIN_MATCH, Match, RECENT_OFFSETS, Search, Sink};
use crate::method::bit_fields::FieldWriter;
use crate::method::parts::{Chunking, Parts};

/// The last offset and the recent ones.
const HISTORY: usize = 1 + RECENT_OFFSETS;

/// With less than one byte in so many matched, the streams are not worth writing.
const MATCHED_ONE_IN: usize = 1024;

pub fn split(bytes: &[u8], search: Search, chunking: Chunking, parts: &mut Parts) -> Option<()> {
    // Finer codes need a longer table, which only a longer block pays for.
    let precision = (bytes.len().max(1).ilog2().saturating_sub(13) / 2).min(MAX_PRECISION);
    let (kernel, coder) = (parts.kernel, OffsetCoder { precision });
    parts.settings = vec![precision as usize];
    parts.start(STREAMS, chunking).iter_mut().for_each(Vec::clear);
    parts.chunking[STREAMS - 1] = Chunking::Stored;
    if let Search::Far = search {
        // Its literals are all that is not a long copy, and have yet to be compressed.
        parts.chunking[0] = Chunking::Chosen;
    }
    let streams = <&mut [_; STREAMS]>::try_from(&mut parts.streams[..]).ok()?.each_mut().into();
    let mut writer = Writer {
        kernel,
        coder,
        rest: bytes,
        streams,
        history: [1; _],
        columns: Columns { counts: [0; _], lens: [0; _], offsets: [1; _] },
        bits: FieldWriter::default(),
    };
    parts.finder.parse(search, bytes, 0, &mut writer);
    let Writer { rest, streams, .. } = writer;
    let matched = bytes.len() - rest.len() - streams.literals.len();
    (matched > bytes.len() / MATCHED_ONE_IN).then(|| streams.literals.extend_from_slice(rest))
}

struct Writer<'a> {
    kernel: Kernel,
    coder: OffsetCoder,
    /// The bytes behind the last match.
    rest: &'a [u8],
    streams: Streams<&'a mut Vec<u8>>,
    /// Oldest first.
    history: [u32; HISTORY],
    columns: Columns,
    bits: FieldWriter,
}

/// A batch of matches, field by field, so that vectors can work on them.
struct Columns {
    counts: [u32; BATCH],
    lens: [u32; BATCH],
    /// The first is that of the match before the batch.
    offsets: [u32; 1 + BATCH],
}

impl Format for Writer<'_> {
    type Prices = StreamPrices;

    fn prices(&self) -> StreamPrices {
        StreamPrices::new(self.coder)
    }
}

impl Sink for Writer<'_> {
    const MAX_OFFSET: usize = MAX_LEN - 1;
    const REUSES_OFFSETS: bool = true;

    fn put(&mut self, matches: &[Match]) {
        for matches in matches.chunks(BATCH) {
            accelerated!(self.kernel, self.put_literals(matches));
            accelerated!(self.kernel, self.put_tokens(matches.len()));
            accelerated!(self.kernel, self.put_offsets(matches.len()));
        }
    }
}

impl Writer<'_> {
    /// Writes the matches' literals, and sorts their fields into the columns.
    #[inline(always)]
    fn put_literals(&mut self, matches: &[Match]) {
        const SHORT: usize = 32;
        const ROOM: usize = BATCH * SHORT;
        // Nearly all are short, and are gathered here with one move each.
        let (mut gathered, mut len) = ([0; ROOM + SHORT], 0);
        let (bytes, shorts, mut at) = (self.rest, ByteWindows::<SHORT>::of(self.rest), 0);
        let Columns { counts, lens, offsets } = &mut self.columns;
        for (index, found) in matches[..matches.len().min(BATCH)].iter().enumerate() {
            (counts[index], lens[index], offsets[1 + index]) =
                (found.literals, found.len, found.offset);
            let count = found.literals as usize;
            match shorts.get(at) {
                Some(short) if count <= SHORT => {
                    gathered[len % ROOM..][..SHORT].copy_from_slice(short);
                    len += count;
                }
                _ => {
                    self.streams.literals.extend_from_slice(&gathered[..std::mem::take(&mut len)]);
                    self.streams.literals.extend_from_slice(&bytes[at..at + count]);
                }
            }
            at += count + found.len as usize;
        }
        self.streams.literals.extend_from_slice(&gathered[..len]);
        self.rest = &bytes[at..];
    }

    /// Writes the tokens of so many matches, and the counts and lengths that do not fit them.
    #[inline(always)]
    fn put_tokens(&mut self, matches: usize) {
        let Columns { counts, lens, offsets } = &mut self.columns;
        counts[matches..].fill(0);
        lens[matches..].fill(MIN_MATCH as u32);
        let (mut tokens, mut count_bytes, mut len_bytes) = ([0; BATCH], [0; BATCH], [0; BATCH]);
        let mut are_new = [false; BATCH];
        for index in 0..BATCH {
            (count_bytes[index], len_bytes[index]) =
                (extra_byte(counts[index]), extra_byte(lens[index]));
            are_new[index] = offsets[1 + index] != offsets[index];
        }
        let mut are_long = [false; BATCH];
        for index in 0..BATCH {
            let (count, len) = (count_bytes[index], len_bytes[index]);
            tokens[index] = token(are_new[index], count.into(), len.into());
            are_long[index] = count.max(len) == LONG;
        }
        self.streams.tokens.extend_from_slice(&tokens[..matches]);
        put_from(FULL_LITERALS as u8, &count_bytes, self.streams.literal_counts);
        put_from(FULL_LEN as u8, &len_bytes, self.streams.lengths);
        for index in places_of(&are_long) {
            for number in [counts[index], lens[index]] {
                if let Some(excess) = number.checked_sub(LONG.into()) {
                    put_varint(self.streams.long_lengths, excess.into());
                }
            }
        }
    }

    /// Writes the offsets of so many matches, but for those that only repeat the last.
    #[inline(always)]
    fn put_offsets(&mut self, matches: usize) {
        let (all, mut new) = (&mut self.columns.offsets, [0; HISTORY + BATCH + 8]);
        new[..HISTORY].copy_from_slice(&self.history);
        // Every offset is written, and the place moves on only for a new one.
        let mut count = 0;
        for pair in all[..=matches].windows(2) {
            new[HISTORY + count % BATCH] = pair[1];
            count += usize::from(pair[0] != pair[1]);
        }
        all[0] = all[matches];
        self.history.copy_from_slice(&new[count..][..HISTORY]);

        let (mut codes, mut widths, mut raws) = ([0; BATCH], [0; BATCH], [0; BATCH]);
        for index in 0..count.next_multiple_of(8).min(BATCH) {
            let (offset, mut recent) = (new[HISTORY + index], u32::MAX);
            for age in (0..RECENT_OFFSETS).rev() {
                let is_same = new[HISTORY + index - 2 - age] == offset;
                recent = select_unpredictable(is_same, age as u32, recent);
            }
            let (code, width, raw) = self.coder.split(offset.max(1));
            let has_bits = (recent == u32::MAX) & ((index as u32) < count as u32);
            codes[index] = select_unpredictable(has_bits, code, recent as u8);
            widths[index] = select_unpredictable(has_bits, width, 0);
            raws[index] = select_unpredictable(has_bits, raw, 0);
        }
        self.streams.offset_codes.extend_from_slice(&codes[..count]);
        self.bits.put(&widths, &raws, count, self.streams.offset_bits);
    }
}

/// Appends the bytes that are at least `least`.
#[inline(always)]
fn put_from(least: u8, bytes: &[u8; BATCH], stream: &mut Vec<u8>) {
    let (mut are_due, mut due, mut count) = ([false; BATCH], [0; BATCH], 0);
    for (is_due, &byte) in are_due.iter_mut().zip(bytes) {
        *is_due = byte >= least;
    }
    for index in places_of(&are_due) {
        due[count % BATCH] = bytes[index];
        count += 1;
    }
    stream.extend_from_slice(&due[..count]);
}
