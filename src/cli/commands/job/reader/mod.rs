//! One [`Reader`] decodes the inputs of every command, whatever their format.
//!
//! [`detect`] looks at an input's first bytes, and gives its [`Decoding`]. The reader then writes
//! the contents or a part of them, or hands them over block by block. The library decodes `.huf` and
//! gzip, and [`foreign`] decodes zstd, xz and bzip2. [`tail`] finds the end of the contents, and
//! [`copy`] cuts a range out of those that have no blocks to skip.

mod copy;
mod detect;
mod foreign;
mod tail;

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::sync::atomic::Ordering;

use anyhow::{Result, anyhow};
use huff::{Error, Loss, OldFile, SeekableDecoder, legacy};

use super::codecs::{Codecs, Direction};
use super::references::ReferenceFile;
use super::settings::{Part, Settings};
use super::{hints, pipe};
use crate::cli::files::{Input, Output};
use crate::cli::system::Identity;
use crate::cli::terminal::{print_message, progress};
use copy::{LimitedWriter, RangeWriter};
pub use detect::Decoding;
use detect::TrailingBytes;
pub use tail::{MAX_LINE_LEN, line_too_long};

/// Any writer that the library's threads can write to.
type Sink<'a> = &'a mut (dyn Write + Send);

pub trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

/// How a caller goes through an input's contents.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// It needs nearly all, so all threads decode ahead of it.
    Sequential,
    /// It skips much, so only the blocks that it reads are decoded, where the input allows that.
    Skipping,
}

/// The faults in an input that did not stop its decoding.
#[derive(Default)]
pub struct Faults {
    /// Whether `--salvage` met damage.
    pub has_losses: bool,
    /// Whether bytes other than zeros were ignored after a `.gz` file's last member.
    pub has_ignored_trailing_bytes: bool,
}

pub struct Reader<'a> {
    pub settings: &'a Settings,
    codecs: Codecs,
}

impl<'a> Reader<'a> {
    /// `requested_threads` is 0 for the default.
    pub fn new(settings: &'a Settings, requested_threads: usize) -> Result<Self> {
        let codecs = Codecs::new(settings, Direction::Decompress, requested_threads)?;
        Ok(Self { settings, codecs })
    }

