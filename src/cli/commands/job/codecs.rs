//! Hands one input to the part of the library that it is for.

use std::io::{self, BufRead, Read, Write};
use std::sync::atomic::Ordering;

use anyhow::{Context, Result};
use huff::{Codec, Error, Kernel, Level, Loss, OldFile, Options, gzip};

use super::legacy::copy_range;
use super::settings::Part;
use super::sources;
use crate::cli::arguments::{Coding, Limit};
use crate::cli::files::{Input, Layout, Output};
use crate::cli::system;
use crate::cli::terminal::progress;

/// Below this, no limit on memory can matter, and a small file would feel the time to look one up.
const SMALL_INPUT: u64 = 64 << 10;

/// What becomes of other bytes behind the last member of a `.gz` file.
#[derive(Clone, Copy)]
pub enum Trailing {
    Refused,
    Ignored,
    PassedOn,
}

pub struct Coder {
    pub kernel: Kernel,
    /// 0 for the default.
    pub asked_threads: usize,
    options: Options,
    old: Option<OldFile>,
    knows_memory: bool,
    max_size: Option<u64>,
    huf: Codec,
    gzip: gzip::Codec,
}

impl Coder {
    pub fn new(coding: &Coding, limit: &Limit, is_compressing: bool) -> Result<Self> {
        let kernel = Kernel::from_env().context("HUFF_KERNEL")?;
        let level = if is_compressing { coding.level() } else { Level::Default };
        let asked_threads = coding.threads();
        let mut options = Options::new().level(level).threads(asked_threads).kernel(kernel);
        options = options.huffman_only(coding.huffman);
        options = options.rsyncable(coding.rsyncable).progress(progress::done().clone());
        options = options.max_size(limit.max_size.unwrap_or(u64::MAX));
        if let Some(path) = &coding.key {
            options = options.key(super::key::read(path, is_compressing, coding.quiet)?);
        }
        if let Some(path) = &coding.dictionary {
            options = options.dictionary(sources::read_dictionary(path)?);
        }
        let old = coding.patch_from.as_deref().map(sources::open_old_file).transpose()?;
        if let Some(old) = &old {
            options = options.patch_from(old.clone());
        }
        options = options.long(coding.long.unwrap_or(0));
        Ok(Self { asked_threads, old, ..Self::with(options, kernel, limit.max_size) })
    }

    fn with(options: Options, kernel: Kernel, max_size: Option<u64>) -> Self {
        let (huf, gzip) = (Codec::new(options.clone()), gzip::Codec::new(options.clone()));
        Self {
            kernel,
            asked_threads: 1,
            options,
            old: None,
            knows_memory: false,
            max_size,
            huf,
            gzip,
        }
    }

    /// Gives up its own memory, and returns a way to make so many coders of one thread that share it.
    pub fn shared_by(&mut self, count: usize) -> impl Fn() -> Self + Sync + use<> {
        let (kernel, max_size, limit) = (self.kernel, self.max_size, system::memory_limit());
        self.start_again_within(limit);
        let share = limit.map_or(u64::MAX, |limit| limit / count as u64);
        // Work counts as done only in its turn.
        let options =
            self.options.clone().threads(1).max_memory(share).progress(Default::default());
        move || Self { knows_memory: true, ..Self::with(options.clone(), kernel, max_size) }
    }

    /// Reads the old file again, if there is one, and fails if it has changed.
    pub fn verify_old_file(&self) -> huff::Result<()> {
        self.old.as_ref().map_or(Ok(()), OldFile::verify)
    }

    fn heed_memory_limit(&mut self) {
        if !self.knows_memory {
            self.start_again_within(system::memory_limit());
        }
    }

    fn start_again_within(&mut self, limit: Option<u64>) {
        let options = self.options.clone().max_memory(limit.unwrap_or(u64::MAX));
        (self.huf, self.gzip) = (Codec::new(options.clone()), gzip::Codec::new(options));
        self.knows_memory = true;
    }

    /// With a header it writes gzip's format. Returns the number of bytes written.
    pub fn compress(
        &mut self,
        input: &mut Input,
        output: impl Write + Send,
        header: Option<gzip::Header>,
    ) -> huff::Result<u64> {
        if input.metadata.as_ref().is_none_or(|file| !(1..SMALL_INPUT).contains(&file.len())) {
            self.heed_memory_limit();
        }
        let sizes = match header {
            Some(header) => self.gzip.compress_stream(input, output, &header),
            None => self.huf.compress_stream(input, output),
        };
        Ok(sizes?.compressed)
    }

    /// Returns the number of bytes written.
    pub fn decompress(
        &mut self,
        input: &mut Input,
        layout: Layout,
        part: &Part,
        output: &mut Output,
        on_loss: impl FnMut(Loss),
    ) -> huff::Result<u64> {
        self.heed_memory_limit();
        let sizes = match (layout, part) {
            (Layout::Legacy, Part::Range(range)) => {
                return super::legacy::copy(Counted(input), output, range.clone(), self.max_size);
            }
            (Layout::Legacy, _) => {
                return super::legacy::copy(Counted(input), output, 0..u64::MAX, self.max_size);
            }
            (_, Part::All) if output.can_be_read_back() => {
                self.huf.decompress_to_file(input, output)
            }
            (_, Part::All) => self.huf.decompress_stream(input, output),
            (_, Part::Range(range)) => self.huf.decompress_range(input, output, range.clone()),
            (_, Part::Intact) => self.huf.salvage(input, output, on_loss),
        };
        Ok(sizes?.original)
    }

    /// Returns the number of bytes written, and whether other bytes than zeros were ignored.
    pub fn decompress_gzip(
        &mut self,
        input: &mut Input,
        mut output: impl Write,
        trailing: Trailing,
    ) -> huff::Result<(u64, bool)> {
        if let Trailing::Refused = trailing {
            return Ok((self.gzip.decompress_stream(input, output)?.original, false));
        }
        let (sizes, mut rest) = self.gzip.decompress_members(input, &mut output)?;
        let zeros = pass_zeros(&mut rest).map_err(Error::Read)?;
        if rest.fill_buf().map_err(Error::Read)?.is_empty() {
            return Ok((sizes.original, false));
        }
        if let Trailing::Ignored = trailing {
            io::copy(&mut rest, &mut io::sink()).map_err(Error::Read)?;
            return Ok((sizes.original, true));
        }
        let (rest, limit) = (io::repeat(0).take(zeros).chain(rest), self.max_size);
        let copied = copy_range(rest, output, 0..u64::MAX, limit.map(|it| it - sizes.original));
        Ok((sizes.original + copied?, false))
    }

    /// Copies input that is not compressed, and returns its length.
    pub fn pass_through(&self, input: &mut Input, output: impl Write) -> huff::Result<u64> {
        copy_range(Counted(input), output, 0..u64::MAX, self.max_size)
    }
}

/// Reads up to the first byte that is not zero, and returns how many were.
fn pass_zeros(input: &mut impl BufRead) -> io::Result<u64> {
    let mut count = 0;
    while let len @ 1.. = input.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
        input.consume(len);
        count += len as u64;
    }
    Ok(count)
}

/// An input that is finished with as soon as it is read.
struct Counted<'a>(&'a mut Input);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .inspect(|&len| _ = progress::done().fetch_add(len as u64, Ordering::Relaxed))
    }
}
