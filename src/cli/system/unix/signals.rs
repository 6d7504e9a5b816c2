//! This module handles signals. A fatal one removes the temporary file before the process dies,
//! and SIGUSR1 prints the progress.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

use libc::{SIG_DFL, SIG_IGN, sighandler_t};

use crate::cli::system::StatusWriter;

/// The name of the temporary file. It stays until that file is gone, so that each
/// of several signals finds it.
static TEMPORARY_PATH: AtomicPtr<c_char> = AtomicPtr::new(null_mut());

/// Once this is set, no name is freed.
static IS_EXITING: AtomicBool = AtomicBool::new(false);

/// The status line has two 64-bit numbers and a few words.
const MAX_STATUS_LEN: usize = 128;

/// The signals that ask for the progress. On macOS and BSD, Ctrl-T sends SIGINFO.
const STATUS_SIGNALS: &[c_int] = &[
    libc::SIGUSR1,
    #[cfg(any(
        target_vendor = "apple",
        target_os = "freebsd",
        target_os = "netbsd",
        target_os = "openbsd",
        target_os = "dragonfly"
    ))]
    libc::SIGINFO,
];

/// The signals that end the process. Any other, such as SIGIO outside Linux, must leave the file alone.
fn fatal_signals() -> impl Iterator<Item = c_int> {
    use libc::*;
    let portable = [
        SIGHUP, SIGINT, SIGQUIT, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGSEGV, SIGUSR2,
        SIGPIPE, SIGALRM, SIGTERM, SIGXCPU, SIGVTALRM, SIGPROF, SIGSYS,
    ];
    #[cfg(target_os = "linux")]
    let specific = [SIGIO, SIGPWR, SIGSTKFLT].into_iter().chain(SIGRTMIN()..=SIGRTMAX());
    #[cfg(not(target_os = "linux"))]
    let specific = [
        #[cfg(not(target_os = "android"))]
        SIGEMT,
    ];
    portable.into_iter().chain(specific)
}

pub fn init(status: StatusWriter) {
    let report = move || {
        let mut line = std::io::Cursor::new([0; MAX_STATUS_LEN]);
        if status(&mut line).is_ok() {
            write_to_stderr(&line.get_ref()[..line.position() as usize]);
        }
    };
    // SAFETY: the first two run no code, and the third only formats numbers and writes them.
    unsafe {
        // A write beyond `ulimit -f` then fails like any other.
        libc::signal(libc::SIGXFSZ, SIG_IGN);
        // Rust's start-up ignores it, but dying of it is how `| head` ends a program quietly.
        libc::signal(libc::SIGPIPE, SIG_DFL);
        for &signal in STATUS_SIGNALS {
            drop(signal_hook::low_level::register(signal, report));
        }
    }
}

/// Writes without allocating or locking, so that a signal handler may call it.
fn write_to_stderr(line: &[u8]) {
    // SAFETY: the line comes with its length.
    unsafe { libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len()) };
}

/// Names the file that a fatal signal removes.
pub fn remove_on_signal(path: Option<&Path>) {
    // Most files never have a name until they are done, and need not pay for these calls.
    static INSTALL_HANDLERS: Once = Once::new();
    INSTALL_HANDLERS.call_once(catch_fatal_signals);
    let path = path.and_then(|path| CString::new(path.as_os_str().as_bytes()).ok());
    let pointer = path.map_or(null_mut(), CString::into_raw);
    let before = TEMPORARY_PATH.swap(pointer, Ordering::SeqCst);
    if !before.is_null() && !IS_EXITING.load(Ordering::SeqCst) {
        // SAFETY: it came from `into_raw` above. A handler sets the flag before it reads the
        // pointer, so none has this one.
        drop(unsafe { CString::from_raw(before) });
    }
}

/// `signal-hook` refuses the signals of a crash, and cannot die of those that it does not know.
fn catch_fatal_signals() {
    for signal in fatal_signals() {
        // SAFETY: all zeros is a valid `sigaction`, and the handler makes only calls that are safe in one.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            // `nohup` and shells mean it when they ignore a signal.
            if action.sa_sigaction != SIG_IGN {
                action.sa_sigaction = clean_up_and_die as extern "C" fn(c_int) as sighandler_t;
                action.sa_flags = libc::SA_ONSTACK;
                libc::sigfillset(&mut action.sa_mask);
                libc::sigaction(signal, &action, null_mut());
            }
        }
    }
}

/// Removes the temporary file, if any, and tells whether the process was exiting already.
fn remove_temporary_file() -> bool {
    let was_exiting = IS_EXITING.swap(true, Ordering::SeqCst);
    let path = TEMPORARY_PATH.load(Ordering::SeqCst);
    if !path.is_null() {
        // SAFETY: it is a C string, and the flag keeps it from being freed.
        unsafe { libc::unlink(path) };
    }
    was_exiting
}

extern "C" fn clean_up_and_die(signal: c_int) {
    remove_temporary_file();
    // SAFETY: both calls are safe in a handler. Only now may this signal take its usual course.
    unsafe {
        libc::signal(signal, SIG_DFL);
        libc::raise(signal);
    }
}

/// Ends the process with this exit code, from anywhere and without memory.
pub fn exit_immediately(line: &str, code: u8) -> ! {
    let was_exiting = remove_temporary_file();
    if was_exiting {
        // Another thread is about to say why.
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    write_to_stderr(line.as_bytes());
    // SAFETY: the call takes no pointer, and does not return.
    unsafe { libc::_exit(code.into()) }
}
