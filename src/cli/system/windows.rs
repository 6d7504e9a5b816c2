//! This module is the Windows side of [`system`](super). The Unix side documents what each function
//! is for, and the comments here say how Windows differs.

use std::ffi::OsString;
use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::windows::fs::FileTimesExt;
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, PoisonError};

use super::{Direction, Standard, StatusWriter};

pub const END_OF_INPUT: &str = "Ctrl-Z and Enter";

/// The exit code of a program that Ctrl-C has ended.
const CONTROL_C_EXIT: u32 = 0xC000_013A;

/// The name of the temporary file.
static TEMPORARY_PATH: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Windows' shells leave it to the program to expand `*.txt`.
pub fn arguments() -> Vec<OsString> {
    wild::args_os().collect()
}

/// There is no signal that asks for the status.
pub fn init(_: StatusWriter) {}

fn remove_if_any(path: Option<&Path>) {
    if let Some(path) = path {
        drop(fs::remove_file(path));
    }
}

pub fn remove_on_signal(path: Option<&Path>) {
    static INSTALL_HANDLERS: Once = Once::new();
    INSTALL_HANDLERS.call_once(|| {
        drop(ctrlc::set_handler(|| {
            // The lock is held to the end, so that no further file is begun.
            let temporary_path = TEMPORARY_PATH.lock().unwrap_or_else(PoisonError::into_inner);
            remove_if_any(temporary_path.as_deref());
            std::process::exit(CONTROL_C_EXIT as i32);
        }));
    });
    *TEMPORARY_PATH.lock().unwrap_or_else(PoisonError::into_inner) = path.map(Path::to_owned);
}

/// Ends the process with this exit code. This never waits for the lock, which its thread may hold.
pub fn exit_immediately(line: &str, code: u8) -> ! {
    static IS_EXITING: AtomicBool = AtomicBool::new(false);
    // Removing a file takes memory too, and may lead here again.
    if !IS_EXITING.swap(true, Ordering::SeqCst) {
        drop(io::stderr().write_all(line.as_bytes()));
        if let Ok(temporary_path) = TEMPORARY_PATH.try_lock() {
            remove_if_any(temporary_path.as_deref());
        }
    }
    std::process::exit(code.into())
}

/// As a file, a stream has no text mode.
pub fn standard(stream: Standard) -> io::Result<File> {
    let copy = match stream {
        Standard::Input => io::stdin().as_handle().try_clone_to_owned(),
        Standard::Output => io::stdout().as_handle().try_clone_to_owned(),
        Standard::Error => io::stderr().as_handle().try_clone_to_owned(),
    };
    copy.map(File::from)
}

/// A console takes its text in UTF-16, which the standard library sees to.
pub fn text_stream(stream: Standard) -> io::Result<Box<dyn Write + Send>> {
    Ok(match stream {
        Standard::Output if io::stdout().is_terminal() => Box::new(io::stdout()),
        Standard::Error => Box::new(io::stderr()),
        _ => Box::new(standard(stream)?),
    })
}

/// Nothing tells a typed command from one in a script at the same console, and a script is never asked.
pub fn is_interactive() -> bool {
    false
}

/// Only a write finds that out.
pub fn has_lost_reader(_: &File) -> bool {
    false
}

pub fn is_utf8_locale() -> bool {
    true
}

pub fn wait_until_ready(_: &File, _: Direction) -> io::Result<()> {
    Err(ErrorKind::WouldBlock.into())
}

pub fn enlarge_pipe(_: &File) {}

/// This allocator gives long buffers back of its own accord.
pub fn return_long_buffers(_long_buffer_len: i32, _kept_heap_len: i32) {}

pub fn has_address_limit() -> bool {
    false
}

/// A process may have millions of handles.
pub fn available_descriptors(wanted: usize) -> usize {
    wanted
}

/// The modes of a console belong to its input, which huff may not have.
pub fn is_terminal_in_use() -> bool {
    false
}

/// The standard library knows no time zone.
pub fn local_time(_: std::time::SystemTime) -> Option<String> {
    None
}

/// A job's limit makes allocations fail, which the library notices.
pub fn memory_limit() -> Option<u64> {
    None
}

/// The same for all names of one file, whatever their case.
#[derive(PartialEq, Eq, Hash)]
pub struct Identity(same_file::Handle);

impl Identity {
    /// `None` for a console, a pipe or `NUL`.
    pub fn of_file(file: &File) -> Option<Self> {
        // Only a file on a disk has been written at some time.
        let metadata = file.metadata().ok()?;
        let is_on_disk = metadata.modified().ok()? > std::time::UNIX_EPOCH || metadata.len() > 0;
        if !is_on_disk {
            return None;
        }
        same_file::Handle::from_file(file.try_clone().ok()?).ok().map(Self)
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        Self::of_file(&File::open(path).ok()?)
    }
}

pub fn change_stamp(file: &Metadata) -> impl PartialEq + use<> {
    (file.len(), file.modified().ok())
}

