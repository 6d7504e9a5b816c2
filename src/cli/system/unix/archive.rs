//! This module has what packing and extracting an archive need of the system.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{
    DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown, lchown, symlink,
};
use std::path::Path;
use std::sync::LazyLock;

use crate::cli::system::Attributes;

const MODE_BITS: u32 = 0o7777;
const OWNER_BITS: u32 = 0o700;

/// As with tar, only root's files get their owners back. Anyone else's are their own.
static IS_ROOT: LazyLock<bool> = LazyLock::new(|| rustix::process::geteuid().is_root());

impl Attributes {
    pub fn of(metadata: &Metadata) -> Self {
        Self { mode: metadata.mode() & MODE_BITS, user: metadata.uid(), group: metadata.gid() }
    }

    /// Not every file system has owners and modes, so that is no failure.
    pub fn apply_to_file(self, file: &File) -> io::Result<()> {
        let result = file.set_permissions(Permissions::from_mode(self.mode));
        if *IS_ROOT {
            drop(fchown(file, Some(self.user), Some(self.group)));
        }
        unless_unsupported(result)
    }

    pub fn apply_to_folder(self, path: &Path) -> io::Result<()> {
        let result = fs::set_permissions(path, Permissions::from_mode(self.mode));
        self.apply_to_link(path);
        unless_unsupported(result)
    }

    /// A link has an owner, but no mode.
    pub fn apply_to_link(self, path: &Path) {
        if *IS_ROOT {
            drop(lchown(path, Some(self.user), Some(self.group)));
        }
    }
}

fn unless_unsupported(result: io::Result<()>) -> io::Result<()> {
    match result {
        Err(error)
            if matches!(
                error.raw_os_error(),
                Some(libc::EPERM | libc::EOPNOTSUPP | libc::ENOSYS)
            ) =>
        {
            Ok(())
        }
        result => result,
    }
}

/// Opens what was a regular file when its folder was listed. If a link or a FIFO has taken its place
/// since, this neither follows that nor waits for it.
pub fn open_listed_file(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(path)
}

/// What the names of one file have in common, if it has several.
pub fn hard_link_id(metadata: &Metadata) -> Option<(u64, u64)> {
    if metadata.nlink() > 1 { Some((metadata.dev(), metadata.ino())) } else { None }
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    fs::DirBuilder::new().mode(OWNER_BITS).create(path)
}

pub fn create_symbolic_link(target: &[u8], path: &Path) -> io::Result<()> {
    symlink(OsStr::from_bytes(target), path)
}

pub fn restrict_to_owner(file: &File) {
    if let Ok(metadata) = file.metadata() {
        drop(file.set_permissions(Permissions::from_mode(metadata.mode() & OWNER_BITS)));
    }
}
