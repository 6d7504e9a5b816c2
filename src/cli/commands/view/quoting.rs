//! Names in the columns of `huff codes`, spelt so that `--key` and `--code` read the same name.

use crate::cli::terminal::escaped;

const OPENING_QUOTES: [char; 4] = ['"', '\'', '“', '‘'];

/// The name as it is, or in double quotes if some of it would be lost or taken for a gap.
pub fn as_cell(name: &str) -> String {
    let has_plain_spaces = name.split(' ').all(|word| !word.is_empty());
    let is_plain =
        has_plain_spaces && !name.starts_with(OPENING_QUOTES) && name.chars().all(is_legible);
    if is_plain {
        return name.to_owned();
    }
    let spelt = name.chars().map(|character| {
        if is_legible(character) && !matches!(character, '"' | '\\') {
            character.to_string()
        } else {
            character.escape_unicode().to_string()
        }
    });
    format!("\"{}\"", String::from_iter(spelt))
}

fn is_legible(character: char) -> bool {
    let text = character.to_string();
    character == ' ' || (!character.is_whitespace() && escaped(&text) == text)
}
