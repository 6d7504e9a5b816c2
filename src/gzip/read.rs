//! Reading one member after another.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

use crc32fast::Hasher;
use flate2::bufread::DeflateDecoder;

use super::header::{Header, is_compressed, read_array};
use crate::error::{Error, Result};
use crate::frame::skip_zeros;
use crate::stream::Sizes;
use crate::stream::options::Options;

const BUFFER_LEN: usize = 256 << 10;

/// Counts what is read, and keeps the reader's own failure apart from those of the data.
struct Source<'a, R> {
    input: R,
    options: &'a Options,
    taken: u64,
    has_failed: bool,
}

impl<R: Read> Read for Source<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.input.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    self.has_failed = true;
                    return Err(error);
                }
                Ok(len) => {
                    self.options.report(len);
                    self.taken += len as u64;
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
    let source = Source { input, options, taken: 0, has_failed: false };
    let mut input = BufReader::with_capacity(BUFFER_LEN, source);
    let (mut buffer, mut original, mut start) = (vec![0; BUFFER_LEN], 0, Vec::new());
    loop {
        let put = |bytes: &[u8]| {
            original += bytes.len() as u64;
            options.check_size(original)?;
            output.write_all(bytes).map_err(Error::Write)
        };
        let outcome = read_member(&mut start.chain(&mut input), &mut buffer, put);
        outcome.map_err(|error| match error {
            Error::Read(error) if !input.get_ref().has_failed => malformed(&error),
            error => error,
        })?;
        start.clear();
        input.by_ref().take(2).read_to_end(&mut start).map_err(Error::Read)?;
        // One byte of the magic number is a member that was cut short.
        if !is_compressed(&start) && start != [0x1F] {
            break;
        }
    }
    output.flush().map_err(Error::Write)?;
    let compressed = input.get_ref().taken - (start.len() + input.buffer().len()) as u64;
    Ok((Sizes { original, compressed }, io::Cursor::new(start).chain(input)))
}

/// Damage comes back as [`Error::Read`], for the caller to tell apart.
fn read_member(
    mut input: &mut dyn BufRead,
    buffer: &mut [u8],
    mut put: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    Header::read_from(&mut input).map_err(Error::Read)?;
    let (mut data, mut checksum) = (DeflateDecoder::new(&mut input), Hasher::new());
    while let len @ 1.. = data.read(buffer).map_err(Error::Read)? {
        checksum.update(&buffer[..len]);
        put(&buffer[..len])?;
    }
    let expected = [checksum.finalize(), data.total_out() as u32].map(u32::to_le_bytes);
    if read_array::<8>(&mut input).map_err(Error::Read)? != expected.as_flattened() {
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
