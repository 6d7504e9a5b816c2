//! Encodes the matches of a block into the streams, a batch at a time.

use std::hint::select_unpredictable;

use super::fields::*;
use super::prices::StreamPrices;
use crate::base::varint::put_varint;
use crate::kernel::{BATCH, ByteWindows, Kernel, accelerated, true_indices};
use crate::lz::{Format, MAX_LEN, MIN_MATCH, Match, RECENT_OFFSETS, Search, Sink};
use crate::method::bit_fields::FieldWriter;
use crate::method::parts::{Chunking, Parts};

/// With less than one byte in so many matched, the streams are not worth writing.
const MATCHED_ONE_IN: usize = 1024;

/// Nearly all runs of literals are no longer than this, and are gathered with one move each.
const SHORT_RUN: usize = 32;
const BUFFER_LEN: usize = BATCH * SHORT_RUN;

pub fn split(bytes: &[u8], search: Search, chunking: Chunking, parts: &mut Parts) -> Option<()> {
    let precision = offset_precision(bytes.len());
    parts.settings = vec![precision as usize];
    for stream in parts.start(STREAMS, chunking) {
        stream.clear();
    }
    // The last stream has the raw bits.
    parts.chunking[STREAMS - 1] = Chunking::Stored;
    if let Search::Far = search {
        // This search leaves all but the long matches among the literals, to be compressed later.
        parts.chunking[0] = Chunking::Chosen;
    }
    let streams: &mut [_; STREAMS] = parts.streams.as_mut_slice().try_into().ok()?;
    let mut writer = Writer {
        kernel: parts.kernel,
        coder: OffsetCoder { precision },
        rest: bytes,
        streams: Streams::from(streams.each_mut()),
        history: [INITIAL_OFFSET; _],
        batch: MatchBatch { counts: [0; _], lens: [0; _], offsets: [INITIAL_OFFSET; _] },
        literal_buffer: [0; _],
        offset_bits: FieldWriter::default(),
    };
    parts.finder.parse(search, bytes, 0, &mut writer);
    let Writer { rest, streams, .. } = writer;
    let matched = bytes.len() - rest.len() - streams.literals.len();
    if matched <= bytes.len() / MATCHED_ONE_IN {
        return None;
    }
    streams.literals.extend_from_slice(rest);
    Some(())
}

/// Finer offset codes need a longer symbol table, which only a longer block pays for. The precision
/// rises by one for each factor of four beyond a base length.
fn offset_precision(block_len: usize) -> u32 {
    const BASE_LEN: usize = 8 << 10;
    let doublings = block_len.max(1).ilog2().saturating_sub(BASE_LEN.ilog2());
    (doublings / 2).min(MAX_PRECISION)
}

struct Writer<'a> {
    kernel: Kernel,
    coder: OffsetCoder,
    /// The bytes after the last match.
    rest: &'a [u8],
    streams: Streams<&'a mut Vec<u8>>,
    /// The latest offsets, oldest first.
    history: [u32; HISTORY],
    batch: MatchBatch,
    literal_buffer: [u8; BUFFER_LEN + SHORT_RUN],
    offset_bits: FieldWriter,
}

/// A batch of matches with an array for each field, so that vectors can work on them.
struct MatchBatch {
    /// The literals before each match.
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
    /// Writes the matches' literals, and copies their fields into the batch.
    #[inline(always)]
    fn put_literals(&mut self, matches: &[Match]) {
        let buffer = &mut self.literal_buffer;
        let mut len = 0;
        let bytes = self.rest;
        let windows = ByteWindows::<SHORT_RUN>::new(bytes);
        let mut position = 0;
        let MatchBatch { counts, lens, offsets } = &mut self.batch;
        for (index, found) in matches[..matches.len().min(BATCH)].iter().enumerate() {
            let Match { literals: count, len: match_len, offset } = *found;
            counts[index] = count;
            lens[index] = match_len;
            offsets[1 + index] = offset;
            let count = count as usize;
            match windows.get(position) {
                Some(window) if count <= SHORT_RUN => {
                    // The remainder changes nothing, but saves a bounds check.
                    buffer[len % BUFFER_LEN..][..SHORT_RUN].copy_from_slice(window);
                    len += count;
                }
                _ => {
                    self.streams.literals.extend_from_slice(&buffer[..len]);
                    len = 0;
                    self.streams.literals.extend_from_slice(&bytes[position..position + count]);
                }
            }
            position += count + match_len as usize;
        }
        self.streams.literals.extend_from_slice(&buffer[..len]);
        self.rest = &bytes[position..];
    }