    /// Frees this reader's buffers, and returns a function that makes single-threaded readers.
    /// `worker_count` of them share the memory limit.
    pub fn worker_factory(&mut self, worker_count: usize) -> impl Fn() -> Self + Sync + use<'a> {
        let settings = self.settings;
        let new_codecs = self.codecs.worker_factory(worker_count);
        move || Self { settings, codecs: new_codecs() }
    }

    pub fn open(&self, path: &Path) -> Result<Input> {
        match Input::open(path) {
            Err(error) if path.is_dir() => {
                Err(anyhow!("{error}; {}", hints::for_folder(self.settings)))
            }
            opened => opened,
        }
    }

    pub fn old_file(&self) -> Option<&OldFile> {
        self.codecs.old_file()
    }

    /// The files that reading this input needs, and the input itself.
    pub fn needed_files(&self, input: &Path) -> Vec<Identity> {
        let named = ReferenceFile::all(&self.settings.coding);
        let chain = ReferenceFile::chain(self.settings, self.old_file(), &[input]);
        let references = named.into_iter().chain(chain).map(|reference| reference.identity);
        references.chain(Identity::of_path(input)).collect()
    }

    pub fn detect(&self, input: &mut Input) -> Result<Decoding> {
        let decoding = Decoding::detect(input, self.settings)?;
        if let Some(old_file) = self.old_file()
            && matches!(decoding, Decoding::Huf)
            && let Some(patch) = input.reopen()
        {
            old_file.expect_patch(patch);
        }
        Ok(decoding)
    }

    /// Writes a part of the input's contents.
    pub fn write_part(
        &mut self,
        input: &mut Input,
        decoding: &Decoding,
        part: &Part,
        output: &mut Output,
    ) -> Result<Faults> {
        let is_huf = matches!(decoding, Decoding::Huf);
        match part {
            Part::All if is_huf && output.enable_read_back() => {
                self.codecs.huf_decoder().decompress_to_file(input, output)?;
            }
            Part::Intact if is_huf => return self.salvage(input, output),
            Part::All | Part::Intact => return self.write_all(input, decoding, output),
            Part::Range(range) => self.write_range(input, decoding, range.clone(), output)?,
            Part::Tail(tail) => self.write_tail(input, decoding, *tail, output)?,
        }
        Ok(Faults::default())
    }

    /// Writes all of the input's contents.
    pub fn write_all(
        &mut self,
        input: &mut Input,
        decoding: &Decoding,
        output: Sink,
    ) -> Result<Faults> {
        let max_size = self.settings.max_size();
        match decoding {
            Decoding::Huf => _ = self.codecs.huf_decoder().decompress_stream(input, output)?,
            Decoding::Gzip(_, trailing) => return self.write_gzip(input, *trailing, output),
            Decoding::Foreign(format) => {
                foreign::decode(*format, input, &mut LimitedWriter::new(output, max_size))?;
            }
            Decoding::Legacy => {
                let decoder = legacy::Decoder::new(ProgressReader(input))?;
                LimitedWriter::new(output, max_size).copy_from(decoder)?;
            }
            Decoding::PassThrough => {
                LimitedWriter::new(output, max_size).copy_from(ProgressReader(input))?;
            }
        }
        Ok(Faults::default())
    }

    /// Hands over the contents in blocks, as [`huff::Codec::map_blocks`] does. Only a `.huf` file's
    /// blocks are verified first, and mapped on several threads.
    pub fn map_blocks<T: Send>(
        &mut self,
        input: &mut Input,
        decoding: &Decoding,
        map: impl Fn(&[u8]) -> T + Sync,
        mut consume: impl FnMut(&[u8], T) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        if let Decoding::Huf = decoding {
            return Ok(self.codecs.huf_decoder().map_blocks(input, map, consume)?);
        }
        let take = |block: &[u8]| consume(block, map(block));
        let mut output = BlockWriter { take, has_stopped: false };
        let written = self.write_all(input, decoding, &mut output);
        if output.has_stopped { Ok(()) } else { written.map(drop) }
    }

    /// Lends the contents to `read`, which may seek only forward.
    pub fn read_with(
        &mut self,
        input: &mut Input,
        decoding: &Decoding,
        access: Access,
        read: impl FnOnce(&mut dyn ReadSeek) -> Result<()>,
    ) -> Result<()> {
        if access == Access::Skipping
            && matches!(decoding, Decoding::Huf)
            && input.metadata.is_some()
        {
            return read(&mut SeekableDecoder::with_options(input, self.codecs.options())?);
        }
        pipe::run(|pipe| self.write_all(input, decoding, pipe).map(drop), |pipe| read(pipe))
    }

    /// Adds the input's name and a hint to an error from decoding it. `caveat` qualifies damage.
    pub fn explain(&self, error: anyhow::Error, input: &Input, caveat: &str) -> anyhow::Error {
        let error = match error.downcast::<Error>() {
            Ok(error) => error,
            Err(error) => return error.context(input.name.clone()),
        };
        let is_damaged = matches!(error, Error::Damaged { .. });
        // An intact block fails its checksum too if what it copies from has changed.
        if is_damaged && let Err(cause) = self.codecs.verify_old_file() {
            return anyhow!("{}: {cause}{}", input.name, hints::for_options(&cause, self.settings));
        }
        let caveat = if is_damaged { caveat } else { "" };
        let hint = hints::for_error(&error, input, self.settings);
        anyhow!("{}: {error}{caveat}{hint}", input.name)
    }

    /// Writes what the contents have of the range. An input that can seek keeps its position if it is
    /// a `.huf` file or a plain one.
    fn write_range(
        &mut self,
        input: &mut Input,
        decoding: &Decoding,
        range: Range<u64>,
        output: Sink,
    ) -> Result<()> {
        match decoding {
            Decoding::Huf => {
                _ = self.codecs.huf_decoder().decompress_range(input, output, range)?
            }
            Decoding::PassThrough
                if tail::plain_len(input).is_some_and(|len| range.start <= len) =>
            {
                let origin = input.stream_position().map_err(Error::Read)?;
                input.seek(SeekFrom::Start(origin + range.start)).map_err(Error::Read)?;
                let part = input.take(range.end - range.start);
                LimitedWriter::new(output, self.settings.max_size()).copy_from(part)?;
                input.seek(SeekFrom::Start(origin)).map_err(Error::Read)?;
            }
            Decoding::PassThrough => self.copy_range(ProgressReader(input), range, output)?,
            Decoding::Legacy => {
                self.copy_range(legacy::Decoder::new(ProgressReader(input))?, range, output)?;
            }
            // Their checksums come last, so they are decoded to the end.
            Decoding::Gzip(..) | Decoding::Foreign(_) => {
                let mut output = RangeWriter::new(output, range);
                self.write_all(input, decoding, &mut output)?;
                output.finish()?;
            }
        }
        Ok(())
    }

    fn copy_range(&self, input: impl Read, range: Range<u64>, output: Sink) -> huff::Result<()> {
        let mut input = input.take(range.end);
        let mut nowhere = io::sink();
        let skipped = LimitedWriter::new(&mut nowhere, u64::MAX)
            .copy_from(input.by_ref().take(range.start))?;
        if skipped < range.start {
            return Err(Error::RangeBeyondEnd(skipped));
        }
        LimitedWriter::new(output, self.settings.max_size()).copy_from(input).map(drop)
    }

    fn salvage(&mut self, input: &mut Input, output: Sink) -> Result<Faults> {
        let name = input.name.clone();
        let mut has_losses = false;
        self.codecs.huf_decoder().salvage(input, output, |loss| {
            has_losses = true;
            print_message(format_args!("{name}: {}", describe_loss(loss)));
        })?;
        Ok(Faults { has_losses, ..Faults::default() })
    }

    fn write_gzip(
        &mut self,
        input: &mut Input,
        trailing: TrailingBytes,
        mut output: Sink,
    ) -> Result<Faults> {
        let max_size = self.settings.max_size();
        let decoder = self.codecs.gzip_decoder();
        if trailing == TrailingBytes::Refuse {
            decoder.decompress_stream(input, output)?;
            return Ok(Faults::default());
        }
        let (sizes, mut rest) = decoder.decompress_members(input, &mut output)?;
        // Zeros up to the end of the file are padding.
        let zero_count = skip_zeros(&mut rest).map_err(Error::Read)?;
        if rest.fill_buf().map_err(Error::Read)?.is_empty() {
            return Ok(Faults::default());
        }
        if trailing == TrailingBytes::Ignore {
            io::copy(&mut rest, &mut io::sink()).map_err(Error::Read)?;
            return Ok(Faults { has_ignored_trailing_bytes: true, ..Faults::default() });
        }
        let trailing_bytes = io::repeat(0).take(zero_count).chain(rest);
        LimitedWriter::new(output, max_size - sizes.original).copy_from(trailing_bytes)?;
        Ok(Faults::default())
    }
}

