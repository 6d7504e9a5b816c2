//! This module decodes zstd, xz and bzip2 with other people's crates, which are all in Rust.
//!
//! A file is one or more members, which zstd calls frames and the others streams. Zeros may pad its end.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use anyhow::{Result, anyhow};
use bzip2::bufread::BzDecoder;
use huff::Error;
use lzma_rust2::{Action, Status, XzReader, XzStream};
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::copy::LimitedWriter;
use super::{ProgressReader, skip_zeros};
use crate::cli::files::Input;
use crate::cli::files::formats::Foreign;

const INPUT_BUFFER_LEN: usize = 64 << 10;

/// The longest that `zstd --long=31` writes. The window is filled only as data is decoded.
const MAX_ZSTD_WINDOW: u64 = 1 << 31;

/// The header of an empty last block, and room for a checksum.
const ZSTD_END: [u8; 7] = [1, 0, 0, 0, 0, 0, 0];

pub fn decode(format: Foreign, input: &mut Input, output: &mut LimitedWriter) -> Result<()> {
    let source = Source { input: ProgressReader(input), failure: None };
    let mut source = BufReader::with_capacity(INPUT_BUFFER_LEN, source);
    let error = match decode_members(format, &mut source, output) {
        Ok(()) => return Ok(()),
        Err(Error::Read(error)) => error,
        Err(error) => return Err(error.into()),
    };
    if let Some(failure) = source.into_inner().failure {
        return Err(Error::Read(failure).into());
    }
    let name = match format {
        Foreign::Zstd => "zstd",
        Foreign::Xz => "xz",
        Foreign::Bzip2 => "bzip2",
    };
    Err(match error.kind() {
        ErrorKind::Unsupported => anyhow!("cannot read this {name} file: {error}"),
        _ if input.has_ended => anyhow!("damaged {name} file: it is truncated"),
        _ => anyhow!("damaged {name} file: {error}"),
    })
}

/// Damage comes back as [`Error::Read`], for the caller to tell apart.
fn decode_members(
    format: Foreign,
    input: &mut impl BufRead,
    output: &mut LimitedWriter,
) -> huff::Result<()> {
    loop {
        match format {
            Foreign::Zstd => decode_zstd_frame(input, output)?,
            Foreign::Xz => decode_xz_stream(input, output)?,
            Foreign::Bzip2 => _ = output.copy_from(BzDecoder::new(&mut *input))?,
        }
        let zero_count = skip_zeros(input).map_err(Error::Read)?;
        if input.fill_buf().map_err(Error::Read)?.is_empty() {
            return Ok(());
        }
        // Elsewhere, zeros between two members may be what is left of a third.
        if zero_count > 0 && format != Foreign::Xz {
            return Err(damage("zeros stand between its members"));
        }
    }
}

fn decode_zstd_frame(input: &mut impl BufRead, output: &mut LimitedWriter) -> huff::Result<()> {
    use ReadFrameHeaderError::{BadMagicNumber, SkipFrame};
    let mut decoder = FrameDecoder::new();
    decoder.set_max_window_size(MAX_ZSTD_WINDOW);
    match decoder.init(&mut *input) {
        Ok(()) => {}
        Err(FrameDecoderError::ReadFrameHeaderError(SkipFrame { length, .. })) => {
            return skip(input, length.into()).map_err(Error::Read);
        }
        Err(FrameDecoderError::ReadFrameHeaderError(BadMagicNumber(_))) => {
            return Err(damage("other bytes follow its last frame"));
        }
        Err(FrameDecoderError::DictNotProvided { .. }) => {
            let reason = "it needs a dictionary of zstd's; try `zstd -d -D`";
            return Err(Error::Read(io::Error::new(ErrorKind::Unsupported, reason)));
        }
        Err(_) => return Err(damage("a frame's header is invalid")),
    }
    let mut len = 0;
    while !decoder.is_finished() {
        if decoder.decode_blocks(&mut *input, BlockDecodingStrategy::UptoBlocks(1)).is_err() {
            // The decoder holds back a window of the earlier blocks' bytes until its frame ends.
            drop(decoder.decode_blocks(&ZSTD_END[..], BlockDecodingStrategy::All));
            output.copy_from(&mut decoder)?;
            return Err(damage("a block is invalid, or it is a patch from another file"));
        }
        len += output.copy_from(&mut decoder)?;
    }
    // A frame need state neither its length nor its checksum.
    let stated_len = decoder.content_size();
    let stated_checksum = decoder.get_checksum_from_data();
    let has_wrong_len = stated_len != 0 && stated_len != len;
    let has_wrong_checksum =
        stated_checksum.is_some() && stated_checksum != decoder.get_calculated_checksum();
    if has_wrong_len || has_wrong_checksum {
        return Err(damage("its checksum or length does not match"));
    }
    Ok(())
}

fn decode_xz_stream(input: &mut impl BufRead, output: &mut LimitedWriter) -> huff::Result<()> {
    // After the stream's header, the first block's has its own length and then the count of its filters.
    const FLAGS_INDEX: usize = 13;
    const OVER_TWO_FILTERS: u8 = 0b10;
    let start = input.fill_buf().map_err(Error::Read)?;
    // Only the crate's own reader takes more than one filter in front of LZMA2.
    if start.get(FLAGS_INDEX).is_some_and(|flags| flags & OVER_TWO_FILTERS != 0) {
        output.copy_from(XzReader::new(input, false))?;
    } else {
        output.copy_from(XzMember::new(input))?;
    }
    Ok(())
}

/// Reads one xz stream. The crate's own reader would lose the last 64 KiB of a cut file.
struct XzMember<R> {
    input: R,
    stream: XzStream,
    has_ended: bool,
}

impl<R> XzMember<R> {
    fn new(input: R) -> Self {
        Self { input, stream: XzStream::new(false), has_ended: false }
    }
}

impl<R: BufRead> Read for XzMember<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.has_ended {
            let available = self.input.fill_buf()?;
            let is_input_over = available.is_empty();
            let step = self.stream.process(available, buffer, Action::Run)?;
            self.input.consume(step.bytes_consumed);
            self.has_ended = step.status == Status::StreamEnd;
            if step.bytes_produced > 0 {
                return Ok(step.bytes_produced);
            }
            if is_input_over && !self.has_ended {
                return Err(ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(0)
    }
}

fn skip(input: &mut impl Read, len: u64) -> io::Result<()> {
    let skipped = io::copy(&mut input.take(len), &mut io::sink())?;
    if skipped < len { Err(ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
}

fn damage(reason: &'static str) -> Error {
    Error::Read(io::Error::new(ErrorKind::InvalidData, reason))
}

/// Keeps the input's own failure, which the decoders would report just like damage.
struct Source<'a> {
    input: ProgressReader<'a>,
    failure: Option<io::Error>,
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).map_err(|error| {
            let kind = error.kind();
            self.failure = Some(error);
            kind.into()
        })
    }
}