    /// Writes the batch's tokens, and the counts and lengths that do not fit them.
    #[inline(always)]
    fn put_tokens(&mut self, match_count: usize) {
        let MatchBatch { counts, lens, offsets } = &mut self.batch;
        // The loops take the whole batch, so its unused end must need no extra bytes.
        counts[match_count..].fill(0);
        lens[match_count..].fill(MIN_MATCH as u32);
        let mut tokens = [0; BATCH];
        let mut count_bytes = [0; BATCH];
        let mut len_bytes = [0; BATCH];
        let mut are_new = [false; BATCH];
        for index in 0..BATCH {
            count_bytes[index] = extra_byte(counts[index]);
            len_bytes[index] = extra_byte(lens[index]);
            are_new[index] = offsets[1 + index] != offsets[index];
        }
        let mut are_long = [false; BATCH];
        for index in 0..BATCH {
            let count = count_bytes[index];
            let len = len_bytes[index];
            tokens[index] = token(are_new[index], count.into(), len.into());
            are_long[index] = count.max(len) == LONG_ESCAPE;
        }
        self.streams.tokens.extend_from_slice(&tokens[..match_count]);
        put_extra_bytes(LITERALS_ESCAPE as u8, &count_bytes, self.streams.literal_counts);
        put_extra_bytes(LEN_ESCAPE as u8, &len_bytes, self.streams.lengths);
        for index in true_indices(&are_long) {
            for number in [counts[index], lens[index]] {
                if let Some(excess) = number.checked_sub(LONG_ESCAPE.into()) {
                    put_varint(self.streams.long_lengths, excess.into());
                }
            }
        }
    }

    /// Writes the batch's new offsets, which are those that differ from the one before.
    #[inline(always)]
    fn put_offsets(&mut self, match_count: usize) {
        const NOT_RECENT: u32 = u32::MAX;
        let all_offsets = &mut self.batch.offsets;
        // The history, and then the new offsets.
        let mut offsets = [0; HISTORY + BATCH + 8];
        offsets[..HISTORY].copy_from_slice(&self.history);
        // To avoid a branch, every offset is written, but only a new one is counted.
        let mut count = 0;
        for pair in all_offsets[..=match_count].windows(2) {
            offsets[HISTORY + count % BATCH] = pair[1];
            count += usize::from(pair[0] != pair[1]);
        }
        all_offsets[0] = all_offsets[match_count];
        self.history.copy_from_slice(&offsets[count..][..HISTORY]);

        let mut codes = [0; BATCH];
        let mut widths = [0; BATCH];
        let mut raw_bits = [0; BATCH];
        // The loop takes whole vectors, and gives the lanes beyond `count` no raw bits.
        for index in 0..count.next_multiple_of(8).min(BATCH) {
            let offset = offsets[HISTORY + index];
            let mut recent_code = NOT_RECENT;
            for age in (0..RECENT_OFFSETS).rev() {
                let is_same = offsets[HISTORY + index - 2 - age] == offset;
                recent_code = select_unpredictable(is_same, age as u32, recent_code);
            }
            let (code, width, raw) = self.coder.split(offset.max(1));
            let has_bits = (recent_code == NOT_RECENT) & ((index as u32) < count as u32);
            codes[index] = select_unpredictable(has_bits, code, recent_code as u8);
            widths[index] = select_unpredictable(has_bits, width, 0);
            raw_bits[index] = select_unpredictable(has_bits, raw, 0);
        }
        self.streams.offset_codes.extend_from_slice(&codes[..count]);
        self.offset_bits.put(&widths, &raw_bits, count, self.streams.offset_bits);
    }
}

/// Appends the bytes that are at least `escape`, and so do not fit their tokens.
#[inline(always)]
fn put_extra_bytes(escape: u8, bytes: &[u8; BATCH], stream: &mut Vec<u8>) {
    let mut are_escaped = [false; BATCH];
    let mut escaped = [0; BATCH];
    let mut count = 0;
    for (is_escaped, &byte) in are_escaped.iter_mut().zip(bytes) {
        *is_escaped = byte >= escape;
    }
    for index in true_indices(&are_escaped) {
        escaped[count % BATCH] = bytes[index];
        count += 1;
    }
    stream.extend_from_slice(&escaped[..count]);
}
