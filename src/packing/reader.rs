//! The bit-packing reader: read the header, then unpack the payload behind it.

use super::entry_points;
use super::header::{Header, Kind, STORED_OFFSET, read_start};
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::kernel::{Kernel, Unpacker, accelerated};

pub struct ChunkReader {
    kernel: Kernel,
    unpacker: Unpacker,
}

impl ChunkReader {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, unpacker: Unpacker::new(kernel) }
    }

    /// Reads chunks until the stream is full.
    pub fn read(&mut self, input: &mut ByteReader, stream: &mut [u8]) -> Result<(), Fault> {
        let mut done = 0;
        while done < stream.len() {
            done += self.read_chunk(input, &mut stream[done..])?.len();
        }
        Ok(())
    }

    /// Reads one chunk into the start of `room`.
    pub fn read_chunk<'a>(
        &mut self,
        input: &mut ByteReader,
        room: &'a mut [u8],
    ) -> Result<&'a [u8], Fault> {
        let (kind, len) = read_start(input)?;
        let chunk = room.get_mut(..len).ok_or(Fault("a chunk is too long"))?;
        match kind {
            Kind::Stored => {
                for (byte, stored) in chunk.iter_mut().zip(input.bytes(len)?) {
                    *byte = stored.wrapping_sub(STORED_OFFSET);
                }
            }
            Kind::Repeated => chunk.fill(input.byte()?),
            Kind::Huffman => self.unpack(input, chunk)?,
        }
        Ok(chunk)
    }

    fn unpack(&mut self, input: &mut ByteReader, chunk: &mut [u8]) -> Result<(), Fault> {
        let Header { code, payload_len, pad_count } =
            accelerated!(self.kernel, Header::read(input, chunk.len()))?;
        let payload_and_more = input.0;
        let last_byte = input.bytes(payload_len)?[payload_len - 1];
        check(last_byte.trailing_zeros() as usize >= pad_count, "a chunk's padding is not zero")?;
        let strip_ends = entry_points::read(input, chunk.len(), 8 * payload_len - pad_count)?;
        let in_step = self.unpacker.unpack(&code, payload_and_more, &strip_ends, chunk);
        check(in_step, "the codes do not end where the header says")
    }
}
