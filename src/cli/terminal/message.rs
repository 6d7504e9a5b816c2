//! What goes to standard error: one line each, in which a file's name is only ever text.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fmt::Display;
use std::io;

use super::name::Name;
use super::progress::aside;
use crate::cli::system::{self, Standard};

fn write(text: &str) {
    // With standard error gone there is nobody left to tell.
    drop(system::text_stream(Standard::Error).and_then(|mut out| out.write_all(text.as_bytes())));
}

thread_local! {
    /// While this thread must keep silent: whether it has had anything to say.
    static WAS_SILENCED: Cell<Option<bool>> = const { Cell::new(None) };
}

/// Does some work without a word, and returns its result only if there was nothing to say or to ask.
pub fn if_silent<T>(work: impl FnOnce() -> T) -> Option<T> {
    WAS_SILENCED.set(Some(false));
    let result = work();
    (WAS_SILENCED.take() == Some(false)).then_some(result)
}

fn may_speak() -> bool {
    WAS_SILENCED.replace(WAS_SILENCED.get().map(|_| true)).is_none()
}

pub fn print_message(text: impl Display) {
    if !may_speak() {
        return;
    }
    aside(|| write(&format!("{}: {text}\n", Name::own().text())));
}

/// Asks at the terminal. Anything but a yes is a no.
pub fn confirm(question: impl Display) -> bool {
    may_speak()
        && aside(|| {
            write(&format!("{}: {question} [y/N] ", Name::own().text()));
            let mut answer = String::new();
            io::stdin().read_line(&mut answer).is_ok()
                && ["y", "yes"].contains(&answer.trim().to_lowercase().as_str())
        })
}

pub fn print_error(error: &anyhow::Error) {
    let mut text = String::new();
    for cause in error.chain().map(ToString::to_string) {
        // The library's errors quote their source.
        if !text.ends_with(&cause) {
            text = if text.is_empty() { cause } else { format!("{text}: {cause}") };
        }
    }
    // The words are for people, and the number adds nothing to them.
    if let Some(start) = text.rfind(" (os error ").filter(|_| text.ends_with(')')) {
        text.truncate(start);
    }
    print_message(text);
}

/// Whether a character could work the terminal, or turn the text around it.
pub(super) fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// A name with escapes in place of control characters and of bytes that are not UTF-8.
pub fn escaped(name: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_unsafe(character) {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    text
}
