//! Misses, in groups that each say how many low bits stay raw. What is left above those has about
//! the same size whether the sound is loud or soft, so that one Huffman code serves for all.

use crate::base::varint::{ByteReader, put_varint};
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};
use crate::kernel::{BATCH as GROUP, Kernel};
use crate::method::bit_fields::{FieldReader, FieldWriter, MAX_WIDTH, PADDING};

/// In place of a shift: every miss of the group is 0, and nothing more is stored.
const SILENT: u8 = u8::MAX;

/// A high part of this or more has its excess in a stream of its own.
const LARGE: u8 = u8::MAX;

/// The mean of the high parts has this many bits. With fewer, Huffman's whole bits would waste more.
const HIGH_BITS: u32 = 4;

pub struct MissWriter<'a> {
    shifts: &'a mut Vec<u8>,
    highs: &'a mut Vec<u8>,
    excesses: &'a mut Vec<u8>,
    lows: &'a mut Vec<u8>,
    fields: FieldWriter,
}

impl<'a> MissWriter<'a> {
    pub fn new(
        shifts: &'a mut Vec<u8>,
        highs: &'a mut Vec<u8>,
        excesses: &'a mut Vec<u8>,
        lows: &'a mut Vec<u8>,
    ) -> Self {
        Self { shifts, highs, excesses, lows, fields: FieldWriter::default() }
    }

    #[inline(always)]
    pub fn put(&mut self, misses: &[i32]) {
        for group in misses.chunks(GROUP) {
            let mut folded = [0; GROUP];
            folded
                .iter_mut()
                .zip(group)
                .for_each(|(folded, &miss)| *folded = (miss as u32).zigzag());
            let sum: u64 = folded.iter().map(|&miss| u64::from(miss)).sum();
            if sum == 0 {
                self.shifts.push(SILENT);
                continue;
            }
            let shift =
                ((sum / group.len() as u64) >> (HIGH_BITS - 1)).max(1).ilog2().min(MAX_WIDTH);
            self.shifts.push(shift as u8);
            let highs = &folded[..group.len()];
            self.highs.extend(highs.iter().map(|miss| (miss >> shift).min(LARGE.into()) as u8));
            if highs.iter().fold(0, |most, &miss| miss.max(most)) >> shift >= LARGE.into() {
                for excess in
                    highs.iter().filter_map(|miss| (miss >> shift).checked_sub(LARGE.into()))
                {
                    put_varint(self.excesses, excess.into());
                }
            }
            let mut widths = [0; GROUP];
            widths[..group.len()].fill(shift);
            folded.iter_mut().for_each(|miss| *miss &= !(u32::MAX << shift));
            self.fields.put(&widths, &folded, group.len(), self.lows);
        }
    }
}

pub struct MissReader<'a> {
    shifts: &'a [u8],
    highs: &'a [u8],
    excesses: ByteReader<'a>,
    lows: FieldReader<'a>,
}

impl<'a> MissReader<'a> {
    pub fn new(
        kernel: Kernel,
        shifts: &'a [u8],
        highs: &'a [u8],
        excesses: &'a [u8],
        padded_lows: &'a [u8],
    ) -> Self {
        let lows = FieldReader::new(kernel, padded_lows, padded_lows.len() - PADDING);
        Self { shifts, highs, excesses: ByteReader(excesses), lows }
    }

    #[inline(always)]
    pub fn read(&mut self, misses: &mut [i32]) -> Result<(), Fault> {
        for group in bytemuck::cast_slice_mut::<i32, u32>(misses).chunks_mut(GROUP) {
            let &shift =
                self.shifts.split_off_first().ok_or(Fault("a group's shift is missing"))?;
            if shift == SILENT {
                group.fill(0);
                continue;
            }
            check(u32::from(shift) <= MAX_WIDTH, "a group's shift is out of range")?;
            let highs = self.highs.split_off(..group.len()).ok_or(Fault("a miss is missing"))?;
            self.lows.read(&[shift; GROUP][..group.len()], group)?;
            if highs.iter().fold(0, |most, &high| high.max(most)) == LARGE {
                for (miss, _) in group.iter_mut().zip(highs).filter(|(_, high)| **high == LARGE) {
                    let excess = self.excesses.size(u32::MAX as usize);
                    *miss |= (excess
                        .map_err(|_| Fault("a miss's excess is missing or out of range"))?
                        as u32)
                        << shift;
                }
            }
            for (miss, &high) in group.iter_mut().zip(highs) {
                *miss = miss.wrapping_add(u32::from(high) << shift).unzigzag();
            }
        }
        Ok(())
    }

    pub fn finish(&self) -> Result<(), Fault> {
        let is_used_up =
            [self.shifts, self.highs, self.excesses.0].iter().all(|rest| rest.is_empty());
        check(is_used_up, "a shift or a miss is left over")?;
        self.lows.finish()
    }
}
