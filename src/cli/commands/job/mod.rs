//! A [`Job`] applies one action (compress, decompress, convert, test or list) to a list of files.
//!
//! [`from_arguments`] builds the job from either form of the command line, and [`settings`] holds
//! its options. [`operands`] expands the names into files. To list them, the job hands them to
//! [`info`] or [`columns`]. For any other action, [`transfer`] takes each file through these steps:
//!
//! 1. [`conversion`] decides from the options and the first bytes what to do with the input.
//! 2. [`destination`] opens the output, under a name from [`names`].
//! 3. The [`reader`] decodes the input, or [`codecs`] compresses it, with the files of [`references`]
//!    if there are any. [`recode`] joins the two for `convert`, through a [`pipe`].
//! 4. The output is committed: it gets its name, and `--rm` removes the input.
//!
//! [`speculation`] runs steps 1 to 3 for several small files at once, on the threads of
//! [`ordered_pool`]. [`hints`] adds advice to errors, and [`gzip_compat`] has the rules that apply
//! when the program is installed as `gzip`. [`generated`] compresses an input that is no file.

mod codecs;
mod columns;
mod conversion;
mod destination;
mod from_arguments;
mod generated;
mod gzip_compat;
mod hints;
mod info;
mod names;
mod operands;
mod ordered_pool;
mod pipe;
mod reader;
mod recode;
mod references;
mod settings;
mod speculation;
mod transfer;

use std::path::PathBuf;

use anyhow::Result;

use super::outcome::Outcome;
use crate::cli::arguments;
use crate::cli::terminal::{is_gzip_mode, print, print_error};
use columns::ColumnListing;
pub use generated::GeneratedOutput;
use info::Listing;
pub use operands::{Operand, gather as gather_operands};
pub use ordered_pool::Concurrency;
pub use reader::{Access, Decoding, MAX_LINE_LEN, ReadSeek, Reader, line_too_long};
use settings::Action;
pub use settings::{Part, Settings};
pub use speculation::{MAX_COMPRESSED_LEN, available_concurrency};
use transfer::Transfer;

pub struct Job {
    /// The files and folders on the command line.
    names: Vec<PathBuf>,
    recursive: bool,
    settings: Settings,
}

impl Job {
    /// Processes every file, even after one has failed, and returns the worst outcome.
    pub fn run(self) -> Result<Outcome> {
        let settings = &self.settings;
        if let Some(conflict) = settings.conflict() {
            arguments::refuse(conflict);
        }
        let (operands, walk_outcome) =
            operands::gather(&self.names, self.recursive, settings, &print_error);
        let outcome = match settings.action {
            Action::List { json } => self.list_all(&operands, json)?,
            Action::ListColumns { json } => self.list_columns(&operands, json)?,
            _ => self.transfer_all(&operands)?,
        };
        Ok(walk_outcome.max(outcome))
    }

    fn list_columns(&self, operands: &[Operand], json: bool) -> Result<Outcome> {
        let mut listing = ColumnListing::default();
        let add = |operand| self.process(operand, || listing.add(&operand.path, &self.settings));
        let outcome = operands.iter().map(add).fold(Outcome::Success, Outcome::max);
        print(|out| Ok(listing.print(json, out)?))?;
        Ok(outcome)
    }

    fn list_all(&self, operands: &[Operand], json: bool) -> Result<Outcome> {
        let mut listing = Listing::default();
        let mut outcome = Outcome::Success;
        for operand in operands {
            let listed = self.process(operand, || listing.add(&operand.path, &self.settings));
            outcome = outcome.max(listed);
        }
        if is_gzip_mode() {
            print(|out| Ok(gzip_compat::list(&listing, &self.settings, out)?))?;
        } else {
            print(|out| Ok(listing.print(json, out)?))?;
        }
        Ok(outcome)
    }

    /// Transfers consecutive small files as a speculative batch, and any other file on its own.
    fn transfer_all(&self, mut operands: &[Operand]) -> Result<Outcome> {
        let settings = &self.settings;
        if settings.writing.stdout {
            operands::check_not_standard_output(operands)?;
        }
        let mut transfer = Transfer::new(settings, operands)?;
        let concurrency =
            speculation::concurrency(settings, operands.len(), transfer.requested_threads);
        let mut outcome = Outcome::Success;
        // Each batch that commits nothing puts one more file before the next attempt.
        let mut empty_batches = 0;
        let mut backoff_files: usize = 0;
        while let [first, rest @ ..] = operands {
            if let Some(concurrency) = concurrency
                && backoff_files == 0
                && speculation::can_start_batch(operands, settings)
            {
                let committed =
                    self.transfer_batch(&mut transfer, operands, concurrency, &mut outcome);
                operands = &operands[committed..];
                empty_batches = if committed == 0 { empty_batches + 1 } else { 0 };
                backoff_files = 1 + empty_batches;
            } else {
                outcome = outcome.max(self.process(first, || transfer.run(first)));
                operands = rest;
                backoff_files = backoff_files.saturating_sub(1);
            }
        }
        transfer.finish();
        Ok(outcome)
    }

    /// Speculates on the first files until that fails for one, and returns how many were committed.
    fn transfer_batch(
        &self,
        transfer: &mut Transfer,
        operands: &[Operand],
        concurrency: Concurrency,
        outcome: &mut Outcome,
    ) -> usize {
        let new_transfer = transfer.worker_factory(concurrency.threads);
        let new_worker = || {
            let mut worker = new_transfer();
            move |operand: &Operand| {
                if !speculation::is_small(operand, &self.settings) {
                    return None;
                }
                worker.speculate(operand)
            }
        };
        ordered_pool::run(operands, concurrency, &new_worker, |operand, pending| {
            if !transfer.is_speculation_valid(operand, &pending) {
                return false;
            }
            let committed = self.process(operand, || transfer.commit_speculation(operand, pending));
            *outcome = committed.max(*outcome);
            true
        })
    }

    /// Does the work on one file, unless gzip would skip that file, and reports any error.
    fn process(&self, operand: &Operand, work: impl FnOnce() -> Result<()>) -> Outcome {
        let work_unless_skipped = || {
            if is_gzip_mode() && !gzip_compat::accepts(&operand.path, &self.settings)? {
                return Ok(());
            }
            work()
        };
        Outcome::report(work_unless_skipped(), self.settings.coding.quiet)
    }
}
