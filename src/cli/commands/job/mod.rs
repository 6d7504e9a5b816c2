//! Both forms of the command line become one job: an action, and the files to take it on.

use std::path::PathBuf;

use anyhow::Result;

use super::ahead::Concurrency;
use super::info::Listing;
use super::operands::{self, Operand};
use super::outcome::Outcome;
use super::settings::{Action, Part, Settings};
use super::transfer::Transfer;
use super::{ahead, as_gzip};
use crate::cli::arguments::{self as args, Limit, Writing};
use crate::cli::terminal::{Name, print};

pub struct Job {
    names: Vec<PathBuf>,
    recursive: bool,
    settings: Settings,
}

impl Job {
    pub fn of_gzip_form(args: args::GzipForm) -> Self {
        let args::GzipForm { files, recursive, format, writing, coding, limit, .. } = args;
        if writing.output.is_some() && (files.len() > 1 || recursive) {
            args::refuse("-o names the output of one file; -c joins those of several".to_owned());
        }
        let action = match (args.list, args.test, args.decompress) {
            (true, ..) => Action::List { json: false },
            (_, true, _) => Action::Test,
            (.., true) => Action::Decompress(Part::All),
            _ => Action::Compress,
        };
        Self {
            names: files,
            recursive,
            settings: Settings { format, writing, coding, limit, ..Settings::new(action) },
        }
    }

    pub fn of_compress(args: args::Compress) -> Self {
        Self::of_one_file(Action::Compress, args, Limit::default())
    }

    pub fn of_decompress(args: args::Decompress) -> Self {
        let part =
            if args.salvage { Part::Intact } else { args.range.map_or(Part::All, Part::Range) };
        Self::of_one_file(Action::Decompress(part), args.common, args.limit)
    }

    pub fn of_cat(args::Cat { files, coding, limit }: args::Cat) -> Self {
        let writing = Writing { stdout: true, force: true, ..Writing::default() };
        let settings = Settings {
            writing,
            coding,
            limit,
            is_cat: true,
            ..Settings::new(Action::Decompress(Part::All))
        };
        Self { names: files, recursive: false, settings }
    }

    pub fn of_test(args::Test { files, coding, limit }: args::Test) -> Self {
        Self::of_files(files, Settings { coding, limit, ..Settings::new(Action::Test) })
    }

    pub fn of_info(args: args::Info) -> Self {
        Self::of_files(args.files, Settings::new(Action::List { json: args.json }))
    }

    fn of_one_file(action: Action, args: args::Compress, limit: Limit) -> Self {
        let args::Compress { input, target, format, mut writing, coding } = args;
        writing.output = writing.output.or(target);
        let settings = Settings { format, writing, coding, limit, ..Settings::new(action) };
        Self { names: Vec::from_iter(input), recursive: false, settings }
    }

    fn of_files(args::Files { files, recursive, format }: args::Files, settings: Settings) -> Self {
        Self { names: files, recursive, settings: Settings { format, ..settings } }
    }

    /// Goes through all the files, whatever becomes of each.
    pub fn run(self) -> Result<Outcome> {
        let settings = &self.settings;
        if let Some(conflict) = settings.conflict() {
            args::refuse(conflict);
        }
        let (operands, gathered) = operands::gather(&self.names, self.recursive, settings);
        let Action::List { json } = settings.action else {
            if settings.writing.stdout {
                operands::check_not_standard_output(&operands)?;
            }
            return Ok(gathered.max(self.transfer_all(&operands)?));
        };
        let mut listing = Listing::default();
        let listed = operands.iter().map(|it| self.take(it, || listing.add(&it.path, settings)));
        let listed = listed.fold(Outcome::Success, Outcome::max);
        print(|out| match Name::is_gzips() {
            true => Ok(as_gzip::list(&listing, settings, out)?),
            false => Ok(listing.print(json, out)?),
        })?;
        Ok(gathered.max(listed))
    }

    /// Small files in a row go several at once, and any other on its own.
    fn transfer_all(&self, mut operands: &[Operand]) -> Result<Outcome> {
        let (settings, mut outcome) = (&self.settings, Outcome::Success);
        let mut transfer = Transfer::new(settings, operands)?;
        let concurrency = Concurrency::of_job(settings, operands.len(), transfer.asked_threads());
        // Where working ahead keeps failing, it is tried ever more seldom.
        let mut misses = 0;
        let mut to_skip: usize = 0;
        while let [first, others @ ..] = operands {
            let starts_run = || {
                let are_small =
                    |pair: &[Operand; 2]| pair.iter().all(|it| ahead::is_small(it, settings));
                to_skip == 0 && operands.first_chunk().is_some_and(are_small)
            };
            if let Some(concurrency) = concurrency.filter(|_| starts_run()) {
                let taken = self.transfer_run(&mut transfer, operands, concurrency, &mut outcome);
                operands = &operands[taken..];
                misses = if taken == 0 { misses + 1 } else { 0 };
                to_skip = 1 + misses;
            } else {
                outcome = outcome.max(self.take(first, || transfer.run(first)));
                operands = others;
                to_skip = to_skip.saturating_sub(1);
            }
        }
        Ok(outcome)
    }

    /// Works ahead on the first files for as long as that holds, and returns how many are done.
    fn transfer_run(
        &self,
        transfer: &mut Transfer,
        operands: &[Operand],
        concurrency: Concurrency,
        outcome: &mut Outcome,
    ) -> usize {
        let new_helper = transfer.helpers(concurrency.threads);
        let new_worker = || {
            let mut helper = new_helper();
            move |operand: &Operand| {
                ahead::is_small(operand, &self.settings).then(|| helper.work_ahead(operand))?
            }
        };
        ahead::run(operands, concurrency, &new_worker, |operand, coded| {
            let holds = transfer.still_holds(operand, &coded);
            if holds {
                *outcome = self.take(operand, || transfer.adopt(operand, coded)).max(*outcome);
            }
            holds
        })
    }

    /// Does a file's work unless gzip would leave it alone, and says what went wrong.
    fn take(&self, operand: &Operand, work: impl FnOnce() -> Result<()>) -> Outcome {
        let is_taken = match Name::is_gzips() {
            true => as_gzip::takes(&operand.path, &self.settings),
            false => Ok(true),
        };
        let result = is_taken.and_then(|is_taken| if is_taken { work() } else { Ok(()) });
        Outcome::reported(result, self.settings.coding.quiet)
    }
}
