//! Write aside, finish, rename: a file that is already there stays whole until the new one is.

use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cli::system;

/// File systems leave holes of whole blocks, which are at least this long.
const PAGE: usize = 4096;

/// A new file that has no name yet, or only a hidden one. Dropping it removes it.
pub struct Draft {
    pub file: File,
    pub target: PathBuf,
    hidden: Option<HiddenName>,
    len: u64,
    /// The zeros at its end, which have not been written.
    hole: u64,
}

/// It is relative wherever the target's is, since the folders above may be closed to us.
struct HiddenName(PathBuf);

impl HiddenName {
    /// Has `create` make a file under a name that is free. That does not grow from the target's,
    /// which may be as long as names can be.
    fn beside<T>(target: &Path, create: impl Fn(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        let path = folder(target)
            .join(format!(".huff-{:016x}", RandomState::new().hash_one(std::process::id())));
        system::remove_on_signal(Some(&path));
        let created = create(&path).inspect_err(|_| system::remove_on_signal(None))?;
        Ok((Self(path), created))
    }

    fn rename(&self, target: &Path, may_replace: bool) -> io::Result<()> {
        if may_replace {
            return system::replace(&self.0, target);
        }
        match fs::hard_link(&self.0, target) {
            // Some file systems have no way to give a name without replacing.
            Err(_) if fs::symlink_metadata(target).is_err() => fs::rename(&self.0, target),
            linked => linked,
        }
    }
}

impl Drop for HiddenName {
    fn drop(&mut self) {
        drop(fs::remove_file(&self.0));
        system::remove_on_signal(None);
    }
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Draft {
    pub fn create(target: PathBuf, is_private: bool) -> io::Result<Self> {
        if let Some(draft) = Self::nameless(target.clone(), is_private) {
            return Ok(draft);
        }
        let (name, file) =
            HiddenName::beside(&target, |path| system::create_named(path, is_private))?;
        Ok(Self { file, target, hidden: Some(name), len: 0, hole: 0 })
    }

    /// Not every file system has such files.
    pub fn nameless(target: PathBuf, is_private: bool) -> Option<Self> {
        let file = system::create_nameless(folder(&target), is_private)?;
        Some(Self { file, target, hidden: None, len: 0, hole: 0 })
    }

    /// Gives the file the length of all that has been written.
    pub fn end(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.hole) > 0 {
            self.file.set_len(self.len)?;
            self.file.seek(SeekFrom::Start(self.len))?;
        }
        Ok(())
    }

    /// Whether the target already has the same contents.
    pub fn changes_nothing(&self) -> io::Result<bool> {
        let (old, mut new) = (File::open(&self.target)?, &self.file);
        if old.metadata()?.len() != self.len {
            return Ok(false);
        }
        new.rewind()?;
        let (mut old, mut piece) = (BufReader::with_capacity(1 << 20, old), Vec::new());
        while let expected @ [_, ..] = old.fill_buf()? {
            piece.clear();
            new.take(expected.len() as u64).read_to_end(&mut piece)?;
            if piece != expected {
                return Ok(false);
            }
            old.consume(piece.len());
        }
        Ok(true)
    }

    /// Puts the file in its place, and then gives it the owner that it inherits. If it must be
    /// `durable`, it is on the disk under its name when this returns.
    pub fn commit(
        self,
        may_replace: bool,
        metadata: Option<&Metadata>,
        durable: bool,
    ) -> Result<()> {
        let Self { file, target, hidden, .. } = self;
        let put_in_place = || {
            if durable {
                system::sync(&file)?;
            }
            let kept = file.try_clone()?;
            system::close(file)?;
            match hidden {
                Some(name) => name.rename(&target, may_replace)?,
                None => match system::give_name(&kept, &target) {
                    Err(error) if may_replace && error.kind() == ErrorKind::AlreadyExists => {
                        HiddenName::beside(&target, |path| system::give_name(&kept, path))?
                            .0
                            .rename(&target, true)?;
                    }
                    named => named?,
                },
            }
            if metadata.is_some_and(|metadata| system::hand_over(&kept, metadata)) && durable {
                system::sync(&kept)?;
            }
            io::Result::Ok(kept)
        };
        let file = put_in_place().context("cannot write")?;
        if durable {
            system::sync_folder(folder(&target), &file)
                .context("it is complete, but its folder cannot be synced")?;
        }
        Ok(())
    }
}

/// Whole pages of zeros are left as holes, so that a sparse file comes back as one.
impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_zero = |page: &[u8]| page == &[0; PAGE][..page.len()];
        let (first, rest) =
            bytes.split_at(bytes.len().min(PAGE - (self.len % PAGE as u64) as usize));
        let is_hole = is_zero(first);
        let len = first.len()
            + rest
                .chunks(PAGE)
                .take_while(|page| is_zero(page) == is_hole)
                .map(<[u8]>::len)
                .sum::<usize>();
        if is_hole {
            self.hole += len as u64;
        } else {
            if std::mem::take(&mut self.hole) > 0 {
                self.file.seek(SeekFrom::Start(self.len))?;
            }
            self.file.write_all(&bytes[..len])?;
        }
        self.len += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
