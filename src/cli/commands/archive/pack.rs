//! This module turns a folder into a tar archive in GNU's format, sorted by name.
//!
//! The archive is a reader. So the compressor's threads take turns to read the files, straight into
//! their own buffers, while the others compress.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use filetime::FileTime;
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use tar::{EntryType, Header};
use walkdir::{DirEntry, WalkDir};

use super::BLOCK_LEN;
use crate::cli::arguments::{self, Compress};
use crate::cli::commands::Outcome;
use crate::cli::commands::job::{GeneratedOutput, Settings};
use crate::cli::files::explain_walk_error;
use crate::cli::system::{self, Identity};
use crate::cli::terminal::{escaped, print_error};

/// The name that GNU tar gives the member which holds the next one's long name.
const LONG_NAME_MEMBER: &[u8] = b"././@LongLink";

const READABLE_BY_OTHERS: u32 = 0o004;

pub fn run(folder: &Path, args: Compress, exclude: &[String]) -> Result<Outcome> {
    let settings = Settings::for_compressing(args);
    if settings.writing.rm {
        arguments::refuse("--rm cannot be used with a folder".to_owned());
    }
    let exclude =
        glob_set(exclude).unwrap_or_else(|error| arguments::refuse(escaped(error.to_string())));
    // A folder such as `.` has no name of its own. Its members are named as tar names them.
    let (root_name, tar_path) = match folder.components().next_back() {
        Some(Component::Normal(name)) => (name.to_owned(), folder.with_file_name(name)),
        _ => {
            let real_path = fs::canonicalize(folder).with_context(|| escaped(folder))?;
            (".".into(), real_path.file_name().unwrap_or("root".as_ref()).into())
        }
    };
    let mut output = GeneratedOutput::open(&settings, &tar_path.with_added_extension("tar"))?;
    let own_files = OwnFiles::of(&output);
    let mut archive = Archive::new(folder, root_name, exclude, own_files, &settings);
    output.compress(&escaped(folder), &mut archive)?;
    if archive.has_private_member {
        output.restrict_to_owner();
    }
    let outcome = if archive.has_failed { Outcome::Failure } else { Outcome::Success };
    output.finish()?;
    Ok(outcome)
}

/// As in tar, a pattern may match the end of a path from any folder on, and `*` matches `/` too.
fn glob_set(patterns: &[String]) -> Result<GlobSet, globset::Error> {
    let mut set = GlobSetBuilder::new();
    for pattern in patterns {
        let pattern = pattern.trim_end_matches('/');
        set.add(GlobBuilder::new(&format!("**/{pattern}")).build()?);
        set.add(GlobBuilder::new(pattern).build()?);
    }
    set.build()
}

/// The file that is being written, and the one that it will replace.
struct OwnFiles {
    written: Option<Identity>,
    replaced: Option<PathBuf>,
}

impl OwnFiles {
    fn of(output: &GeneratedOutput) -> Self {
        Self { written: output.visible_identity(), replaced: fs::canonicalize(&output.path).ok() }
    }

    fn contain(&self, entry: &DirEntry) -> bool {
        let is_replaced = self.replaced.as_ref().is_some_and(|replaced| {
            replaced.file_name() == Some(entry.file_name())
                && fs::canonicalize(entry.path()).is_ok_and(|path| path == *replaced)
        });
        is_replaced || (self.written.is_some() && Identity::of_path(entry.path()) == self.written)
    }
}

/// The member whose contents are being read.
struct OpenFile {
    file: File,
    path: PathBuf,
    metadata: Metadata,
    len_left: u64,
    /// The header has promised a length, so zeros stand in for what cannot be read.
    error: Option<anyhow::Error>,
}

struct Archive<'a> {
    settings: &'a Settings,
    entries: walkdir::IntoIter,
    root: &'a Path,
    root_name: OsString,
    exclude: GlobSet,
    own_files: OwnFiles,
    /// The first member's name for each file that has several.
    first_names: HashMap<(u64, u64), Vec<u8>>,
    /// Headers and padding, which come before any more contents.
    pending: Cursor<Vec<u8>>,
    open_file: Option<OpenFile>,
    has_ended: bool,
    has_failed: bool,
    has_private_member: bool,
}

