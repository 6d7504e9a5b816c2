//! The second phase of a transfer gives the output its name, and removes the input if asked to.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::{PendingFile, Transfer};
use crate::cli::commands::job::conversion::Conversion;
use crate::cli::commands::job::hints;
use crate::cli::commands::job::operands::Operand;
use crate::cli::commands::job::reader::Decoding;
use crate::cli::commands::job::settings::Action;
use crate::cli::commands::outcome::Warning;
use crate::cli::files::{Durability, Input};

impl Transfer<'_> {
    pub(super) fn commit(&mut self, operand: &Operand, pending: PendingFile) -> Result<()> {
        let PendingFile { input, conversion, output_path, output, is_in_place, faults, elapsed } =
            pending;
        let settings = self.settings;
        let start = Instant::now();
        let written = output.bytes_written();
        if is_in_place && !self.may_replace_input(&operand.path, &input, &conversion, written)? {
            self.destinations.mark_complete(&input, &output_path);
            return Ok(());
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

    pub(super) fn remove_input(&self, input: Input, path: &Path) -> Result<()> {
        let name = input.name.clone();
        if self.settings.is_compressing()
            && let Some(role) = self.destinations.changed_reference_role()
        {
            bail!("{name}: not removed: the {role} changed meanwhile");
        }
        input.remove(path).with_context(|| format!("{name}: not removed"))
    }
}
