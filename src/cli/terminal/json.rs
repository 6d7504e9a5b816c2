//! JSON that is safe on a terminal too.

use std::io::{self, Write};

use serde_json::Value;

use super::message::is_unsafe;

pub fn print_json(value: &Value, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", text_of(value))
}

/// Prints the items as they come, so that they need not all be in memory.
pub fn print_json_array(items: impl Iterator<Item = Value>, out: &mut dyn Write) -> io::Result<()> {
    let mut is_empty = true;
    for item in items {
        let before = if std::mem::take(&mut is_empty) { "[" } else { "," };
        write!(out, "{before}\n  {}", text_of(&item).replace('\n', "\n  "))?;
    }
    writeln!(out, "{}", if is_empty { "[]" } else { "\n]" })
}

/// JSON itself asks for escapes only below the space.
fn text_of(value: &Value) -> String {
    let mut text = String::new();
    for character in format!("{value:#}").chars() {
        match character > ' ' && is_unsafe(character) {
            true => text += &format!("\\u{:04x}", u32::from(character)),
            false => text.push(character),
        }
    }
    text
}
