//! `huff extract` goes through an archive's members, and lists or extracts those that were asked for.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

use super::members::{self, Kind, Member};
use super::target::{Target, name_parts};
use crate::cli::arguments::Extract;
use crate::cli::commands::Outcome;
use crate::cli::commands::job::{Access, Decoding, Part, Reader, Settings};
use crate::cli::terminal::progress::{Progress, Show};
use crate::cli::terminal::{escaped, escaped_bytes, print, print_error};

pub fn run(args: Extract) -> Result<Outcome> {
    let mut settings = Settings::for_reading(Part::All, args.reading.coding(), args.reading.limit);
    settings.coding.quiet = args.quiet;
    let mut reader = Reader::new(&settings, settings.coding.threads())?;
    let mut selection = Selection::new(&args.members);
    let mut has_failed = false;
    if args.list {
        list(&args.archive, &mut reader, &mut selection)?;
    } else {
        has_failed = extract(&args, &mut reader, &mut selection)?;
    }
    for name in selection.unmatched() {
        print_error(&anyhow!("{}: not found in {}", escaped(name), escaped(&args.archive)));
        has_failed = true;
    }
    Ok(if has_failed { Outcome::Failure } else { Outcome::Success })
}

fn list(archive: &Path, reader: &mut Reader, selection: &mut Selection) -> Result<()> {
    let mut read = Ok(());
    // The names before any damage are printed, and then the error.
    print(|out: &mut dyn Write| {
        read = for_each_member(archive, reader, Access::Skipping, &mut |member, _| {
            if selection.takes(&member.name) {
                writeln!(out, "{}", escaped_bytes(&member.name)).context("standard output")?;
            }
            Ok(())
        });
        Ok(())
    })?;
    read
}

/// Tells whether any member has failed.
fn extract(args: &Extract, reader: &mut Reader, selection: &mut Selection) -> Result<bool> {
    let archive = &args.archive;
    let archive_len = archive.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
    let _progress = Progress::start(Show::from_options(false, args.quiet), move || archive_len);
    let mut target =
        Target::new(&args.directory, args.force, reader.needed_files(archive), reader.settings);
    let access = if args.members.is_empty() { Access::Sequential } else { Access::Skipping };
    // The hard links whose contents are under a name that was not asked for, by that name.
    let mut orphans: HashMap<Vec<u8>, Vec<Vec<u8>>> = HashMap::new();
    let mut read = for_each_member(archive, reader, access, &mut |member, contents| {
        if !selection.takes(&member.name) {
            return Ok(());
        }
        if let Kind::HardLink(first_name) = &member.kind
            && archive_len.is_some()
            && !selection.would_take(first_name)
        {
            orphans.entry(first_name.clone()).or_default().push(member.name.clone());
            return Ok(());
        }
        target.extract(member, contents)
    });
    if read.is_ok() && !orphans.is_empty() {
        read = extract_orphans(archive, reader, orphans, &mut target);
    }
    let has_failed = target.finish();
    read.map(|()| has_failed)
}

/// Reads the archive again, for the contents of hard links.
fn extract_orphans(
    archive: &Path,
    reader: &mut Reader,
    mut orphans: HashMap<Vec<u8>, Vec<Vec<u8>>>,
    target: &mut Target,
) -> Result<()> {
    for_each_member(archive, reader, Access::Skipping, &mut |member, contents| {
        let mut kind = member.kind.clone();
        for name in orphans.remove(&member.name).unwrap_or_default() {
            let link_to_it = Kind::HardLink(name.clone());
            target.extract(&Member { name, kind, ..*member }, contents)?;
            kind = link_to_it;
        }
        Ok(())
    })?;
    match orphans.values().flatten().min() {
        Some(name) => Err(anyhow!(
            "{}: it is a hard link to a file that the archive lacks",
            escaped_bytes(name)
        )),
        None => Ok(()),
    }
}

fn for_each_member(
    archive: &Path,
    reader: &mut Reader,
    access: Access,
    visit: &mut dyn FnMut(&Member, &mut dyn Read) -> Result<()>,
) -> Result<()> {
    let mut input = reader.open(archive)?;
    ensure!(!input.is_terminal(), "an archive is not read from a terminal");
    let decoding = reader.detect(&mut input)?;
    let mut has_members = false;
    let read = reader.read_with(&mut input, &decoding, access, |source| {
        members::for_each(source, |member, contents| {
            has_members = true;
            visit(member, contents)
        })
    });
    read.map_err(|error| {
        let error = reader.explain(error, &input, "");
        let is_verified_last = matches!(decoding, Decoding::Gzip(..) | Decoding::Foreign(_));
        if has_members && is_verified_last {
            anyhow!(
                "{error:#}; this format's checksum comes last, so the members so far may be wrong"
            )
        } else {
            error
        }
    })
}

/// The members that were asked for. A folder's name stands for all that is in it, and no name for all.
struct Selection<'a> {
    names: &'a [OsString],
    /// For the parts of each name, joined by single slashes: whether a member has matched it.
    has_matched: HashMap<Vec<u8>, bool>,
}

impl<'a> Selection<'a> {
    fn new(names: &'a [OsString]) -> Self {
        let has_matched =
            names.iter().map(|name| (normalised(name.as_encoded_bytes()), false)).collect();
        Self { names, has_matched }
    }

    fn takes(&mut self, name: &[u8]) -> bool {
        let mut is_taken = self.names.is_empty();
        if !is_taken {
            for prefix in prefixes(&normalised(name)) {
                if let Some(has_matched) = self.has_matched.get_mut(prefix) {
                    *has_matched = true;
                    is_taken = true;
                }
            }
        }
        is_taken
    }

    fn would_take(&self, name: &[u8]) -> bool {
        self.names.is_empty()
            || prefixes(&normalised(name)).any(|prefix| self.has_matched.contains_key(prefix))
    }

    fn unmatched(&self) -> impl Iterator<Item = &OsString> {
        self.names.iter().filter(|name| !self.has_matched[&normalised(name.as_encoded_bytes())])
    }
}

fn normalised(name: &[u8]) -> Vec<u8> {
    Vec::from_iter(name_parts(name)).join(&b'/')
}

/// The names of the folders that a member is in, from the empty one of the root on, and its own.
fn prefixes(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    let ends = [0].into_iter().chain(memchr::memchr_iter(b'/', name)).chain([name.len()]);
    ends.map(|end| &name[..end])
}
