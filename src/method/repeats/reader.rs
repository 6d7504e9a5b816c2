//! Decodes the streams: each batch of tokens is expanded into matches, which are then copied.

use super::fields::*;
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::kernel::{BATCH, Batch, CopyPosition, Kernel, accelerated, true_indices};
use crate::lz::RECENT_OFFSETS;
use crate::method::bit_fields::FieldReader;
use crate::method::parts::Parts;

/// Zeros after each stream, so that the vector loops need not stop short of its end.
const PADDING: usize = 2 * BATCH;

/// The format's limit for a number in [`Streams::long_lengths`].
const MAX_LONG_LENGTH: usize = 1 << 24;

const BAD_LITERALS: &str = "a match's count of literals goes beyond the literals";
const BAD_LENGTH: &str = "a match's length goes beyond the block";
const BAD_OFFSET: &str = "a match's offset reaches before the block";

pub fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let [precision] = parts.settings()?;
    let kernel = parts.kernel;
    check(precision <= MAX_PRECISION as usize, "its offsets' precision is out of range")?;
    parts.with_padding::<STREAMS>(PADDING, |unpadded, padded| {
        let stream_lens = Streams::from(unpadded.map(<[u8]>::len));
        let streams = Streams::from(padded);
        let offset_bits = FieldReader::new(kernel, streams.offset_bits, stream_lens.offset_bits);
        let coder = OffsetCoder { precision: precision as u32 };
        let mut reader =
            Reader { kernel, coder, streams, offset_bits, offsets: [INITIAL_OFFSET; _] };
        accelerated!(kernel, reader.read(&stream_lens, bytes))
    })
}

struct Reader<'a> {
    kernel: Kernel,
    coder: OffsetCoder,
    /// Each stream with its padding. Those of extra bytes and of offset codes shrink as they are read.
    streams: Streams<&'a [u8]>,
    offset_bits: FieldReader<'a>,
    /// The [`HISTORY`], oldest first, and then the batch's new offsets.
    offsets: [u32; RECENT_OFFSETS + BATCH + 8],
}

/// Takes bytes off the front of a padded stream.
#[inline(always)]
fn take<'a>(stream: &mut &'a [u8], len: usize, fault: &'static str) -> Result<&'a [u8], Fault> {
    check(len + PADDING <= stream.len(), fault)?;
    stream.split_off(..len).ok_or(Fault(fault))
}

/// The next bytes of a padded stream, which may reach into the padding.
#[inline(always)]
fn peek<const N: usize>(stream: &[u8]) -> &[u8; N] {
    stream.first_chunk().expect("the padding is never taken")
}

