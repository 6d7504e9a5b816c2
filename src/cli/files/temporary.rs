//! An output is written to a temporary file, and gets its name in one step when it is complete.
//! So a file that already has that name stays intact until then, and a crash leaves no partial file.
//!
//! The temporary file is anonymous where the system allows that, and has a hidden name elsewhere.

use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::parent_folder;
use crate::cli::system;

/// File systems leave holes of whole blocks, which are at least this long.
const PAGE_LEN: usize = 4096;

const COMPARISON_BUFFER_LEN: usize = 1 << 20;

/// Where a file is once it has been committed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    /// The system writes it to the disk in its own time.
    Cached,
    /// It is on the disk, under its name.
    Synced,
}

/// A new file that is removed on drop, unless it has been committed.
pub struct TemporaryFile {
    pub file: File,
    /// The name that committing gives the file.
    target: PathBuf,
    /// `None` for an anonymous file.
    hidden_name: Option<HiddenName>,
    /// The length so far, including the hole.
    len: u64,
    /// The number of zeros at the end that have been skipped, and that the file does not have yet.
    hole_len: u64,
}

impl TemporaryFile {
    pub fn create(target: PathBuf, is_private: bool) -> io::Result<Self> {
        if let Some(anonymous) = Self::anonymous(target.clone(), is_private) {
            return Ok(anonymous);
        }
        let (name, file) =
            HiddenName::create(&target, |path| system::create_named(path, is_private))?;
        Ok(Self { file, target, hidden_name: Some(name), len: 0, hole_len: 0 })
    }

    /// Returns `None` if the file system has no anonymous files.
    pub fn anonymous(target: PathBuf, is_private: bool) -> Option<Self> {
        let file = system::create_anonymous(parent_folder(&target), is_private)?;
        Some(Self { file, target, hidden_name: None, len: 0, hole_len: 0 })
    }

    pub fn is_anonymous(&self) -> bool {
        self.hidden_name.is_none()
    }

    /// Extends the file over the hole at its end, if there is one.
    pub fn flush_hole(&mut self) -> io::Result<()> {
        if self.hole_len > 0 {
            self.hole_len = 0;
            self.file.set_len(self.len)?;
            self.file.seek(SeekFrom::Start(self.len))?;
        }
        Ok(())
    }

    /// Whether the target already has the same contents.
    pub fn equals_target(&self) -> io::Result<bool> {
        let old = File::open(&self.target)?;
        if old.metadata()?.len() != self.len {
            return Ok(false);
        }
        let mut new = &self.file;
        new.rewind()?;
        let mut old = BufReader::with_capacity(COMPARISON_BUFFER_LEN, old);
        let mut new_bytes = Vec::new();
        loop {
            let old_bytes = old.fill_buf()?;
            if old_bytes.is_empty() {
                return Ok(true);
            }
            new_bytes.clear();
            new.take(old_bytes.len() as u64).read_to_end(&mut new_bytes)?;
            if new_bytes != old_bytes {
                return Ok(false);
            }
            old.consume(new_bytes.len());
        }
    }

    /// Gives the file its name, and then the owner in `metadata`.
    pub fn commit(
        self,
        may_replace: bool,
        metadata: Option<&Metadata>,
        durability: Durability,
    ) -> Result<()> {
        let Self { file, target, hidden_name, .. } = self;
        let durable = durability == Durability::Synced;
        let close_and_name = || {
            if durable {
                system::sync(&file)?;
            }
            // Closing may report a failed write, so it comes first. The duplicate serves after that.
            let duplicate = file.try_clone()?;
            system::close(file)?;
            match hidden_name {
                Some(name) if may_replace => name.rename_over(&target)?,
                Some(name) => name.rename_without_replacing(&target)?,
                None => name_anonymous_file(&duplicate, &target, may_replace)?,
            }
            if let Some(metadata) = metadata {
                let has_changed = system::copy_owner(&duplicate, metadata);
                if has_changed && durable {
                    system::sync(&duplicate)?;
                }
            }
            io::Result::Ok(duplicate)
        };
        let file = close_and_name().context("cannot write")?;
        if durable {
            system::sync_folder(parent_folder(&target), &file)
                .context("it is complete, but its folder cannot be synced")?;
        }
        Ok(())
    }
}

fn name_anonymous_file(file: &File, target: &Path, may_replace: bool) -> io::Result<()> {
    match system::link_anonymous(file, target) {
        // A link cannot replace a file, but a rename can.
        Err(error) if may_replace && error.kind() == ErrorKind::AlreadyExists => {
            replace_with_link(target, |path| system::link_anonymous(file, path))
        }
        result => result,
    }
}

/// Has `create_link` make a link under a hidden name, and renames that, so a failure keeps the target.
pub fn replace_with_link(
    target: &Path,
    create_link: impl Fn(&Path) -> io::Result<()>,
) -> io::Result<()> {
    let (name, ()) = HiddenName::create(target, create_link)?;
    name.rename_over(target)
}

/// Whole pages of zeros are left as holes, so that a sparse file comes back as one.
impl Write for TemporaryFile {
    /// Takes the first run of pages that are all zeros, or of pages that are not.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let left_in_page = PAGE_LEN - (self.len % PAGE_LEN as u64) as usize;
        let (first_page, rest) = bytes.split_at(bytes.len().min(left_in_page));
        let is_hole = is_all_zeros(first_page);
        let like_pages = rest.chunks(PAGE_LEN).take_while(|page| is_all_zeros(page) == is_hole);
        let run_len = first_page.len() + like_pages.map(<[u8]>::len).sum::<usize>();
        if is_hole {
            self.hole_len += run_len as u64;
        } else {
            if self.hole_len > 0 {
                self.hole_len = 0;
                self.file.seek(SeekFrom::Start(self.len))?;
            }
            self.file.write_all(&bytes[..run_len])?;
        }
        self.len += run_len as u64;
        Ok(run_len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether a file of these bytes would get a hole.
pub fn has_hole(bytes: &[u8]) -> bool {
    bytes.chunks_exact(PAGE_LEN).any(is_all_zeros)
}

#[inline(always)]
fn is_all_zeros(page: &[u8]) -> bool {
    page == &[0; PAGE_LEN][..page.len()]
}

/// A random name in the target's folder, which is removed on drop or on a fatal signal.
///
/// The path is relative if the target's is, since the folders above may be closed to this user.
struct HiddenName(PathBuf);

impl HiddenName {
    /// Has `create_file` make a file under a new name. The name is not derived from the target's,
    /// which may already be as long as a name can be.
    fn create<T>(
        target: &Path,
        create_file: impl Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        let random = RandomState::new().hash_one(std::process::id());
        let path = parent_folder(target).join(format!(".huff-{random:016x}"));
        system::remove_on_signal(Some(&path));
        match create_file(&path) {
            Ok(created) => Ok((Self(path), created)),
            Err(error) => {
                system::remove_on_signal(None);
                Err(error)
            }
        }
    }

    fn rename_over(self, target: &Path) -> io::Result<()> {
        system::rename_over(&self.0, target)
    }

    fn rename_without_replacing(self, target: &Path) -> io::Result<()> {
        match fs::hard_link(&self.0, target) {
            // Some file systems have no hard links, and so no atomic way to do this.
            Err(_) if fs::symlink_metadata(target).is_err() => fs::rename(&self.0, target),
            result => result,
        }
    }
}

impl Drop for HiddenName {
    fn drop(&mut self) {
        drop(fs::remove_file(&self.0));
        system::remove_on_signal(None);
    }
}
