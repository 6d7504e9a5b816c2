//! From streams to bytes: widen a batch of tokens into matches, copy those, and so on.

use super::fields::*;
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::kernel::{BATCH, Batch, Kernel, Progress, accelerated, places_of};
use crate::lz::RECENT_OFFSETS;
use crate::method::bit_fields::FieldReader;
use crate::method::parts::Parts;

/// Zeros behind each stream, so that the wide loops need not stop short of its end.
const PADDING: usize = 2 * BATCH;

const BAD_LITERALS: &str = "a match's count of literals goes beyond the literals";
const BAD_LENGTH: &str = "a match's length goes beyond the block";
const BAD_OFFSET: &str = "a match's offset reaches before the block";

pub fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let ([precision], kernel) = (parts.settings()?, parts.kernel);
    check(precision <= MAX_PRECISION as usize, "its offsets' precision is out of range")?;
    parts.with_padding::<STREAMS>(PADDING, |streams, padded| {
        let (lens, streams) = (Streams::from(streams.map(<[u8]>::len)), Streams::from(padded));
        let bits = FieldReader::new(kernel, streams.offset_bits, lens.offset_bits);
        let coder = OffsetCoder { precision: precision as u32 };
        let mut reader = Reader { kernel, coder, streams, bits, offsets: [1; _] };
        accelerated!(kernel, reader.read(&lens, bytes))
    })
}

struct Reader<'a> {
    kernel: Kernel,
    coder: OffsetCoder,
    /// What is left of each, and its padding. The literals stay whole.
    streams: Streams<&'a [u8]>,
    bits: FieldReader<'a>,
    /// The recent offsets, oldest first, then the last one, and then the batch's new ones.
    offsets: [u32; RECENT_OFFSETS + BATCH + 8],
}

/// Takes bytes off the front of a padded stream.
#[inline(always)]
fn take<'a>(stream: &mut &'a [u8], len: usize, fault: &'static str) -> Result<&'a [u8], Fault> {
    check(len + PADDING <= stream.len(), fault)?;
    stream.split_off(..len).ok_or(Fault(fault))
}

#[inline(always)]
fn front<const N: usize>(stream: &[u8]) -> &[u8; N] {
    stream.first_chunk().expect("the padding is never taken")
}

