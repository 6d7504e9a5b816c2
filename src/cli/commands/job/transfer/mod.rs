//! A transfer takes a file from its input, through the codec, to its output.
//!
//! It has two phases. *Preparing* writes the whole output to a temporary file, and gives a
//! [`PendingFile`]. *Committing* gives that output its name, and removes the input if asked to.
//! Only preparing may run [speculatively](super::speculation). [`prepare`] and [`commit`] have the
//! two phases, and [`convert`] has the further rules of `huff convert`.

mod commit;
mod convert;
mod prepare;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::Result;

use super::codecs::{Codecs, Direction};
use super::conversion::Conversion;
use super::destination::Destinations;
use super::operands::Operand;
use super::reader::{Faults, Reader};
use super::recode::Savings;
use super::references::ReferenceFile;
use super::settings::{Action, Settings};
use crate::cli::files::{Input, Output, STANDARD_STREAM};
use crate::cli::system::{self, Standard};
use crate::cli::terminal::progress::{self, Progress, Show};
use crate::cli::terminal::{print_message, try_silently};
use convert::NeededFiles;

/// The state that one thread keeps from file to file.
pub struct Transfer<'a> {
    settings: &'a Settings,
    /// The thread count that the user asked for, or 0 for the default.
    pub requested_threads: usize,
    reader: Reader<'a>,
    writer: Codecs,
    destinations: Destinations<'a>,
    /// `None` in a speculative worker, whose work counts only once it is committed.
    progress: Option<Progress>,
    savings: Savings,
    needed_files: NeededFiles,
    has_written_header: bool,
}

/// A file whose output is written in full, but not yet committed.
pub struct PendingFile {
    input: Input,
    conversion: Conversion,
    output_path: PathBuf,
    output: Output,
    is_in_place: bool,
    faults: Faults,
    elapsed: Duration,
}

impl<'a> Transfer<'a> {
    pub fn new(settings: &'a Settings, operands: &[Operand]) -> Result<Self> {
        let mut destinations = Destinations::new(settings, operands);
        let requested_threads = settings.coding.threads();
        let reader = Reader::new(settings, requested_threads)?;
        let writer = Codecs::new(settings, Direction::Compress, requested_threads)?;
        if settings.action != Action::Test {
            let old_file = writer.old_file().or(reader.old_file());
            let inputs = Vec::from_iter(operands.iter().map(|operand| &*operand.path));
            destinations.protect(ReferenceFile::chain(settings, old_file, &inputs));
        }
        let show = Show::from_options(settings.coding.progress, settings.coding.quiet);
        let operands = operands.to_vec();
        let total_len = move || operands.iter().map(|operand| known_len(&operand.path)).sum();
        let progress = Some(Progress::start(show, total_len));
        Ok(Self {
            settings,
            requested_threads,
            reader,
            writer,
            destinations,
            progress,
            savings: Savings::default(),
            needed_files: NeededFiles::default(),
            has_written_header: false,
        })
    }

    /// Ends the progress bar, and says what `convert` has saved.
    pub fn finish(self) {
        drop(self.progress);
        if self.savings != Savings::default() && !self.settings.coding.quiet {
            print_message(self.savings);
        }
    }

    /// Frees this transfer's buffers, and returns a function that makes speculative workers.
    /// `worker_count` of them share the memory limit.
    pub fn worker_factory(&mut self, worker_count: usize) -> impl Fn() -> Self + Sync + use<'a> {
        let settings = self.settings;
        let new_reader = self.reader.worker_factory(worker_count);
        let new_writer = self.writer.worker_factory(worker_count);
        move || Self {
            settings,
            requested_threads: 1,
            reader: new_reader(),
            writer: new_writer(),
            destinations: Destinations::speculative(settings),
            progress: None,
            savings: Savings::default(),
            needed_files: NeededFiles::default(),
            has_written_header: false,
        }
    }

    /// Prepares a file and commits it.
    pub fn run(&mut self, operand: &Operand) -> Result<()> {
        match self.prepare(operand)? {
            Some(pending) => self.commit(operand, pending),
            None => Ok(()),
        }
    }

    /// Prepares a file before its turn. Gives `None` if that fails, or would print anything.
    pub fn speculate(&mut self, operand: &Operand) -> Option<PendingFile> {
        let prepared = try_silently(|| self.prepare(operand))?;
        prepared.ok().flatten()
    }

    /// Whether the files that were committed meanwhile have left this one's input and output alone.
    pub fn is_speculation_valid(&self, operand: &Operand, pending: &PendingFile) -> bool {
        let writing = &self.settings.writing;
        let job_destroys_files = writing.force || writing.rm || pending.is_in_place;
        if job_destroys_files && !pending.input.is_unchanged(&operand.path) {
            return false;
        }
        !pending.output.is_file()
            || pending.is_in_place
            || self.destinations.is_available(&pending.output_path)
    }

    /// Commits a file that a speculative worker has prepared.
    pub fn commit_speculation(&mut self, operand: &Operand, pending: PendingFile) -> Result<()> {
        progress::done().fetch_add(pending.input.bytes_read(), Ordering::Relaxed);
        self.commit(operand, pending)
    }

    fn warn(&self, input: &Input, text: impl Display) {
        self.settings.warn(&input.name, text);
    }
}

/// An input's length, or `None` for a stream. A missing file has no bytes to work on.
fn known_len(path: &Path) -> Option<u64> {
    let metadata = if path.as_os_str() == STANDARD_STREAM {
        system::standard(Standard::Input).and_then(|file| file.metadata())
    } else {
        path.metadata()
    };
    match metadata {
        Ok(file) if file.is_file() => Some(file.len()),
        Ok(_) => None,
        Err(_) => Some(0),
    }
}
