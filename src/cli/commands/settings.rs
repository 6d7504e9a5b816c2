//! What is to be done to each file of a job.

use std::ops::Range;
use std::path::Path;

use crate::cli::arguments::{Coding, Format, Limit, Writing};
use crate::cli::system::Identity;

#[derive(PartialEq, Eq)]
pub enum Action {
    Compress,
    Decompress(Part),
    Test,
    List { json: bool },
}

/// What to decompress of a file.
#[derive(PartialEq, Eq)]
pub enum Part {
    All,
    Range(Range<u64>),
    Intact,
}

pub struct Settings {
    pub action: Action,
    pub format: Format,
    pub writing: Writing,
    pub coding: Coding,
    pub limit: Limit,
}

/// A file without which nothing decompresses. The run that uses it never replaces or removes it.
pub struct Needed {
    pub identity: Identity,
    pub role: &'static str,
}

impl Settings {
    pub fn new(action: Action) -> Self {
        let (format, writing, coding, limit) = Default::default();
        Self { action, format, writing, coding, limit }
    }

    pub fn needed_files(&self) -> Vec<Needed> {
        let named = [(&self.coding.key, "key")];
        let identified =
            |path: &Path, role| Some(Needed { identity: Identity::of_path(path)?, role });
        named.iter().filter_map(|(path, role)| identified(path.as_ref()?, role)).collect()
    }

    pub fn writes_files(&self) -> bool {
        matches!(self.action, Action::Compress | Action::Decompress(_)) && !self.writing.stdout
    }
}