impl Read for Archive<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.pending.read(buffer)?;
            if len > 0 || buffer.is_empty() || self.has_ended {
                return Ok(len);
            }
            if let Some(file) = &mut self.open_file
                && file.len_left > 0
            {
                return Ok(file.read(buffer));
            }
            self.pending.get_mut().clear();
            self.pending.set_position(0);
            let step = match self.open_file.take() {
                Some(file) => self.end_file(file),
                None => self.start_next_member(),
            };
            if let Err(error) = step {
                print_error(&error);
                self.has_failed = true;
            }
        }
    }
}

impl<'a> Archive<'a> {
    fn new(
        root: &'a Path,
        root_name: OsString,
        exclude: GlobSet,
        own_files: OwnFiles,
        settings: &'a Settings,
    ) -> Self {
        // The entries of one folder share the start of their paths, and comparing those is quicker than parsing them.
        let by_name = |left: &DirEntry, right: &DirEntry| {
            left.path().as_os_str().cmp(right.path().as_os_str())
        };
        Self {
            settings,
            entries: WalkDir::new(root).sort_by(by_name).into_iter(),
            root,
            root_name,
            exclude,
            own_files,
            first_names: HashMap::new(),
            pending: Cursor::default(),
            open_file: None,
            has_ended: false,
            has_failed: false,
            has_private_member: false,
        }
    }

    fn start_next_member(&mut self) -> Result<()> {
        let Some(entry) = self.entries.next() else {
            self.pending.get_mut().resize(2 * BLOCK_LEN, 0);
            self.has_ended = true;
            return Ok(());
        };
        let entry = entry.map_err(|error| explain_walk_error(error, self.root))?;
        let relative_path = entry.path().strip_prefix(self.root)?;
        let is_root = entry.depth() == 0;
        if !is_root && self.is_excluded(entry.path(), relative_path) {
            if entry.file_type().is_dir() {
                self.entries.skip_current_dir();
            }
            return Ok(());
        }
        let mut name = self.root_name.as_encoded_bytes().to_vec();
        for part in relative_path {
            name.push(b'/');
            name.extend(part.as_encoded_bytes());
        }
        self.start_member(&entry, name)
            .with_context(|| format!("{}: left out", escaped(entry.path())))
    }

    /// A pattern may be for the path as it was typed, or for the member's name.
    fn is_excluded(&self, path: &Path, relative_path: &Path) -> bool {
        let name = || Path::new(&self.root_name).join(relative_path);
        !self.exclude.is_empty() && (self.exclude.is_match(path) || self.exclude.is_match(name()))
    }

    fn start_member(&mut self, entry: &DirEntry, mut name: Vec<u8>) -> Result<()> {
        let path = entry.path();
        let kind = entry.file_type();
        // The folder that was named may be reached through a link.
        if kind.is_dir() || entry.depth() == 0 {
            name.push(b'/');
            self.push_header(EntryType::Directory, &name, b"", &path.metadata()?);
        } else if kind.is_symlink() {
            let target = fs::read_link(path)?;
            let target = target.as_os_str().as_encoded_bytes();
            self.push_header(EntryType::Symlink, &name, target, &entry.metadata()?);
        } else if !kind.is_file() {
            self.settings.warn(&escaped(path), "left out: it is a FIFO, a socket or a device");
        } else if !self.own_files.contain(entry) {
            self.start_file(path, name)?;
        }
        Ok(())
    }

    fn start_file(&mut self, path: &Path, name: Vec<u8>) -> Result<()> {
        let file = system::open_listed_file(path)?;
        let metadata = file.metadata()?;
        ensure!(metadata.is_file(), "it is no longer a regular file");
        if let Some(id) = system::hard_link_id(&metadata) {
            if let Some(first_name) = self.first_names.get(&id).cloned() {
                self.push_header(EntryType::Link, &name, &first_name, &metadata);
                return Ok(());
            }
            self.first_names.insert(id, name.clone());
        }
        self.push_header(EntryType::Regular, &name, b"", &metadata);
        let len_left = metadata.len();
        self.open_file =
            Some(OpenFile { file, path: path.to_owned(), metadata, len_left, error: None });
        Ok(())
    }

