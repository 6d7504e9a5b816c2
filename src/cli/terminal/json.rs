//! This module prints JSON, with escapes for the characters that could control a terminal.

use std::io::{self, Write};

use serde_json::Value;

use super::message::needs_escape;

pub fn print_json(value: &Value, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", to_escaped_string(value))
}

/// Prints the items as they come, so that they need not all be in memory.
pub fn print_json_array(items: impl Iterator<Item = Value>, out: &mut dyn Write) -> io::Result<()> {
    let mut is_empty = true;
    for item in items {
        let separator = if is_empty { "[" } else { "," };
        let indented = to_escaped_string(&item).replace('\n', "\n  ");
        write!(out, "{separator}\n  {indented}")?;
        is_empty = false;
    }
    writeln!(out, "{}", if is_empty { "[]" } else { "\n]" })
}

/// `serde_json` escapes only the characters below the space, so this escapes the other unsafe ones.
fn to_escaped_string(value: &Value) -> String {
    let mut text = String::new();
    for character in format!("{value:#}").chars() {
        if character > ' ' && needs_escape(character) {
            text += &format!("\\u{:04x}", u32::from(character));
        } else {
            text.push(character);
        }
    }
    text
}
