//! This module handles the standard streams, pipes and the terminal.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicU8, Ordering};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::termios::{LocalModes, tcgetattr};

use crate::cli::system::{BlockingFile, Direction, Standard};

/// What a user presses to end typed input.
pub const END_OF_INPUT: &str = "Ctrl-D";

/// A bit for each standard stream that was closed when the program started.
static CLOSED: AtomicU8 = AtomicU8::new(0);

/// Rust's start-up puts `/dev/null` in the place of a closed stream, where output would vanish in
/// silence. This runs before that, and puts a folder there, which cannot even be opened anew for writing.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static NOTE_CLOSED: extern "C" fn() = {
    extern "C" fn note_closed() {
        for descriptor in 0..3 {
            // SAFETY: the first call only asks, and the second takes the lowest descriptor that is free.
            unsafe {
                if libc::fcntl(descriptor, libc::F_GETFD) < 0 {
                    CLOSED.fetch_or(1 << descriptor, Ordering::Relaxed);
                    libc::open(c"/".as_ptr(), libc::O_RDONLY);
                }
            }
        }
    }
    note_closed
};

/// A duplicate of a standard stream, as an unbuffered file.
pub fn standard(stream: Standard) -> io::Result<File> {
    let stream_bit = 1 << stream as u8;
    if CLOSED.load(Ordering::Relaxed) & stream_bit != 0 {
        return Err(io::Error::other("it is closed"));
    }
    let copy = match stream {
        Standard::Input => io::stdin().as_fd().try_clone_to_owned(),
        Standard::Output => io::stdout().as_fd().try_clone_to_owned(),
        Standard::Error => io::stderr().as_fd().try_clone_to_owned(),
    };
    copy.map(File::from)
}

/// Standard output or error, for text.
pub fn text_stream(stream: Standard) -> io::Result<Box<dyn Write + Send>> {
    match (standard(stream), stream) {
        (Ok(file), _) => Ok(Box::new(BlockingFile::new(file))),
        // There may be no descriptor left for a copy, and that too must be said.
        (Err(_), Standard::Error) => Ok(Box::new(io::stderr())),
        (Err(error), _) => Err(error),
    }
}

/// Whether a person typed this command at a terminal, and so can be asked a question.
///
/// A shell makes each command that is typed lead a process group. A script's commands join the script's.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal()
        && io::stderr().is_terminal()
        && rustix::termios::tcgetpgrp(io::stdin()) == Ok(rustix::process::getpid())
}

/// Whether another program is using the terminal. A prompt for a password turns its echo off, and
/// a pager or an editor its line buffering too.
pub fn is_terminal_in_use() -> bool {
    let usual = LocalModes::ECHO | LocalModes::ICANON;
    tcgetattr(io::stderr()).is_ok_and(|terminal| !terminal.local_modes.contains(usual))
}

/// Whether this is a pipe whose other end has been closed.
pub fn has_lost_reader(file: &File) -> bool {
    let mut polled = [PollFd::new(file, PollFlags::OUT)];
    let has_event = poll(&mut polled, Some(&Timespec::default())) == Ok(1);
    has_event && polled[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

/// Whether the locale that the environment names has UTF-8 for its characters.
pub fn is_utf8_locale() -> bool {
    let variables = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter();
    let locale = variables.filter_map(std::env::var_os).find(|value| !value.is_empty());
    let locale = locale.unwrap_or_default().to_string_lossy().to_lowercase();
    locale.contains("utf-8") || locale.contains("utf8")
}

pub fn wait_until_ready(file: &File, direction: Direction) -> io::Result<()> {
    let event = match direction {
        Direction::Read => PollFlags::IN,
        Direction::Write => PollFlags::OUT,
    };
    match poll(&mut [PollFd::new(file, event)], None) {
        Ok(_) | Err(Errno::INTR) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

/// Lets a pipe hold much more, which spares both ends many wake-ups. Other files refuse.
pub fn enlarge_pipe(_pipe: &File) {
    #[cfg(target_os = "linux")]
    {
        // By default, Linux lets an ordinary user ask for no more.
        const PIPE_LEN: usize = 1 << 20;
        let _ = rustix::pipe::fcntl_setpipe_size(_pipe, PIPE_LEN);
    }
}
