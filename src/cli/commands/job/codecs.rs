//! This module sets up the library's codecs from a job's options.
//!
//! The codecs live as long as the job, so that each file reuses the buffers of the one before.

use std::io::{Read, Write};
use std::sync::Arc;

use anyhow::{Context, Result};
use huff::{Codec, Kernel, OldFile, Options, gzip};

use super::references::OldFiles;
use super::settings::Settings;
use crate::cli::commands::{key, train};
use crate::cli::system;
use crate::cli::terminal::progress;

/// The lower levels have blocks of under 3 MiB, and need less memory if they reuse their buffers.
const FIRST_LEVEL_WITH_LONG_BLOCKS: u8 = 7;

/// What the allocator gives back and keeps at those levels. With less heap, the shorter buffers of each
/// block would be given back and fetched again.
const LONG_BUFFER_LEN: i32 = 2 << 20;
const KEPT_HEAP_LEN: i32 = 16 << 20;

/// The same at the default level. On a long input whose methods keep changing, more would take two
/// threads past 64 MiB.
const DEFAULT_LONG_BUFFER_LEN: i32 = 1 << 20;
const DEFAULT_KEPT_HEAP_LEN: i32 = 2 << 20;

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
    old_files: Option<OldFiles>,
    /// Whether the options have the old file's own bytes in place of its contents.
    compares_raw_bytes: bool,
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
                system::return_long_buffers(LONG_BUFFER_LEN, KEPT_HEAP_LEN);
            } else if level == huff::Level::Default {
                system::return_long_buffers(DEFAULT_LONG_BUFFER_LEN, DEFAULT_KEPT_HEAP_LEN);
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
        let old_files =
            coding.patch_from.as_deref().map(|path| OldFiles::open(path, settings)).transpose()?;
        if let Some(old_files) = &old_files {
            options = options.patch_from(old_files.contents.clone());
        }
        Ok(Self { old_files, ..Self::with_options(options, kernel) })
    }

    fn with_options(options: Options, kernel: Kernel) -> Self {
        Self {
            kernel,
            old_files: None,
            compares_raw_bytes: false,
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
        let old_files = self.old_files.clone();
        move || Self {
            is_memory_limit_applied: true,
            old_files: old_files.clone(),
            ..Self::with_options(options.clone(), kernel)
        }
    }

    /// The old file that is in use.
    pub fn old_file(&self) -> Option<&OldFile> {
        let old_files = self.old_files.as_ref()?;
        if self.compares_raw_bytes { old_files.raw.as_ref() } else { Some(&old_files.contents) }
    }

    /// Whether the old file is a `.huf` file that a patch is to be made from.
    pub fn has_compressed_old_file(&self) -> bool {
        self.old_files.as_ref().is_some_and(|old_files| old_files.raw.is_some())
    }

    /// Such an old file stands for its contents, unless the input with this start is a `.huf` file too.
    pub fn select_old_file(&mut self, input_start: &[u8]) {
        let compares_raw_bytes = self.has_compressed_old_file() && huff::is_compressed(input_start);
        if compares_raw_bytes == self.compares_raw_bytes {
            return;
        }
        self.compares_raw_bytes = compares_raw_bytes;
        if let Some(old_file) = self.old_file() {
            self.options = self.options.clone().patch_from(old_file.clone());
            self.reset(system::memory_limit());
        }
    }

    /// Reads the old file again, if there is one, and fails if it has changed or is damaged.
    pub fn verify_old_file(&self) -> huff::Result<()> {
        self.old_file().map_or(Ok(()), OldFile::verify)
    }

    /// The options for a decoder that these codecs do not have.
    pub fn options(&self) -> Options {
        self.options.clone().max_memory(system::memory_limit().unwrap_or(u64::MAX))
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
