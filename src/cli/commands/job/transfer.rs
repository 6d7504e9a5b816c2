//! A transfer takes a file from its input, through the codec, to its output.
//!
//! It has two phases. *Preparing* writes the whole output to a temporary file, and gives a
//! [`PendingFile`]. *Committing* gives that output its name, and removes the input if asked to.
//! Only preparing may run [speculatively](super::speculation).

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::Error;

use super::codecs::{Codecs, Direction, Encoding};
use super::conversion::Conversion;
use super::destination::Destinations;
use super::hints;
use super::operands::Operand;
use super::reader::{Decoding, Faults, Reader};
use super::recode::{self, Savings};
use super::references::{self, ReferenceFile};
use super::settings::{Action, Part, Settings};
use crate::cli::commands::outcome::Warning;
use crate::cli::files::formats::SIGNATURE_LEN;
use crate::cli::files::{Durability, Input, Output, STANDARD_STREAM, parent_folder};
use crate::cli::system::{self, Standard};
use crate::cli::terminal::progress::{self, Progress, Show};
use crate::cli::terminal::{escaped, print_message, try_silently};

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

/// The first phase: preparing.
impl Transfer<'_> {
    /// Returns `None` for a file that is skipped.
    fn prepare(&mut self, operand: &Operand) -> Result<Option<PendingFile>> {
        let start = Instant::now();
        let mut input = self.reader.open(&operand.path)?;
        input.counts_as_progress = self.progress.is_some();
        if self.is_skipped_reference(operand, &input)? {
            return Ok(None);
        }
        let conversion = Conversion::choose(&mut input, &self.reader, self.settings)?;
        if let Conversion::Recode(decoding, encoding) = &conversion
            && let Some(existing) = self.destinations.kept_output(operand, &input)
        {
            self.accept_earlier_conversion(operand, input, decoding, encoding, &existing)?;
            return Ok(None);
        }
        let (output_path, mut output) = self.open_output(operand, &input, &conversion)?;
        let is_in_place = self.destinations.is_in_place(&input, &output_path);
        if is_in_place && let Some(reason) = self.reason_not_to_rewrite(&input, &conversion) {
            self.warn(&input, format_args!("left as it is: {reason}"));
            return Ok(None);
        }
        if input.is_terminal() && !self.settings.coding.quiet {
            self.release_terminal();
            input.announce_waiting();
        }

        let destroys_input = is_in_place || (self.settings.writing.rm && output.is_file());
        let converted = self.with_progress(&mut input, |transfer, input| {
            transfer.convert(input, &conversion, &mut output, destroys_input)
        });
        let faults = converted.map_err(|error| self.explain(error, &input, &output))?;
        let stored_time = conversion.input_header().and_then(|header| header.modified);
        output.copy_metadata(&input, stored_time)?;
        let elapsed = start.elapsed();
        Ok(Some(PendingFile {
            input,
            conversion,
            output_path,
            output,
            is_in_place,
            faults,
            elapsed,
        }))
    }

    /// Whether the input is a reference file that `-r` came across, and that must be left alone.
    /// One that the user named is processed, unless `--rm` would remove it.
    fn is_skipped_reference(&self, operand: &Operand, input: &Input) -> Result<bool> {
        let Some(role) = self.destinations.reference_role(input) else { return Ok(false) };
        let is_compressing = self.settings.is_compressing();
        let writing = &self.settings.writing;
        let has_other_output =
            writing.stdout || writing.output.is_some() || writing.output_dir.is_some();
        let removes_input =
            writing.rm || (self.settings.action == Action::Convert && !has_other_output);
        let reason = format!("it is the {role}, which decompressing needs");
        if operand.depth.is_some() && (self.settings.writes_compressed() || removes_input) {
            self.warn(input, format_args!("left as it is: {reason}"));
            return Ok(true);
        }
        ensure!(!removes_input, "{}: left as it is: {reason}", input.name);
        if is_compressing {
            self.warn(input, format_args!("{reason}, so the output is no backup of it"));
        }
        Ok(false)
    }

    /// Takes a file that has the output's name for the output, if it has the same contents. So `convert`
    /// can be run again, for example with `--rm` added.
    fn accept_earlier_conversion(
        &mut self,
        operand: &Operand,
        mut input: Input,
        decoding: &Decoding,
        encoding: &Encoding,
        existing: &Path,
    ) -> Result<()> {
        let decoded = recode::decode(&mut self.reader, &mut input, decoding, io::sink());
        let digest = decoded.map_err(|error| self.reader.explain(error, &input, ""))?;
        let name = escaped(existing);
        let file = File::open(existing).with_context(|| name.clone())?;
        ensure!(
            recode::verify(&mut self.writer, encoding, &file, digest).is_ok(),
            "{}: {name} already exists, and has other contents; remove or rename that first",
            input.name
        );
        self.savings.add_done();
        self.destinations.mark_complete(&input, existing);
        if !self.settings.writing.rm {
            return Ok(());
        }
        let synced =
            system::sync(&file).and_then(|()| system::sync_folder(parent_folder(existing), &file));
        synced.with_context(|| name.clone())?;
        self.remove_input(input, &operand.path)
    }

    fn reason_not_to_rewrite(&self, input: &Input, conversion: &Conversion) -> Option<String> {
        if conversion.is_gzip() && conversion.keeps_format() {
            return Some("it is a gzip file already".to_owned());
        }
        if self.settings.writing.force {
            return None;
        }
        // A file's other names would keep the old bytes, so that it would take more space than before.
        let reason = system::reason_not_to_remove(input.metadata.as_ref()?)?;
        Some(format!("it {reason}; -f rewrites it"))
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
                !self.settings.writes_compressed() || self.settings.writing.force,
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

    fn with_progress<T>(
        &mut self,
        input: &mut Input,
        work: impl FnOnce(&mut Self, &mut Input) -> T,
    ) -> T {
        if self.progress.is_none() {
            return work(self, input);
        }
        let done_before = progress::done().load(Ordering::Relaxed);
        let input_len = input.len();
        let expected_done = input_len.map_or(0, |len| done_before + len);
        progress::DONE_AFTER_INPUT.store(expected_done, Ordering::Relaxed);
        let result = work(self, input);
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
        destroys_input: bool,
    ) -> Result<Faults> {
        match conversion {
            Conversion::Encode(encoding) => {
                if self.settings.coding.patch_from.is_some() {
                    let start = input.peek(SIGNATURE_LEN)?;
                    references::check_old_format(start, self.settings);
                    self.writer.select_old_file(start);
                }
                let input_len = input.len();
                self.writer.compress(encoding, input, input_len, output)?;
            }
            Conversion::Decode(decoding) => {
                if self.settings.has_headers {
                    self.write_header(input, output)?;
                }
                let part = match &self.settings.action {
                    Action::Decompress(part) => part,
                    _ => &Part::All,
                };
                return self.reader.write_part(input, decoding, part, output);
            }
            Conversion::Recode(decoding, encoding) => {
                let Self { reader, writer, .. } = self;
                let digest = recode::recode(reader, input, decoding, writer, encoding, output)?;
                if destroys_input
                    && let Err(error) = recode::verify(writer, encoding, output, digest)
                {
                    bail!("left as it is: its new file does not read back: {error}");
                }
            }
        }
        Ok(Faults::default())
    }

    /// Writes the line that `tail` puts above each file, and a blank one before all but the first.
    fn write_header(&mut self, input: &Input, output: &mut Output) -> huff::Result<()> {
        let name = match &input.path {
            Some(path) if !output.is_terminal() => path.as_os_str().as_encoded_bytes(),
            _ => input.name.as_bytes(),
        };
        let gap: &[u8] = if self.has_written_header { b"\n" } else { b"" };
        self.has_written_header = true;
        output.write_all(&[gap, b"==> ", name, b" <==\n"].concat()).map_err(Error::Write)
    }

    /// Adds to an error the name of the file at fault, and a hint.
    fn explain(&self, error: anyhow::Error, input: &Input, output: &Output) -> anyhow::Error {
        if let Some(Error::Write(_)) = error.downcast_ref() {
            return anyhow!("{}: {error}", output.name);
        }
        let caveat = if output.has_read_shared_file() {
            ", unless another program changed the output that it copies from"
        } else {
            ""
        };
        self.reader.explain(error, input, caveat)
    }
}

