//! A [`Target`] is the folder that an archive is extracted into, and nothing is written outside it.
//!
//! Three rules see to that. A name has no `..`, and is taken as relative. Each folder on its way is
//! checked to be a real one, and no link. And a folder is never replaced, so a check stays true.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use filetime::FileTime;

use super::members::{Kind, Member, TRUNCATED};
use crate::cli::commands::job::Settings;
use crate::cli::files::{Durability, TemporaryFile, has_hole, replace_with_link};
use crate::cli::system::{self, Attributes, Identity};
use crate::cli::terminal::{escaped, escaped_bytes, print_error};

/// A file of up to this length is read whole before it is created, and so needs no temporary name.
const BUFFER_LEN: usize = 1 << 20;

/// Set-user-id and set-group-id would let an archive hand out the rights of whoever extracts it.
const KEPT_MODE_BITS: u32 = 0o1777;

const OWNER_BITS: u32 = 0o700;

/// The parts of a member's name, without those that lead nowhere.
pub fn name_parts(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    name.split(|&byte| byte == b'/').filter(|part| !matches!(*part, b"" | b"."))
}

pub struct Target<'a> {
    root: &'a Path,
    replaces: bool,
    /// The archive and the files that reading it needs, which not even `-f` replaces.
    protected: Vec<Identity>,
    settings: &'a Settings,
    /// The paths that are known to be real folders.
    checked_folders: HashSet<PathBuf>,
    /// What this run has created. A later member may replace such a file, or be a hard link to it.
    created: HashSet<PathBuf>,
    /// Writing into a folder changes its time, and its mode may forbid that. So it gets both last.
    folder_metadata: BTreeMap<PathBuf, (Attributes, FileTime)>,
    buffer: Vec<u8>,
    total_len: u64,
    has_warned_of_absolute_name: bool,
    has_failed: bool,
}

/// An error from the archive, which ends the run. Any other concerns only its member.
#[derive(Debug)]
struct ArchiveError;

impl std::fmt::Display for ArchiveError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(TRUNCATED)
    }
}

impl<'a> Target<'a> {
    pub fn new(
        root: &'a Path,
        replaces: bool,
        protected: Vec<Identity>,
        settings: &'a Settings,
    ) -> Self {
        Self {
            root,
            replaces,
            protected,
            settings,
            checked_folders: HashSet::new(),
            created: HashSet::new(),
            folder_metadata: BTreeMap::new(),
            buffer: vec![0; BUFFER_LEN],
            total_len: 0,
            has_warned_of_absolute_name: false,
            has_failed: false,
        }
    }

    /// Reports a member that cannot be extracted, and fails only if no later one could be.
    pub fn extract(&mut self, member: &Member, contents: &mut dyn Read) -> Result<()> {
        if member.kind == Kind::File {
            // A sparse file's holes take no room in the archive, so the reader's limit does not see them.
            let max_size = self.settings.max_size();
            self.total_len = self.total_len.saturating_add(member.len);
            ensure!(self.total_len <= max_size, huff::Error::TooLarge(max_size));
        }
        self.create_root().with_context(|| format!("cannot make {}", escaped(self.root)))?;
        match self.create(member, contents) {
            Err(error) if error.is::<ArchiveError>() => return Err(error),
            Err(error) => self
                .report(error.context(format!("{}: not extracted", escaped_bytes(&member.name)))),
            Ok(()) => {}
        }
        Ok(())
    }

    /// Gives the folders their modes and times, and tells whether anything has failed.
    pub fn finish(mut self) -> bool {
        // A folder comes after all that is in it.
        for (path, (attributes, modified)) in
            std::mem::take(&mut self.folder_metadata).into_iter().rev()
        {
            let restored = filetime::set_file_mtime(&path, modified)
                .and_then(|()| attributes.apply_to_folder(&path));
            if let Err(error) = restored {
                self.report(
                    anyhow!(error)
                        .context(format!("{}: cannot set its mode and time", escaped(&path))),
                );
            }
        }
        self.has_failed
    }

    fn report(&mut self, error: anyhow::Error) {
        print_error(&error);
        self.has_failed = true;
    }

    /// The user has named the root, so that may be a link.
    fn create_root(&mut self) -> io::Result<()> {
        if self.checked_folders.is_empty() {
            if !self.root.is_dir() {
                fs::create_dir_all(self.root)?;
                self.created.insert(self.root.to_owned());
            }
            self.checked_folders.insert(self.root.to_owned());
        }
        Ok(())
    }

    fn create(&mut self, member: &Member, contents: &mut dyn Read) -> Result<()> {
        match member.kind {
            Kind::Unsupported(reason) => bail!(reason),
            Kind::Special => {
                self.settings
                    .warn(&escaped_bytes(&member.name), "left out: it is a FIFO or a device");
                return Ok(());
            }
            _ => {}
        }
        let path = self.path_for(&member.name)?;
        let attributes =
            Attributes { mode: member.attributes.mode & KEPT_MODE_BITS, ..member.attributes };
        if path == self.root {
            ensure!(member.kind == Kind::Folder, "it has no name");
        } else {
            self.create_parents(&path)?;
        }
        match &member.kind {
            Kind::Folder => return self.create_folder(path, attributes, member.modified),
            Kind::SymbolicLink(target) => {
                self.create_link(&path, |path| system::create_symbolic_link(target, path))?;
                attributes.apply_to_link(&path);
                filetime::set_symlink_file_times(&path, member.modified, member.modified)?;
            }
            Kind::HardLink(first_name) => {
                // Any other file of that name may be outside, or have other contents.
                let first_path = self.path_for(first_name)?;
                ensure!(
                    self.created.contains(&first_path),
                    "it is a hard link to {}, which was not extracted",
                    escaped_bytes(first_name)
                );
                if first_path != path {
                    self.create_link(&path, |path| fs::hard_link(&first_path, path))?;
                }
            }
            _ => self.create_file(&path, member, attributes, contents)?,
        }
        self.created.insert(path);
        Ok(())
    }

