//! This module reads the members of a tar archive, which may be cut, damaged or forged.
//!
//! The `tar` crate would hold a name of any length in memory, and take a cut between two members for
//! the end. So it reads through a [`Guard`], which limits and counts what it gets.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};

use anyhow::{Result, anyhow, bail, ensure};
use filetime::FileTime;
use tar::{Archive, Entry, EntryType, Header};

use super::BLOCK_LEN;
use crate::cli::commands::job::ReadSeek;
use crate::cli::system::Attributes;
use crate::cli::terminal::escaped;

/// The most that a member's headers may have, with its names, its attributes and its map of holes.
const MAX_HEADERS_LEN: u64 = 16 << 20;

/// GNU tar's type for a folder in an incremental archive.
const DUMPED_FOLDER: u8 = b'D';

const NANOSECOND_DIGITS: usize = 9;

pub const TRUNCATED: &str = "the tar archive is truncated";

pub struct Member {
    pub name: Vec<u8>,
    pub kind: Kind,
    /// The length of a file's contents, with any holes.
    pub len: u64,
    pub attributes: Attributes,
    pub modified: FileTime,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Kind {
    File,
    Folder,
    /// These have the name that they lead to.
    SymbolicLink(Vec<u8>),
    HardLink(Vec<u8>),
    /// A FIFO or a device.
    Special,
    /// A member that cannot be read rightly, for this reason.
    Unsupported(&'static str),
}

/// Calls `visit` for each member, with a reader of its contents, and then reads the source to its end.
pub fn for_each(
    source: &mut dyn ReadSeek,
    mut visit: impl FnMut(&Member, &mut dyn Read) -> Result<()>,
) -> Result<()> {
    let state = GuardState {
        allowed_len: Cell::new(0),
        has_ended: Cell::new(false),
        failure: Cell::new(None),
    };
    let mut archive = Archive::new(Guard { source, state: &state });
    let visited = visit_all(&mut archive, &state, &mut visit);
    // The crate and the visitor have seen only that the source failed, and not why.
    if let Some(failure) = state.failure.take() {
        return Err(failure.downcast().unwrap_or_else(huff::Error::Read).into());
    }
    visited?;
    ensure!(!state.has_ended.get(), TRUNCATED);
    check_rest_is_zeros(archive.into_inner().source)
}

fn visit_all(
    archive: &mut Archive<Guard>,
    state: &GuardState,
    visit: &mut dyn FnMut(&Member, &mut dyn Read) -> Result<()>,
) -> Result<()> {
    let mut entries = archive.entries_with_seek()?;
    let mut is_first = true;
    loop {
        state.allowed_len.set(MAX_HEADERS_LEN);
        let Some(entry) = entries.next() else { return Ok(()) };
        let described = entry.and_then(|mut entry| Ok((describe(&mut entry)?, entry)));
        let (member, mut entry) = match described {
            Ok(described) => described,
            Err(error) if state.allowed_len.get() == 0 => bail!(error),
            Err(_) if is_first => bail!(
                "it is no tar archive, or starts with a volume label; `huff cat` prints its contents"
            ),
            Err(_) if state.has_ended.get() => bail!(TRUNCATED),
            // The crate's messages quote the header.
            Err(error) => bail!("the tar archive is damaged: {}", escaped(error.to_string())),
        };
        is_first = false;
        state.allowed_len.set(u64::MAX);
        if let Some(member) = member {
            visit(&member, &mut entry)?;
        }
    }
}

/// `None` for an entry that describes the archive, and no member.
fn describe(entry: &mut Entry<Guard>) -> io::Result<Option<Member>> {
    let header = entry.header();
    let entry_type = header.entry_type();
    if entry_type.is_pax_global_extensions() {
        return Ok(None);
    }
    let name = entry.path_bytes().into_owned();
    let link_target = || entry.link_name_bytes().unwrap_or_default().into_owned();
    let kind = match entry_type {
        // Old archives mark a folder by its name alone.
        EntryType::Regular if name.ends_with(b"/") => Kind::Folder,
        EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => Kind::File,
        EntryType::Directory => Kind::Folder,
        EntryType::Symlink => Kind::SymbolicLink(link_target()),
        EntryType::Link => Kind::HardLink(link_target()),
        EntryType::Char | EntryType::Block | EntryType::Fifo => Kind::Special,
        _ if entry_type.as_byte() == DUMPED_FOLDER => Kind::Folder,
        _ => Kind::Unsupported("its type is unknown"),
    };
    let id = |field: io::Result<u64>| field.ok().and_then(|id| id.try_into().ok()).unwrap_or(0);
    let attributes =
        Attributes { mode: header.mode()?, user: id(header.uid()), group: id(header.gid()) };
    let mut member =
        Member { name, kind, len: entry.size(), attributes, modified: time_of(header)? };
    if !entry_type.is_pax_local_extensions() {
        apply_pax_records(entry, &mut member)?;
    }
    Ok(Some(member))
}

fn time_of(header: &Header) -> io::Result<FileTime> {
    // For a time before 1970 the crate gives the low bytes of its two's complement, which are the number.
    Ok(FileTime::from_unix_time(header.mtime()? as i64, 0))
}

/// The crate has applied the names and the size. It knows neither the exact time nor sparse files.
fn apply_pax_records(entry: &mut Entry<Guard>, member: &mut Member) -> io::Result<()> {
    for record in entry.pax_extensions()?.into_iter().flatten() {
        let Ok(record) = record else {
            member.kind = Kind::Unsupported(
                "its PAX header is malformed, or has a newline in a value; try tar",
            );
            return Ok(());
        };
        let key = record.key_bytes();
        if key.starts_with(b"GNU.sparse.") {
            member.kind =
                Kind::Unsupported("it is a sparse file in PAX form; try `tar -I huff -xf`");
        }
        if key == b"GNU.sparse.name" {
            member.name = record.value_bytes().to_vec();
        } else if key == b"mtime"
            && let Some(time) = record.value().ok().and_then(parse_pax_time)
        {
            member.modified = time;
        }
    }
    Ok(())
}

/// Parses seconds with an optional fraction. That of a time before 1970 is dropped.
fn parse_pax_time(text: &str) -> Option<FileTime> {
    let (seconds, fraction) = text.split_once('.').unwrap_or((text, ""));
    let mut nanoseconds = 0;
    if !seconds.starts_with('-') {
        nanoseconds = format!("{fraction:0<NANOSECOND_DIGITS$.NANOSECOND_DIGITS$}").parse().ok()?;
    }
    Some(FileTime::from_unix_time(seconds.parse().ok()?, nanoseconds))
}

/// The crate stops at the first block of zeros, which may be damage. Reading on also reaches the checksums.
fn check_rest_is_zeros(source: &mut dyn ReadSeek) -> Result<()> {
    let mut rest = BufReader::with_capacity(16 * BLOCK_LEN, source);
    loop {
        let bytes =
            rest.fill_buf().map_err(|error| error.downcast().unwrap_or_else(huff::Error::Read))?;
        if bytes.is_empty() {
            return Ok(());
        }
        if bytes.iter().any(|&byte| byte != 0) {
            return Err(anyhow!("other data follows the end of the tar archive, and was not read"));
        }
        let len = bytes.len();
        rest.consume(len);
    }
}

struct GuardState {
    /// How much more may be read. What is skipped does not count.
    allowed_len: Cell<u64>,
    has_ended: Cell<bool>,
    failure: Cell<Option<io::Error>>,
}

struct Guard<'a> {
    source: &'a mut dyn ReadSeek,
    state: &'a GuardState,
}

impl Guard<'_> {
    fn keep_failure(&self, error: io::Error) -> io::Error {
        self.state.failure.set(Some(error));
        ErrorKind::Other.into()
    }
}

impl Read for Guard<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let allowed_len = self.state.allowed_len.get();
        if allowed_len == 0 {
            return Err(io::Error::other(
                "a member's headers have over 16M bytes, which is the limit",
            ));
        }
        let len = self.source.read(buffer).map_err(|error| self.keep_failure(error))?;
        self.state.allowed_len.set(allowed_len.saturating_sub(len as u64));
        self.state.has_ended.set(len == 0);
        Ok(len)
    }
}

impl Seek for Guard<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.source.seek(target).map_err(|error| self.keep_failure(error))
    }
}
