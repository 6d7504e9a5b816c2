//! This module turns each command's arguments, and those of the gzip form, into a [`Job`].

use super::Job;
use super::settings::{Action, Part, Settings};
use crate::cli::arguments::{self as args, Limit, Writing};

impl Job {
    /// The job of a command line without a command, such as `huff -d a.huf b.huf`.
    pub fn from_gzip_form(args: args::GzipForm) -> Self {
        let args::GzipForm { files, recursive, format, writing, coding, limit, .. } = args;
        if writing.output.is_some() && (files.len() > 1 || recursive) {
            args::refuse("-o names the output of one file; -c joins those of several".to_owned());
        }
        let action = if args.list {
            Action::List { json: false }
        } else if args.test {
            Action::Test
        } else if args.decompress {
            Action::Decompress(Part::All)
        } else {
            Action::Compress
        };
        let settings = Settings { format, writing, coding, limit, ..Settings::new(action) };
        Self { names: files, recursive, settings }
    }

    pub fn compress(args: args::Compress) -> Self {
        Self::for_one_file(Action::Compress, args, Limit::default())
    }

    pub fn decompress(args: args::Decompress) -> Self {
        let part = match args.range {
            _ if args.salvage => Part::Intact,
            Some(range) => Part::Range(range),
            None => Part::All,
        };
        Self::for_one_file(Action::Decompress(part), args.common, args.limit)
    }

    pub fn cat(args::Cat { files, coding, limit }: args::Cat) -> Self {
        let action = Action::Decompress(Part::All);
        let writing = Writing { stdout: true, force: true, ..Writing::default() };
        let settings = Settings { writing, coding, limit, is_cat: true, ..Settings::new(action) };
        Self { names: files, recursive: false, settings }
    }

    pub fn test(args::Test { files, coding, limit }: args::Test) -> Self {
        Self::for_files(files, Settings { coding, limit, ..Settings::new(Action::Test) })
    }

    pub fn info(args: args::Info) -> Self {
        Self::for_files(args.files, Settings::new(Action::List { json: args.json }))
    }

    fn for_one_file(action: Action, args: args::Compress, limit: Limit) -> Self {
        let args::Compress { input, target, format, mut writing, coding } = args;
        writing.output = writing.output.or(target);
        let settings = Settings { format, writing, coding, limit, ..Settings::new(action) };
        Self { names: Vec::from_iter(input), recursive: false, settings }
    }

    fn for_files(args: args::Files, settings: Settings) -> Self {
        let args::Files { files, recursive, format } = args;
        Self { names: files, recursive, settings: Settings { format, ..settings } }
    }
}
