//! No signal that can be caught leaves an unfinished file behind.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Once;
use std::sync::atomic::{AtomicPtr, Ordering};

use libc::{SIG_DFL, SIG_IGN, sighandler_t};

use crate::cli::system::Status;

/// The name of the file that is being written aside. Whoever swaps the pointer out owns it.
static UNFINISHED: AtomicPtr<c_char> = AtomicPtr::new(null_mut());

/// Those that do not end the process, or cannot be caught.
const LEFT_ALONE: [c_int; 11] = {
    use libc::*;
    [
        SIGCHLD, SIGCONT, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH, SIGKILL, SIGUSR1,
        SIGXFSZ,
    ]
};

pub fn set_up(status: Status) {
    let report = move || {
        let mut line = std::io::Cursor::new([0; 128]);
        if status(&mut line).is_ok() {
            // SAFETY: the line has so many bytes.
            unsafe {
                libc::write(
                    libc::STDERR_FILENO,
                    line.get_ref().as_ptr().cast(),
                    line.position() as usize,
                )
            };
        }
    };
    // SAFETY: the first two run no code, and the third only formats numbers and writes them.
    unsafe {
        // A write beyond `ulimit -f` then fails like any other.
        libc::signal(libc::SIGXFSZ, SIG_IGN);
        // Rust's start-up ignores it, but dying of it is how `| head` ends a program quietly.
        libc::signal(libc::SIGPIPE, SIG_DFL);
        drop(signal_hook::low_level::register(libc::SIGUSR1, report));
    }
}

/// Names the file that a fatal signal removes.
pub fn remove_on_signal(path: Option<&Path>) {
    // Most files never have a name until they are done, and need not pay for these calls.
    static CATCH: Once = Once::new();
    CATCH.call_once(catch_fatal_signals);
    let path = path.and_then(|path| CString::new(path.as_os_str().as_bytes()).ok());
    let before = UNFINISHED.swap(path.map_or(null_mut(), CString::into_raw), Ordering::SeqCst);
    if !before.is_null() {
        // SAFETY: it came from `into_raw` above, and the swap made it ours alone.
        drop(unsafe { CString::from_raw(before) });
    }
}

/// `signal-hook` refuses the signals of a crash, and cannot die of those that it does not know.
fn catch_fatal_signals() {
    #[cfg(target_os = "linux")]
    let last = libc::SIGRTMAX();
    #[cfg(not(target_os = "linux"))]
    let last = libc::SIGUSR2;
    for signal in (1..=last).filter(|signal| !LEFT_ALONE.contains(signal)) {
        // SAFETY: all zeros is a valid `sigaction`, and the handler makes only calls that are safe in one.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            // `nohup` and shells mean it when they ignore a signal.
            if action.sa_sigaction != SIG_IGN {
                action.sa_sigaction = clean_up_and_die as extern "C" fn(c_int) as sighandler_t;
                action.sa_flags = libc::SA_RESETHAND | libc::SA_ONSTACK;
                libc::sigaction(signal, &action, null_mut());
            }
        }
    }
}

extern "C" fn clean_up_and_die(signal: c_int) {
    let path = UNFINISHED.swap(null_mut(), Ordering::SeqCst);
    // SAFETY: a path is a C string that nothing else can free since the swap. The handler has been
    // reset, so the signal now takes its usual course.
    unsafe {
        if !path.is_null() {
            libc::unlink(path);
        }
        libc::raise(signal);
    }
}
