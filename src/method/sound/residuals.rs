//! Writes and reads residuals, much like Rice codes but with Huffman coding for the high parts.
//!
//! Each group of residuals has a shift, which says how many low bits stay raw. The high parts that
//! are left have about the same size whether the sound is loud or soft, so one code serves for all.

use crate::base::varint::{ByteReader, put_varint};
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};
use crate::kernel::{BATCH as GROUP, Kernel};
use crate::method::bit_fields::{FieldReader, FieldWriter, MAX_WIDTH, PADDING};

/// In place of a shift: every residual of the group is 0, and nothing more is stored.
const SILENT: u8 = u8::MAX;

/// A high part of this or more has its excess in a stream of its own.
const ESCAPE: u8 = u8::MAX;

/// The mean of the high parts has this many bits. With fewer, Huffman's whole bits would waste more.
const HIGH_BITS: u32 = 4;

pub struct ResidualWriter<'a> {
    shifts: &'a mut Vec<u8>,
    highs: &'a mut Vec<u8>,
    excesses: &'a mut Vec<u8>,
    lows: &'a mut Vec<u8>,
    low_writer: FieldWriter,
}

impl<'a> ResidualWriter<'a> {
    pub fn new(
        shifts: &'a mut Vec<u8>,
        highs: &'a mut Vec<u8>,
        excesses: &'a mut Vec<u8>,
        lows: &'a mut Vec<u8>,
    ) -> Self {
        Self { shifts, highs, excesses, lows, low_writer: FieldWriter::default() }
    }

    #[inline(always)]
    pub fn put(&mut self, residuals: &[i32]) {
        for group in residuals.chunks(GROUP) {
            let mut zigzags = [0; GROUP];
            for (zigzag, &residual) in zigzags.iter_mut().zip(group) {
                *zigzag = (residual as u32).zigzag();
            }
            let sum: u64 = zigzags.iter().map(|&zigzag| u64::from(zigzag)).sum();
            if sum == 0 {
                self.shifts.push(SILENT);
                continue;
            }
            let mean = sum / group.len() as u64;
            let shift = (mean >> (HIGH_BITS - 1)).max(1).ilog2().min(MAX_WIDTH);
            self.shifts.push(shift as u8);
            self.put_highs(&zigzags[..group.len()], shift);

            let mut widths = [0; GROUP];
            widths[..group.len()].fill(shift);
            for zigzag in &mut zigzags {
                *zigzag &= !(u32::MAX << shift);
            }
            self.low_writer.put(&widths, &zigzags, group.len(), self.lows);
        }
    }

    #[inline(always)]
    fn put_highs(&mut self, zigzags: &[u32], shift: u32) {
        self.highs.extend(zigzags.iter().map(|zigzag| (zigzag >> shift).min(ESCAPE.into()) as u8));
        let max = zigzags.iter().fold(0, |max, &zigzag| zigzag.max(max));
        if max >> shift < ESCAPE.into() {
            return;
        }
        for zigzag in zigzags {
            if let Some(excess) = (zigzag >> shift).checked_sub(ESCAPE.into()) {
                put_varint(self.excesses, excess.into());
            }
        }
    }
}

pub struct ResidualReader<'a> {
    shifts: &'a [u8],
    highs: &'a [u8],
    excesses: ByteReader<'a>,
    lows: FieldReader<'a>,
}

impl<'a> ResidualReader<'a> {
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
    pub fn read(&mut self, residuals: &mut [i32]) -> Result<(), Fault> {
        for group in bytemuck::cast_slice_mut::<i32, u32>(residuals).chunks_mut(GROUP) {
            let &shift =
                self.shifts.split_off_first().ok_or(Fault("a group's shift is missing"))?;
            if shift == SILENT {
                group.fill(0);
                continue;
            }
            check(u32::from(shift) <= MAX_WIDTH, "a group's shift is out of range")?;
            let highs =
                self.highs.split_off(..group.len()).ok_or(Fault("a residual is missing"))?;
            self.lows.read(&[shift; GROUP][..group.len()], group)?;
            if highs.iter().fold(0, |max, &high| high.max(max)) == ESCAPE {
                self.add_excesses(highs, shift, group)?;
            }
            for (residual, &high) in group.iter_mut().zip(highs) {
                *residual = residual.wrapping_add(u32::from(high) << shift).unzigzag();
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add_excesses(&mut self, highs: &[u8], shift: u8, group: &mut [u32]) -> Result<(), Fault> {
        const BAD_EXCESS: Fault = Fault("a residual's excess is missing or out of range");
        for (residual, &high) in group.iter_mut().zip(highs) {
            if high == ESCAPE {
                let excess = self.excesses.size(u32::MAX as usize).map_err(|_| BAD_EXCESS)?;
                *residual |= (excess as u32) << shift;
            }
        }
        Ok(())
    }

    /// Checks that all four streams are used up.
    pub fn finish(&self) -> Result<(), Fault> {
        let is_used_up =
            [self.shifts, self.highs, self.excesses.0].iter().all(|rest| rest.is_empty());
        check(is_used_up, "a shift or a residual is left over")?;
        self.lows.finish()
    }
}