impl Reader<'_> {
    #[inline(always)]
    fn read(&mut self, stream_lens: &Streams<usize>, bytes: &mut [u8]) -> Result<(), Fault> {
        let mut long_lengths = ByteReader(&self.streams.long_lengths[..stream_lens.long_lengths]);
        let literals = &self.streams.literals[..stream_lens.literals];
        let mut batch = Batch::new();
        let mut done = CopyPosition::default();
        for start in (0..stream_lens.tokens).step_by(BATCH) {
            // Tokens of padding are zeros, which take nothing from any other stream.
            let tokens = peek(&self.streams.tokens[start..]);
            let count = BATCH.min(stream_lens.tokens - start);
            self.decode_lengths(tokens, &mut long_lengths, &mut batch)?;
            self.decode_offsets(tokens, &mut batch)?;
            batch.lens[count..].fill(0);
            if let Some(after) = batch.copy(self.kernel, self.streams.literals, bytes, done) {
                done = after;
            } else {
                for index in 0..count {
                    done = copy_checked(&batch, index, literals, bytes, done)?;
                }
            }
        }
        let last_literals = literals.get(done.literals..).ok_or(Fault(BAD_LITERALS))?;
        let rest = &mut bytes[done.output..];
        check(
            rest.len() == last_literals.len(),
            "its literals and matches do not make its length",
        )?;
        rest.copy_from_slice(last_literals);

        let Streams { literal_counts, lengths, offset_codes, .. } = self.streams;
        let is_used_up =
            [literal_counts, lengths, offset_codes].iter().all(|stream| stream.len() == PADDING);
        check(is_used_up && long_lengths.0.is_empty(), "a length or an offset code is left over")?;
        self.offset_bits.finish()
    }

    /// Gives the batch each match's count of literals and its length.
    #[inline(always)]
    fn decode_lengths(
        &mut self,
        tokens: &[u8; BATCH],
        long_lengths: &mut ByteReader,
        batch: &mut Batch,
    ) -> Result<(), Fault> {
        let mut counts = [0; BATCH];
        let mut lens = [0; BATCH];
        for (index, &token) in tokens.iter().enumerate() {
            counts[index] = token_literals(token);
            lens[index] = token_len(token);
        }
        let Streams { literal_counts, lengths, .. } = &mut self.streams;
        let escapes =
            self.kernel.fill_escapes(&mut counts, LITERALS_ESCAPE as u8, peek(literal_counts));
        take(literal_counts, escapes, "a match's count of literals is missing")?;
        let escapes = self.kernel.fill_escapes(&mut lens, LEN_ESCAPE as u8, peek(lengths));
        take(lengths, escapes, "a match's length is missing")?;

        let mut are_long = [false; BATCH];
        for index in 0..BATCH {
            batch.literals[index] = counts[index].into();
            batch.lens[index] = lens[index].into();
            are_long[index] = counts[index].max(lens[index]) == LONG_ESCAPE;
        }
        for index in true_indices(&are_long) {
            add_long_length(&mut batch.literals[index], long_lengths, BAD_LITERALS)?;
            add_long_length(&mut batch.lens[index], long_lengths, BAD_LENGTH)?;
        }
        Ok(())
    }

    /// Gives the batch each match's offset.
    #[inline(always)]
    fn decode_offsets(&mut self, tokens: &[u8; BATCH], batch: &mut Batch) -> Result<(), Fault> {
        let count: u16 = tokens.iter().map(|token| u16::from(token & NEW_OFFSET > 0)).sum();
        let count = usize::from(count);
        let coder = self.coder;
        // The vector loops take a whole batch of codes, although only `count` of them belong to it.
        let next_codes = peek::<BATCH>(self.streams.offset_codes);
        let codes =
            take(&mut self.streams.offset_codes, count, "a match's offset code is missing")?;
        let mut widths = [0; BATCH];
        let mut are_recent = [false; BATCH];
        let mut max_code = 0;
        for (index, &code) in next_codes.iter().enumerate() {
            widths[index] = coder.width(code);
            are_recent[index] = code < FIRST_OFFSET_CODE;
            max_code = code.max(max_code);
        }
        check(max_code <= coder.last_code(), "a match's offset code is unknown")?;

        // The codes of later batches take no bits now, so that whole vectors can be read.
        let padded_count = count.next_multiple_of(8);
        widths[count..padded_count].fill(0);
        let offsets = &mut self.offsets;
        let new_offsets = &mut offsets[HISTORY..][..padded_count];
        self.offset_bits.read(&widths[..padded_count], new_offsets)?;
        for (offset, &code) in new_offsets.iter_mut().zip(next_codes) {
            *offset = coder.join(code, *offset);
        }
        for index in true_indices(&are_recent).take_while(|&index| index < count) {
            // Code 0 names the offset before the last, which is two back.
            offsets[HISTORY + index] = offsets[HISTORY + index - 2 - usize::from(codes[index])];
        }
        // A token without a new offset keeps that of the match before.
        let last_and_new = offsets.last_chunk().expect("the recent ones come before so many");
        self.kernel.repeat_values(tokens, last_and_new, &mut batch.offsets);
        offsets.copy_within(count..count + HISTORY, 0);
        Ok(())
    }
}

/// Completes a count or a length, if its extra byte was the escape.
#[inline(always)]
fn add_long_length(
    number: &mut u32,
    long_lengths: &mut ByteReader,
    fault: &'static str,
) -> Result<(), Fault> {
    if *number == u32::from(LONG_ESCAPE) {
        *number += long_lengths.size(MAX_LONG_LENGTH).map_err(|_| Fault(fault))? as u32;
    }
    Ok(())
}

/// Copies one match with every check: near the end of the block, or to find what is wrong.
fn copy_checked(
    batch: &Batch,
    index: usize,
    literals: &[u8],
    bytes: &mut [u8],
    done: CopyPosition,
) -> Result<CopyPosition, Fault> {
    let literal_count = batch.literals[index] as usize;
    let len = batch.lens[index] as usize;
    let offset = batch.offsets[index] as usize;
    let start = done.output + literal_count;
    let literals_end = done.literals + literal_count;
    let literals = literals.get(done.literals..literals_end).ok_or(Fault(BAD_LITERALS))?;
    check(start + len <= bytes.len(), BAD_LENGTH)?;
    check((1..=start).contains(&offset), BAD_OFFSET)?;
    bytes[done.output..start].copy_from_slice(literals);

    // A match that overlaps itself is a pattern, of which each copy doubles what there is.
    let source = start - offset;
    let mut end = start;
    while end < start + len {
        let step = (start + len - end).min(end - source);
        bytes.copy_within(source..source + step, end);
        end += step;
    }
    Ok(CopyPosition { literals: literals_end, output: end })
}