    fn end_file(&mut self, file: OpenFile) -> Result<()> {
        let len = file.metadata.len();
        let padding_len = len.next_multiple_of(BLOCK_LEN as u64) - len;
        self.pending.get_mut().resize(padding_len as usize, 0);
        let path = &file.path;
        if let Some(error) = file.error {
            return Err(
                error.context(format!("{}: its copy in the archive ends in zeros", escaped(path)))
            );
        }
        let now = file.file.metadata().with_context(|| escaped(path))?;
        ensure!(
            system::change_stamp(&now) == system::change_stamp(&file.metadata),
            "{}: it changed while it was read, so its copy in the archive may be wrong",
            escaped(path)
        );
        Ok(())
    }

    fn push_header(
        &mut self,
        kind: EntryType,
        name: &[u8],
        link_target: &[u8],
        metadata: &Metadata,
    ) {
        let attributes = system::Attributes::of(metadata);
        self.has_private_member |= attributes.mode & READABLE_BY_OTHERS == 0;
        let mut header = Header::new_gnu();
        header.set_entry_type(kind);
        header.set_size(if kind == EntryType::Regular { metadata.len() } else { 0 });
        header.set_mode(attributes.mode);
        header.set_uid(attributes.user.into());
        header.set_gid(attributes.group.into());
        set_time(&mut header, FileTime::from_last_modification_time(metadata).unix_seconds());
        let fields = header.as_old_mut();
        let pending = self.pending.get_mut();
        set_name(&mut fields.linkname, link_target, EntryType::GNULongLink, pending);
        set_name(&mut fields.name, name, EntryType::GNULongName, pending);
        header.set_cksum();
        pending.extend(header.as_bytes());
    }
}

impl OpenFile {
    /// Fills some of the buffer, which is not empty, and returns how much.
    fn read(&mut self, buffer: &mut [u8]) -> usize {
        let max_len = self.len_left.min(buffer.len() as u64) as usize;
        let buffer = &mut buffer[..max_len];
        if self.error.is_none() {
            match self.file.read(buffer) {
                Ok(0) => self.error = Some(anyhow!("it changed while it was read")),
                Ok(len) => {
                    self.len_left -= len as u64;
                    return len;
                }
                Err(error) => self.error = Some(error.into()),
            }
        }
        buffer.fill(0);
        self.len_left -= max_len as u64;
        max_len
    }
}

/// Fills a header's field. A name that does not fit also gets a member of its own, ahead of that header.
/// The crate's own setters would tidy the name, and so change where a link leads.
fn set_name(field: &mut [u8], name: &[u8], long_kind: EntryType, archive: &mut Vec<u8>) {
    let len = name.len().min(field.len());
    field[..len].copy_from_slice(&name[..len]);
    if len == name.len() {
        return;
    }
    let len_with_nul = name.len() + 1;
    let mut header = Header::new_gnu();
    header.as_old_mut().name[..LONG_NAME_MEMBER.len()].copy_from_slice(LONG_NAME_MEMBER);
    header.set_entry_type(long_kind);
    header.set_size(len_with_nul as u64);
    header.set_mode(0);
    header.set_uid(0);
    header.set_gid(0);
    header.set_cksum();
    archive.extend(header.as_bytes());
    let end = archive.len() + len_with_nul.next_multiple_of(BLOCK_LEN);
    archive.extend(name);
    archive.resize(end, 0);
}

/// GNU tar stores a time before 1970 in two's complement, which the crate cannot.
fn set_time(header: &mut Header, seconds: i64) {
    match u64::try_from(seconds) {
        Ok(seconds) => header.set_mtime(seconds),
        Err(_) => {
            let field = &mut header.as_old_mut().mtime;
            let bytes = i128::from(seconds).to_be_bytes();
            let start = bytes.len() - field.len();
            field.copy_from_slice(&bytes[start..]);
        }
    }
}
