//! This module spells the names in the listing of `huff codes` so that `--key` and `--code` read the same name.

use crate::cli::terminal::escaped;

const OPENING_QUOTES: [char; 4] = ['"', '\'', '“', '‘'];

/// The name as it is, or in double quotes if some of it would be lost or taken for a gap.
pub fn as_cell(name: &str) -> String {
    let has_single_inner_spaces = name.split(' ').all(|word| !word.is_empty());
    let is_plain = has_single_inner_spaces
        && !name.starts_with(OPENING_QUOTES)
        && name.chars().all(is_legible);
    if is_plain {
        return name.to_owned();
    }
    let mut cell = String::from('"');
    for character in name.chars() {
        if is_legible(character) && !matches!(character, '"' | '\\') {
            cell.push(character);
        } else {
            cell.extend(character.escape_unicode());
        }
    }
    cell.push('"');
    cell
}

fn is_legible(character: char) -> bool {
    let text = character.to_string();
    character == ' ' || (!character.is_whitespace() && escaped(&text) == text)
}