/// The second phase: committing.
impl Transfer<'_> {
    fn commit(&mut self, operand: &Operand, pending: PendingFile) -> Result<()> {
        let PendingFile { input, conversion, output_path, output, is_in_place, faults, elapsed } =
            pending;
        let settings = self.settings;
        let start = Instant::now();
        let written = output.bytes_written();
        if is_in_place {
            // A patch is rewritten to stand alone, and so grows.
            let is_patch =
                || references::info_of(&operand.path).is_some_and(|info| info.old_file.is_some());
            if conversion.keeps_format() && written >= input.bytes_read() && !is_patch() {
                self.savings.add_unchanged();
                self.destinations.mark_complete(&input, &output_path);
                return Ok(());
            }
            let is_unchanged = input.is_unchanged(&operand.path);
            ensure!(is_unchanged, "{}: left as it is: it changed while it was read", input.name);
        }
        let removes_input = settings.writing.rm && output.is_file() && !is_in_place;
        // A program that writes to the old file through a mapping leaves no trace in its times.
        if settings.is_compressing()
            && (removes_input || self.destinations.changed_reference_role().is_some())
        {
            self.writer.verify_old_file().with_context(|| input.name.clone())?;
        }
        hints::check_output_name(&output_path, &output, written, &input, settings);
        let is_durable = removes_input || is_in_place || settings.writing.synchronous;
        let durability = if is_durable { Durability::Synced } else { Durability::Cached };
        output.finish(Some(&input), durability)?;
        self.destinations.mark_complete(&input, &output_path);

        if settings.action == Action::Convert {
            self.savings.add_converted(input.bytes_read(), written);
        }
        self.warn_about_input(&input, &conversion);
        if settings.coding.verbose {
            self.print_summary(&input, written, elapsed + start.elapsed());
        }
        let name = input.name.clone();
        ensure!(!faults.has_losses, "{name}: damaged; all that is intact was recovered");
        if removes_input && input.file_metadata().is_some() {
            self.remove_input(input, &operand.path)?;
        } else if settings.writing.rm && input.path.is_some() && !is_in_place {
            self.warn(&input, "kept: --rm needs a file on both sides");
        }
        if faults.has_ignored_trailing_bytes {
            bail!(Warning(format!("{name}: decompression OK, trailing garbage ignored")));
        }
        Ok(())
    }

    fn warn_about_input(&self, input: &Input, conversion: &Conversion) {
        match conversion.decoding() {
            Some(Decoding::Legacy) => {
                self.warn(input, "this is the old .huf layout, which has no checksum");
            }
            None if input.has_shrunk() => {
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
        let is_compressing = self.settings.writes_compressed();
        let original = if is_compressing { read } else { written };
        let compressed = if is_compressing { written } else { read };
        let seconds = elapsed.as_secs_f64();
        let summary = format!(
            "{read} -> {written} bytes, ratio {:.3}, {seconds:.3} s, {:.1} MB/s, kernel {}",
            original as f64 / compressed.max(1) as f64,
            original as f64 / 1e6 / seconds,
            self.writer.kernel.name(),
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
