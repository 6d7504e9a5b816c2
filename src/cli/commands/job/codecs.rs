//! This module sets up the library's codecs from a job's options, and runs inputs through them.
//!
//! The codecs live as long as the job, so that each file reuses the buffers of the one before.

use std::io::{self, BufRead, Read, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use anyhow::{Context, Result};
use huff::{Codec, Error, Kernel, Level, Loss, OldFile, Options, gzip};

use super::legacy::{self, EVERYTHING, copy_range};
use super::references;
use super::settings::{Part, Settings};
use crate::cli::commands::{key, train};
use crate::cli::files::{Input, Layout, Output};
use crate::cli::system;
use crate::cli::terminal::progress;

/// The lower levels have blocks of under 3 MiB, and need less memory if they reuse their buffers.
const FIRST_LEVEL_WITH_LONG_BLOCKS: u8 = 7;

/// Below this length no memory limit can matter, and looking it up would be a noticeable cost.
const SMALL_INPUT_LEN: u64 = 64 << 10;

/// What to do with bytes that follow the last member of a `.gz` file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TrailingBytes {
    Refuse,
    Ignore,
    PassThrough,
}

/// What a conversion wrote, and the faults in the input that did not stop it.
#[derive(Default)]
pub struct Report {
    pub bytes_written: u64,
    /// Whether `--salvage` met damage.
    pub has_losses: bool,
    /// Whether bytes other than zeros were ignored after a `.gz` file's last member.
    pub has_ignored_trailing_bytes: bool,
}

impl Report {
    fn clean(bytes_written: u64) -> Self {
        Self { bytes_written, ..Self::default() }
    }
}

pub struct Codecs {
    pub kernel: Kernel,
    /// 0 for the default.
    pub requested_threads: usize,
    options: Options,
    old_file: Option<OldFile>,
    /// Whether the system's memory limit has been looked up, and given to the codecs.
    is_memory_limit_applied: bool,
    max_size: Option<u64>,
    huf: Codec,
    gzip: gzip::Codec,
}

impl Codecs {
    pub fn new(settings: &Settings) -> Result<Self> {
        let coding = &settings.coding;
        let max_size = settings.limit.max_size;
        let kernel = Kernel::from_env().context("HUFF_KERNEL")?;
        let level = if settings.is_compressing() { coding.level() } else { Level::Default };
        if level.number() >= FIRST_LEVEL_WITH_LONG_BLOCKS {
            system::return_long_buffers();
        }
        let requested_threads = coding.threads();
        let mut options = Options::new()
            .level(level)
            .threads(requested_threads)
            .kernel(kernel)
            .huffman_only(coding.huffman)
            .rsyncable(coding.rsyncable)
            .progress(progress::done().clone())
            .max_size(max_size.unwrap_or(u64::MAX));
        if let Some(path) = &coding.key {
            let key = if settings.is_compressing() {
                key::read_for_compressing(path, coding.quiet)?
            } else {
                key::read(path)?
            };
            options = options.key(key);
        }
        if let Some(path) = &coding.dictionary {
            options = options.dictionary(train::read_dictionary(path)?);
        }
        let old_file = coding.patch_from.as_deref().map(references::open_old_file).transpose()?;
        if let Some(old_file) = &old_file {
            options = options.patch_from(old_file.clone());
        }
        options = options.long(coding.long.unwrap_or(0));
        Ok(Self { requested_threads, old_file, ..Self::with_options(options, kernel, max_size) })
    }

    fn with_options(options: Options, kernel: Kernel, max_size: Option<u64>) -> Self {
        Self {
            kernel,
            requested_threads: 1,
            old_file: None,
            is_memory_limit_applied: false,
            max_size,
            huf: Codec::new(options.clone()),
            gzip: gzip::Codec::new(options.clone()),
            options,
        }
    }

    /// Frees these codecs' buffers, and returns a function that makes single-threaded codecs.
    /// `worker_count` of them share the memory limit.
    pub fn worker_factory(&mut self, worker_count: usize) -> impl Fn() -> Self + Sync + use<> {
        let limit = system::memory_limit();
        self.reset(limit);
        let share = limit.map_or(u64::MAX, |limit| limit / worker_count as u64);
        // Speculative work counts as progress only when it is committed.
        let unused_counter = Arc::default();
        let options = self.options.clone().threads(1).max_memory(share).progress(unused_counter);
        let kernel = self.kernel;
        let max_size = self.max_size;
        move || Self {
            is_memory_limit_applied: true,
            ..Self::with_options(options.clone(), kernel, max_size)
        }
    }

