//! This module sets up the library's codecs from a job's options.
//!
//! The codecs live as long as the job, so that each file reuses the buffers of the one before.

use std::io::{Read, Write};
use std::sync::Arc;

use anyhow::{Context, Result};
use huff::{Codec, Kernel, OldFile, Options, gzip};

use super::references;
use super::settings::Settings;
use crate::cli::commands::{key, train};
use crate::cli::system;
use crate::cli::terminal::progress;

/// The lower levels have blocks of under 3 MiB, and need less memory if they reuse their buffers.
const FIRST_LEVEL_WITH_LONG_BLOCKS: u8 = 7;

/// Below this length no memory limit can matter, and looking it up would be a noticeable cost.
const SMALL_INPUT_LEN: u64 = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Compress,
    Decompress,
}

/// The format that an output is compressed in.
pub enum Encoding {
    Huf,
    Gzip(gzip::Header),
}

pub struct Codecs {
    pub kernel: Kernel,
    options: Options,
    old_file: Option<OldFile>,
    /// Whether the system's memory limit has been looked up, and given to the codecs.
    is_memory_limit_applied: bool,
    huf: Codec,
    gzip: gzip::Codec,
}

impl Codecs {
    /// `requested_threads` is 0 for the default.
    pub fn new(
        settings: &Settings,
        direction: Direction,
        requested_threads: usize,
    ) -> Result<Self> {
        let coding = &settings.coding;
        let kernel = Kernel::from_env().context("HUFF_KERNEL")?;
        let mut options = Options::new().threads(requested_threads).kernel(kernel);
        if direction == Direction::Compress && settings.writes_compressed() {
            let level = coding.level();
            if level.number() >= FIRST_LEVEL_WITH_LONG_BLOCKS {
                system::return_long_buffers();
            }
            options = options
                .level(level)
                .huffman_only(coding.huffman)
                .rsyncable(coding.rsyncable)
                .long(coding.long.unwrap_or(0));
        }
        // The progress, the limit and the reference files concern the codecs that read the job's inputs.
        let reads_inputs = (direction == Direction::Compress) == settings.is_compressing();
        if !reads_inputs {
            return Ok(Self::with_options(options, kernel));
        }
        options = options.progress(progress::done().clone()).max_size(settings.max_size());
        if let Some(path) = &coding.key {
            let key = match direction {
                Direction::Compress => key::read_for_compressing(path, coding.quiet)?,
                Direction::Decompress => key::read(path)?,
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
        Ok(Self { old_file, ..Self::with_options(options, kernel) })
    }

    fn with_options(options: Options, kernel: Kernel) -> Self {
        Self {
            kernel,
            old_file: None,
            is_memory_limit_applied: false,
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
        let old_file = self.old_file.clone();
        move || Self {
            is_memory_limit_applied: true,
            old_file: old_file.clone(),
            ..Self::with_options(options.clone(), kernel)
        }
    }

    /// Reads the old file again, if there is one, and fails if it has changed.
    pub fn verify_old_file(&self) -> huff::Result<()> {
        self.old_file.as_ref().map_or(Ok(()), OldFile::verify)
    }

    pub fn huf_decoder(&mut self) -> &mut Codec {
        self.apply_memory_limit();
        &mut self.huf
    }

    pub fn gzip_decoder(&mut self) -> &mut gzip::Codec {
        &mut self.gzip
    }

    /// `input_len` is `None` if it is not known.
    pub fn compress(
        &mut self,
        encoding: &Encoding,
        input: &mut (dyn Read + Send),
        input_len: Option<u64>,
        output: &mut (dyn Write + Send),
    ) -> huff::Result<()> {
        // A file that claims to be empty, as those in `/proc` do, may have any length.
        let small_lens = 1..SMALL_INPUT_LEN;
        if !input_len.is_some_and(|len| small_lens.contains(&len)) {
            self.apply_memory_limit();
        }
        match encoding {
            Encoding::Huf => self.huf.compress_stream(input, output)?,
            Encoding::Gzip(header) => self.gzip.compress_stream(input, output, header)?,
        };
        Ok(())
    }

    fn apply_memory_limit(&mut self) {
        if !self.is_memory_limit_applied {
            self.reset(system::memory_limit());
        }
    }

    /// Replaces both codecs with new ones that stay within the limit.
    fn reset(&mut self, memory_limit: Option<u64>) {
        let options = self.options.clone().max_memory(memory_limit.unwrap_or(u64::MAX));
        self.huf = Codec::new(options.clone());
        self.gzip = gzip::Codec::new(options);
        self.is_memory_limit_applied = true;
    }
}
