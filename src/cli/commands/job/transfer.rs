//! A transfer takes a file from its input, through the codec, to its output.
//!
//! It has two phases. *Preparing* writes the whole output to a temporary file, and gives a
//! [`PendingFile`]. *Committing* gives that output its name, and removes the input if asked to.
//! Only preparing may run [speculatively](super::speculation).

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::{Error, Loss};

use super::codecs::{Codecs, Report};
use super::conversion::Conversion;
use super::destination::Destinations;
use super::hints;
use super::operands::Operand;
use super::settings::{Action, Part, Settings};
use crate::cli::commands::outcome::Warning;
use crate::cli::files::{Durability, Input, Layout, Output, STANDARD_STREAM};
use crate::cli::system::{self, Standard};
use crate::cli::terminal::progress::{self, Progress, Show};
use crate::cli::terminal::{print_message, try_silently};

/// The state that one thread keeps from file to file.
pub struct Transfer<'a> {
    settings: &'a Settings,
    codecs: Codecs,
    destinations: Destinations<'a>,
    /// `None` in a speculative worker, whose work counts only once it is committed.
    progress: Option<Progress>,
}

/// A file whose output is written in full, but not yet committed.
pub struct PendingFile {
    input: Input,
    conversion: Conversion,
    output_path: PathBuf,
    output: Output,
    report: Report,
    elapsed: Duration,
}

impl<'a> Transfer<'a> {
    pub fn new(settings: &'a Settings, operands: &[Operand]) -> Result<Self> {
        let destinations = Destinations::new(settings, operands);
        let codecs = Codecs::new(settings)?;
        let show = Show::from_options(settings.coding.progress, settings.coding.quiet);
        let operands = operands.to_vec();
        let total_len = move || operands.iter().map(|operand| known_len(&operand.path)).sum();
        let progress = Some(Progress::start(show, total_len));
        Ok(Self { settings, codecs, destinations, progress })
    }

    /// The thread count that the user asked for, or 0 for the default.
    pub fn requested_threads(&self) -> usize {
        self.codecs.requested_threads
    }

