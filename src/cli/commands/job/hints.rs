//! What to tell the user beside a result: what to do about an error, and where a name misleads.

use std::io::{self, Seek};
use std::path::Path;

use huff::{Codec, Error, Options};

use super::settings::{Action, Part, Settings};
use crate::cli::files::formats::{self, FileFormat};
use crate::cli::files::{Input, Output};
use crate::cli::terminal::Name;

const SALVAGE: &str = "; `huff decompress --salvage` recovers the intact blocks";
pub const IF_DAMAGED: &str =
    "; if it is a damaged one, `huff decompress --salvage` recovers the intact blocks";

/// More than the zeros for one lost block.
const MAX_TRIAL_OUTPUT: u64 = 17 << 20;

/// What to put behind the library's message about this input.
pub fn hint(error: &Error, input: &Input, settings: &Settings) -> &'static str {
    let is_compressing = settings.action == Action::Compress;
    let is_salvaging = settings.action == Action::Decompress(Part::Intact);
    match error {
        Error::Truncated(place) if place.block == 0 && !may_have_intact_blocks(input) => "",
        Error::Damaged { .. } | Error::Truncated(_) | Error::TrailingBytes => SALVAGE,
        Error::UnknownVersion(_) => IF_DAMAGED,
        Error::NotHuff if is_named(input, &formats::GZIP) && !input.starts_as_text => {
            "; if it is a gzip file, its start is damaged"
        }
        Error::NotHuff if !is_salvaging && !is_plain_text(input) => IF_DAMAGED,
        Error::MissingKey => "; give it with --key",
        Error::TooLarge(_) => " set by --max-size",
        Error::SourcesTooLarge(_) => ", which is --max-size plus 128M",
        Error::MissingOldFile(_) => "; give it with --patch-from",
        Error::MissingDictionary => "; give it with -D",
        Error::OutOfMemory(_) if is_compressing && settings.coding.long.is_some() => {
            "; a shorter --long or a lower level needs less"
        }
        Error::OutOfMemory(_) if is_compressing => "; a lower level needs less",
        _ => "",
    }
}

/// A `.huf` file may have been overwritten with text, and go on behind that.
fn is_plain_text(input: &Input) -> bool {
    !is_named(input, &formats::HUFF) && input.starts_as_text
}

fn is_named(input: &Input, format: &FileFormat) -> bool {
    input.path.as_deref().and_then(FileFormat::of_name) == Some(format)
}

/// An input that ends in its first block mostly has no other. But bytes may be missing in its middle,
/// or another file may have been appended. It is short, so a file is simply tried.
fn may_have_intact_blocks(input: &Input) -> bool {
    let mut file = input.file();
    if input.metadata.is_none() || file.rewind().is_err() {
        return true;
    }
    let mut zeros = 0;
    let mut codec = Codec::new(Options::new().max_size(MAX_TRIAL_OUTPUT));
    match codec.salvage(file, io::sink(), |loss| zeros += loss.len.unwrap_or(0)) {
        Ok(sizes) => sizes.original > zeros,
        Err(Error::NotHuff) => false,
        Err(_) => true,
    }
}

/// Warns if the name of a complete output promises something else than it has.
pub fn check_name(path: &Path, output: &Output, written: u64, input: &Input, settings: &Settings) {
    if Name::is_gzips() || !output.is_file() {
        return;
    }
    if let Some(text) = wrong_format(path, output, settings) {
        settings.warn(&input.name, format_args!("{} {text}", output.name));
    }
    if is_part(written, settings) && is_name_of_whole(path, input, settings) {
        let text = "has only the range, though it is named as the whole";
        settings.warn(&input.name, format_args!("{} {text}", output.name));
    }
}

fn wrong_format(path: &Path, output: &Output, settings: &Settings) -> Option<String> {
    let promised = FileFormat::of_name(path)?;
    if FileFormat::of_contents(output.first_bytes()) == Some(promised) {
        return None;
    }
    if settings.action != Action::Compress {
        // A name that huff derived is the original's own.
        let is_named = settings.writing.output.is_some();
        return is_named
            .then(|| format!("has the decompressed bytes, and is not {} file", promised.name));
    }
    Some(match settings.format.gzip {
        true => format!("is written in gzip's format, and is not {} file", promised.name),
        false if *promised == formats::GZIP => {
            "is written in huff's format; --gzip writes gzip's".to_owned()
        }
        false => format!("is written in huff's format, and is not {} file", promised.name),
    })
}

/// A range that starts at 0 and comes out short has reached the end.
fn is_part(written: u64, settings: &Settings) -> bool {
    let Action::Decompress(Part::Range(range)) = &settings.action else { return false };
    range.start > 0 || written == range.end
}

fn is_name_of_whole(path: &Path, input: &Input, settings: &Settings) -> bool {
    let whole = input.path.as_ref().and_then(|input| settings.format.original_name(input).ok());
    whole.is_some_and(|whole| whole.file_name() == path.file_name())
}
