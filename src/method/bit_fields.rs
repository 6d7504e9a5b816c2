//! Writes and reads a stream of raw bits, a batch of fields at a time.
//!
//! A field is the low bits of a number, which no code could shrink. `repeats` has one for each new
//! offset, and `sound` one for each residual.

use crate::base::raw_bits::{BitBuffer, WRONG_BIT_COUNT};
use crate::error::{Fault, check};
use crate::kernel::{BATCH, Kernel};

/// The most bits in a field.
pub const MAX_WIDTH: u32 = 24;

/// The zero bytes that a reader needs after the stream.
pub const PADDING: usize = 32;

/// Appends fields to a stream, which is complete after every call.
#[derive(Default)]
pub struct FieldWriter {
    /// The bits in use in the stream's last byte, or 0 if that is full.
    last_byte_bits: u32,
}

impl FieldWriter {
    /// Appends the first `count` fields. Those after them must have width 0 and be 0.
    #[inline(always)]
    pub fn put(
        &mut self,
        widths: &[u32; BATCH],
        fields: &[u32; BATCH],
        count: usize,
        stream: &mut Vec<u8>,
    ) {
        const BUFFER_LEN: usize = 4 * BATCH;
        let mut pending = BitBuffer::resume(stream, self.last_byte_bits);
        let mut buffer = [0; BUFFER_LEN + 8];
        let mut len = 0;
        // Two fields fit a word, beside the seven bits that a flush may leave.
        let pairs = widths.as_chunks().0.iter().zip(fields.as_chunks().0).take(count.div_ceil(2));
        for (&[width, next_width], &[field, next_field]) in pairs {
            pending.put(u64::from(field) | u64::from(next_field) << width, width + next_width);
            // The remainder changes nothing, but saves a bounds check.
            len += pending.flush(&mut buffer[len % BUFFER_LEN..][..8]);
        }
        stream.extend_from_slice(&buffer[..len]);
        self.last_byte_bits = pending.suspend(stream);
    }
}

pub struct FieldReader<'a> {
    kernel: Kernel,
    padded: &'a [u8],
    /// The bytes of the stream, without its padding.
    len: usize,
    bit_position: usize,
}

impl<'a> FieldReader<'a> {
    /// Takes a stream of `len` bytes, followed by at least [`PADDING`] zeros.
    pub fn new(kernel: Kernel, padded: &'a [u8], len: usize) -> Self {
        debug_assert!(padded.len() >= len + PADDING);
        Self { kernel, padded, len, bit_position: 0 }
    }

    /// Reads a field for each width. A multiple of eight fields is quickest.
    #[inline(always)]
    pub fn read(&mut self, widths: &[u8], fields: &mut [u32]) -> Result<(), Fault> {
        self.bit_position = self.kernel.read_fields(widths, self.padded, self.bit_position, fields);
        check(self.bit_position <= 8 * self.len, WRONG_BIT_COUNT)
    }

    /// Checks that only the zeros that fill the last byte are left.
    pub fn finish(&self) -> Result<(), Fault> {
        let unused = self.padded[self.bit_position / 8] >> (self.bit_position % 8);
        check(self.bit_position.div_ceil(8) == self.len && unused == 0, WRONG_BIT_COUNT)
    }
}