    /// Reads the old file again, if there is one, and fails if it has changed.
    pub fn verify_old_file(&self) -> huff::Result<()> {
        self.old_file.as_ref().map_or(Ok(()), OldFile::verify)
    }

    fn apply_memory_limit(&mut self) {
        if !self.is_memory_limit_applied {
            self.reset(system::memory_limit());
        }
    }

    fn apply_memory_limit_unless_small(&mut self, input: &Input) {
        // A file that claims to be empty, as those in `/proc` do, may have any length.
        let small_lens = 1..SMALL_INPUT_LEN;
        if !input.metadata.as_ref().is_some_and(|file| small_lens.contains(&file.len())) {
            self.apply_memory_limit();
        }
    }

    /// Replaces both codecs with new ones that stay within the limit.
    fn reset(&mut self, memory_limit: Option<u64>) {
        let options = self.options.clone().max_memory(memory_limit.unwrap_or(u64::MAX));
        self.huf = Codec::new(options.clone());
        self.gzip = gzip::Codec::new(options);
        self.is_memory_limit_applied = true;
    }

    pub fn compress_huf(&mut self, input: &mut Input, output: &mut Output) -> huff::Result<Report> {
        self.apply_memory_limit_unless_small(input);
        let sizes = self.huf.compress_stream(input, output)?;
        Ok(Report::clean(sizes.compressed))
    }

    pub fn compress_gzip(
        &mut self,
        input: &mut Input,
        output: &mut Output,
        header: &gzip::Header,
    ) -> huff::Result<Report> {
        self.apply_memory_limit_unless_small(input);
        let sizes = self.gzip.compress_stream(input, output, header)?;
        Ok(Report::clean(sizes.compressed))
    }

    pub fn decompress_huf(
        &mut self,
        input: &mut Input,
        layout: Layout,
        part: &Part,
        output: &mut Output,
        mut on_loss: impl FnMut(Loss),
    ) -> huff::Result<Report> {
        self.apply_memory_limit();
        if layout == Layout::Legacy {
            let range = if let Part::Range(range) = part { range.clone() } else { EVERYTHING };
            let len = legacy::decompress(ProgressReader(input), output, range, self.max_size)?;
            return Ok(Report::clean(len));
        }
        let mut has_losses = false;
        let sizes = match part {
            Part::All if output.enable_read_back() => self.huf.decompress_to_file(input, output)?,
            Part::All => self.huf.decompress_stream(input, output)?,
            Part::Range(range) => self.huf.decompress_range(input, output, range.clone())?,
            Part::Intact => self.huf.salvage(input, output, |loss| {
                has_losses = true;
                on_loss(loss);
            })?,
        };
        Ok(Report { has_losses, ..Report::clean(sizes.original) })
    }

    pub fn decompress_gzip(
        &mut self,
        input: &mut Input,
        mut output: impl Write,
        trailing: TrailingBytes,
    ) -> huff::Result<Report> {
        if trailing == TrailingBytes::Refuse {
            let sizes = self.gzip.decompress_stream(input, output)?;
            return Ok(Report::clean(sizes.original));
        }
        let (sizes, mut rest) = self.gzip.decompress_members(input, &mut output)?;
        // Zeros up to the end of the file are padding.
        let zero_count = skip_zeros(&mut rest).map_err(Error::Read)?;
        if rest.fill_buf().map_err(Error::Read)?.is_empty() {
            return Ok(Report::clean(sizes.original));
        }
        if trailing == TrailingBytes::Ignore {
            io::copy(&mut rest, &mut io::sink()).map_err(Error::Read)?;
            return Ok(Report {
                has_ignored_trailing_bytes: true,
                ..Report::clean(sizes.original)
            });
        }
        let trailing_bytes = io::repeat(0).take(zero_count).chain(rest);
        let remaining_limit = self.max_size.map(|limit| limit - sizes.original);
        let copied = copy_range(trailing_bytes, output, EVERYTHING, remaining_limit)?;
        Ok(Report::clean(sizes.original + copied))
    }

    /// Copies an input that is not compressed.
    pub fn pass_through(&self, input: &mut Input, output: impl Write) -> huff::Result<Report> {
        copy_range(ProgressReader(input), output, EVERYTHING, self.max_size).map(Report::clean)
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
        progress::done().fetch_add(len as u64, Ordering::Relaxed);
        Ok(len)
    }
}
