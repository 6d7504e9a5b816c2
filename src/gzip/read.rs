//! Reads one gzip member after another, and checks the trailer of each.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

use crc32fast::Hasher;
use flate2::bufread::DeflateDecoder;

use super::header::{Header, is_compressed, read_array};
use crate::error::{Error, Result};
use crate::frame::skip_zeros;
use crate::stream::Sizes;
use crate::stream::options::Options;

const BUFFER_LEN: usize = 256 << 10;

const MAGIC_LEN: u64 = 2;
const FIRST_MAGIC_BYTE: u8 = 0x1F;

const TRAILER_LEN: usize = 8;

/// What a member ends in: the CRC-32 of its original bytes, and the low 32 bits of their length.
pub fn trailer(checksum: Hasher, original_len: u64) -> [u8; TRAILER_LEN] {
    let mut trailer = [0; TRAILER_LEN];
    trailer[..4].copy_from_slice(&checksum.finalize().to_le_bytes());
    trailer[4..].copy_from_slice(&(original_len as u32).to_le_bytes());
    trailer
}

/// Counts what is read, and notes the reader's own failure, which `flate2` returns just like damage.
struct CountingReader<'a, R> {
    input: R,
    options: &'a Options,
    read_len: u64,
    has_failed: bool,
}

impl<R: Read> Read for CountingReader<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.input.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.has_failed = true;
                    return Err(error);
                }
                Ok(len) => {
                    self.options.add_progress(len);
                    self.read_len += len as u64;
                    return Ok(len);
                }
            }
        }
    }
}

/// Decompresses every member. Only zeros may follow the last.
pub fn decompress(options: &Options, input: impl Read, mut output: impl Write) -> Result<Sizes> {
    let (sizes, mut rest) = decompress_members(options, input, &mut output)?;
    let zeros = skip_zeros(&mut rest).map_err(|error| match error {
        Error::TrailingBytes => {
            Error::MalformedGzip("other bytes follow its last member".to_owned())
        }
        error => error,
    })?;
    Ok(Sizes { compressed: sizes.compressed + zeros, ..sizes })
}

/// Decompresses the members that the input starts with, and returns what follows them.
pub fn decompress_members<'a, R: Read>(
    options: &'a Options,
    input: R,
    output: &mut dyn Write,
) -> Result<(Sizes, impl BufRead + use<'a, R>)> {
    let reader = CountingReader { input, options, read_len: 0, has_failed: false };
    let mut input = BufReader::with_capacity(BUFFER_LEN, reader);
    let mut buffer = vec![0; BUFFER_LEN];
    let mut original = 0;
    // The bytes that were read to see whether another member follows.
    let mut peeked = Vec::new();
    loop {
        let write = |bytes: &[u8]| {
            original += bytes.len() as u64;
            options.check_size(original)?;
            output.write_all(bytes).map_err(Error::Write)
        };
        let outcome = read_member(&mut peeked.chain(&mut input), &mut buffer, write);
        outcome.map_err(|error| match error {
            Error::Read(error) if !input.get_ref().has_failed => malformed(&error),
            error => error,
        })?;
        peeked.clear();
        input.by_ref().take(MAGIC_LEN).read_to_end(&mut peeked).map_err(Error::Read)?;
        // One byte of the magic number is a member that was cut short.
        if !is_compressed(&peeked) && peeked != [FIRST_MAGIC_BYTE] {
            break;
        }
    }
    output.flush().map_err(Error::Write)?;
    let unused_len = peeked.len() + input.buffer().len();
    let compressed = input.get_ref().read_len - unused_len as u64;
    Ok((Sizes { original, compressed }, io::Cursor::new(peeked).chain(input)))
}

/// Decompresses one member. Damage comes back as [`Error::Read`], for the caller to tell apart.
fn read_member(
    mut input: &mut dyn BufRead,
    buffer: &mut [u8],
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    Header::read_from(&mut input).map_err(Error::Read)?;
    let mut inflater = DeflateDecoder::new(&mut input);
    let mut checksum = Hasher::new();
    loop {
        let len_before = inflater.total_out();
        let read = inflater.read(buffer);
        // A read that meets damage has decoded the bytes before it all the same.
        let decoded = &buffer[..(inflater.total_out() - len_before) as usize];
        checksum.update(decoded);
        write(decoded)?;
        if read.map_err(Error::Read)? == 0 {
            break;
        }
    }
    let expected = trailer(checksum, inflater.total_out());
    if read_array::<TRAILER_LEN>(&mut input).map_err(Error::Read)? != expected {
        return Err(Error::MalformedGzip("its checksum or length does not match".to_owned()));
    }
    Ok(())
}

fn malformed(error: &io::Error) -> Error {
    Error::MalformedGzip(match error.kind() {
        ErrorKind::UnexpectedEof => "it is truncated".to_owned(),
        _ => error.to_string(),
    })
}
