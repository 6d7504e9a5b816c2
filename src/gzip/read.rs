//! Reading one member after another.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

use flate2::bufread::GzDecoder;

use crate::error::{Error, Result};
use crate::frame::{peek, skip_zeros};
use crate::options::Options;
use crate::stream::Sizes;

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

pub fn decompress(options: &Options, input: impl Read, mut output: impl Write) -> Result<Sizes> {
    let mut input = BufReader::with_capacity(
        BUFFER_LEN,
        Source { input, options, taken: 0, has_failed: false },
    );
    let (mut buffer, mut original) = (vec![0; BUFFER_LEN], 0);
    loop {
        let mut member = GzDecoder::new(&mut input as &mut dyn BufRead);
        let outcome = loop {
            match member.read(&mut buffer) {
                Ok(len @ 1..) => {
                    original += len as u64;
                    options.check_size(original)?;
                    output.write_all(&buffer[..len]).map_err(Error::Write)?;
                }
                outcome => break outcome,
            }
        };
        outcome.map_err(|error| match error.kind() {
            _ if input.get_ref().has_failed => Error::Read(error),
            ErrorKind::UnexpectedEof => Error::MalformedGzip("it is truncated".to_owned()),
            _ => Error::MalformedGzip(error.to_string()),
        })?;
        if peek(&mut input)?.first().is_none_or(|&byte| byte == 0) {
            break;
        }
    }
    skip_zeros(&mut input).map_err(|error| match error {
        Error::TrailingBytes => {
            Error::MalformedGzip("other bytes follow its last member".to_owned())
        }
        error => error,
    })?;
    output.flush().map_err(Error::Write)?;
    Ok(Sizes { original, compressed: input.get_ref().taken })
}
