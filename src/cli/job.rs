//! Both forms of the command line become one job: an action, and the files to take it on.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::args::{self, Coding, Limit, Writing};
use super::info::Listing;
use super::input::STANDARD;
use super::message::{complain, shown};
use super::transfer::{Action, Part, Settings, Transfer, has_suffix};

pub struct Job {
    operands: Vec<PathBuf>,
    recursive: bool,
    task: Task,
}

enum Task {
    Transfer(Settings),
    List { json: bool },
}

impl Task {
    fn new(action: Action, writing: Writing, coding: Coding, limit: Limit) -> Self {
        Self::Transfer(Settings { action, output: None, writing, coding, limit })
    }
}

impl Job {
    pub fn of_gzip_form(args: args::GzipForm) -> Self {
        let action = match (args.test, args.decompress) {
            (true, _) => Action::Test,
            (_, true) => Action::Decompress(Part::All),
            _ => Action::Compress,
        };
        let task = match args.list {
            true => Task::List { json: false },
            false => Task::new(action, args.writing, args.coding, args.limit),
        };
        Self { operands: args.files, recursive: args.recursive, task }
    }

    pub fn of_compress(args: args::Compress) -> Self {
        Self::of_one_file(Action::Compress, args, Limit::default())
    }

    pub fn of_decompress(args: args::Decompress) -> Self {
        let part =
            if args.salvage { Part::Intact } else { args.range.map_or(Part::All, Part::Range) };
        Self::of_one_file(Action::Decompress(part), args.common, args.limit)
    }

    pub fn of_test(args: args::Test) -> Self {
        Self::of_files(
            args.files,
            Task::new(Action::Test, Writing::default(), args.coding, args.limit),
        )
    }

    pub fn of_info(args: args::Info) -> Self {
        Self::of_files(args.files, Task::List { json: args.json })
    }

    fn of_one_file(action: Action, args: args::Compress, limit: Limit) -> Self {
        let args::Compress { input, output, writing, coding } = args;
        let task = Task::Transfer(Settings { action, output, writing, coding, limit });
        Self { operands: Vec::from_iter(input), recursive: false, task }
    }

    fn of_files(files: args::Files, task: Task) -> Self {
        Self { operands: files.files, recursive: files.recursive, task }
    }

    /// Goes through all the files, whatever becomes of each. Tells whether none failed.
    pub fn run(self) -> Result<bool> {
        let (files, mut all_well) = self.files();
        match &self.task {
            Task::Transfer(settings) => {
                let mut transfer = Transfer::new(settings, &files)?;
                files.iter().for_each(|file| all_well &= transfer.run(file));
            }
            Task::List { json } => {
                let mut listing = Listing::default();
                for file in &files {
                    all_well &= listing.add(file).inspect_err(complain).is_ok();
                }
                listing.print(*json, &mut std::io::stdout()).context("standard output")?;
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
        let list = || -> Result<Vec<_>> {
            let entries = fs::read_dir(folder)?;
            entries
                .map(|entry| Ok(entry.and_then(|it| Ok((it.path(), it.file_type()?)))?))
                .collect()
        };
        let Ok(mut entries) = list().with_context(|| shown(folder)).inspect_err(complain) else {
            return false;
        };
        entries.sort_unstable_by(|(left, _), (right, _)| left.as_os_str().cmp(right.as_os_str()));
        let mut all_well = true;
        for (path, kind) in entries {
            if kind.is_dir() {
                all_well &= self.gather(&path, files);
            } else if kind.is_file() && has_suffix(&path) == wants_compressed {
                files.push(path);
            }
        }
        all_well
    }
}
