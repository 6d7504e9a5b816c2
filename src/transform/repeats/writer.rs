//! From matches to streams.

use std::hint::select_unpredictable;

use super::fields::*;
use super::prices::StreamPrices;
use crate::kernel::{BATCH, Kernel, accelerated, places_of};
use crate::lz::{Finder, Format, Match, RECENT_OFFSETS, Search, Sink};
use crate::transform::bit_fields::FieldWriter;
use crate::transform::parts::{Chunking, Parts};
use crate::wire::put_varint;

/// The last offset and the recent ones.
const HISTORY: usize = 1 + RECENT_OFFSETS;

/// With less than one byte in so many matched, the streams are not worth writing.
const MATCHED_ONE_IN: usize = 1024;

pub fn split(
    bytes: &[u8],
    finder: &mut Finder,
    search: Search,
    chunking: Chunking,
    parts: &mut Parts,
) -> Option<()> {
    // Finer codes need a longer table, which only a longer block pays for.
    let precision = (bytes.len().max(1).ilog2().saturating_sub(13) / 2).min(MAX_PRECISION);
    let (kernel, coder) = (parts.kernel, OffsetCoder { precision });
    parts.settings = vec![precision as usize];
    parts.start(STREAMS, chunking).iter_mut().for_each(Vec::clear);
    parts.chunking[STREAMS - 1] = Chunking::Stored;
    let streams = parts.streams_mut().ok()?.each_mut().into();
    let mut writer = Writer {
        kernel,
        coder,
        rest: bytes,
        streams,
        history: [1; _],
        bits: FieldWriter::default(),
    };
    finder.parse(search, bytes, 0, &mut writer);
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
    bits: FieldWriter,
}

impl Format for Writer<'_> {
    type Prices = StreamPrices;

    fn prices(&self) -> StreamPrices {
        StreamPrices::new(self.coder)
    }
}

impl Sink for Writer<'_> {
    const MAX_OFFSET: usize = (1 << 24) - 1;
    const REUSES_OFFSETS: bool = true;

    fn put(&mut self, matches: &[Match]) {
        for matches in matches.chunks(BATCH) {
            accelerated!(self.kernel, self.put_literals(matches));
            accelerated!(self.kernel, {
                let mut offsets = [0; HISTORY + BATCH];
                offsets[..HISTORY].copy_from_slice(&self.history);
                let count = self.put_tokens(matches, &mut offsets);
                self.put_offsets(&offsets[..HISTORY + count]);
                self.history.copy_from_slice(&offsets[count..][..HISTORY]);
            });
        }
    }
}

impl Writer<'_> {
    #[inline(always)]
    fn put_literals(&mut self, matches: &[Match]) {
        const SHORT: usize = 16;
        const ROOM: usize = BATCH * SHORT;
        // Nearly all are short, and are gathered here with one move each.
        let (mut gathered, mut len) = ([0; ROOM + SHORT], 0);
        let (bytes, mut at) = (self.rest, 0);
        for found in matches {
            let count = found.literals as usize;
            match bytes.get(at..at + SHORT) {
                Some(short) if count <= SHORT => {
                    gathered[len % ROOM..][..SHORT].copy_from_slice(short);
                    len += count;
                }
                _ => {
                    self.streams.literals.extend_from_slice(&gathered[..std::mem::take(&mut len)]);
                    self.streams.literals.extend_from_slice(&bytes[at..at + count]);
                }
            }
            at = (at + count + found.len as usize) as u32 as usize;
        }
        self.streams.literals.extend_from_slice(&gathered[..len]);
        self.rest = &bytes[at..];
    }

    /// Writes the tokens and their extra lengths. The new offsets go behind the history, and their
    /// number is returned.
    #[inline(always)]
    fn put_tokens(&mut self, matches: &[Match], offsets: &mut [u32; HISTORY + BATCH]) -> usize {
        let (mut tokens, mut full_counts, mut full_lens) =
            ([0; BATCH], [false; BATCH], [false; BATCH]);
        let (mut last_offset, mut all_bits) = (offsets[HISTORY - 1], 0);
        for (index, &Match { literals, len, offset }) in matches.iter().enumerate().take(BATCH) {
            tokens[index] = token(offset != last_offset, literals, len);
            (full_counts[index], full_lens[index]) = (literals >= FULL_LITERALS, len >= FULL_LEN);
            (last_offset, all_bits) = (offset, all_bits | (literals + 1) | (len + 1));
        }
        let Streams { tokens: all_tokens, literal_counts, lengths, long_lengths, .. } =
            &mut self.streams;
        all_tokens.extend_from_slice(&tokens[..matches.len()]);
        places_of(&full_counts)
            .for_each(|index| literal_counts.push(extra_byte(matches[index].literals)));
        places_of(&full_lens).for_each(|index| lengths.push(extra_byte(matches[index].len)));
        if all_bits > LONG.into() {
            for number in matches.iter().flat_map(|found| [found.literals, found.len]) {
                if let Some(excess) = number.checked_sub(LONG.into()) {
                    put_varint(long_lengths, excess.into());
                }
            }
        }
        // Every offset is written, and the place moves on only for a new one.
        let mut count = 0_u8;
        for (found, token) in matches.iter().zip(&tokens) {
            offsets[HISTORY + usize::from(count)] = found.offset;
            count = count.wrapping_add(token >> 7);
        }
        usize::from(tokens.iter().map(|token| u16::from(token >> 7)).sum::<u16>())
    }

    /// Writes the offsets that follow the history.
    #[inline(always)]
    fn put_offsets(&mut self, offsets: &[u32]) {
        let count = offsets.len() - HISTORY;
        let (mut codes, mut widths, mut raws) = ([0; BATCH], [0; BATCH], [0; BATCH]);
        for (index, window) in offsets.windows(HISTORY + 1).enumerate().take(BATCH) {
            let mut recent = u32::MAX;
            for age in (0..RECENT_OFFSETS).rev() {
                recent = select_unpredictable(
                    window[HISTORY - 2 - age] == window[HISTORY],
                    age as u32,
                    recent,
                );
            }
            let (code, width, raw) = self.coder.split(window[HISTORY]);
            let is_recent = recent != u32::MAX;
            codes[index] = select_unpredictable(is_recent, recent as u8, code);
            widths[index] = select_unpredictable(is_recent, 0, width);
            raws[index] = select_unpredictable(is_recent, 0, raw);
        }
        self.streams.offset_codes.extend_from_slice(&codes[..count]);
        self.bits.put(&widths, &raws, count, self.streams.offset_bits);
    }
}
