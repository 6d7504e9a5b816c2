//! The system calls that the standard library lacks. All of the command's `unsafe` is here.

use std::ffi::{CString, c_char, c_int};
use std::fs::File;
use std::io;
use std::os::fd::IntoRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering};

use libc::{SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::low_level;

// Makes the unwinder part of the binary. Loading it as a library takes a tenth of a small file's time.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

/// The file that is being written aside. Whoever swaps the pointer out owns it.
static UNFINISHED: AtomicPtr<c_char> = AtomicPtr::new(null_mut());

/// Makes fatal signals remove the unfinished file before they end the process.
pub fn handle_signals() {
    // SAFETY: ignoring a signal runs no code. A write beyond `ulimit -f` then fails like any other.
    unsafe { libc::signal(SIGXFSZ, libc::SIG_IGN) };
    // `nohup` and shells mean it when they ignore a signal. SIGPIPE is ignored by Rust's start-up,
    // and dying of it is how `| head` ends a program quietly.
    let fatal = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU].into_iter();
    for signal in fatal.filter(|&signal| !is_ignored(signal)).chain([SIGPIPE]) {
        let clean_up = move || {
            let path = UNFINISHED.swap(null_mut(), Ordering::SeqCst);
            if !path.is_null() {
                // SAFETY: it is a C string, and since the swap nothing else can free it.
                unsafe { libc::unlink(path) };
            }
            drop(low_level::emulate_default_handler(signal));
        };
        // SAFETY: the handler makes only calls that are safe inside one.
        drop(unsafe { low_level::register(signal, clean_up) });
    }
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

/// Names the file that a fatal signal removes.
pub fn remove_on_signal(path: Option<&Path>) {
    let path = path.and_then(|path| CString::new(path.as_os_str().as_bytes()).ok());
    let before = UNFINISHED.swap(path.map_or(null_mut(), CString::into_raw), Ordering::SeqCst);
    if !before.is_null() {
        // SAFETY: it came from `into_raw` above, and the swap made it ours alone.
        drop(unsafe { CString::from_raw(before) });
    }
}

/// Dropping a file ignores errors, but a network file system may report a full disk only now.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is ours, and is not used again.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

pub fn umask() -> u32 {
    // SAFETY: the call cannot fail. It reads only by setting, so the mask is put back at once.
    let mask = unsafe { libc::umask(0o077) };
    // SAFETY: as above.
    unsafe { libc::umask(mask) };
    mask as _
}

/// Lets a pipe hold a whole block, which spares both ends many a wake-up. Other files refuse.
pub fn widen_pipe(_pipe: &File) {
    // SAFETY: the descriptor is open, and the call takes no pointer.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::fcntl(std::os::fd::AsRawFd::as_raw_fd(_pipe), libc::F_SETPIPE_SZ, 1 << 20)
    };
}
