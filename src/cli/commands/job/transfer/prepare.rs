//! The first phase of a transfer writes the whole output, which has no name yet.

use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::{Result, anyhow, bail, ensure};
use huff::Error;

use super::{PendingFile, Transfer};
use crate::cli::commands::job::conversion::Conversion;
use crate::cli::commands::job::operands::Operand;
use crate::cli::commands::job::reader::Faults;
use crate::cli::commands::job::settings::{Action, Part};
use crate::cli::commands::job::{recode, references};
use crate::cli::files::formats::SIGNATURE_LEN;
use crate::cli::files::{Input, Output};
use crate::cli::terminal::progress;

impl Transfer<'_> {
    /// Returns `None` for a file that is skipped.
    pub(super) fn prepare(&mut self, operand: &Operand) -> Result<Option<PendingFile>> {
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
            transfer.write_output(input, &conversion, &mut output, destroys_input)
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

    fn write_output(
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