/// Decodes a file in the old layout, which does not store its original length, and returns that.
pub fn legacy_len(input: &mut Input) -> huff::Result<u64> {
    LimitedWriter::new(&mut io::sink(), u64::MAX).copy_from(legacy::Decoder::new(input)?)
}

fn describe_loss(Loss { start, len, .. }: Loss) -> String {
    match len {
        Some(0) => format!("damage at byte {start} cost no data"),
        Some(len) => format!("lost bytes {start}-{}, now zeros", start + len - 1),
        None => format!("an unknown amount may be lost at byte {start}"),
    }
}

/// Consumes the input up to its first byte that is not zero, and returns the number of zeros.
fn skip_zeros(input: &mut impl BufRead) -> io::Result<u64> {
    let mut total = 0;
    loop {
        let count = input.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
        if count == 0 {
            return Ok(total);
        }
        input.consume(count);
        total += count as u64;
    }
}

/// Counts bytes as progress when they are read, for work that the library does not count.
struct ProgressReader<'a>(&'a mut Input);

impl Read for ProgressReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        if self.0.counts_as_progress {
            progress::done().fetch_add(len as u64, Ordering::Relaxed);
        }
        Ok(len)
    }
}

/// Takes each write as a block. It fails once `take` has broken, which stops the decoder.
struct BlockWriter<F> {
    take: F,
    has_stopped: bool,
}

impl<F: FnMut(&[u8]) -> ControlFlow<()>> Write for BlockWriter<F> {
    fn write(&mut self, block: &[u8]) -> io::Result<usize> {
        self.has_stopped = (self.take)(block).is_break();
        if self.has_stopped { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(block.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