    fn path_for(&mut self, name: &[u8]) -> Result<PathBuf> {
        if name.starts_with(b"/") && !self.has_warned_of_absolute_name {
            self.has_warned_of_absolute_name = true;
            self.settings
                .warn(&escaped_bytes(name), "the leading / is dropped, here and in later names");
        }
        let mut path = self.root.to_owned();
        for part in name_parts(name) {
            ensure!(part != b"..", "a name with .. could lead out of the target folder");
            path.push(
                system::file_name_from_bytes(part).context("this system allows no such name")?,
            );
        }
        Ok(path)
    }

    fn create_parents(&mut self, path: &Path) -> Result<()> {
        let unchecked =
            path.ancestors().skip(1).take_while(|folder| !self.checked_folders.contains(*folder));
        for folder in Vec::from_iter(unchecked).into_iter().rev() {
            match fs::create_dir(folder) {
                Ok(()) => _ = self.created.insert(folder.to_owned()),
                Err(error) => {
                    let Ok(existing) = fs::symlink_metadata(folder) else { bail!(error) };
                    ensure!(
                        !existing.is_symlink(),
                        "{} is a link, which is not followed",
                        escaped(folder)
                    );
                    ensure!(existing.is_dir(), "{} is no folder", escaped(folder));
                }
            }
            self.checked_folders.insert(folder.to_owned());
        }
        Ok(())
    }

    fn create_folder(
        &mut self,
        path: PathBuf,
        attributes: Attributes,
        modified: FileTime,
    ) -> Result<()> {
        if !self.checked_folders.contains(&path) {
            let is_there = || fs::symlink_metadata(&path).is_ok_and(|existing| existing.is_dir());
            match system::create_private_folder(&path) {
                // An earlier run may have left it read-only.
                Err(_) if is_there() && self.replaces => {
                    Attributes { mode: attributes.mode | OWNER_BITS, ..attributes }
                        .apply_to_folder(&path)?;
                }
                Err(_) if is_there() => {}
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    self.check_replaceable(&path)?;
                    fs::remove_file(&path)?;
                    system::create_private_folder(&path)?;
                }
                result => {
                    result?;
                    self.created.insert(path.clone());
                }
            }
            self.checked_folders.insert(path.clone());
        }
        // Without `-f`, a folder that was there keeps its mode.
        if self.replaces || self.created.contains(&path) {
            self.folder_metadata.insert(path, (attributes, modified));
        }
        Ok(())
    }

    fn create_link(&self, path: &Path, create: impl Fn(&Path) -> io::Result<()>) -> Result<()> {
        match create(path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                self.check_replaceable(path)?;
                Ok(replace_with_link(path, create)?)
            }
            result => Ok(result?),
        }
    }

    fn create_file(
        &mut self,
        path: &Path,
        member: &Member,
        attributes: Attributes,
        contents: &mut dyn Read,
    ) -> Result<()> {
        let set_metadata = |file: &File| {
            filetime::set_file_handle_times(file, None, Some(member.modified))?;
            attributes.apply_to_file(file)
        };
        let mut len_left = member.len;
        let mut len = self.fill_buffer(contents, &mut len_left)?;
        if len_left == 0 && !has_hole(&self.buffer[..len]) {
            match create_whole(path, &self.buffer[..len], set_metadata) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                result => return Ok(result?),
            }
        }
        let exists = fs::symlink_metadata(path).is_ok();
        if exists {
            self.check_replaceable(path)?;
        }
        let mut temporary = TemporaryFile::create(path.to_owned(), true)?;
        while len > 0 {
            temporary.write_all(&self.buffer[..len])?;
            len = self.fill_buffer(contents, &mut len_left)?;
        }
        temporary.flush_hole()?;
        set_metadata(&temporary.file)?;
        temporary.commit(exists, None, Durability::Cached)
    }

    /// Reads as much of what is left as fits, and returns its length.
    fn fill_buffer(&mut self, contents: &mut dyn Read, len_left: &mut u64) -> Result<usize> {
        let len = (*len_left).min(BUFFER_LEN as u64) as usize;
        contents.read_exact(&mut self.buffer[..len]).map_err(|_| anyhow!(ArchiveError))?;
        *len_left -= len as u64;
        Ok(len)
    }

    /// Fails unless the file or link at this path may go.
    fn check_replaceable(&self, path: &Path) -> Result<()> {
        let existing = fs::symlink_metadata(path)?;
        ensure!(!existing.is_dir(), "a folder has its name");
        ensure!(self.replaces || self.created.contains(path), "it already exists; -f replaces it");
        let is_protected =
            Identity::of_path(path).is_some_and(|file| self.protected.contains(&file));
        ensure!(!is_protected, "it would replace the archive, or a file that reading it needs");
        Ok(())
    }
}

/// Creates a file that is not there yet, and leaves none if that fails.
fn create_whole(
    path: &Path,
    bytes: &[u8],
    set_metadata: impl Fn(&File) -> io::Result<()>,
) -> io::Result<()> {
    let mut file = system::create_named(path, true)?;
    system::remove_on_signal(Some(path));
    let written =
        file.write_all(bytes).and_then(|()| set_metadata(&file)).and_then(|()| system::close(file));
    if written.is_err() {
        drop(fs::remove_file(path));
    }
    system::remove_on_signal(None);
    written
}
