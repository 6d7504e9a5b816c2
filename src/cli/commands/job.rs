//! Both forms of the command line become one job: an action, and the files to take it on.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use walkdir::WalkDir;

use super::coder::Part;
use super::info::Listing;
use super::transfer::{Action, Settings, Transfer};
use crate::cli::arguments::{self as args, Format, Limit, Writing};
use crate::cli::files::STANDARD;
use crate::cli::terminal::{complain, print, shown};

pub struct Job {
    operands: Vec<PathBuf>,
    recursive: bool,
    format: Format,
    task: Task,
}

enum Task {
    Transfer(Settings),
    List { json: bool },
}

impl Job {
    pub fn of_gzip_form(args: args::GzipForm) -> Self {
        let args::GzipForm { files, recursive, format, writing, coding, limit, .. } = args;
        if writing.output.is_some() && (files.len() > 1 || recursive) {
            args::refuse("-o names the output of one file; -c joins those of several".to_owned());
        }
        let action = match (args.test, args.decompress) {
            (true, _) => Action::Test,
            (_, true) => Action::Decompress(Part::All),
            _ => Action::Compress,
        };
        let task = match args.list {
            true => Task::List { json: false },
            false => Task::Transfer(Settings { action, writing, coding, limit }),
        };
        Self { operands: files, recursive, format, task }
    }

    pub fn of_compress(args: args::Compress) -> Self {
        Self::of_one_file(Action::Compress, args, Limit::default())
    }

    pub fn of_decompress(args: args::Decompress) -> Self {
        let part =
            if args.salvage { Part::Intact } else { args.range.map_or(Part::All, Part::Range) };
        Self::of_one_file(Action::Decompress(part), args.common, args.limit)
    }

    pub fn of_test(args::Test { files, coding, limit }: args::Test) -> Self {
        Self::of_files(
            files,
            Task::Transfer(Settings {
                action: Action::Test,
                writing: Writing::default(),
                coding,
                limit,
            }),
        )
    }

    pub fn of_info(args: args::Info) -> Self {
        Self::of_files(args.files, Task::List { json: args.json })
    }

    fn of_one_file(action: Action, args: args::Compress, limit: Limit) -> Self {
        let args::Compress { input, target, format, mut writing, coding } = args;
        writing.output = writing.output.or(target);
        let task = Task::Transfer(Settings { action, writing, coding, limit });
        Self { operands: Vec::from_iter(input), recursive: false, format, task }
    }

    fn of_files(args::Files { files, recursive, format }: args::Files, task: Task) -> Self {
        Self { operands: files, recursive, format, task }
    }

    /// Goes through all the files, whatever becomes of each. Tells whether none failed.
    pub fn run(self) -> Result<bool> {
        let (files, mut all_well) = self.files();
        match &self.task {
            Task::Transfer(settings) => {
                if self.format.gzip && settings.coding.key.is_some() {
                    args::refuse(
                        "--gzip cannot be used with --key: gzip's format has no place for a key"
                            .to_owned(),
                    );
                }
                let mut transfer = Transfer::new(settings, &self.format, &files)?;
                files.iter().for_each(|file| all_well &= transfer.run(file));
            }
            Task::List { json } => {
                let mut listing = Listing::default();
                for file in &files {
                    all_well &= listing.add(file).inspect_err(complain).is_ok();
                }
                print(|out| Ok(listing.print(*json, out)?))?;
            }
        }
        Ok(all_well)
    }

    /// The inputs, and whether every folder could be read.
    fn files(&self) -> (Vec<PathBuf>, bool) {
        if self.operands.is_empty() {
            return (vec![STANDARD.into()], true);
        }
        let (mut files, mut all_well) = (Vec::new(), true);
        for operand in &self.operands {
            if self.recursive && operand.is_dir() {
                all_well &= self.gather(operand, &mut files);
            } else {
                files.push(operand.clone());
            }
        }
        (files, all_well)
    }

    /// Adds the regular files that the task applies to. Links are not followed.
    fn gather(&self, folder: &Path, files: &mut Vec<PathBuf>) -> bool {
        let wants_compressed =
            !matches!(self.task, Task::Transfer(Settings { action: Action::Compress, .. }));
        let mut all_well = true;
        for entry in WalkDir::new(folder).sort_by_file_name() {
            match entry {
                Ok(entry) => {
                    let is_wanted = entry.file_type().is_file()
                        && self.format.looks_compressed(entry.path()) == wants_compressed;
                    files.extend(is_wanted.then(|| entry.into_path()));
                }
                Err(error) => {
                    let name = shown(error.path().unwrap_or(folder));
                    complain(
                        &error
                            .into_io_error()
                            .map_or(anyhow!("cannot be read"), Into::into)
                            .context(name),
                    );
                    all_well = false;
                }
            }
        }
        all_well
    }
}
