//! This module prints messages and questions on standard error, one line each. File names are
//! escaped, so that none can control the terminal.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::fmt::Display;
use std::io;

use super::program_name::ProgramName;
use super::progress;
use crate::cli::system::{self, Standard};

thread_local! {
    /// While this is `Some`, it takes the thread's messages and questions in place of the terminal.
    static COLLECTED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Does some work, and returns this thread's messages in place of printing them. A question counts as
/// a message, and is answered with a no.
pub fn collect_messages<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    COLLECTED.set(Some(Vec::new()));
    let result = work();
    (result, COLLECTED.take().unwrap_or_default())
}

/// Does some work without printing, and returns the result only if it had nothing to print.
pub fn try_silently<T>(work: impl FnOnce() -> T) -> Option<T> {
    let (result, messages) = collect_messages(work);
    if messages.is_empty() { Some(result) } else { None }
}

/// Tells whether this thread collects its messages, and if so, adds this one.
fn try_to_collect(text: &impl Display) -> bool {
    COLLECTED.with_borrow_mut(|collected| {
        let Some(messages) = collected else { return false };
        messages.push(text.to_string());
        true
    })
}

fn write_to_stderr(text: &str) {
    // If standard error fails, there is nowhere left to report that.
    if let Ok(mut stream) = system::text_stream(Standard::Error) {
        drop(stream.write_all(text.as_bytes()));
    }
}

pub fn print_message(text: impl Display) {
    if try_to_collect(&text) {
        return;
    }
    let program = ProgramName::current().as_str();
    progress::suspend(|| write_to_stderr(&format!("{program}: {text}\n")));
}

/// Asks at the terminal. Anything but a yes is a no.
pub fn confirm(question: impl Display) -> bool {
    if try_to_collect(&question) {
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
    escaped_bytes(name.as_ref().as_encoded_bytes())
}

/// The same for any bytes.
pub fn escaped_bytes(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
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
