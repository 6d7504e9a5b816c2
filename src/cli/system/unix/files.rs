//! This module creates, names, compares and syncs files.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::fd::{AsRawFd, IntoRawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

use rustix::fs::{Access, AtFlags, CWD, OFlags};

use super::metadata::SPECIAL_BITS;

/// What identifies a file, whichever of its names it is reached by.
#[derive(PartialEq, Eq, Hash)]
pub struct Identity {
    device: u64,
    inode: u64,
}

impl Identity {
    /// `None` for a terminal, a socket or `/dev/null`, which can be input and output without harm.
    pub fn of_file(file: &File) -> Option<Self> {
        Self::of_metadata(&file.metadata().ok()?)
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        Self::of_metadata(&path.metadata().ok()?)
    }

    fn of_metadata(file: &Metadata) -> Option<Self> {
        if file.file_type().is_char_device() || file.file_type().is_socket() {
            return None;
        }
        Some(Self { device: file.dev(), inode: file.ino() })
    }
}

/// A value that differs after any change to the file.
pub fn change_stamp(file: &Metadata) -> impl PartialEq + use<> {
    (file.len(), file.modified().ok(), file.ctime(), file.ctime_nsec())
}

/// Returns `None` if the system allows no file of this name.
pub fn file_name_from_bytes(bytes: &[u8]) -> Option<OsString> {
    Some(OsStr::from_bytes(bytes).to_owned())
}

/// Whether a name in this folder, such as `/dev/fd/1`, stands for a file that is open already.
pub fn is_open_stream(folder: &Path, _path: &Path) -> bool {
    fs::canonicalize(folder)
        .is_ok_and(|real| real.starts_with("/proc") || real == Path::new("/dev/fd"))
}

/// Opens for reading a regular file that is open only for writing, as after `> file`.
/// Returns `None` after `>> file`, where other programs' bytes may come between ours.
pub fn reopen_to_read(file: &File) -> Option<File> {
    if !cfg!(target_os = "linux") || !file.metadata().ok()?.is_file() {
        return None;
    }
    if rustix::fs::fcntl_getfl(file).ok()?.contains(OFlags::APPEND) {
        return None;
    }
    File::open(proc_path(file)).ok()
}

/// A read-only file counts as protected even for root, who could write to it.
pub fn is_write_protected(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.permissions().readonly())
        || rustix::fs::access(path, Access::WRITE_OK).is_err()
}

/// Unless a file is private, the umask or the folder's default ACL decides, as for any new file.
fn new_file_options(is_private: bool) -> fs::OpenOptions {
    let mut options = File::options();
    options.read(true).write(true).mode(if is_private { 0o600 } else { 0o666 });
    options
}

pub fn create_named(path: &Path, is_private: bool) -> io::Result<File> {
    new_file_options(is_private).create_new(true).open(path)
}

/// Creates a file without a name, which vanishes with the process however that ends. Not every
/// system has such files.
pub fn create_anonymous(_folder: &Path, _is_private: bool) -> Option<File> {
    #[cfg(target_os = "linux")]
    return new_file_options(_is_private)
        .custom_flags(libc::O_TMPFILE)
        .open(_folder)
        .ok()
        .filter(can_be_named);
    #[cfg(not(target_os = "linux"))]
    None
}

/// Naming an anonymous file needs `/proc`, which is looked for only once.
#[cfg(target_os = "linux")]
fn can_be_named(file: &File) -> bool {
    static HAS_PROC: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    *HAS_PROC.get_or_init(|| fs::read_link(proc_path(file)).is_ok())
}

/// Creates a folder that grants other users no more than `model` does.
pub fn create_folder_like(path: &Path, model: &Metadata) -> io::Result<()> {
    fs::DirBuilder::new().mode(model.mode() & 0o777 | 0o700).create(path)
}

/// Renames a file, and replaces any file of that name.
pub fn rename_over(from: &Path, target: &Path) -> io::Result<()> {
    fs::rename(from, target)
}

/// What would be lost if this file were replaced with a compressed one.
pub fn reason_not_to_remove(file: &Metadata) -> Option<&'static str> {
    if file.nlink() > 1 {
        Some("has other links")
    } else if file.mode() & SPECIAL_BITS != 0 {
        Some("has a set-id or sticky bit")
    } else {
        None
    }
}

/// Gives an anonymous file a name that is not taken.
pub fn link_anonymous(file: &File, path: &Path) -> io::Result<()> {
    // This is quicker, but older kernels allow it only to root.
    #[cfg(target_os = "linux")]
    if rustix::fs::linkat(file, "", CWD, path, AtFlags::EMPTY_PATH).is_ok() {
        return Ok(());
    }
    Ok(rustix::fs::linkat(CWD, proc_path(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

fn proc_path(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}

/// Dropping a file ignores errors, but a network file system may report a full disk only now.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is ours, and is not used again.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Puts a file or a folder on the disk, as far as its file system has a way to.
pub fn sync(file: &File) -> io::Result<()> {
    let is_unsupported = |error: &io::Error| {
        let codes = [libc::EINVAL, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY, libc::ENOSYS];
        error.raw_os_error().is_some_and(|code| codes.contains(&code))
    };
    let mut result = file.sync_all();
    // On macOS that was F_FULLFSYNC, which fewer file systems have.
    if result.as_ref().is_err_and(is_unsupported) {
        result = rustix::fs::fsync(file).map_err(io::Error::from);
    }
    match result {
        Err(error) if is_unsupported(&error) => Ok(()),
        result => result,
    }
}

/// Puts the name of a file in the folder on the disk.
pub fn sync_folder(folder: &Path, _file: &File) -> io::Result<()> {
    match File::open(folder) {
        // A folder that cannot be read cannot be synced alone, but its file system can.
        #[cfg(target_os = "linux")]
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(rustix::fs::syncfs(_file)?),
        #[cfg(not(target_os = "linux"))]
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(rustix::fs::sync()),
        opened => sync(&opened?),
    }
}
