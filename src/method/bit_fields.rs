//! A stream of raw bits, lowest first, for the part of a number that no code could shrink.

use crate::error::{Fault, check};
use crate::kernel::{BATCH, Kernel};

pub const MAX_WIDTH: u32 = 24;

/// The zeros that a reader needs behind the stream.
pub const PADDING: usize = 32;

const MISCOUNTED: &str = "its raw bits are too few or too many";

#[derive(Default)]
pub struct FieldWriter {
    /// The bits of the stream's last byte that are in use, unless it is full.
    waiting: u32,
}

impl FieldWriter {
    /// Appends the first `count` fields. Those behind them must have width 0 and be 0.
    #[inline(always)]
    pub fn put(
        &mut self,
        widths: &[u32; BATCH],
        fields: &[u32; BATCH],
        count: usize,
        stream: &mut Vec<u8>,
    ) {
        const ROOM: usize = 4 * BATCH;
        let mut waiting = self.waiting;
        let mut bits = if waiting > 0 { stream.pop().map_or(0, u64::from) } else { 0 };
        let (mut packed, mut len) = ([0; ROOM + 8], 0);
        // Two fields fit a word beside the seven bits that may be waiting for a whole byte.
        let pairs = widths.as_chunks().0.iter().zip(fields.as_chunks().0).take(count.div_ceil(2));
        for (&[width, next_width], &[field, next_field]) in pairs {
            bits |= (u64::from(field) | u64::from(next_field) << width) << waiting;
            waiting += width + next_width;
            packed[len % ROOM..][..8].copy_from_slice(&bits.to_le_bytes());
            (len, bits, waiting) =
                (len + waiting as usize / 8, bits >> (waiting & !7), waiting % 8);
        }
        stream.extend_from_slice(&packed[..len]);
        stream.extend((waiting > 0).then_some(bits as u8));
        self.waiting = waiting;
    }
}

pub struct FieldReader<'a> {
    kernel: Kernel,
    padded: &'a [u8],
    len: usize,
    position: usize,
}

impl<'a> FieldReader<'a> {
    /// Takes a stream of `len` bytes, with at least [`PADDING`] zeros behind it.
    pub fn new(kernel: Kernel, padded: &'a [u8], len: usize) -> Self {
        debug_assert!(padded.len() >= len + PADDING);
        Self { kernel, padded, len, position: 0 }
    }

    /// Reads a field for each width. Multiples of eight are quickest.
    #[inline(always)]
    pub fn read(&mut self, widths: &[u8], fields: &mut [u32]) -> Result<(), Fault> {
        self.position = self.kernel.read_fields(widths, self.padded, self.position, fields);
        check(self.position <= 8 * self.len, MISCOUNTED)
    }

    pub fn finish(&self) -> Result<(), Fault> {
        let unused = self.padded[self.position / 8] >> (self.position % 8);
        check(self.position.div_ceil(8) == self.len && unused == 0, MISCOUNTED)
    }
}
