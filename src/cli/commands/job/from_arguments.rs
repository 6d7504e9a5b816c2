//! This module turns each command's arguments, and those of the gzip form, into a [`Job`].

use std::path::PathBuf;

use super::Job;
use super::settings::{Action, Part, Settings, Tail, Unit};
use crate::cli::arguments::{self as args, ByteRange, Count, Format, Limit, Writing};

impl Job {
    /// The job of a command line without a command, such as `huff -d a.huf b.huf`.
    pub fn from_gzip_form(args: args::GzipForm) -> Self {
        let args::GzipForm { files, recursive, format, writing, coding, limit, .. } = args;
        check_one_output(&writing, &files, recursive);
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
        let part = if args.salvage { Part::Intact } else { part_for(args.range) };
        Self::for_one_file(Action::Decompress(part), args.common, args.limit)
    }

    pub fn cat(args::Cat { files, recursive, range, coding, limit }: args::Cat) -> Self {
        let settings = Settings::for_reading(part_for(range), coding, limit);
        Self { names: files, recursive, settings }
    }

    pub fn tail(args: args::Tail) -> Self {
        if args.follow {
            args::refuse(
                "huff tail cannot follow a file; use `tail -f` on the plain log".to_owned(),
            );
        }
        let args::Tail { files, reading, .. } = args;
        let tail = match args.bytes {
            Some(count) => Tail { count, unit: Unit::Bytes, max_len: u64::MAX },
            None => Tail { count: args.lines, unit: Unit::Lines, max_len: u64::MAX },
        };
        let has_several =
            files.len() > 1 || (args.recursive && files.iter().any(|name| name.is_dir()));
        let settings = Settings {
            has_headers: args.verbose || (has_several && !args.quiet),
            ..Settings::for_reading(Part::Tail(tail), reading.coding(), reading.limit)
        };
        Self { names: files, recursive: args.recursive, settings }
    }

    pub fn convert(args: args::Convert) -> Self {
        let args::Convert { files, recursive, gzip, writing, coding, limit } = args;
        check_one_output(&writing, &files, recursive);
        let settings = Settings {
            format: Format { gzip, suffix: None },
            writing,
            coding,
            limit,
            reads_all_formats: true,
            ..Settings::new(Action::Convert)
        };
        Self { names: files, recursive, settings }
    }

    pub fn test(args::Test { files, coding, limit }: args::Test) -> Self {
        Self::for_files(files, Settings { coding, limit, ..Settings::new(Action::Test) })
    }

    pub fn info(args: args::Info) -> Self {
        let json = args.json;
        let action =
            if args.columns { Action::ListColumns { json } } else { Action::List { json } };
        Self::for_files(args.files, Settings::new(action))
    }

    fn for_one_file(action: Action, args: args::Compress, limit: Limit) -> Self {
        let names = Vec::from_iter(args.input.clone());
        let settings = Settings { action, limit, ..Settings::for_compressing(args) };
        Self { names, recursive: false, settings }
    }

    fn for_files(args: args::Files, settings: Settings) -> Self {
        let args::Files { files, recursive, format } = args;
        Self { names: files, recursive, settings: Settings { format, ..settings } }
    }
}

fn check_one_output(writing: &Writing, files: &[PathBuf], recursive: bool) {
    if writing.output.is_some() && (files.len() > 1 || recursive) {
        args::refuse("-o names the output of one file; -c joins those of several".to_owned());
    }
}

fn part_for(range: Option<ByteRange>) -> Part {
    match range {
        None => Part::All,
        Some(ByteRange::FromStart(range)) => Part::Range(range),
        Some(ByteRange::FromEnd { distance, len }) => {
            Part::Tail(Tail { count: Count::Last(distance), unit: Unit::Bytes, max_len: len })
        }
    }
}
