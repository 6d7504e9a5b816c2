//! `huff extract` goes through an archive's members, and lists or extracts those that were asked for.

use std::collections::{BTreeMap, HashMap};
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
    let mut orphans = BTreeMap::new();
    let mut index = 0;
    let mut read = for_each_member(archive, reader, access, &mut |member, contents| {
        index += 1;
        if !selection.takes(&member.name) {
            return Ok(());
        }
        if let Kind::HardLink(first_name) = &member.kind
            && archive_len.is_some()
            && !selection.would_take(first_name)
        {
            orphans.insert(member.name.clone(), Orphan { first_name: first_name.clone(), index });
            return Ok(());
        }
        // Of several members with one name, the last counts.
        orphans.remove(&member.name);
        target.extract(member, contents)
    });
    if read.is_ok() && !orphans.is_empty() {
        read = extract_orphans(archive, reader, orphans, &mut target);
    }
    let has_failed = target.finish();
    read.map(|()| has_failed)
}

/// A hard link whose contents are under a name that was not asked for.
struct Orphan {
    first_name: Vec<u8>,
    /// Its place among the members. It has the contents that the first name had by then.
    index: u64,
}

/// Reads the archive again, for the contents of these hard links, which come by their names.
fn extract_orphans(
    archive: &Path,
    reader: &mut Reader,
    mut orphans: BTreeMap<Vec<u8>, Orphan>,
    target: &mut Target,
) -> Result<()> {
    let mut by_first_name: HashMap<Vec<u8>, Vec<(Vec<u8>, u64)>> = HashMap::new();
    for (name, Orphan { first_name, index }) in &orphans {
        by_first_name.entry(first_name.clone()).or_default().push((name.clone(), *index));
    }
    let mut index = 0;
    for_each_member(archive, reader, Access::Skipping, &mut |member, contents| {
        index += 1;
        let Some(links) = by_first_name.get(&member.name) else { return Ok(()) };
        let mut kind = member.kind.clone();
        for (name, _) in links.iter().filter(|&&(_, link_index)| link_index > index) {
            target.extract(&Member { name: name.clone(), kind, ..*member }, contents)?;
            orphans.remove(name);
            kind = Kind::HardLink(name.clone());
        }
        Ok(())
    })?;
    match orphans.keys().next() {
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
    ensure!(
        !archive.is_dir(),
        "{}: is a directory; -C names the folder to extract into",
        escaped(archive)
    );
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
        if self.names.is_empty() {
            return true;
        }
        let mut is_taken = false;
        for prefix in spellings(name).iter().flat_map(|name| prefixes(name)) {
            if let Some(has_matched) = self.has_matched.get_mut(prefix) {
                *has_matched = true;
                is_taken = true;
            }
        }
        is_taken
    }

    fn would_take(&self, name: &[u8]) -> bool {
        let is_asked_for =
            |name: &Vec<u8>| prefixes(name).any(|prefix| self.has_matched.contains_key(prefix));
        self.names.is_empty() || spellings(name).iter().any(is_asked_for)
    }

    fn unmatched(&self) -> impl Iterator<Item = &OsString> {
        self.names.iter().filter(|name| !self.has_matched[&normalised(name.as_encoded_bytes())])
    }
}

/// A member may be asked for by its own bytes, or as `--list` prints them.
fn spellings(name: &[u8]) -> [Vec<u8>; 2] {
    [normalised(name), normalised(escaped_bytes(name).as_bytes())]
}

fn normalised(name: &[u8]) -> Vec<u8> {
    Vec::from_iter(name_parts(name)).join(&b'/')
}

/// The names of the folders that a member is in, from the empty one of the root on, and its own.
fn prefixes(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    let ends = [0].into_iter().chain(memchr::memchr_iter(b'/', name)).chain([name.len()]);
    ends.map(|end| &name[..end])
}