impl Reader<'_> {
    #[inline(always)]
    fn read(&mut self, lens: &Streams<usize>, bytes: &mut [u8]) -> Result<(), Fault> {
        let mut long_lengths = ByteReader(&self.streams.long_lengths[..lens.long_lengths]);
        let literals = &self.streams.literals[..lens.literals];
        let (mut batch, mut done) = (Batch::new(), Progress::default());
        for start in (0..lens.tokens).step_by(BATCH) {
            // Tokens of padding are zeros, which take nothing from any other stream.
            let (tokens, count) =
                (front(&self.streams.tokens[start..]), BATCH.min(lens.tokens - start));
            self.widen_lengths(tokens, &mut long_lengths, &mut batch)?;
            self.widen_offsets(tokens, &mut batch)?;
            batch.lens[count..].fill(0);
            done = match batch.copy(self.kernel, self.streams.literals, bytes, done) {
                Some(after) => after,
                None => (0..count)
                    .try_fold(done, |done, index| copy_one(&batch, index, literals, bytes, done))?,
            };
        }
        let last_literals = literals.get(done.literals..).ok_or(Fault(BAD_LITERALS))?;
        let rest = &mut bytes[done.output..];
        check(
            rest.len() == last_literals.len(),
            "its literals and matches do not make its length",
        )?;
        rest.copy_from_slice(last_literals);

        let Streams { literal_counts, lengths, offset_codes, .. } = self.streams;
        let is_used_up = [literal_counts, lengths, offset_codes].iter().all(|s| s.len() == PADDING);
        check(is_used_up && long_lengths.0.is_empty(), "a length or an offset code is left over")?;
        self.bits.finish()
    }

    #[inline(always)]
    fn widen_lengths(
        &mut self,
        tokens: &[u8; BATCH],
        long_lengths: &mut ByteReader,
        batch: &mut Batch,
    ) -> Result<(), Fault> {
        let (mut counts, mut lens) = ([0; BATCH], [0; BATCH]);
        for (index, &token) in tokens.iter().enumerate() {
            (counts[index], lens[index]) = (token_literals(token), token_len(token));
        }
        let Streams { literal_counts, lengths, .. } = &mut self.streams;
        let full =
            self.kernel.fill_escapes(&mut counts, FULL_LITERALS as u8, front(literal_counts));
        take(literal_counts, full, "a match's count of literals is missing")?;
        let full = self.kernel.fill_escapes(&mut lens, FULL_LEN as u8, front(lengths));
        take(lengths, full, "a match's length is missing")?;
        let mut are_long = [false; BATCH];
        for index in 0..BATCH {
            (batch.literals[index], batch.lens[index]) = (counts[index].into(), lens[index].into());
            are_long[index] = counts[index].max(lens[index]) == LONG;
        }
        for index in places_of(&are_long) {
            for (number, fault) in
                [(&mut batch.literals[index], BAD_LITERALS), (&mut batch.lens[index], BAD_LENGTH)]
            {
                if *number == u32::from(LONG) {
                    *number += long_lengths.size(1 << 24).map_err(|_| Fault(fault))? as u32;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn widen_offsets(&mut self, tokens: &[u8; BATCH], batch: &mut Batch) -> Result<(), Fault> {
        const FIRST_NEW: usize = RECENT_OFFSETS + 1;
        let count =
            usize::from(tokens.iter().map(|token| u16::from(token & NEW_OFFSET > 0)).sum::<u16>());
        let (coder, ahead) = (self.coder, front::<BATCH>(self.streams.offset_codes));
        let codes =
            take(&mut self.streams.offset_codes, count, "a match's offset code is missing")?;
        let (mut widths, mut are_recent, mut highest) = ([0; BATCH], [false; BATCH], 0);
        for (index, &code) in ahead.iter().enumerate() {
            (widths[index], are_recent[index]) = (coder.width(code), code < FIRST_OFFSET_CODE);
            highest = code.max(highest);
        }
        check(highest <= coder.last_code(), "a match's offset code is unknown")?;
        // Codes that are not yet due take no bits, so that whole vectors can be read.
        let (offsets, padded) = (&mut self.offsets, count.next_multiple_of(8));
        widths[count..padded].fill(0);
        let new = &mut offsets[FIRST_NEW..][..padded];
        self.bits.read(&widths[..padded], new)?;
        new.iter_mut().zip(ahead).for_each(|(offset, &code)| *offset = coder.join(code, *offset));
        for index in places_of(&are_recent).take_while(|&index| index < count) {
            offsets[FIRST_NEW + index] = offsets[FIRST_NEW + index - 2 - usize::from(codes[index])];
        }
        let from_last = offsets.last_chunk().expect("the recent ones come before so many");
        self.kernel.hold_values(tokens, from_last, &mut batch.offsets);
        offsets.copy_within(count..count + FIRST_NEW, 0);
        Ok(())
    }
}

/// Copies one match with every check: near the end of the block, or to find what is wrong.
fn copy_one(
    batch: &Batch,
    index: usize,
    literals: &[u8],
    bytes: &mut [u8],
    done: Progress,
) -> Result<Progress, Fault> {
    let [count, len, offset] =
        [&batch.literals, &batch.lens, &batch.offsets].map(|field| field[index] as usize);
    let (start, taken) = (done.output + count, done.literals + count);
    let literals = literals.get(done.literals..taken).ok_or(Fault(BAD_LITERALS))?;
    check(start + len <= bytes.len(), BAD_LENGTH)?;
    check((1..=start).contains(&offset), BAD_OFFSET)?;
    bytes[done.output..start].copy_from_slice(literals);
    let (earlier, mut end) = (start - offset, start);
    while end < start + len {
        let more = (start + len - end).min(end - earlier);
        bytes.copy_within(earlier..earlier + more, end);
        end += more;
    }
    Ok(Progress { literals: taken, output: end })
}
