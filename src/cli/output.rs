//! Write aside, finish, rename: a file that is already there stays whole until the new one is.

use std::fs::{self, File, FileTimes, Metadata, Permissions};
use std::io::{self, ErrorKind, IsTerminal};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempPath;

use super::input::STANDARD;
use super::message::shown;
use super::system;

/// Which files may be replaced.
#[derive(Clone, Copy)]
pub enum Replace {
    Nothing,
    /// Those that pass the test. The others are refused for the reason given.
    Only(fn(&Path) -> bool, &'static str),
    Anything,
}

pub struct Output {
    /// For messages.
    pub name: String,
    pub file: File,
    /// `None` for a stream: standard output, a device or a FIFO.
    aside: Option<Aside>,
}

/// Dropping it removes the unfinished file.
struct Aside {
    temporary: TempPath,
    target: PathBuf,
    may_replace: bool,
    _watch: SignalWatch,
}

struct SignalWatch;

impl Drop for SignalWatch {
    fn drop(&mut self) {
        system::remove_on_signal(None);
    }
}

impl Output {
    /// Opens an output that is none of the `inputs`.
    pub fn create(path: &Path, replace: Replace, inputs: &[&Metadata]) -> Result<Self> {
        if path.as_os_str() == STANDARD {
            let file = File::from(io::stdout().as_fd().try_clone_to_owned()?);
            let name = "standard output".to_owned();
            check_distinct(&file.metadata()?, inputs).with_context(|| name.clone())?;
            system::widen_pipe(&file);
            return Ok(Self { name, file, aside: None });
        }
        let name = shown(path);
        let (file, aside) = open(path, replace, inputs).with_context(|| name.clone())?;
        Ok(Self { name, file, aside })
    }

    pub fn is_stream(&self) -> bool {
        self.aside.is_none()
    }

    pub fn is_terminal(&self) -> bool {
        self.is_stream() && self.file.is_terminal()
    }

    /// Puts the file in its place, with the `heritage` of its input or else by the umask.
    /// If it must be `durable`, it is on the disk under its name when this returns.
    pub fn finish(self, heritage: Option<&Metadata>, durable: bool) -> Result<()> {
        let Self { name, file, aside } = self;
        let finish = || {
            let Some(aside) = aside else { return system::close(file) };
            inherit(&file, heritage);
            if durable {
                file.sync_all()?;
            }
            system::close(file)?;
            aside.rename(durable)
        };
        finish().with_context(|| format!("{name}: cannot write"))
    }
}

fn open(path: &Path, replace: Replace, inputs: &[&Metadata]) -> Result<(File, Option<Aside>)> {
    let is_taken = match fs::symlink_metadata(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error.into()),
        found => found.is_ok(),
    };
    if !is_taken {
        return write_aside(path.to_owned(), !matches!(replace, Replace::Nothing));
    }
    let existing = fs::metadata(path).ok();
    if let Some(existing) = &existing {
        check_distinct(existing, inputs)?;
        ensure!(!existing.is_dir(), "is a directory");
    }
    let is_special = existing.as_ref().is_some_and(|existing| !existing.is_file());
    let target = if is_special { None } else { follow_links(path)? };
    match replace {
        Replace::Nothing => bail!("already exists; -f replaces it"),
        Replace::Only(may_go, reason) if target.is_some() && existing.is_some() => {
            ensure!(may_go(path), "already exists and {reason}; -f replaces it");
        }
        _ => {}
    }
    match target {
        Some(target) => write_aside(target, true),
        None => Ok((File::options().write(true).append(!is_special).open(path)?, None)),
    }
}

/// A terminal, a socket or `/dev/null` can be both ends without harm.
fn check_distinct(output: &Metadata, inputs: &[&Metadata]) -> Result<()> {
    let is_two_way = output.file_type().is_char_device() || output.file_type().is_socket();
    let is_input = |input: &&Metadata| (input.dev(), input.ino()) == (output.dev(), output.ino());
    ensure!(is_two_way || !inputs.iter().any(is_input), "input and output are the same file");
    Ok(())
}

/// Where the links lead, whether or not a file is there. `None` for a name such as `/dev/stdout`,
/// which stands for a file that is open already.
fn follow_links(path: &Path) -> Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let real_folder = fs::canonicalize(folder(&path))?;
        if real_folder.starts_with("/proc") || real_folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        let Ok(link) = fs::read_link(&path) else { return Ok(Some(path)) };
        path = real_folder.join(link);
    }
    bail!("too many levels of symbolic links")
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn write_aside(target: PathBuf, may_replace: bool) -> Result<(File, Option<Aside>)> {
    let watch = SignalWatch;
    // The name does not grow from the target's, which may be as long as names can be.
    let made = tempfile::Builder::new().prefix(".huff-").make_in(folder(&target), |path| {
        system::remove_on_signal(Some(path));
        File::options().write(true).create_new(true).mode(0o600).open(path)
    });
    let (file, temporary) = made.context("cannot create it")?.into_parts();
    Ok((file, Some(Aside { temporary, target, may_replace, _watch: watch })))
}

impl Aside {
    fn rename(self, durable: bool) -> io::Result<()> {
        let Self { temporary, target, may_replace, _watch } = self;
        if may_replace {
            temporary.persist(&target)?;
        } else if let Err(failure) = temporary.persist_noclobber(&target) {
            if fs::symlink_metadata(&target).is_ok() {
                return Err(failure.error);
            }
            // Some file systems have no way to rename without replacing.
            failure.path.persist(&target)?;
        }
        if durable { File::open(folder(&target))?.sync_all() } else { Ok(()) }
    }
}

/// Does what is allowed: not every user may give files away, nor does every file system keep modes.
fn inherit(file: &File, heritage: Option<&Metadata>) {
    let Some(source) = heritage else {
        return drop(file.set_permissions(Permissions::from_mode(0o666 & !system::umask())));
    };
    let mut mode = source.mode() & 0o7777;
    if fchown(file, Some(source.uid()), Some(source.gid())).is_err() {
        mode &= 0o777;
        if fchown(file, None, Some(source.gid())).is_err() {
            // Another group must not get more than everyone has.
            mode &= 0o707 | mode << 3;
        }
    }
    drop(file.set_permissions(Permissions::from_mode(mode)));
    if let (Ok(accessed), Ok(modified)) = (source.accessed(), source.modified()) {
        drop(file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified)));
    }
}
