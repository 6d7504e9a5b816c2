//! Making, naming and comparing files.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::fd::{AsRawFd, IntoRawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

use rustix::fs::{Access, AtFlags, CWD, OFlags};

/// The same for all names of one file.
#[derive(PartialEq, Eq, Hash)]
pub struct Identity(u64, u64);

impl Identity {
    /// `None` for a terminal, a socket or `/dev/null`, which can be input and output without harm.
    pub fn of_file(file: &File) -> Option<Self> {
        Self::of(&file.metadata().ok()?)
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        Self::of(&path.metadata().ok()?)
    }

    fn of(file: &Metadata) -> Option<Self> {
        let is_two_way = file.file_type().is_char_device() || file.file_type().is_socket();
        (!is_two_way).then(|| Self(file.dev(), file.ino()))
    }
}

/// Something that differs after any change to the file.
pub fn last_change(file: &Metadata) -> impl PartialEq + use<> {
    (file.len(), file.modified().ok(), file.ctime(), file.ctime_nsec())
}

pub fn file_name(bytes: &[u8]) -> Option<OsString> {
    Some(OsStr::from_bytes(bytes).to_owned())
}

/// Whether a name in this folder, such as `/dev/fd/1`, stands for a file that is open already.
pub fn is_open_stream(folder: &Path, _path: &Path) -> bool {
    fs::canonicalize(folder)
        .is_ok_and(|real| real.starts_with("/proc") || real == Path::new("/dev/fd"))
}

/// A second way into a regular file that is open only for writing, as after `> file`.
/// There is none after `>> file`, where the bytes of others may come between ours.
pub fn reopen_to_read(file: &File) -> Option<File> {
    file.metadata().ok().filter(|it| it.is_file() && cfg!(target_os = "linux"))?;
    if rustix::fs::fcntl_getfl(file).ok()?.contains(OFlags::APPEND) {
        return None;
    }
    File::open(link_to(file)).ok()
}

/// Root may write anything, but has still been told not to.
pub fn is_write_protected(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.permissions().readonly())
        || rustix::fs::access(path, Access::WRITE_OK).is_err()
}

/// Unless a file is private, the umask or the folder's default ACL decides, as for any new file.
fn new_file(is_private: bool) -> fs::OpenOptions {
    let mut options = File::options();
    options.read(true).write(true).mode(if is_private { 0o600 } else { 0o666 });
    options
}

pub fn create_named(path: &Path, is_private: bool) -> io::Result<File> {
    new_file(is_private).create_new(true).open(path)
}

/// A file that vanishes with the process, however that ends. Not every system has them.
pub fn create_nameless(_folder: &Path, _is_private: bool) -> Option<File> {
    #[cfg(target_os = "linux")]
    return new_file(_is_private)
        .custom_flags(libc::O_TMPFILE)
        .open(_folder)
        .ok()
        .filter(can_be_named);
    #[cfg(not(target_os = "linux"))]
    None
}

/// That needs `/proc`, which is looked for only once.
#[cfg(target_os = "linux")]
fn can_be_named(file: &File) -> bool {
    static HAS_PROC: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    *HAS_PROC.get_or_init(|| fs::read_link(link_to(file)).is_ok())
}

/// Makes a folder that lets in nobody whom the model keeps out.
pub fn create_folder_like(path: &Path, model: &Metadata) -> io::Result<()> {
    fs::DirBuilder::new().mode(model.mode() & 0o777 | 0o700).create(path)
}

pub fn replace(from: &Path, target: &Path) -> io::Result<()> {
    fs::rename(from, target)
}

/// What would be lost if a compressed file took this one's place.
pub fn oddity(file: &Metadata) -> Option<&'static str> {
    match (file.nlink(), file.mode() & 0o7000) {
        (2.., _) => Some("has other links"),
        (_, 1..) => Some("has a set-id or sticky bit"),
        _ => None,
    }
}

/// Gives a nameless file a name that is not taken.
pub fn give_name(file: &File, path: &Path) -> io::Result<()> {
    // This is quicker, but older kernels allow it only to root.
    #[cfg(target_os = "linux")]
    if rustix::fs::linkat(file, "", CWD, path, AtFlags::EMPTY_PATH).is_ok() {
        return Ok(());
    }
    Ok(rustix::fs::linkat(CWD, link_to(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

fn link_to(file: &File) -> String {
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
    let mut outcome = file.sync_all();
    // On macOS that was F_FULLFSYNC, which fewer file systems have.
    if outcome.as_ref().is_err_and(is_unsupported) {
        outcome = rustix::fs::fsync(file).map_err(io::Error::from);
    }
    outcome.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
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