    /// Frees this transfer's buffers, and returns a function that makes speculative workers.
    /// `worker_count` of them share the memory limit.
    pub fn worker_factory(&mut self, worker_count: usize) -> impl Fn() -> Self + Sync + use<'a> {
        let settings = self.settings;
        let new_codecs = self.codecs.worker_factory(worker_count);
        move || Self {
            settings,
            codecs: new_codecs(),
            destinations: Destinations::speculative(settings),
            progress: None,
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
        let job_destroys_files = writing.force || writing.rm;
        if job_destroys_files && !pending.input.is_unchanged(&operand.path) {
            return false;
        }
        !pending.output.is_file() || self.destinations.is_available(&pending.output_path)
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

/// The first phase: preparing.
impl Transfer<'_> {
    /// Returns `None` for a file that is skipped.
    fn prepare(&mut self, operand: &Operand) -> Result<Option<PendingFile>> {
        let start = Instant::now();
        let mut input = Input::open(&operand.path)?;
        if self.is_skipped_reference(operand, &input)? {
            return Ok(None);
        }
        let conversion = Conversion::choose(&mut input, self.settings)?;
        let (output_path, mut output) = self.open_output(operand, &input, &conversion)?;
        if input.is_terminal() && !self.settings.coding.quiet {
            self.release_terminal();
            input.announce_waiting();
        }

        let converted = self.convert_with_progress(&mut input, &conversion, &mut output);
        let report = converted.map_err(|error| self.explain(error, &input, &output))?;
        let stored_time = conversion.input_header().and_then(|header| header.modified);
        output.copy_metadata(&input, stored_time)?;
        let elapsed = start.elapsed();
        Ok(Some(PendingFile { input, conversion, output_path, output, report, elapsed }))
    }

    /// Whether the input is a reference file that `-r` came across, and that must be left alone.
    /// One that the user named is processed, unless `--rm` would remove it.
    fn is_skipped_reference(&self, operand: &Operand, input: &Input) -> Result<bool> {
        let Some(role) = self.destinations.reference_role(input) else { return Ok(false) };
        let is_compressing = self.settings.is_compressing();
        let removes_input = self.settings.writing.rm;
        let reason = format!("it is the {role}, which decompressing needs");
        if operand.depth.is_some() && (is_compressing || removes_input) {
            self.warn(input, format_args!("left as it is: {reason}"));
            return Ok(true);
        }
        ensure!(!removes_input, "{}: left as it is: {reason}", input.name);
        if is_compressing {
            self.warn(input, format_args!("{reason}, so the output is no backup of it"));
        }
        Ok(false)
    }

    fn open_output(
        &mut self,
        operand: &Operand,
        input: &Input,
        conversion: &Conversion,
    ) -> Result<(PathBuf, Output)> {
        if self.settings.action == Action::Test {
            return Ok((PathBuf::new(), Output::discard()));
        }
        let (path, output) = self.destinations.open(operand, input, conversion)?;
        if output.is_terminal() {
            ensure!(
                !self.settings.is_compressing() || self.settings.writing.force,
                "compressed data is not written to a terminal; -f forces it"
            );
            self.release_terminal();
        }
        Ok((path, output))
    }

    fn release_terminal(&mut self) {
        if let Some(progress) = &mut self.progress {
            progress.release_terminal();
        }
    }

    fn convert_with_progress(
        &mut self,
        input: &mut Input,
        conversion: &Conversion,
        output: &mut Output,
    ) -> huff::Result<Report> {
        if self.progress.is_none() {
            return self.convert(input, conversion, output);
        }
        let done_before = progress::done().load(Ordering::Relaxed);
        let input_len = input.metadata.as_ref().map(|file| file.len());
        let expected_done = input_len.map_or(0, |len| done_before + len);
        progress::DONE_AFTER_INPUT.store(expected_done, Ordering::Relaxed);
        let result = self.convert(input, conversion, output);
        // The library does not count headers, or blocks that it skipped.
        let done = done_before + input_len.unwrap_or(input.bytes_read());
        progress::done().store(done, Ordering::Relaxed);
        result
    }

    fn convert(
        &mut self,
        input: &mut Input,
        conversion: &Conversion,
        output: &mut Output,
    ) -> huff::Result<Report> {
        match conversion {
            Conversion::ToHuf => self.codecs.compress_huf(input, output),
            Conversion::ToGzip(header) => self.codecs.compress_gzip(input, output, header),
            Conversion::PassThrough => self.codecs.pass_through(input, output),
            Conversion::FromGzip(_, trailing) => {
                self.codecs.decompress_gzip(input, output, *trailing)
            }
            Conversion::FromHuf(layout) => {
                let part = match &self.settings.action {
                    Action::Decompress(part) => part,
                    _ => &Part::All,
                };
                let name = input.name.clone();
                let on_loss = |loss| print_message(format_args!("{name}: {}", describe_loss(loss)));
                self.codecs.decompress_huf(input, *layout, part, output, on_loss)
            }
        }
    }

    /// Adds to the library's error the name of the file at fault, and a hint.
    fn explain(&self, error: Error, input: &Input, output: &Output) -> anyhow::Error {
        if let Error::Write(_) = error {
            return anyhow!("{}: {error}", output.name);
        }
        let is_damaged = matches!(error, Error::Damaged { .. });
        // An intact block fails its checksum too if what it copies from has changed.
        if is_damaged && let Err(changed) = self.codecs.verify_old_file() {
            return anyhow!("{}: {changed}", input.name);
        }
        let caveat = if is_damaged && output.has_read_shared_file() {
            ", unless another program changed the output that it copies from"
        } else {
            ""
        };
        let hint = hints::for_error(&error, input, self.settings);
        anyhow!("{}: {error}{caveat}{hint}", input.name)
    }
}

/// The second phase: committing.
impl Transfer<'_> {
    fn commit(&mut self, operand: &Operand, pending: PendingFile) -> Result<()> {
        let PendingFile { input, conversion, output_path, output, report, elapsed } = pending;
        let settings = self.settings;
        let start = Instant::now();
        let removes_input = settings.writing.rm && output.is_file();
        // A program that writes to the old file through a mapping leaves no trace in its times.
        if settings.is_compressing()
            && (removes_input || self.destinations.changed_reference_role().is_some())
        {
            self.codecs.verify_old_file().with_context(|| input.name.clone())?;
        }
        hints::check_output_name(&output_path, &output, report.bytes_written, &input, settings);
        let is_durable = removes_input || settings.writing.synchronous;
        let durability = if is_durable { Durability::Synced } else { Durability::Cached };
        output.finish(Some(&input), durability)?;
        self.destinations.mark_complete(&input, &output_path);

        self.warn_about_input(&input, &conversion);
        if settings.coding.verbose {
            self.print_summary(&input, report.bytes_written, elapsed + start.elapsed());
        }
        let name = input.name.clone();
        ensure!(!report.has_losses, "{name}: damaged; all that is intact was recovered");
        if removes_input && input.file_metadata().is_some() {
            self.remove_input(input, &operand.path)?;
        } else if settings.writing.rm && input.path.is_some() {
            self.warn(&input, "kept: --rm needs a file on both sides");
        }
        if report.has_ignored_trailing_bytes {
            bail!(Warning(format!("{name}: decompression OK, trailing garbage ignored")));
        }
        Ok(())
    }

    fn warn_about_input(&self, input: &Input, conversion: &Conversion) {
        match conversion {
            Conversion::FromHuf(Layout::Legacy) => {
                self.warn(input, "this is the old .huf layout, which has no checksum");
            }
            Conversion::ToHuf | Conversion::ToGzip(_) if input.has_shrunk() => {
                let len = input.bytes_read();
                let text =
                    format!("it shrank while it was read; the output has only {len} bytes of it");
                self.warn(input, text);
            }
            _ => {}
        }
    }

    /// Prints the line of `--verbose`.
    fn print_summary(&self, input: &Input, written: u64, elapsed: Duration) {
        let read = input.bytes_read();
        let is_compressing = self.settings.is_compressing();
        let original = if is_compressing { read } else { written };
        let compressed = if is_compressing { written } else { read };
        let seconds = elapsed.as_secs_f64();
        let summary = format!(
            "{read} -> {written} bytes, ratio {:.3}, {seconds:.3} s, {:.1} MB/s, kernel {}",
            original as f64 / compressed.max(1) as f64,
            original as f64 / 1e6 / seconds,
            self.codecs.kernel.name(),
        );
        self.warn(input, summary);
    }

    fn remove_input(&self, input: Input, path: &Path) -> Result<()> {
        let name = input.name.clone();
        if self.settings.is_compressing()
            && let Some(role) = self.destinations.changed_reference_role()
        {
            bail!("{name}: not removed: the {role} changed meanwhile");
        }
        input.remove(path).with_context(|| format!("{name}: not removed"))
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

fn describe_loss(Loss { start, len, .. }: Loss) -> String {
    match len {
        Some(0) => format!("damage at byte {start} cost no data"),
        Some(len) => format!("lost bytes {start}-{}, now zeros", start + len - 1),
        None => format!("an unknown amount may be lost at byte {start}"),
    }
}
