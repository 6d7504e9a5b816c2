//! What goes to standard error: one line each, in which a file's name is only ever text.

use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{self, Write};

pub fn say(text: impl Display) {
    // With standard error gone there is nobody left to tell.
    drop(io::stderr().write_all(format!("huff: {text}\n").as_bytes()));
}

pub fn complain(error: &anyhow::Error) {
    let causes = error.chain().map(|cause| {
        let mut text = cause.to_string();
        // The words are for people, and the number adds nothing to them.
        if let Some(start) = text.rfind(" (os error ").filter(|_| text.ends_with(')')) {
            text.truncate(start);
        }
        text
    });
    say(Vec::from_iter(causes).join(": "));
}

/// A name with escapes in place of control characters and of bytes that are not UTF-8.
pub fn shown(name: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            let turns_text = matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
            if character.is_control() || turns_text {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    text
}
