//! No signal that can be caught leaves an unfinished file behind.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

use libc::{SIG_DFL, SIG_IGN, sighandler_t};

use crate::cli::system::Status;

/// The name of the file that is being written aside. It stays until that file is gone, so that each
/// of several signals finds it.
static UNFINISHED: AtomicPtr<c_char> = AtomicPtr::new(null_mut());

/// Once this is set, no name is freed.
static IS_ENDING: AtomicBool = AtomicBool::new(false);

/// Those that ask how far the work has come. On macOS and BSD, Ctrl-T sends SIGINFO.
const ASKING: &[c_int] = &[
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

/// Those that end the process. Any other, such as SIGIO outside Linux, must leave the file alone.
fn fatal_signals() -> impl Iterator<Item = c_int> {
    use libc::*;
    let everywhere = [
        SIGHUP, SIGINT, SIGQUIT, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGSEGV, SIGUSR2,
        SIGPIPE, SIGALRM, SIGTERM, SIGXCPU, SIGVTALRM, SIGPROF, SIGSYS,
    ];
    #[cfg(target_os = "linux")]
    let here = [SIGIO, SIGPWR, SIGSTKFLT].into_iter().chain(SIGRTMIN()..=SIGRTMAX());
    #[cfg(not(target_os = "linux"))]
    let here = [
        #[cfg(not(target_os = "android"))]
        SIGEMT,
    ];
    everywhere.into_iter().chain(here)
}

pub fn set_up(status: Status) {
    let report = move || {
        let mut line = std::io::Cursor::new([0; 128]);
        if status(&mut line).is_ok() {
            write_error(&line.get_ref()[..line.position() as usize]);
        }
    };
    // SAFETY: the first two run no code, and the third only formats numbers and writes them.
    unsafe {
        // A write beyond `ulimit -f` then fails like any other.
        libc::signal(libc::SIGXFSZ, SIG_IGN);
        // Rust's start-up ignores it, but dying of it is how `| head` ends a program quietly.
        libc::signal(libc::SIGPIPE, SIG_DFL);
        for &signal in ASKING {
            drop(signal_hook::low_level::register(signal, report));
        }
    }
}

/// It neither allocates nor locks.
fn write_error(line: &[u8]) {
    // SAFETY: the line comes with its length.
    unsafe { libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len()) };
}

/// Names the file that a fatal signal removes.
pub fn remove_on_signal(path: Option<&Path>) {
    // Most files never have a name until they are done, and need not pay for these calls.
    static CATCH: Once = Once::new();
    CATCH.call_once(catch_fatal_signals);
    let path = path.and_then(|path| CString::new(path.as_os_str().as_bytes()).ok());
    let before = UNFINISHED.swap(path.map_or(null_mut(), CString::into_raw), Ordering::SeqCst);
    if !before.is_null() && !IS_ENDING.load(Ordering::SeqCst) {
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

/// Tells whether the process was ending already.
fn remove_unfinished() -> bool {
    let was_ending = IS_ENDING.swap(true, Ordering::SeqCst);
    let path = UNFINISHED.load(Ordering::SeqCst);
    if !path.is_null() {
        // SAFETY: it is a C string, and the flag keeps it from being freed.
        unsafe { libc::unlink(path) };
    }
    was_ending
}

extern "C" fn clean_up_and_die(signal: c_int) {
    remove_unfinished();
    // SAFETY: both calls are safe in a handler. Only now may this signal take its usual course.
    unsafe {
        libc::signal(signal, SIG_DFL);
        libc::raise(signal);
    }
}

/// Ends the process with exit code 1, from anywhere and without memory.
pub fn fail_at_once(line: &str) -> ! {
    if remove_unfinished() {
        // Another thread is about to say why.
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    write_error(line.as_bytes());
    // SAFETY: the call takes no pointer, and does not return.
    unsafe { libc::_exit(1) }
}