/// Bytes that are not UTF-8 are Latin-1, as gzip's format says. A colon would name a drive or a
/// hidden stream, and Windows drops the dots and spaces at a name's end.
pub fn file_name_from_bytes(bytes: &[u8]) -> Option<OsString> {
    let latin_1 = |_| bytes.iter().copied().map(char::from).collect();
    let name = String::from_utf8(bytes.to_vec()).unwrap_or_else(latin_1);
    if name.contains([':', '\\']) || name.ends_with(['.', ' ']) || is_reserved_name(&name) {
        return None;
    }
    Some(name.into())
}

/// Before Windows 11, such a name is a device's with any extension and in any folder.
fn is_reserved_name(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port =
        port.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number));
    is_port || ["CON", "CONIN$", "CONOUT$", "PRN", "AUX", "NUL"].contains(&&*stem)
}

/// Whether the name is a device's, such as `NUL`.
pub fn is_open_stream(_folder: &Path, path: &Path) -> bool {
    std::path::absolute(path)
        .is_ok_and(|path| path.as_os_str().as_encoded_bytes().starts_with(br"\\.\"))
}

pub fn is_write_protected(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.permissions().readonly())
}

/// Who may read a new file is up to its folder.
pub fn create_named(path: &Path, _is_private: bool) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).open(path)
}

pub fn create_anonymous(_folder: &Path, _is_private: bool) -> Option<File> {
    None
}

pub fn link_anonymous(_: &File, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub fn copy_attributes(output: &File, _input: &File, metadata: &Metadata) {
    if let Ok(created) = metadata.created() {
        drop(output.set_times(FileTimes::new().set_created(created)));
    }
    if let Ok(own) = output.metadata()
        && metadata.permissions().readonly()
    {
        let mut permissions = own.permissions();
        permissions.set_readonly(true);
        drop(output.set_permissions(permissions));
    }
}

/// A file's owner is up to its folder too.
pub fn copy_owner(_: &File, _: &Metadata) -> bool {
    false
}

pub fn create_folder_like(path: &Path, _model: &Metadata) -> io::Result<()> {
    fs::create_dir(path)
}

/// A rename does not replace a read-only file, so that mark is taken off first.
pub fn rename_over(from: &Path, target: &Path) -> io::Result<()> {
    let read_only = match target.metadata() {
        Ok(metadata) if metadata.permissions().readonly() => metadata.permissions(),
        _ => return fs::rename(from, target),
    };
    let mut writable = read_only.clone();
    #[expect(clippy::permissions_set_readonly_false, reason = "here it is one flag")]
    writable.set_readonly(false);
    fs::set_permissions(target, writable)?;
    let result = fs::rename(from, target);
    if result.is_err() {
        drop(fs::set_permissions(target, read_only));
    }
    result
}

pub fn reason_not_to_remove(_: &Metadata) -> Option<&'static str> {
    None
}

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// Closing a handle reports nothing.
pub fn close(_: File) -> io::Result<()> {
    Ok(())
}

/// Syncing a file also puts its name on the disk.
pub fn sync_folder(_folder: &Path, file: &File) -> io::Result<()> {
    file.sync_all()
}

pub fn reopen_to_read(_file: &File) -> Option<File> {
    None
}

/// Of a mode, only the read-only mark has a meaning here.
impl super::Attributes {
    const WRITE_BITS: u32 = 0o222;

    pub fn of(metadata: &Metadata) -> Self {
        let mut mode = if metadata.is_file() { 0o644 } else { 0o755 };
        if metadata.is_file() && metadata.permissions().readonly() {
            mode &= !Self::WRITE_BITS;
        }
        Self { mode, user: 0, group: 0 }
    }

    pub fn apply_to_file(self, file: &File) -> io::Result<()> {
        if self.mode & Self::WRITE_BITS != 0 {
            return Ok(());
        }
        let mut permissions = file.metadata()?.permissions();
        permissions.set_readonly(true);
        file.set_permissions(permissions)
    }

    pub fn apply_to_folder(self, _: &Path) -> io::Result<()> {
        Ok(())
    }

    pub fn apply_to_link(self, _: &Path) {}
}

pub fn open_listed_file(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// The standard library does not tell, so each name gets its own copy.
pub fn hard_link_id(_: &Metadata) -> Option<(u64, u64)> {
    None
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    fs::create_dir(path)
}

/// This needs a right that most users lack. Whether a link is to a folder must be known beforehand.
pub fn create_symbolic_link(target: &[u8], path: &Path) -> io::Result<()> {
    let target = String::from_utf8_lossy(target).replace('/', "\\");
    // Only a look within the archive's own folders is harmless: another path may name a server.
    let is_local = !target.starts_with('\\') && !target.contains(':');
    if is_local && path.with_file_name(&target).is_dir() {
        std::os::windows::fs::symlink_dir(target, path)
    } else {
        std::os::windows::fs::symlink_file(target, path)
    }
}

pub fn restrict_to_owner(_: &File) {}
