//! This module prints messages and questions on standard error, one line each. File names are
//! escaped, so that none can control the terminal.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fmt::Display;
use std::io;

use super::program_name::ProgramName;
use super::progress;
use crate::cli::system::{self, Standard};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Muting {
    Off,
    On,
    /// Muted, and a message or a question has been suppressed.
    HasSuppressed,
}

thread_local! {
    static MUTING: Cell<Muting> = const { Cell::new(Muting::Off) };
}

/// Does some work with this thread's messages and questions suppressed. Returns the result only if
/// there were none.
pub fn try_silently<T>(work: impl FnOnce() -> T) -> Option<T> {
    MUTING.set(Muting::On);
    let result = work();
    let muting = MUTING.replace(Muting::Off);
    if muting == Muting::On { Some(result) } else { None }
}

/// Tells whether this thread is muted, and if so, notes that it had something to print.
fn suppress_if_muted() -> bool {
    if MUTING.get() == Muting::Off {
        return false;
    }
    MUTING.set(Muting::HasSuppressed);
    true
}

fn write_to_stderr(text: &str) {
    // If standard error fails, there is nowhere left to report that.
    if let Ok(mut stream) = system::text_stream(Standard::Error) {
        drop(stream.write_all(text.as_bytes()));
    }
}

pub fn print_message(text: impl Display) {
    if suppress_if_muted() {
        return;
    }
    let program = ProgramName::current().as_str();
    progress::suspend(|| write_to_stderr(&format!("{program}: {text}\n")));
}

/// Asks at the terminal. Anything but a yes is a no.
pub fn confirm(question: impl Display) -> bool {
    if suppress_if_muted() {
        return false;
    }
    let program = ProgramName::current().as_str();
    progress::suspend(|| {
        write_to_stderr(&format!("{program}: {question} [y/N] "));
        let mut answer = String::new();
        if io::stdin().read_line(&mut answer).is_err() {
            return false;
        }
        matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
    })
}

/// Prints an error and its causes on one line.
pub fn print_error(error: &anyhow::Error) {
    let mut text = String::new();
    for cause in error.chain().map(ToString::to_string) {
        // The library's errors quote their source.
        if !text.ends_with(&cause) {
            text = if text.is_empty() { cause } else { format!("{text}: {cause}") };
        }
    }
    // The system's error number adds nothing to its description.
    if text.ends_with(')')
        && let Some(start) = text.rfind(" (os error ")
    {
        text.truncate(start);
    }
    print_message(text);
}

/// Whether a character could control the terminal, or change the direction of the text.
pub(super) fn needs_escape(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// A name with escapes in place of control characters and of bytes that are not UTF-8.
pub fn escaped(name: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if needs_escape(character) {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    text
}
