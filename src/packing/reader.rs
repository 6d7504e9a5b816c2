//! The bit-packing reader reads a chunk's header, and then decodes the payload that follows it.

use super::header::{self, ChunkKind, HuffmanHeader, STORED_BIAS};
use super::payload;
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::kernel::{BitstreamDecoder, Kernel, accelerated};

/// Reads chunks, and keeps the memory of its decoding tables from one to the next.
pub struct ChunkReader {
    kernel: Kernel,
    decoder: BitstreamDecoder,
}

impl ChunkReader {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, decoder: BitstreamDecoder::new(kernel) }
    }

    /// Reads chunks until the stream is full.
    pub fn read(&mut self, input: &mut ByteReader, stream: &mut [u8]) -> Result<(), Fault> {
        let mut filled = 0;
        while filled < stream.len() {
            let chunk = self.read_chunk(input, &mut stream[filled..])?;
            filled += chunk.len();
        }
        Ok(())
    }

    /// Reads one chunk into the start of `output`, and returns that part.
    pub fn read_chunk<'a>(
        &mut self,
        input: &mut ByteReader,
        output: &'a mut [u8],
    ) -> Result<&'a [u8], Fault> {
        let (kind, len) = header::read_kind_and_len(input)?;
        check(len <= output.len(), "a chunk is too long")?;
        let chunk = &mut output[..len];
        match kind {
            ChunkKind::Stored => {
                for (byte, stored) in chunk.iter_mut().zip(input.bytes(len)?) {
                    *byte = stored.wrapping_sub(STORED_BIAS);
                }
            }
            ChunkKind::Repeated => chunk.fill(input.byte()?),
            ChunkKind::Huffman => {
                let header = accelerated!(self.kernel, HuffmanHeader::read(input, len))?;
                payload::read(&mut self.decoder, &header, input, chunk)?;
            }
        }
        Ok(chunk)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::varint::RAN_OUT;

    fn read(chunks: &[u8], len: usize) -> Result<Vec<u8>, Fault> {
        let mut stream = vec![0; len];
        ChunkReader::new(Kernel::default()).read(&mut ByteReader(chunks), &mut stream)?;
        Ok(stream)
    }

    /// A Huffman chunk of five symbols in one strip, in which the bytes 0 and 1 are their own codes.
    fn five_symbols(pad_count: u8, payload: u8) -> [u8; 6] {
        [4 * 5 + 2, 0x11, 1, pad_count, payload, 0]
    }

    #[test]
    fn chunks_of_each_kind_fill_a_stream_and_may_not_overrun_it() {
        let stored = [4 * 2, 8, 0];
        let repeated = [4 * 3 + 1, 9];
        let chunks = [&stored[..], &repeated, &five_symbols(3, 0b1001_1000)].concat();
        assert_eq!(read(&chunks, 10), Ok(vec![7, 255, 9, 9, 9, 1, 0, 0, 1, 1]));
        assert_eq!(read(&chunks, 9), Err(Fault("a chunk is too long")));
        for len in 0..chunks.len() {
            assert_eq!(read(&chunks[..len], 10), Err(RAN_OUT), "{len}");
        }
    }

    #[test]
    fn each_bit_of_the_padding_must_be_zero() {
        for bit in 0..3 {
            let chunk = five_symbols(3, 0b1001_1000 | 1 << bit);
            assert_eq!(read(&chunk, 5), Err(Fault("a chunk's padding is not zero")));
        }
    }

    #[test]
    fn the_codes_must_end_where_the_padding_starts() {
        for pad_count in [2, 4] {
            let chunk = five_symbols(pad_count, 0b1001_0000);
            assert_eq!(read(&chunk, 5), Err(Fault("the codes do not end where the header says")));
        }
    }
}
